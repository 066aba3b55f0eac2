//! Materials: what the earth is made of, point by point.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RSliceMut, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::Origin;
use crate::{AnyHorizon, Body, Dimension, Point, Result, Stiffness};

/// A model of the earth. The engine samples it in batches, from several threads at once.
pub trait Material: Send + Sync + 'static {
    /// Fills `properties` with the material at each of as many `sites`. Sites may lie outside the
    /// domain, in absorbing layers.
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()>;

    /// The shortest distance in metres over which the material changes between its interfaces,
    /// such as a grid's spacing. The engine looks this closely for the slowest wave speed. It is
    /// infinite only if nothing changes there.
    fn detail(&self) -> f64;

    /// The surfaces across which the material jumps, for the mesh to follow.
    fn interfaces(&self) -> Vec<Interface> {
        Vec::new()
    }

    /// The closed shapes whose walls the mesh should follow. A later one covers an earlier one, so a
    /// point is left out of the mesh if the last body that holds it is a void. Samples in a void
    /// must still be physical: give what would be there without it.
    ///
    /// A material that nests another passes that one's bodies on.
    fn bodies(&self) -> Vec<Body> {
        Vec::new()
    }
}

/// A point at which a material is sampled.
#[repr(C)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub struct Site {
    /// The position.
    pub position: Point,
    /// Metres vertically below the top surface, which offshore is the sea's, not the sea floor.
    pub depth: f64,
    /// The part of a user's mesh that holds the point: an index into
    /// [`Setting::regions`](crate::Setting::regions), unless that is empty.
    pub region: u32,
}

/// The material at one point.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub struct Properties {
    /// Density, kg/m³.
    pub density: f64,
    /// Stiffness; with attenuation, that which gives the phase velocities at `reference_frequency`.
    pub stiffness: Stiffness,
    /// Quality factor of the P modulus; infinite for no loss.
    pub qp: f64,
    /// Quality factor of the shear modulus; infinite for no loss.
    pub qs: f64,
    /// Hz; 0 stands for the wavelet's dominant frequency.
    pub reference_frequency: f64,
}

impl Properties {
    /// A lossless material.
    pub fn elastic(density: f64, stiffness: Stiffness) -> Self {
        Self { density, stiffness, qp: f64::INFINITY, qs: f64::INFINITY, reference_frequency: 0.0 }
    }

    /// A lossless isotropic material, from its speeds in m/s. `vs = 0` is a fluid.
    pub fn isotropic(vp: f64, vs: f64, density: f64) -> Self {
        let mu = density * vs * vs;
        Self::elastic(density, Stiffness::isotropic(density * vp * vp - 2.0 * mu, mu))
    }

    /// What makes this material non-physical, if anything does.
    pub fn fault(&self, dimension: Dimension) -> Option<&'static str> {
        if !(self.density > 0.0 && self.density.is_finite()) {
            Some("the density is not a positive number")
        } else if !(self.qp > 0.0 && self.qs > 0.0) {
            Some("Q is not a positive number")
        } else if let Some(fault) = self.stiffness.fault(dimension) {
            Some(fault)
        } else {
            // Wide enough for any units, and narrow enough that products of these stay finite.
            let is_usable = |value: f64| (1e-20..1e20).contains(&value);
            let mut moduli = dimension.tensor_components().iter().map(|&k| self.stiffness.0[k][k]);
            // Only a fluid has moduli of 0 here.
            let usable = is_usable(self.density) && moduli.all(|c| c == 0.0 || is_usable(c));
            (!usable).then_some("the density or the stiffness is outside 1e-20 to 1e20")
        }
    }
}

/// Not a material: a sample that a plugin leaves at this value is reported.
impl Default for Properties {
    fn default() -> Self {
        Self::elastic(f64::NAN, Stiffness::default())
    }
}

/// A surface across which a material jumps.
#[repr(u8)]
#[derive(Clone, StableAbi)]
pub enum Interface {
    /// The plane on which one coordinate is constant.
    Plane {
        /// 0, 1 or 2 for x, y or z.
        axis: u8,
        /// The coordinate's value.
        at: f64,
    },
    /// A surface z(x, y), level or not.
    Horizon(AnyHorizon),
}

