//! A group of like instruments, as the engine sees it.

use std::path::PathBuf;

use lithowave_sdk::{
    AnyWriter, Component, Configure, Context, Dimension, Key, Node, Place, Point, Receiver, Result,
    Shape, Side, Station, Tap,
};
use lithowave_segy::{Description, Format, Sampling, TraceKind, Unit};

use crate::files::{Files, shot};

pub const SIDE: Key = Key::optional(
    "side",
    Shape::either(&[Shape::word("fluid"), Shape::word("solid")]),
    "What a station on the sea floor senses; if absent, the fluid for pressure, else the solid",
);

pub const FORMAT: Key =
    Key::optional("format", Shape::Text, "segy; or su (little-endian) or su_xdr (big-endian)");

/// A `type` of receiver, apart from its files.
pub trait Instrument: Sized + Send + Sync + 'static {
    /// The value of `type`.
    const NAME: &str;
    /// What it is, in one line.
    const SUMMARY: &str;
    /// Its own keys, with [`SIDE`] and [`FORMAT`].
    const KEYS: &[Key];
    /// Where it stands on the sea floor, unless the survey says otherwise.
    const SIDE: Side;

    fn read(node: &Node, context: &Context, side: Side) -> Result<Self>;

    /// One for each component.
    fn sensors(&self) -> Vec<Sensor>;

    /// [`Receiver::taps`].
    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>>;

    /// [`Receiver::stations`].
    fn stations(&self) -> Vec<Point> {
        Vec::new()
    }
}

/// One component of an instrument.
pub struct Sensor {
    pub name: String,
    /// What it records, with the unit and the polarity.
    pub meaning: String,
    pub kind: TraceKind,
    pub unit: Unit,
    /// Its [`Component`]'s, in time and in space.
    pub derivatives: [i32; 2],
}

/// A group of instruments `I`.
pub struct Group<I> {
    instrument: I,
    side: Side,
    format: Format,
    sampling: Sampling,
    is_line: bool,
    notes: Vec<String>,
    place: Place,
}

impl<I: Instrument> Configure for Group<I> {
    const NAME: &str = I::NAME;
    const SUMMARY: &str = I::SUMMARY;
    const KEYS: &[Key] = I::KEYS;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let sides = [("fluid", Side::Fluid), ("solid", Side::Solid)];
        let side = node.optional("side", |side| side.choice(&sides))?.unwrap_or(I::SIDE);
        let formats = [("segy", Format::Segy), ("su", Format::Su), ("su_xdr", Format::SuXdr)];
        let format = node.optional("format", |f| f.choice(&formats))?.unwrap_or(Format::Segy);
        Ok(Self {
            instrument: I::read(node, context, side)?,
            side,
            format,
            sampling: sampling(node, format, context)?,
            is_line: context.dimension() == Dimension::Two,
            notes: notes(context),
            place: node.place.clone(),
        })
    }
}

impl<I: Instrument> Receiver for Group<I> {
    fn components(&self) -> Vec<Component> {
        let component = |sensor: Sensor| {
            let mut component = Component::new(&sensor.name, sensor.unit.symbol(), self.side);
            [component.time_derivative, component.space_derivative] = sensor.derivatives;
            component
        };
        self.instrument.sensors().into_iter().map(component).collect()
    }

    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        self.instrument.taps(component, stations, station)
    }

    fn files(&self, group: &str) -> Vec<String> {
        let name = |sensor: Sensor| format!("{group}_{}.{}", sensor.name, self.format.extension());
        self.instrument.sensors().into_iter().map(name).collect()
    }

    fn open(&self, paths: &[PathBuf]) -> Result<AnyWriter> {
        let Self { format, sampling, is_line, .. } = *self;
        let describe = |Sensor { kind, unit, meaning, .. }| {
            let notes = self.notes.clone();
            Description { format, kind, unit, meaning, sampling, is_line, notes }
        };
        let descriptions: Vec<_> = self.instrument.sensors().into_iter().map(describe).collect();
        Files::create(paths, &descriptions).map(AnyWriter::new)
    }

    fn check(&self, source: &Station, stations: &[Station]) -> Result<()> {
        let refusal = |cause| self.place.error(format!("in shot {}, {cause}", source.number));
        shot(source, stations).check(self.format).map_err(refusal)
    }

    fn stations(&self) -> Vec<Point> {
        self.instrument.stations()
    }
}

/// The survey's sampling if the format holds it, with a warning where not every reader will follow.
fn sampling(node: &Node, format: Format, context: &Context) -> Result<Sampling> {
    let lithowave_sdk::Sampling { interval, count } = context.setting().sampling;
    let sampling = Sampling::new(interval, count).map_err(|cause| node.error(cause))?;
    format.check_sampling(sampling).map_err(|cause| node.error(cause))?;
    if count > i16::MAX as usize {
        let message = format!(
            "some readers fail on traces of {count} samples; \
             a longer `time.sample_interval` can keep them within 32767"
        );
        context.warn(node, message);
    }
    if !sampling.has_plain_interval() {
        let need = if format == Format::Segy { "needs SEG-Y revision 2" } else { "is long for SU" };
        let message = format!(
            "an interval of {interval} s {need}, and many readers will get it wrong; \
             all read a whole number of microseconds up to 32767"
        );
        context.warn(node, message);
    }
    Ok(sampling)
}

/// The text header's first lines. They hold no date, so that a rerun gives the same bytes.
fn notes(context: &Context) -> Vec<String> {
    let space = match context.dimension() {
        Dimension::Two => "2D plane strain in x and z",
        Dimension::Three => "3D",
    };
    let mut notes = vec![format!("Synthetic shots modelled by lithowave in {space}")];
    let crs = &context.setting().crs;
    notes.extend((!crs.is_empty()).then(|| format!("Coordinate reference system: {crs}")));
    notes
}
