//! The standard materials: uniform ones of any symmetry, and stacks of layers.
//!
//! [`ThomsenParameters`] is public for other plugins that describe rock in the same terms.

mod anisotropic;
mod isotropic;
mod layered;
mod thomsen;
mod transverse;
mod uniform;

pub use transverse::ThomsenParameters;

lithowave_sdk::plugin!("materials", materials: [
    isotropic::Isotropic,
    thomsen::Thomsen,
    anisotropic::Anisotropic,
    layered::Layered,
]);
