//! Horizons: topography, layer tops and sea floors.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, ROption};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::{Origin, unless_finite};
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

    /// The step in metres that the heights are rounded to, as those of a contact in a grid are, or 0.
    /// The mesh follows the smooth surface that such a staircase stands for.
    fn rounding(&self) -> f64 {
        0.0
    }

    /// The surface's lowest and highest points over a box's x and y. Unless overridden, these are
    /// the extremes of an even grid of probes.
    fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        let mut extremes = [f64::INFINITY, f64::NEG_INFINITY].map(|z| [0.0, 0.0, z]);
        for [x, y] in over.map_points(PROBE_CELLS) {
            let z = self.height(x, y)?;
            if let Some(flaw) = flaw([x, y, z]) {
                return Err(Error::fault(flaw));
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
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyHorizon {
    // SAFETY: as for `AnyMaterial`: the two tables share their prefix.
    #[sabi(unsafe_change_type = RArc<version_1::HorizonAbi_TO<'static, RBox<()>>>)]
    object: RArc<HorizonAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyHorizon {
    /// Wraps a horizon.
    pub fn new(horizon: impl Horizon) -> Self {
        let object = RArc::new(HorizonAbi_TO::from_value(Guarded::new(horizon), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Horizon::height`].
    pub fn height(&self, x: f64, y: f64) -> Result<f64> {
        self.origin.checked(self.object.height(x, y), |&z| flaw([x, y, z]))
    }

    /// [`Horizon::level`].
    pub fn level(&self) -> Result<Option<f64>> {
        let flaw = |level: &Option<f64>| unless_finite("the horizon's level", &[&[(*level)?]]);
        self.origin.checked(self.object.level().map(ROption::into_option), flaw)
    }

    /// [`Horizon::rounding`]. A plugin that was built with SDK 1.0 has none.
    pub fn rounding(&self) -> Result<f64> {
        self.origin.checked(self.object.rounding(), |&step| {
            (!(0.0..f64::INFINITY).contains(&step))
                .then(|| format!("the horizon's rounding is {step}"))
        })
    }

    /// [`Horizon::extremes`].
    pub fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        self.origin.checked(self.object.extremes(over), |both| both.iter().copied().find_map(flaw))
    }
}

fn flaw(point @ [x, y, z]: Point) -> Option<String> {
    let is_finite = point.iter().all(|coordinate| coordinate.is_finite());
    (!is_finite).then(|| format!("the horizon's z at x = {x}, y = {y} is {z}"))
}

#[sabi_trait]
pub trait HorizonAbi: Send + Sync {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64>;
    fn level(&self) -> AbiResult<ROption<f64>>;
    #[sabi(last_prefix_field)]
    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]>;
    fn rounding(&self) -> AbiResult<f64> {
        AbiResult::ROk(0.0)
    }
}

/// The table that libraries are checked against as they load, in either direction.
#[allow(dead_code, reason = "only its layout is used")]
mod version_1 {
    use super::*;

    #[sabi_trait]
    pub trait HorizonAbi: Send + Sync {
        fn height(&self, x: f64, y: f64) -> AbiResult<f64>;
        fn level(&self) -> AbiResult<ROption<f64>>;
        #[sabi(last_prefix_field)]
        fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]>;
    }
}

impl<T: Horizon> HorizonAbi for Guarded<T> {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64> {
        self.call(|horizon| horizon.height(x, y))
    }

    fn level(&self) -> AbiResult<ROption<f64>> {
        self.call(|horizon| Ok(horizon.level().into()))
    }

    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]> {
        self.call(|horizon| horizon.extremes(over))
    }

    fn rounding(&self) -> AbiResult<f64> {
        self.call(|horizon| Ok(horizon.rounding()))
    }
}
