//! `lithowave plot`, and the report that a run leaves.

mod arguments;
pub mod report;
mod snapshots;
mod survey;

use std::fmt::Display;
use std::fs;
use std::io;
use std::path::Path;

use lithowave_engine::Error;
use lithowave_plot::{Gather, Model, Point, Selection, Style, View};
use lithowave_sdk::{Bounds, Dimension, Place};

use crate::messages::{located, say};
use crate::modelling;
use crate::team::Seat;
pub use arguments::Plot;
use arguments::{GatherArguments, GeometryArguments, ModelArguments, Sheet, Space};
use survey::Sampled;

/// The usual percentile of the amplitudes that takes the full colour.
const CLIP: f64 = 97.0;

pub fn run(plot: &Plot) -> Result<(), Error> {
    match plot {
        Plot::Gather(arguments) => gather(arguments),
        Plot::Model(arguments) => model(arguments),
        Plot::Geometry(arguments) => geometry(arguments),
        Plot::Snapshots(arguments) => snapshots::plot(arguments),
    }
}

fn gather(arguments: &GatherArguments) -> Result<(), Error> {
    let GatherArguments { ref path, shot, wiggles, normalise, clip, height, ref sheet } =
        *arguments;
    let style = Style { wiggles, normalise, clip, size: [sheet.width, height].map(usize::from) };
    let gather = Gather::read(path, shot.unwrap_or(Selection::Around(0.0)), style.most_traces());
    let picture = gather.map_err(fault_of(path))?.draw(&style);
    sheet.write(path, "png", |out| picture.write_png(out))
}

fn model(arguments: &ModelArguments) -> Result<(), Error> {
    let (path, survey) = (&arguments.survey.path, modelling::load(&arguments.survey, Seat::ALONE)?);
    let shot = arguments.shot.map_or(survey.shots() / 2, |number| number as usize - 1);
    if shot >= survey.shots() {
        let cause = format!("--shot {} is beyond its last, {}", shot + 1, survey.shots());
        return Err(fault_of(path)(cause));
    }
    let part = survey.part_for(shot)?;
    let plan = modelling::plan(&survey, part.as_ref(), Seat::ALONE)?;
    let (model, mut bounds) = (Sampled::new(&plan), plan.survey().setting().domain);
    if arguments.space.layers {
        let (low, high) = plan.problem().mesh.bounds();
        bounds = Bounds { low: low.into(), high: high.into() };
    }
    let geometry = survey::geometry(&survey, [shot])?;
    let view = arguments.space.view(bounds, geometry.sources[shot], &arguments.sheet)?;
    let picture = model.draw(&model.title(), &view, &geometry);
    arguments.sheet.write(path, "model.png", |out| picture.write_png(out))
}

fn geometry(
    GeometryArguments { survey: arguments, sheet }: &GeometryArguments,
) -> Result<(), Error> {
    let survey = modelling::load(arguments, Seat::ALONE)?;
    survey.warnings().iter().for_each(|warning| located("warning", warning));
    let picture = survey::draw_geometry(&survey, sheet.width.into())?;
    sheet.write(&arguments.path, "geometry.png", |out| picture.write_png(out))
}

impl Sheet {
    /// Writes the picture of an `input`, whose extension gives way to `ending` unless the picture
    /// has been named. A picture that cannot be drawn leaves any earlier one as it was.
    fn write(
        &self,
        input: &Path,
        ending: &str,
        encode: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (path, mut png) =
            (self.output.clone().unwrap_or(input.with_extension(ending)), Vec::new());
        encode(&mut png).map_err(fault_of(input))?;
        let cannot_write =
            |cause| format!("cannot write this: {cause}; --output names another file");
        fs::write(&path, png).map_err(cannot_write).map_err(fault_of(&path))?;
        say(format!("wrote      {}", path.display()));
        Ok(())
    }
}

impl Space {
    /// A view of a box, whose sections meet at `through` as far as nothing else is asked for.
    fn view(
        &self,
        bounds: Bounds,
        mut through: Point,
        sheet: &Sheet,
    ) -> lithowave_sdk::Result<View> {
        let Bounds { low, high } = bounds;
        for &(axis, value) in &self.at {
            let (name, from, to) = (Dimension::AXIS_NAMES[axis], low[axis], high[axis]);
            let cause = match (from..=to).contains(&value) {
                _ if low[1] == high[1] => "a 2D survey has no sections to choose".into(),
                false => format!("{name} reaches only from {} to {}", from as f32, to as f32),
                true => {
                    through[axis] = value;
                    continue;
                }
            };
            return Err(lithowave_sdk::Error::new(format!("--at {name}={value}: {cause}")));
        }
        Ok(View { low, high, through, width: sheet.width.into() })
    }
}

/// The error for an input that is at fault.
fn fault_of<C: Display>(path: &Path) -> impl Fn(C) -> Error {
    move |cause| Place::file(path).error(cause).into()
}
