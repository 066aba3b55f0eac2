//! Horizons: topography, layer tops and sea floors.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, ROption};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::{AbiResult, guard};
use crate::{Bounds, Error, Point, Result};

/// A horizon that does not know its extremes is probed at the corners of this many cells a side.
const PROBE_CELLS: u32 = 256;

/// A surface z(x, y). A plain `f64` is the level one at that z.
pub trait Horizon: Send + Sync + 'static {
    /// The surface's z above (x, y), inside the domain or not. It is called millions of times,
    /// from several threads at once.
    fn height(&self, x: f64, y: f64) -> Result<f64>;

    /// The surface's z, if it is the same everywhere.
    fn level(&self) -> Option<f64> {
        None
    }

    /// The surface's lowest and highest points over a box's x and y. Unless overridden, these are
    /// the extremes of an even grid of probes.
    fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        let mut extremes = [f64::INFINITY, f64::NEG_INFINITY].map(|z| [0.0, 0.0, z]);
        for [x, y] in over.map_points(PROBE_CELLS) {
            let z = self.height(x, y)?;
            if !z.is_finite() {
                return Err(Error::new(format!("the horizon's z at x = {x}, y = {y} is {z}")));
            }
            if z < extremes[0][2] {
                extremes[0] = [x, y, z];
            }
            if z > extremes[1][2] {
                extremes[1] = [x, y, z];
            }
        }
        Ok(extremes)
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

    /// [`Horizon::extremes`].
    pub fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        self.0.extremes(over).into()
    }
}

#[sabi_trait]
pub trait HorizonAbi: Send + Sync {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64>;
    fn level(&self) -> AbiResult<ROption<f64>>;
    #[sabi(last_prefix_field)]
    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]>;
}

impl<T: Horizon> HorizonAbi for T {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64> {
        guard::<T, _>(|| Horizon::height(self, x, y))
    }

    fn level(&self) -> AbiResult<ROption<f64>> {
        guard::<T, _>(|| Ok(Horizon::level(self).into()))
    }

    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]> {
        guard::<T, _>(|| Horizon::extremes(self, over))
    }
}