/// Any plugin's [`Material`].
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyMaterial {
    // SAFETY: the two tables share their prefix. `abi_stable` stores a table's length with it, and
    // calls the default of a later method that an older library's table lacks.
    #[sabi(unsafe_change_type = RArc<version_1::MaterialAbi_TO<'static, RBox<()>>>)]
    object: RArc<MaterialAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyMaterial {
    /// Wraps a material.
    pub fn new(material: impl Material) -> Self {
        let object = RArc::new(MaterialAbi_TO::from_value(Guarded::new(material), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Material::sample`]. Each level of nesting is held to physics, so that a fault is reported
    /// at the line of the innermost material that has it.
    pub fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        properties.fill(Properties::default());
        let outcome = self.object.sample(sites.into(), (&mut *properties).into());
        let Some(entry) = self.origin.signature() else { return outcome.into() };
        let outcome = self.origin.checked(outcome, |()| flaw(sites, properties, entry.dimension));
        outcome.map_err(|error| error.or_at(&entry.place))
    }

    /// [`Material::interfaces`].
    pub fn interfaces(&self) -> Result<Vec<Interface>> {
        let misplaced = |interface: &Interface| match *interface {
            Interface::Plane { axis, at } if axis > 2 || !at.is_finite() => {
                Some(format!("the material has an interface at {at} on axis {axis}"))
            }
            _ => None,
        };
        let mut interfaces =
            self.origin.checked(self.object.interfaces(), |all| all.iter().find_map(misplaced))?;
        for interface in &mut interfaces {
            if let Interface::Horizon(horizon) = interface {
                horizon.origin.inherit(&self.origin);
            }
        }
        Ok(interfaces.into_vec())
    }

    /// [`Material::bodies`]. A plugin that was built with SDK 1.0 has none.
    pub fn bodies(&self) -> Result<Vec<Body>> {
        let survey = self.origin.signature().map(|entry| entry.dimension);
        let misfit = |body: &Body| match (survey?, body.dimension()) {
            (Dimension::Two, Dimension::Three) => Some("a 2D survey's body is a surface".into()),
            (Dimension::Three, Dimension::Two) => Some("a 3D survey's body is a polygon".into()),
            _ => None,
        };
        Ok(self.origin.checked(self.object.bodies(), |all| all.iter().find_map(misfit))?.into_vec())
    }

    /// [`Material::detail`].
    pub fn detail(&self) -> Result<f64> {
        self.origin.checked(self.object.detail(), |&detail| {
            (detail.is_nan() || detail <= 0.0)
                .then(|| format!("the material's detail is {detail} m"))
        })
    }
}

fn flaw(sites: &[Site], samples: &[Properties], dimension: Dimension) -> Option<String> {
    let mut passed = None;
    for (site, sample) in sites.iter().zip(samples) {
        if passed != Some(sample)
            && let Some(fault) = sample.fault(dimension)
        {
            let point = dimension.describe(site.position);
            return Some(format!("non-physical material at {point}: {fault}"));
        }
        passed = Some(sample);
    }
    None
}

#[sabi_trait]
pub trait MaterialAbi: Send + Sync {
    fn sample(&self, sites: RSlice<'_, Site>, out: RSliceMut<'_, Properties>) -> AbiResult<()>;
    fn interfaces(&self) -> AbiResult<RVec<Interface>>;
    #[sabi(last_prefix_field)]
    fn detail(&self) -> AbiResult<f64>;
    fn bodies(&self) -> AbiResult<RVec<Body>> {
        AbiResult::ROk(RVec::new())
    }
}

/// The table that libraries are checked against as they load, in either direction.
#[allow(dead_code, reason = "only its layout is used")]
mod version_1 {
    use super::*;

    #[sabi_trait]
    pub trait MaterialAbi: Send + Sync {
        fn sample(&self, sites: RSlice<'_, Site>, out: RSliceMut<'_, Properties>) -> AbiResult<()>;
        fn interfaces(&self) -> AbiResult<RVec<Interface>>;
        #[sabi(last_prefix_field)]
        fn detail(&self) -> AbiResult<f64>;
    }
}

impl<T: Material> MaterialAbi for Guarded<T> {
    fn sample(&self, sites: RSlice<'_, Site>, out: RSliceMut<'_, Properties>) -> AbiResult<()> {
        self.call(|material| material.sample(&sites, out.into_mut_slice()))
    }

    fn interfaces(&self) -> AbiResult<RVec<Interface>> {
        self.call(|material| Ok(material.interfaces().into()))
    }

    fn detail(&self) -> AbiResult<f64> {
        self.call(|material| Ok(material.detail()))
    }

    fn bodies(&self) -> AbiResult<RVec<Body>> {
        self.call(|material| Ok(material.bodies().into()))
    }
}
