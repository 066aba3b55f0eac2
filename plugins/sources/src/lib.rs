//! The standard sources, from one point to a finite fault, and their wavelets.

mod bell;
mod delay;
mod firing;
mod function_file;
mod gaussian;
mod half_sine;
mod mechanisms;
mod moment;
mod ormsby;
mod recorded;
mod ricker;
mod rupture;
mod simultaneous;
mod siting;
mod slip;
mod solutions;
mod spectrum;
mod tensor;

lithowave_sdk::plugin!(
    "sources",
    sources: [
        mechanisms::Force,
        mechanisms::Explosion,
        moment::MomentTensor,
        simultaneous::Simultaneous,
        solutions::CmtSolution,
        solutions::ForceSolution,
        rupture::Rupture
    ],
    wavelets: [ricker::Ricker, bell::Pulse, bell::Step, half_sine::HalfSine, ormsby::Ormsby, recorded::Recorded],
);
