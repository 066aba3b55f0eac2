//! The discrete wave problem, its time stepping and the backend interface.
//!
//! The equations are ρ ∂v/∂t = div σ + f and C⁻¹ ∂σ/∂t = sym ∇v, discretised by the
//! weight-adjusted discontinuous Galerkin method (J. Chan, "Weight-adjusted discontinuous Galerkin
//! methods: matrix-valued weights and elastic wave propagation in heterogeneous media"). In an
//! element of volume V, with the matrices of [`lithowave_element::ReferenceElement`],
//!
//! ```text
//! V ∂v/∂t = W(1/ρ) Σ_f (G_f σ N_f + T_fᵀ flux_v)
//! V ∂σ/∂t = W(C)   Σ_f sym((G_f v + T_fᵀ flux_σ) ⊗ N_f)
//! ```
//!
//! where W(w) evaluates at the quadrature points, multiplies by w and projects back.
//!
//! A [`Problem`] holds what all shots share, and a [`Shot`] the rest. A [`Simulation`] steps them
//! on any [`Backend`], whose state never leaves it but as recordings and snapshots.

mod alignment;
mod attenuation;
mod backend;
mod clock;
mod coupling;
mod curved;
mod field;
mod flux;
mod footprint;
mod integrator;
mod ladder;
mod material;
mod measure;
mod medium;
mod pacing;
pub mod packing;
mod plain;
mod problem;
mod reach;
mod residual;
mod shot;
mod simulation;
mod spectrum;
mod stability;
mod stretch;
mod wavefield;

pub use attenuation::{Defect, MOST_MECHANISMS, Quality, Relaxation};
pub use backend::{Backend, BackendError, Part, Precision, Stepper};
pub use clock::{Clock, Resampler};
pub use field::{Coefficients, Field, PerField, Values};
pub use flux::{FaceFlux, Flux, Reflection};
pub use footprint::Footprint;
pub use integrator::{Integrator, Stage};
pub use ladder::Ladder;
pub use material::Material;
pub use measure::Norms;
pub use medium::{ElementKind, Medium};
pub use pacing::StepLimits;
pub use plain::Plain;
pub use problem::Problem;
pub use shot::{Entry, Load, Probe, Shot};
pub use simulation::{Failure, Simulation};
pub use stability::StableStep;
pub use stretch::Stretch;
