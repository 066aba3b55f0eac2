//! The lengths at which the ground is sampled, which follow from its wavelengths.

use lithowave_element::Dimension;

use crate::bisection::Crossing;
use crate::constants::{
    ASPECT, CROSSINGS, LEAST_EDGES, LEAST_STEPS, MOST_CROSSINGS, MOST_STEPS, OVER_ALL,
    SCAN_DENSITY, SCAN_SAMPLES, STRONG, WEAK,
};
use crate::sampler::Sampler;
use crate::{Sample, Search, Vector, roughness};

/// The samples that measure the wavelengths.
const SURVEYED: usize = 4096;

/// The lines along each axis that measure the roughness.
const LINES: usize = 128;

/// The steps of Roberts's sequence, whose multiples fill a cube evenly.
const ROBERTS: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

/// A step is this much of a cell: it then meets every cell, and at ever different places.
const OF_A_CELL: f64 = 0.927;

pub struct Scales {
    dimension: Dimension,
    frequency: f64,
    pub grid_spacing: Option<f64>,
    /// The distance between samples along a line, m.
    pub step: f64,
    /// The distance between the scan's lines, m.
    pub line_spacing: f64,
    /// The distance between the samples that sweep a grid for pockets of fluid, m.
    pub sweep_spacing: Option<f64>,
    /// The least contrast that stands out from the roughness of the whole ground.
    pub least_contrast: f64,
    shortest_side: f64,
}

impl Scales {
    /// Nothing if the box is empty, or holds no ground.
    pub fn measure(sampler: &Sampler, search: &Search) -> Option<Self> {
        let sides = || sampler.axes().iter().map(|&axis| sampler.size()[axis]);
        if !sides().chain([search.frequency]).all(|value| value > 0.0 && value.is_finite()) {
            return None;
        }
        let (count, volume) = (sampler.dimension.count(), sides().product::<f64>());
        let shortest_side = sides().fold(f64::INFINITY, f64::min);
        let (shortest, typical) = wavelengths(sampler, search.frequency)?;

        let [least, most] = SCAN_SAMPLES;
        let wanted = SCAN_DENSITY * volume / typical.powi(count as i32);
        let samples = wanted.clamp(least, most);
        let grid_spacing = search.grid_spacing.filter(|s| *s > 0.0 && s.is_finite());
        // The volume that each sample of one family of lines stands for.
        let share = count as f64 * volume / samples;
        let step = (share / ASPECT.powi(count as i32 - 1))
            .powf(1.0 / count as f64)
            .min(shortest.min(shortest_side) / LEAST_STEPS)
            .min(OF_A_CELL * grid_spacing.unwrap_or(f64::INFINITY))
            .max(typical.min(shortest_side) / MOST_STEPS)
            // Even a box of far too many wavelengths gets a hundred lines.
            .max(100.0 * sides().sum::<f64>() / most);
        let line_spacing = (share / step).powf(1.0 / (count - 1) as f64).max(step);
        let even = (volume / samples).powf(1.0 / count as f64);
        let sweep_spacing =
            grid_spacing.map(|cell| (OF_A_CELL * cell).min(line_spacing / 2.0).max(even));
        let (dimension, frequency) = (search.dimension, search.frequency);
        let least_contrast = least_contrast(sampler, frequency, grid_spacing);
        Some(Self {
            dimension,
            frequency,
            grid_spacing,
            step,
            line_spacing,
            sweep_spacing,
            least_contrast,
            shortest_side,
        })
    }

    /// The distance between the samples that measure the roughness around a crossing.
    pub fn stride(&self, crossing: &Crossing) -> f64 {
        roughness::stride(self.wavelength(crossing), self.grid_spacing)
    }

    /// The grid's spacing, if the ground is rough. It is then taken for a real grid's, and not for
    /// any length that a material gave.
    pub fn grain(&self) -> Option<f64> {
        self.grid_spacing.filter(|_| self.least_contrast > 1.2 * WEAK)
    }

    /// The wavelength on a crossing's slower side.
    pub fn wavelength(&self, crossing: &Crossing) -> f64 {
        crossing.sides.map(|side| side.slowest_speed()).into_iter().fold(f64::INFINITY, f64::min)
            / self.frequency
    }

    /// The length of the lattice's edges: the scan's step, if the sheets' area allows.
    pub fn lattice_spacing(&self, seeds: &[Crossing], pockets: &[Crossing]) -> f64 {
        let across = self.dimension.count() - 1;
        // The lattice's lines cross the sheets as often, for their density, as the scan's did.
        let spacing_for = |crossings: f64| {
            self.line_spacing * (seeds.len() as f64 / crossings).powf(1.0 / across as f64)
        };
        let wavelengths = seeds.iter().chain(pockets).map(|seed| self.wavelength(seed));
        let shortest = wavelengths.fold(self.shortest_side, f64::min);
        spacing_for(CROSSINGS[across - 1])
            .min(shortest / LEAST_EDGES)
            .max(spacing_for(MOST_CROSSINGS))
            .max(self.step)
            // Edges far shorter than a cell would only trace its staircase.
            .max(self.grid_spacing.map_or(0.0, |cell| (0.43 * cell).min(shortest / 24.0)))
    }
}

/// Points that fill the box evenly.
fn scattered(sampler: &Sampler, count: usize) -> impl Iterator<Item = Vector> {
    let place = |i: usize| Vector::from(ROBERTS).map(|step| (0.5 + step * i as f64).fract());
    (0..count).map(move |i| sampler.low + place(i).component_mul(&sampler.size()))
}

/// The contrast that stands out from the roughness of most lines along the roughest axis.
fn least_contrast(sampler: &Sampler, frequency: f64, grid_spacing: Option<f64>) -> f64 {
    let points = || scattered(sampler, LINES);
    let stride =
        |sample: Sample| roughness::stride(sample.slowest_speed() / frequency, grid_spacing);
    let lines: Vec<(Vector, f64)> = points()
        .zip(sampler.raw(points()))
        .filter_map(|(p, sample)| Some((p, stride(sample?))))
        .collect();
    let along = |&axis: &usize| {
        let each = lines
            .iter()
            .map(|&(p, stride)| roughness::around(p, Vector::ith(axis, stride), sampler));
        roughness::most_of(each.collect())
    };
    (WEAK + OVER_ALL * sampler.axes().iter().map(along).fold(0.0, f64::max)).min(STRONG)
}

/// The shortest wavelength in all but 1% of the ground, and the one that would give a uniform ground
/// as many elements.
fn wavelengths(sampler: &Sampler, frequency: f64) -> Option<(f64, f64)> {
    let samples = sampler.raw(scattered(sampler, SURVEYED)).into_iter().flatten();
    let mut lengths: Vec<f64> = samples.map(|sample| sample.slowest_speed() / frequency).collect();
    lengths.retain(|length| *length > 0.0 && length.is_finite());
    lengths.sort_by(f64::total_cmp);
    let shortest = *lengths.get(lengths.len() / 100)?;
    let power = -(sampler.dimension.count() as f64);
    let density = lengths.iter().map(|length| length.max(shortest).powf(power)).sum::<f64>();
    Some((shortest, (density / lengths.len() as f64).powf(power.recip())))
}
