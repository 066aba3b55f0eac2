//! Receivers: linear functionals of the wavefield.

use std::path::PathBuf;

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::{AbiResult, guard};
use crate::{AnyWriter, Point, Result, Side, Tensor, Vector};

/// A group of like instruments. It records one trace for each component, station and shot.
pub trait Receiver: Send + Sync + 'static {
    /// What each station records.
    fn components(&self) -> Vec<Component>;

    /// The taps whose sum is one component at `stations[station]`. Its neighbours are there for
    /// instruments that follow a path, such as a fibre.
    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>>;

    /// The plain names of the files that a group called `group` writes.
    fn files(&self, group: &str) -> Vec<String>;

    /// Starts those files, at `paths`. The engine gives them their real names once they are whole.
    fn open(&self, paths: &[PathBuf]) -> Result<AnyWriter>;

    /// Refuses, before any stepping, a shot whose geometry the files cannot hold.
    fn check(&self, _source: &Station, _stations: &[Station]) -> Result<()> {
        Ok(())
    }

    /// The stations of a receiver that lays out its own. If there are none, the engine reads
    /// `points`, `line`, `grid` or `file` from the group's entry.
    fn stations(&self) -> Vec<Point> {
        Vec::new()
    }
}

/// One of the things that a station records.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, StableAbi)]
pub struct Component {
    name: RString,
    unit: RString,
    /// How often the taps' sum is differentiated in time: −1 turns velocity into displacement.
    pub time_derivative: i32,
    /// How often the taps differentiate in space: 1 for a strain rate. That brings out short waves,
    /// so the mesh is chosen for it.
    pub space_derivative: i32,
    /// The side that a tap on the sea floor takes.
    pub side: Side,
}

impl Component {
    /// A component such as `new("vz", "m/s", Side::Solid)`.
    pub fn new(name: &str, unit: &str, side: Side) -> Self {
        Self { name: name.into(), unit: unit.into(), time_derivative: 0, space_derivative: 0, side }
    }

    /// Its short name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its unit.
    pub fn unit(&self) -> &str {
        &self.unit
    }
}

/// Where a receiver or a source stands.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub struct Station {
    /// A receiver's number in its group, or a source's shot number, from 1.
    pub number: u32,
    /// A receiver's channel, or a shot's field record. It is `number`, unless the geometry comes
    /// from files that have their own.
    pub label: u32,
    /// The position used.
    pub position: Point,
    /// The z of the top surface above it.
    pub surface: f64,
    /// False for a receiver beyond the survey's aperture, whose traces are zeros.
    pub is_live: bool,
}

impl Station {
    /// A live station whose label is its number.
    pub const fn new(number: u32, position: Point, surface: f64) -> Self {
        Self { number, label: number, position, surface, is_live: true }
    }
}

/// Weights on the wavefield at one point.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, StableAbi)]
pub struct Tap {
    /// The point.
    pub position: Point,
    /// Weights on the particle velocity.
    pub velocity: Vector,
    /// Weights on the six stress components; each shear component counts once.
    pub stress: Tensor,
    /// `gradient[i][j]` weighs ∂vᵢ/∂xⱼ, for strain and rotation rates.
    pub gradient: [Vector; 3],
}

/// Any plugin's [`Receiver`].
#[repr(transparent)]
#[derive(Clone, StableAbi)]
pub struct AnyReceiver(RArc<ReceiverAbi_TO<'static, RBox<()>>>);

impl AnyReceiver {
    /// Wraps a receiver.
    pub fn new(receiver: impl Receiver) -> Self {
        Self(RArc::new(ReceiverAbi_TO::from_value(receiver, TD_Opaque)))
    }

    /// [`Receiver::components`].
    pub fn components(&self) -> Result<Vec<Component>> {
        self.0.components().map(RVec::into_vec).into()
    }

    /// [`Receiver::taps`].
    pub fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        self.0.taps(component, stations.into(), station).map(RVec::into_vec).into()
    }

    /// [`Receiver::files`].
    pub fn files(&self, group: &str) -> Result<Vec<String>> {
        self.0.files(group.into()).map(|names| names.into_iter().map(String::from).collect()).into()
    }

    /// [`Receiver::open`]. The paths must be Unicode.
    pub fn open(&self, paths: &[&str]) -> Result<AnyWriter> {
        self.0.open(paths.iter().map(|&path| path.into()).collect()).into()
    }

    /// [`Receiver::check`].
    pub fn check(&self, source: &Station, stations: &[Station]) -> Result<()> {
        self.0.check(source, stations.into()).into()
    }

    /// [`Receiver::stations`].
    pub fn stations(&self) -> Result<Vec<Point>> {
        self.0.stations().map(RVec::into_vec).into()
    }
}

#[sabi_trait]
pub trait ReceiverAbi: Send + Sync {
    fn components(&self) -> AbiResult<RVec<Component>>;
    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>>;
    fn files(&self, group: RString) -> AbiResult<RVec<RString>>;
    fn open(&self, paths: RVec<RString>) -> AbiResult<AnyWriter>;
    fn check(&self, source: &Station, stations: RSlice<'_, Station>) -> AbiResult<()>;
    #[sabi(last_prefix_field)]
    fn stations(&self) -> AbiResult<RVec<Point>>;
}

impl<T: Receiver> ReceiverAbi for T {
    fn components(&self) -> AbiResult<RVec<Component>> {
        guard::<T, _>(|| Ok(Receiver::components(self).into()))
    }

    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>> {
        guard::<T, _>(|| Ok(Receiver::taps(self, component, &all, one)?.into()))
    }

    fn files(&self, group: RString) -> AbiResult<RVec<RString>> {
        guard::<T, _>(|| Ok(Receiver::files(self, &group).into_iter().map(RString::from).collect()))
    }

    fn open(&self, paths: RVec<RString>) -> AbiResult<AnyWriter> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_str().into()).collect();
        guard::<T, _>(|| Receiver::open(self, &paths))
    }

    fn check(&self, source: &Station, stations: RSlice<'_, Station>) -> AbiResult<()> {
        guard::<T, _>(|| Receiver::check(self, source, &stations))
    }

    fn stations(&self) -> AbiResult<RVec<Point>> {
        guard::<T, _>(|| Ok(Receiver::stations(self).into()))
    }
}
