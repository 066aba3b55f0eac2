//! Samples lines along each axis, for the points from which jumps are followed.

use std::ops::Range;

use rayon::prelude::*;

use crate::bisection::{Bracket, Crossing, bisect};
use crate::constants::WIDEST_RAMP;
use crate::roughness::{self, REACH};
use crate::sample::difference;
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::{Sample, Vector, prominence};

/// A change over about one cell of a grid that is far finer than the waves.
struct Ramp {
    axis: usize,
    width: f64,
    /// Points on either side.
    ends: [Vector; 2],
    /// Whether it is two sharp steps, around a cell that holds a mixture of both sides.
    is_stepped: bool,
}

/// The crossings of jumps that stand out and are not known, and a sampler that sharpens the ramps
/// among them.
pub fn seeds<'a>(mut sampler: Sampler<'a>, scales: &Scales) -> (Sampler<'a>, Vec<Crossing>) {
    let search = |(axis, start)| {
        let line = Line::sample(axis, start, &sampler, scales);
        (line.jumps(&sampler, scales), line.ramps(&sampler, scales))
    };
    let found: Vec<_> = starts(&sampler, scales).into_par_iter().map(search).collect();
    let (jumps, ramps): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let mut seeds = jumps.concat();
    let mut ramps: Vec<Ramp> = ramps.into_iter().flatten().collect();
    // A few mixed cells are the tips of wedges. A grid of cell averages has them everywhere.
    if 10 * ramps.iter().filter(|ramp| ramp.is_stepped).count() < seeds.len() {
        ramps.retain(|ramp| !ramp.is_stepped);
    }

    sampler.ramp = scales.grid_spacing.and_then(|spacing| ramp_widths(&ramps, spacing));
    let middles = ramps.par_chunks(256).flat_map_iter(|ramps| {
        let ends: Vec<Vector> = ramps.iter().flat_map(|ramp| ramp.ends).collect();
        let samples = sampler.sharp(&ends);
        let bracket = |i| Bracket { tag: i, ends: ramps[i].ends, samples: pair(&samples, 2 * i) };
        bisect(&sampler, (0..ramps.len()).map(bracket).collect())
    });
    seeds.par_extend(middles.map(|(_, seed)| seed).filter(|s| is_seed(s, &sampler, scales)));
    (sampler, seeds)
}

fn is_seed(crossing: &Crossing, sampler: &Sampler, scales: &Scales) -> bool {
    crossing.contrast() >= scales.least_contrast && !crossing.is_known(sampler, scales.step)
}

fn pair<T: Copy>(items: &[T], first: usize) -> [T; 2] {
    [items[first], items[first + 1]]
}

/// The axis and the first point of each line.
fn starts(sampler: &Sampler, scales: &Scales) -> Vec<(usize, Vector)> {
    let size = sampler.size();
    let mut lines = Vec::new();
    for &axis in sampler.axes() {
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let counts = across.map(|a| (size[a] / scales.line_spacing).ceil().max(1.0) as usize);
        // The families of lines are staggered, so that no two meet.
        let offsets = |k: usize| {
            let spacing = size[across[k]] / counts[k] as f64;
            (0..counts[k])
                .map(move |i| Vector::ith(across[k], (i as f64 + [0.27, 0.77][k]) * spacing))
        };
        lines.extend(offsets(0).flat_map(|u| offsets(1).map(move |v| (axis, sampler.low + u + v))));
    }
    lines
}

/// The grid's cell, from the narrowest ramps along each axis: oblique ones are wider.
fn ramp_widths(ramps: &[Ramp], grid_spacing: f64) -> Option<Vector> {
    let narrow = [0, 1, 2].map(|axis| {
        let along = ramps.iter().filter(|ramp| ramp.axis == axis);
        let mut widths: Vec<f64> = along.map(|ramp| ramp.width).collect();
        widths.sort_by(f64::total_cmp);
        let width = *widths.get(widths.len() / 10)?;
        Some(if width < 1.5 * grid_spacing { grid_spacing } else { width })
    });
    let widest = narrow.into_iter().flatten().reduce(f64::max)?;
    Some(narrow.map(|width| width.unwrap_or(widest)).into())
}

struct Line {
    axis: usize,
    points: Vec<Vector>,
    samples: Vec<Option<Sample>>,
    /// The contrast over each step.
    contrasts: Vec<f64>,
}

impl Line {
    fn sample(axis: usize, start: Vector, sampler: &Sampler, scales: &Scales) -> Self {
        let length = sampler.size()[axis];
        let steps = (length / scales.step).ceil() as usize;
        // What lies exactly on a side of the box is no part of its inside.
        let place = |i: usize| (i as f64).clamp(0.05, steps as f64 - 0.05) * length / steps as f64;
        let points: Vec<Vector> =
            (0..=steps).map(|i| start + Vector::ith(axis, place(i))).collect();
        let samples = sampler.raw(points.iter().copied());
        let contrasts = samples.windows(2).map(|pair| difference(&pair[0], &pair[1])).collect();
        Self { axis, points, samples, contrasts }
    }

