//! The measurements behind `lithowave bench`.

pub mod mass_inverse;
pub mod peak;
