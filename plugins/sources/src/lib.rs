//! The standard sources, at a point or smoothed into a Gaussian, and their wavelets.

mod firing;
mod gaussian;
mod half_sine;
mod mechanisms;
mod ricker;

lithowave_sdk::plugin!(
    "sources",
    sources: [mechanisms::Force, mechanisms::Explosion, mechanisms::MomentTensor],
    wavelets: [ricker::Ricker, half_sine::HalfSine],
);
