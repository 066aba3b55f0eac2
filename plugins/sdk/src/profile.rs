//! Profiles: how a source or a boundary's data are spread in space.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::{AbiResult, guard};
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
#[repr(transparent)]
#[derive(Clone, StableAbi)]
pub struct AnyProfile(RArc<ProfileAbi_TO<'static, RBox<()>>>);

impl AnyProfile {
    /// Wraps a profile.
    pub fn new(profile: impl Profile) -> Self {
        Self(RArc::new(ProfileAbi_TO::from_value(profile, TD_Opaque)))
    }

    /// [`Profile::value`] at each of `points`.
    pub fn values(&self, points: &[Point]) -> Result<Vec<f64>> {
        self.0.values(points.into()).map(RVec::into_vec).into()
    }

    /// [`Profile::reach`].
    pub fn reach(&self) -> Result<Bounds> {
        self.0.reach().into()
    }

    /// [`Profile::detail`].
    pub fn detail(&self) -> Result<f64> {
        self.0.detail().into()
    }
}

#[sabi_trait]
pub trait ProfileAbi: Send + Sync {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>>;
    fn reach(&self) -> AbiResult<Bounds>;
    #[sabi(last_prefix_field)]
    fn detail(&self) -> AbiResult<f64>;
}

impl<T: Profile> ProfileAbi for T {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>> {
        guard::<T, _>(|| Ok(points.iter().map(|&point| self.value(point)).collect()))
    }

    fn reach(&self) -> AbiResult<Bounds> {
        guard::<T, _>(|| Ok(Profile::reach(self)))
    }

    fn detail(&self) -> AbiResult<f64> {
        guard::<T, _>(|| Ok(Profile::detail(self)))
    }
}
