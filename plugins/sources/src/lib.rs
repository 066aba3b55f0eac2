//! The standard sources, at a point or smoothed into a Gaussian, and the Ricker wavelet.

mod firing;
mod gaussian;
mod mechanisms;
mod ricker;

lithowave_sdk::plugin!(
    "sources",
    sources: [mechanisms::Force, mechanisms::Explosion, mechanisms::MomentTensor],
    wavelets: [ricker::Ricker],
);
