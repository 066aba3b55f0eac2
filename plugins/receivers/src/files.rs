//! A group's open files.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use lithowave_sdk::{Error, Gather, Place, Result, Station, Writer};
use lithowave_segy::{self as segy, Channel, Description, Polarity, Shot, TraceKind};

/// One file for each component.
pub struct Files(Vec<File>);

struct File {
    path: PathBuf,
    writer: segy::Writer,
    is_reversed: bool,
}

/// Whether a polarity changes the sign of such traces.
pub fn reverses(polarity: Polarity, kind: TraceKind) -> bool {
    polarity == Polarity::Seg && matches!(kind, TraceKind::Pressure | TraceKind::Vertical)
}

impl Files {
    pub fn create(
        paths: &[PathBuf],
        descriptions: &[Description],
        polarity: Polarity,
    ) -> Result<Self> {
        if paths.len() != descriptions.len() {
            let (needed, given) = (descriptions.len(), paths.len());
            return Err(Error::new(format!("the group writes {needed} files, not {given}")));
        }
        let create = |(path, description): (&PathBuf, &Description)| {
            let writer = segy::Writer::create(path, description.clone()).map_err(failure(path))?;
            let is_reversed = reverses(polarity, description.kind);
            Ok(File { path: path.clone(), writer: writer.with_polarity(polarity), is_reversed })
        };
        paths.iter().zip(descriptions).map(create).collect::<Result<_>>().map(Self)
    }
}

impl Writer for Files {
    fn write(&mut self, gather: &Gather) -> Result<()> {
        let shot = shot(gather.source(), gather.stations());
        for (component, File { path, writer, is_reversed }) in self.0.iter_mut().enumerate() {
            let signed = |station| match gather.trace(component, station) {
                // Unlike a change of sign, this leaves a dead trace's zeros as they are.
                trace if *is_reversed => trace.iter().map(|sample| 0.0 - sample).collect(),
                trace => Cow::Borrowed(trace),
            };
            let traces: Vec<_> = (0..shot.channels.len()).map(signed).collect();
            let traces: Vec<&[f64]> = traces.iter().map(AsRef::as_ref).collect();
            writer.write(&shot, &traces).map_err(failure(path))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.0.drain(..).try_for_each(|file| file.writer.finish().map_err(failure(&file.path)))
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
