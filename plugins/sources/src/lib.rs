//! The standard sources, at a point or smoothed into a Gaussian, and their wavelets.

mod bell;
mod delay;
mod firing;
mod gaussian;
mod half_sine;
mod mechanisms;
mod ormsby;
mod recorded;
mod ricker;
mod spectrum;

lithowave_sdk::plugin!(
    "sources",
    sources: [mechanisms::Force, mechanisms::Explosion, mechanisms::MomentTensor],
    wavelets: [ricker::Ricker, bell::Pulse, bell::Step, half_sine::HalfSine, ormsby::Ormsby, recorded::Recorded],
);
