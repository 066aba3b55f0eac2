//! A group of like instruments, as the engine sees it.

use std::marker::PhantomData;
use std::path::PathBuf;

use lithowave_sdk::{
    AnyWriter, Component, Configure, Context, Dimension, Key, Node, Place, Receiver, Result, Shape,
    Side, Station, Tap,
};
use lithowave_segy::{Description, Sampling};

use crate::files::{Files, shot};
use crate::instruments::{Instrument, Sensor};

/// A group of instruments `I`.
pub struct Group<I> {
    sensors: Vec<Sensor>,
    side: Side,
    /// One for each sensor's file.
    descriptions: Vec<Description>,
    place: Place,
    instrument: PhantomData<I>,
}

impl<I: Instrument> Configure for Group<I> {
    const NAME: &str = I::NAME;
    const SUMMARY: &str = I::SUMMARY;
    const KEYS: &[Key] = &[Key::optional(
        "side",
        Shape::either(&[Shape::word("fluid"), Shape::word("solid")]),
        "What a station on the sea floor senses; if absent, the fluid for pressure, else the solid",
    )];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let sides = [("fluid", Side::Fluid), ("solid", Side::Solid)];
        let side = node.optional("side", |side| side.choice(&sides))?.unwrap_or(I::SIDE);
        let sensors = I::sensors(context.dimension());
        let (sampling, notes) = (segy_sampling(node, context)?, notes(context));
        let is_line = context.dimension() == Dimension::Two;
        let describe = |sensor: &Sensor| Description {
            kind: sensor.kind,
            sampling,
            is_line,
            notes: notes.clone(),
        };
        let descriptions = sensors.iter().map(describe).collect();
        Ok(Self { sensors, side, descriptions, place: node.place.clone(), instrument: PhantomData })
    }
}

impl<I: Instrument> Receiver for Group<I> {
    fn components(&self) -> Vec<Component> {
        self.sensors
            .iter()
            .map(|sensor| Component::new(sensor.name, sensor.unit, self.side))
            .collect()
    }

    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        Ok(vec![Tap { position: stations[station].position, ..self.sensors[component].tap }])
    }

    fn files(&self, group: &str) -> Vec<String> {
        self.sensors.iter().map(|sensor| format!("{group}_{}.sgy", sensor.name)).collect()
    }

    fn open(&self, paths: &[PathBuf]) -> Result<AnyWriter> {
        Files::create(paths, &self.descriptions).map(AnyWriter::new)
    }

    fn check(&self, source: &Station, stations: &[Station]) -> Result<()> {
        let refusal = |cause| self.place.error(format!("in shot {}, {cause}", source.number));
        shot(source, stations).check().map_err(refusal)
    }
}

/// The survey's sampling if SEG-Y holds it, with a warning where not every reader will follow.
fn segy_sampling(node: &Node, context: &Context) -> Result<Sampling> {
    let lithowave_sdk::Sampling { interval, count } = context.setting().sampling;
    let sampling = Sampling::new(interval, count).map_err(|cause| node.error(cause))?;
    if count > i16::MAX as usize {
        let message = format!(
            "some SEG-Y readers fail on traces of {count} samples; \
             a longer `time.sample_interval` can keep them within 32767"
        );
        context.warn(node, message);
    }
    if !sampling.has_plain_interval() {
        let message = format!(
            "an interval of {interval} s needs SEG-Y revision 2, and many readers will get it \
             wrong; all read a whole number of microseconds up to 32767"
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
