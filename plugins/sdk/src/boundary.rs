//! Boundaries: what lies beyond the mesh.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, ROption, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::{Origin, unless_finite};
use crate::{AnyProfile, AnyWavelet, Point, Result, Vector};

/// A boundary condition, as the state just outside a face:
///
/// v⁺ = R v + (1 − R) V,  t⁺ = −R t + (1 + R) T.
///
/// v and t are the velocity and the traction inside, R is the [`Reflection`], and V and T are the
/// sum of the [`Drive`]s. Any R from −1 to 1 is stable.
pub trait Boundary: Send + Sync + 'static {
    /// R on one face.
    fn reflection(&self, face: &Face) -> Reflection;

    /// The data V and T.
    fn drives(&self) -> Vec<Drive> {
        Vec::new()
    }

    /// What the engine does to the mesh on this side.
    fn treatment(&self) -> Treatment {
        Treatment::Plain
    }
}

/// One outer face of the mesh.
#[repr(C)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub struct Face {
    /// Its centre.
    pub centre: Point,
    /// Its outward unit normal.
    pub normal: Vector,
    /// ρ vp inside, Pa s/m.
    pub normal_impedance: f64,
    /// ρ vs inside, Pa s/m.
    pub tangential_impedance: f64,
}

/// The share of the particle velocity that a wave at normal incidence gets back. A dashpot of
/// impedance D on ground of impedance Z has (Z − D) / (Z + D).
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub struct Reflection {
    /// For motion across the face.
    pub normal: f64,
    /// For motion along the face.
    pub tangential: f64,
}

impl Reflection {
    /// The traction is T.
    pub const FREE: Self = Self { normal: 1.0, tangential: 1.0 };
    /// The velocity is V.
    pub const RIGID: Self = Self { normal: -1.0, tangential: -1.0 };
    /// Waves leave, and the wave (V, T) enters.
    pub const OPEN: Self = Self { normal: 0.0, tangential: 0.0 };
}

/// One term of a boundary's data: its vectors times w(t − delay), times the profile if it has one.
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Drive {
    /// V in m/s.
    pub velocity: Vector,
    /// T in Pa: the force per area that the outside exerts.
    pub traction: Vector,
    /// w.
    pub wavelet: AnyWavelet,
    /// Seconds.
    pub delay: f64,
    profile: ROption<AnyProfile>,
}

impl Drive {
    /// Data that are the same all over the boundary.
    pub fn new(velocity: Vector, traction: Vector, wavelet: AnyWavelet) -> Self {
        Self { velocity, traction, wavelet, delay: 0.0, profile: ROption::RNone }
    }

    /// The same data times a dimensionless function of position.
    pub fn shaped(self, profile: AnyProfile) -> Self {
        Self { profile: ROption::RSome(profile), ..self }
    }

    /// That function, if there is one.
    pub fn profile(&self) -> Option<&AnyProfile> {
        self.profile.as_ref().into_option()
    }
}

/// What the engine does to the mesh on a boundary's side.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub enum Treatment {
    /// Nothing: the mesh ends here.
    Plain,
    /// Joins it to the opposite side, which must ask for the same. No outer face is left.
    Periodic,
    /// Adds an absorbing layer. The boundary's own condition holds at the layer's far side.
    Layer(Layer),
}

/// An absorbing layer. The engine chooses each number that is 0 from the model and the wavelet.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, StableAbi)]
pub struct Layer {
    /// Whether it is perfectly matched wherever that is stable, or else only a sponge.
    pub matched: bool,
    /// Metres.
    pub thickness: f64,
    /// The share of a wave's amplitude that may return.
    pub reflection: f64,
}

/// Any plugin's [`Boundary`].
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyBoundary {
    object: RArc<BoundaryAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyBoundary {
    /// Wraps a boundary.
    pub fn new(boundary: impl Boundary) -> Self {
        let object = RArc::new(BoundaryAbi_TO::from_value(Guarded::new(boundary), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Boundary::reflection`].
    pub fn reflection(&self, face: &Face) -> Result<Reflection> {
        self.origin.checked(self.object.reflection(face), |r| {
            let is_passive = r.normal.abs() <= 1.0 && r.tangential.abs() <= 1.0;
            (!is_passive).then(|| format!("the boundary's {r:?} would create energy"))
        })
    }

    /// [`Boundary::drives`].
    pub fn drives(&self) -> Result<Vec<Drive>> {
        let flaw = |d: &Drive| unless_finite("a drive", &[&d.velocity, &d.traction, &[d.delay]]);
        let mut drives =
            self.origin.checked(self.object.drives(), |all| all.iter().find_map(flaw))?;
        for drive in &mut drives {
            drive.wavelet.origin.inherit(&self.origin);
            drive.profile.as_mut().map(|profile| profile.origin.inherit(&self.origin));
        }
        Ok(drives.into_vec())
    }

    /// [`Boundary::treatment`].
    pub fn treatment(&self) -> Result<Treatment> {
        self.origin.checked(self.object.treatment(), |treatment| {
            let Treatment::Layer(Layer { thickness, reflection, .. }) = treatment else {
                return None;
            };
            let is_sound = (0.0..1e9).contains(thickness) && (0.0..1.0).contains(reflection);
            (!is_sound)
                .then(|| "a layer's thickness is under 1e9 m, and its reflection under 1".into())
        })
    }
}

#[sabi_trait]
pub trait BoundaryAbi: Send + Sync {
    fn reflection(&self, face: &Face) -> AbiResult<Reflection>;
    fn drives(&self) -> AbiResult<RVec<Drive>>;
    #[sabi(last_prefix_field)]
    fn treatment(&self) -> AbiResult<Treatment>;
}

impl<T: Boundary> BoundaryAbi for Guarded<T> {
    fn reflection(&self, face: &Face) -> AbiResult<Reflection> {
        self.call(|boundary| Ok(boundary.reflection(face)))
    }

    fn drives(&self) -> AbiResult<RVec<Drive>> {
        self.call(|boundary| Ok(boundary.drives().into()))
    }

    fn treatment(&self) -> AbiResult<Treatment> {
        self.call(|boundary| Ok(boundary.treatment()))
    }
}
