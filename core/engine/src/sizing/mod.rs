//! From the wavelets, the accuracy and the ground's speeds to the sizes that elements may have.

pub mod near_source;
mod positions;
mod resolution;
mod scan;
mod spectrum;

use lithowave_sdk::Result;

pub use positions::{Positions, SourcePoint};
pub use resolution::{Demand, extent, miss};
pub use scan::{Scan, Speeds};
pub use spectrum::Spectrum;

use crate::survey::{Survey, Timing};

/// What a survey's sources, receivers and accuracy ask of any discretisation.
pub struct Requirements {
    /// The earliest start and the whole band of all shots.
    pub timing: Timing,
    pub demand: Demand,
    pub positions: Positions,
}

impl Requirements {
    /// `timing` covers all of the survey's shots.
    pub fn new(survey: &Survey, timing: Timing) -> Result<Self> {
        let spectrum = Spectrum::of_survey(survey, timing.band)?;
        let demand = Demand {
            centre: spectrum.centre(),
            spectrum,
            accuracy: survey.options.accuracy,
            duration: survey.duration() - timing.start,
        };
        Ok(Self { timing, demand, positions: Positions::new(survey)? })
    }
}
