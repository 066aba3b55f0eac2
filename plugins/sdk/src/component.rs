//! What a receiver's traces stand for.

use abi_stable::StableAbi;
use abi_stable::std_types::RString;

use crate::Side;

/// The most differentiations, or integrations, of a component.
const MOST_DERIVATIVES: u32 = 4;

/// One of the things that a station records.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, StableAbi)]
pub struct Component {
    name: RString,
    unit: RString,
    meaning: RString,
    /// What it is, for formats that have codes for that.
    pub sense: Sense,
    /// How often the taps' sum is differentiated in time: −1 turns velocity into displacement.
    pub time_derivative: i32,
    /// How often the taps differentiate in space: 1 for a strain rate. That brings out short waves,
    /// so the mesh is chosen for it.
    pub space_derivative: i32,
    /// The side that a tap on the sea floor takes.
    pub side: Side,
}

/// The kinds of trace that file formats tell apart.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum Sense {
    /// None of the others.
    Other,
    /// Pressure.
    Pressure,
    /// Motion along x.
    East,
    /// Motion along y.
    North,
    /// Motion along z.
    Up,
}

impl Component {
    /// A component such as `new("vz", "m/s", Side::Solid)`. Its name goes into its file's.
    pub fn new(name: &str, unit: &str, side: Side) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            meaning: format!("{name} in {unit}").into(),
            sense: Sense::Other,
            time_derivative: 0,
            space_derivative: 0,
            side,
        }
    }

    /// The same with a phrase for the files' headers, which gives the unit and the polarity.
    pub fn described(self, meaning: &str) -> Self {
        Self { meaning: meaning.into(), ..self }
    }

    /// The same with another [`sense`](Self::sense).
    pub fn sensing(self, sense: Sense) -> Self {
        Self { sense, ..self }
    }

    /// The same with another [`time_derivative`](Self::time_derivative).
    pub fn with_time_derivative(self, time_derivative: i32) -> Self {
        Self { time_derivative, ..self }
    }

    /// The same with another [`space_derivative`](Self::space_derivative).
    pub fn with_space_derivative(self, space_derivative: i32) -> Self {
        Self { space_derivative, ..self }
    }

    /// Its short name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its unit.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// What it records, in words.
    pub fn meaning(&self) -> &str {
        &self.meaning
    }

    pub(crate) fn flaw(&self) -> Option<String> {
        let most = self.time_derivative.unsigned_abs().max(self.space_derivative.unsigned_abs());
        (most > MOST_DERIVATIVES).then(|| {
            format!("`{}` has {most} derivatives, and may have {MOST_DERIVATIVES}", self.name)
        })
    }
}
