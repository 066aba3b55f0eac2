//! Receivers: linear functionals of the wavefield.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::{Origin, unless_finite};
use crate::{Component, Point, Result, Tensor, Vector};

/// A group of like instruments. It records one trace for each component, station and shot, which
/// the group's [`Format`](crate::Format) writes.
pub trait Receiver: Send + Sync + 'static {
    /// What each station records.
    fn components(&self) -> Vec<Component>;

    /// The taps whose sum is one component at `stations[station]`. Its neighbours are there for
    /// instruments that follow a path, such as a fibre.
    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>>;

    /// The stations of a receiver that lays out its own. If there are none, the engine reads
    /// `points`, `line`, `grid` or `file` from the group's entry.
    fn stations(&self) -> Vec<Point> {
        Vec::new()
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
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyReceiver {
    object: RArc<ReceiverAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyReceiver {
    /// Wraps a receiver.
    pub fn new(receiver: impl Receiver) -> Self {
        let object = RArc::new(ReceiverAbi_TO::from_value(Guarded::new(receiver), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Receiver::components`].
    pub fn components(&self) -> Result<Vec<Component>> {
        let components = self.object.components().map(RVec::into_vec);
        self.origin.checked(components, |all| match &all[..] {
            [] => Some("the receiver records nothing".into()),
            all => all.iter().find_map(Component::flaw),
        })
    }

    /// [`Receiver::taps`].
    pub fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let flaw = |t: &Tap| {
            unless_finite(
                "a tap",
                &[&t.position, &t.velocity, &t.stress, t.gradient.as_flattened()],
            )
        };
        let taps = self.object.taps(component, stations.into(), station).map(RVec::into_vec);
        self.origin.checked(taps, |all| all.iter().find_map(flaw))
    }

    /// [`Receiver::stations`].
    pub fn stations(&self) -> Result<Vec<Point>> {
        let stations = self.object.stations().map(RVec::into_vec);
        self.origin.checked(stations, |all| unless_finite("a station", &[all.as_flattened()]))
    }
}

#[sabi_trait]
pub trait ReceiverAbi: Send + Sync {
    fn components(&self) -> AbiResult<RVec<Component>>;
    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>>;
    #[sabi(last_prefix_field)]
    fn stations(&self) -> AbiResult<RVec<Point>>;
}

impl<T: Receiver> ReceiverAbi for Guarded<T> {
    fn components(&self) -> AbiResult<RVec<Component>> {
        self.call(|receiver| Ok(receiver.components().into()))
    }

    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>> {
        self.call(|receiver| Ok(receiver.taps(component, &all, one)?.into()))
    }

    fn stations(&self) -> AbiResult<RVec<Point>> {
        self.call(|receiver| Ok(receiver.stations().into()))
    }
}