    /// Whether a change at one of the steps is prominent.
    fn stands_out(&self, change: &Crossing, step: usize, scales: &Scales) -> bool {
        if change.contrast() < scales.least_contrast {
            return false;
        }
        let stride =
            ((scales.stride(change) / scales.step).ceil() as usize).clamp(1, self.points.len());
        let around =
            step.saturating_sub(REACH * stride)..self.points.len().min(step + REACH * stride);
        let line: Vec<_> = self.samples[around].iter().step_by(stride).copied().collect();
        change.contrast() >= prominence::least_contrast(roughness::of_line(&line), scales)
    }

    /// The change over some intervals, as if it were a jump.
    fn change(&self, run: &Range<usize>) -> Option<Crossing> {
        let sides = [self.samples[run.start]?, self.samples[run.end]?];
        Some(Crossing { point: self.points[run.start], sides })
    }

    fn jumps(&self, sampler: &Sampler, scales: &Scales) -> Vec<Crossing> {
        let is_candidate = |&i: &usize| {
            self.contrasts[i] >= scales.least_contrast
                && self.change(&(i..i + 1)).is_none_or(|change| {
                    change.is_fluid_contact() || self.stands_out(&change, i, scales)
                })
        };
        let bracket =
            |i| Bracket { tag: i, ends: pair(&self.points, i), samples: pair(&self.samples, i) };
        let brackets = (0..self.points.len() - 1).filter(is_candidate).map(bracket).collect();
        let crossings = bisect(sampler, brackets).into_iter().map(|(_, crossing)| crossing);
        crossings.filter(|crossing| is_seed(crossing, sampler, scales)).collect()
    }

    fn ramps(&self, sampler: &Sampler, scales: &Scales) -> Vec<Ramp> {
        let Some(spacing) = scales.grid_spacing else { return Vec::new() };
        let contrasts = &self.contrasts;
        let is_peak = |&i: &usize| {
            contrasts[i] >= scales.least_contrast / 16.0
                && (i == 0 || contrasts[i] >= contrasts[i - 1])
                && contrasts.get(i + 1).is_none_or(|&next| contrasts[i] > next)
        };
        let peaks = (0..contrasts.len()).filter(is_peak);
        peaks.filter_map(|peak| self.ramp_at(peak, spacing, sampler, scales)).collect()
    }

    fn ramp_at(&self, peak: usize, cell: f64, sampler: &Sampler, scales: &Scales) -> Option<Ramp> {
        let contrasts = &self.contrasts;
        let widest = WIDEST_RAMP * scales.wavelength(&self.change(&(peak..peak + 1))?);
        if widest < cell {
            return None;
        }
        let is_steep = |contrast: &&f64| **contrast > contrasts[peak] / 5.0;
        let most = (widest / scales.step) as usize + 1;
        let before = contrasts[..peak].iter().rev().take(most).take_while(is_steep).count();
        let after = contrasts[peak + 1..].iter().take(most).take_while(is_steep).count();
        let run = (peak - before).saturating_sub(1)..(peak + after + 2).min(contrasts.len());

        let change = self.change(&run).filter(|c| !c.is_fluid_contact())?;
        if !self.stands_out(&change, peak, scales) {
            return None;
        }
        let ends = [self.points[run.start], self.points[run.end]];
        match steepest_width(ends, &change.sides, sampler)? {
            width if width < cell / 2.0 => self.mixed_cell_at(peak, cell, scales),
            width => (width <= widest).then_some(Ramp {
                axis: self.axis,
                width,
                ends,
                is_stepped: false,
            }),
        }
    }

    /// A sharp step that is most of a change, whose rest is made one cell away.
    fn mixed_cell_at(&self, peak: usize, cell: f64, scales: &Scales) -> Option<Ramp> {
        let across = |cells: f64| {
            let steps = (cells * cell / scales.step).ceil() as usize;
            Some(peak.checked_sub(steps)?..(peak + 1 + steps).min(self.contrasts.len()))
        };
        let near = across(1.05)?;
        let (whole, wider) = (self.change(&near)?, self.change(&across(2.5)?)?);
        let share = self.contrasts[peak] / whole.contrast();
        let is_mixed = (0.45..0.85).contains(&share) && wider.contrast() < 1.15 * whole.contrast();
        let ends = [self.points[near.start], self.points[near.end]];
        is_mixed.then_some(Ramp { axis: self.axis, width: cell, ends, is_stepped: true })
    }
}

/// The width of a linear ramp that is as steep as the change between two points is half way.
fn steepest_width(mut ends: [Vector; 2], sides: &[Sample; 2], sampler: &Sampler) -> Option<f64> {
    let mut fractions = [0.0, 1.0];
    for _ in 0..8 {
        let middle = (ends[0] + ends[1]) / 2.0;
        let fraction = sampler.raw([middle])[0]?.fraction(&sides[0], &sides[1]);
        let end = usize::from(fraction > 0.5);
        (ends[end], fractions[end]) = (middle, fraction);
    }
    Some((ends[1] - ends[0]).norm() / (fractions[1] - fractions[0]))
}
