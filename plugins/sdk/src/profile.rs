//! Profiles: how a source or a boundary's data are spread in space.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::{Origin, unless_finite};
use crate::{Bounds, Point, Result};

/// A smooth function of position.
pub trait Profile: Send + Sync + 'static {
    /// The value at a point.
    fn value(&self, point: Point) -> f64;

    /// A box outside which the value is negligible. It may be infinite.
    fn reach(&self) -> Bounds;

    /// The distance in metres over which the value changes, such as a Gaussian's width. The engine
    /// integrates finely enough to resolve it.
    fn detail(&self) -> f64;
}

/// Any [`Profile`].
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyProfile {
    object: RArc<ProfileAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyProfile {
    /// Wraps a profile.
    pub fn new(profile: impl Profile) -> Self {
        let object = RArc::new(ProfileAbi_TO::from_value(Guarded::new(profile), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Profile::value`] at each of `points`.
    pub fn values(&self, points: &[Point]) -> Result<Vec<f64>> {
        let values = self.object.values(points.into()).map(RVec::into_vec);
        self.origin.checked(values, |values| unless_finite("a profile", &[values]))
    }

    /// [`Profile::reach`].
    pub fn reach(&self) -> Result<Bounds> {
        self.origin.checked(self.object.reach(), |reach| {
            let is_box = (0..3).all(|axis| reach.low[axis] <= reach.high[axis]);
            (!is_box).then(|| format!("a profile's reach, {reach:?}, is no box"))
        })
    }

    /// [`Profile::detail`].
    pub fn detail(&self) -> Result<f64> {
        self.origin.checked(self.object.detail(), |&detail| {
            (detail.is_nan() || detail <= 0.0).then(|| format!("a profile's detail is {detail} m"))
        })
    }
}

#[sabi_trait]
pub trait ProfileAbi: Send + Sync {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>>;
    fn reach(&self) -> AbiResult<Bounds>;
    #[sabi(last_prefix_field)]
    fn detail(&self) -> AbiResult<f64>;
}

impl<T: Profile> ProfileAbi for Guarded<T> {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>> {
        self.call(|profile| Ok(points.iter().map(|&point| profile.value(point)).collect()))
    }

    fn reach(&self) -> AbiResult<Bounds> {
        self.call(|profile| Ok(profile.reach()))
    }

    fn detail(&self) -> AbiResult<f64> {
        self.call(|profile| Ok(profile.detail()))
    }
}
