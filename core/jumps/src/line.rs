//! The ground's samples along one line through the box.

use std::ops::Range;

use crate::bisection::Crossing;
use crate::constants::LEAST_THICKNESS;
use crate::roughness::{self, REACH};
use crate::sample::difference;
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::{Sample, Vector, prominence};

pub struct Line {
    pub axis: usize,
    pub points: Vec<Vector>,
    pub samples: Vec<Option<Sample>>,
    /// The contrast over each step.
    pub contrasts: Vec<f64>,
}

impl Line {
    pub fn sample(axis: usize, start: Vector, step: f64, sampler: &Sampler) -> Self {
        let length = sampler.size()[axis];
        let steps = (length / step).ceil() as usize;
        // What lies exactly on a side of the box is no part of its inside.
        let place = |i: usize| (i as f64).clamp(0.05, steps as f64 - 0.05) * length / steps as f64;
        let points: Vec<Vector> =
            (0..=steps).map(|i| start + Vector::ith(axis, place(i))).collect();
        let samples = sampler.raw(points.iter().copied());
        let contrasts = samples.windows(2).map(|pair| difference(&pair[0], &pair[1])).collect();
        Self { axis, points, samples, contrasts }
    }

    /// Whether a change at one of the steps is prominent.
    pub fn stands_out(&self, change: &Crossing, step: usize, scales: &Scales) -> bool {
        let is_thin = |cell| !self.is_thick(change, step, cell, scales);
        if change.contrast() < scales.least_contrast || scales.grain().is_some_and(is_thin) {
            return false;
        }
        let stride =
            ((scales.stride(change) / scales.step).ceil() as usize).clamp(1, self.points.len());
        let around =
            step.saturating_sub(REACH * stride)..self.points.len().min(step + REACH * stride);
        let line: Vec<_> = self.samples[around].iter().step_by(stride).copied().collect();
        change.contrast() >= prominence::least_contrast(roughness::of_line(&line), scales)
    }

    /// Whether the materials on either side of a change go on for a few cells.
    pub fn is_thick(&self, change: &Crossing, step: usize, cell: f64, scales: &Scales) -> bool {
        let wider = self.change(&self.widened(step, LEAST_THICKNESS * cell, scales));
        wider.is_none_or(|wider| wider.is_fluid_contact() || change.is_like(&wider))
    }

    /// The steps within a distance of one.
    pub fn widened(&self, step: usize, distance: f64, scales: &Scales) -> Range<usize> {
        let more = (distance / scales.step).ceil() as usize;
        step.saturating_sub(more)..(step + 1 + more).min(self.contrasts.len())
    }

    /// The change over some steps, as if it were a jump.
    pub fn change(&self, run: &Range<usize>) -> Option<Crossing> {
        let sides = [self.samples[run.start]?, self.samples[run.end]?];
        Some(Crossing { point: self.points[run.start], sides })
    }
}
