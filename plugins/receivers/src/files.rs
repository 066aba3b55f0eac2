//! A group's open files.

use std::path::{Path, PathBuf};

use lithowave_sdk::{Error, Gather, Place, Result, Station, Writer};
use lithowave_segy::{self as segy, Channel, Description, Shot};

/// One file for each component.
pub struct Files(Vec<(PathBuf, segy::Writer)>);

impl Files {
    pub fn create(paths: &[PathBuf], descriptions: &[Description]) -> Result<Self> {
        if paths.len() != descriptions.len() {
            let (needed, given) = (descriptions.len(), paths.len());
            return Err(Error::new(format!("the group writes {needed} files, not {given}")));
        }
        let create = |(path, description): (&PathBuf, &Description)| {
            let writer = segy::Writer::create(path, description.clone()).map_err(failure(path))?;
            Ok((path.clone(), writer))
        };
        paths.iter().zip(descriptions).map(create).collect::<Result<_>>().map(Self)
    }
}

impl Writer for Files {
    fn write(&mut self, gather: &Gather) -> Result<()> {
        let shot = shot(gather.source(), gather.stations());
        for (component, (path, writer)) in self.0.iter_mut().enumerate() {
            let stations = 0..shot.channels.len();
            let traces: Vec<_> = stations.map(|station| gather.trace(component, station)).collect();
            writer.write(&shot, &traces).map_err(failure(path))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.0.drain(..).try_for_each(|(path, writer)| writer.finish().map_err(failure(&path)))
    }
}

/// A shot's geometry in SEG-Y's terms.
pub fn shot(source: &Station, stations: &[Station]) -> Shot {
    let channel =
        |&Station { label, position, is_live, .. }| Channel { number: label, position, is_live };
    Shot {
        number: source.number,
        record: source.label,
        source: source.position,
        surface: source.surface,
        channels: stations.iter().map(channel).collect(),
    }
}

fn failure(path: &Path) -> impl FnOnce(segy::Error) -> Error {
    move |cause| Place::file(path).error(format!("cannot write traces: {cause}"))
}
