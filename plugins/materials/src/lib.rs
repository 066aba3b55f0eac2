//! The standard materials: uniform ones of any symmetry, stacks of layers, 1D models, and regions
//! with their bodies.
//!
//! [`ThomsenParameters`] and the rules of attenuation are public for other plugins that describe
//! rock in the same terms.

mod anisotropic;
mod composite;
mod isotropic;
mod layered;
mod nesting;
mod profile;
mod quality;
mod regions;
mod thomsen;
mod transverse;
mod uniform;

pub use quality::{A_QUALITY, REFERENCE_FREQUENCY, bulk_gain, is_quality, read_reference};
pub use transverse::ThomsenParameters;

/// The types that this crate supplies.
pub fn plugin() -> lithowave_sdk::Plugin {
    types::plugin().offering(lithowave_sdk::VOIDS, &()).with_fallbacks(&["void"])
}

mod types {
    use super::*;

    lithowave_sdk::plugin!("materials", materials: [
        isotropic::Isotropic,
        thomsen::Thomsen,
        anisotropic::Anisotropic,
        layered::Layered,
        composite::Composite<regions::Regions>,
        regions::Void,
    ]);
}
