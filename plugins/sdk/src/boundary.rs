//! Boundaries: what lies beyond the mesh.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, ROption, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::{AbiResult, guard};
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
    /// The damping grows as this power of the distance into the layer.
    pub power: f64,
}

/// Any plugin's [`Boundary`].
#[repr(transparent)]
#[derive(Clone, StableAbi)]
pub struct AnyBoundary(RArc<BoundaryAbi_TO<'static, RBox<()>>>);

impl AnyBoundary {
    /// Wraps a boundary.
    pub fn new(boundary: impl Boundary) -> Self {
        Self(RArc::new(BoundaryAbi_TO::from_value(boundary, TD_Opaque)))
    }

    /// [`Boundary::reflection`].
    pub fn reflection(&self, face: &Face) -> Result<Reflection> {
        self.0.reflection(face).into()
    }

    /// [`Boundary::drives`].
    pub fn drives(&self) -> Result<Vec<Drive>> {
        self.0.drives().map(RVec::into_vec).into()
    }

    /// [`Boundary::treatment`].
    pub fn treatment(&self) -> Result<Treatment> {
        self.0.treatment().into()
    }
}

#[sabi_trait]
pub trait BoundaryAbi: Send + Sync {
    fn reflection(&self, face: &Face) -> AbiResult<Reflection>;
    fn drives(&self) -> AbiResult<RVec<Drive>>;
    #[sabi(last_prefix_field)]
    fn treatment(&self) -> AbiResult<Treatment>;
}

impl<T: Boundary> BoundaryAbi for T {
    fn reflection(&self, face: &Face) -> AbiResult<Reflection> {
        guard::<T, _>(|| Ok(Boundary::reflection(self, face)))
    }

    fn drives(&self) -> AbiResult<RVec<Drive>> {
        guard::<T, _>(|| Ok(Boundary::drives(self).into()))
    }

    fn treatment(&self) -> AbiResult<Treatment> {
        guard::<T, _>(|| Ok(Boundary::treatment(self)))
    }
}
