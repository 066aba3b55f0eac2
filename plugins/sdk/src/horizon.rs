//! Horizons: topography, layer tops and sea floors.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, ROption};
use abi_stable::{StableAbi, sabi_trait};

use crate::Result;
use crate::error::{AbiResult, guard};

/// A surface z(x, y). A plain `f64` is the level one at that z.
pub trait Horizon: Send + Sync + 'static {
    /// The surface's z above (x, y), inside the domain or not.
    fn height(&self, x: f64, y: f64) -> Result<f64>;

    /// The surface's z, if it is the same everywhere.
    fn level(&self) -> Option<f64> {
        None
    }
}

impl Horizon for f64 {
    fn height(&self, _: f64, _: f64) -> Result<f64> {
        Ok(*self)
    }

    fn level(&self) -> Option<f64> {
        Some(*self)
    }
}

/// Any [`Horizon`].
#[repr(transparent)]
#[derive(Clone, StableAbi)]
pub struct AnyHorizon(RArc<HorizonAbi_TO<'static, RBox<()>>>);

impl AnyHorizon {
    /// Wraps a horizon.
    pub fn new(horizon: impl Horizon) -> Self {
        Self(RArc::new(HorizonAbi_TO::from_value(horizon, TD_Opaque)))
    }

    /// [`Horizon::height`].
    pub fn height(&self, x: f64, y: f64) -> Result<f64> {
        self.0.height(x, y).into()
    }

    /// [`Horizon::level`].
    pub fn level(&self) -> Result<Option<f64>> {
        self.0.level().map(ROption::into_option).into()
    }
}

#[sabi_trait]
pub trait HorizonAbi: Send + Sync {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64>;
    #[sabi(last_prefix_field)]
    fn level(&self) -> AbiResult<ROption<f64>>;
}

impl<T: Horizon> HorizonAbi for T {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64> {
        guard::<T, _>(|| Horizon::height(self, x, y))
    }

    fn level(&self) -> AbiResult<ROption<f64>> {
        guard::<T, _>(|| Ok(Horizon::level(self).into()))
    }
}
