//! How rough the ground is at scales that a mesh cannot follow.
//!
//! Along a line, each sample is compared with the mean of its neighbours, and the roughness is the
//! contrast that most of them stay under. So a gradient is not rough, and nor are jumps that lie far
//! enough apart to be followed.

use crate::constants::QUIET_SHARE;
use crate::sampler::Sampler;
use crate::{Sample, Vector};

/// The samples to either side of a point that measure the roughness around it.
pub const REACH: usize = 48;

/// The distance between those samples: half a cell, so that no three lie in one, within bounds.
pub fn stride(wavelength: f64, grid_spacing: Option<f64>) -> f64 {
    (grid_spacing.unwrap_or(0.0) / 2.0).max(wavelength / 32.0).min(wavelength / 8.0)
}

/// The roughness of the line through a point.
pub fn around(point: Vector, stride: Vector, sampler: &Sampler) -> f64 {
    let points = (0..2 * REACH).map(|i| point + stride * (i as f64 + 0.5 - REACH as f64));
    of_line(&sampler.raw(points.filter(|point| (sampler.low..=sampler.high).contains(point))))
}

/// The roughness of samples that lie a stride apart. Open water says nothing about the rock, so
/// fluid counts only if there is no solid.
pub fn of_line(line: &[Option<Sample>]) -> f64 {
    let is_fluid = line.iter().flatten().all(Sample::is_fluid);
    let bend = |three: &[Option<Sample>]| {
        let [a, b, c] = [0, 1, 2].map(|i| three[i].filter(|sample| sample.is_fluid() == is_fluid));
        Some(b?.contrast(&a?.mean(&c?)))
    };
    let mut bends: Vec<f64> = line.windows(3).filter_map(bend).collect();
    // A short line is taken to go on quietly, or a few jumps would fill it.
    bends.resize(bends.len().max(REACH / 2), 0.0);
    most_of(bends)
}

/// The roughness that most of some stay under.
pub fn most_of(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get((QUIET_SHARE * values.len() as f64) as usize).copied().unwrap_or(0.0)
}
