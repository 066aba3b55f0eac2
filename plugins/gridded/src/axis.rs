//! The positions of a grid's samples along one direction.

use std::ops::{Range, RangeInclusive};

/// The share of a spacing within which an edge counts as met: files round their coordinates.
const SLACK: f64 = 1e-3;

/// Samples are numbered by ascending coordinate, whichever way the file stores them. Each has a
/// cell that reaches midway to its neighbours.
#[derive(Clone, PartialEq)]
pub struct Axis {
    coordinates: Vec<f64>,
    /// The widths of the first and the last cell.
    outer_widths: [f64; 2],
    /// The inverse of the mean spacing.
    samples_per_metre: f64,
    is_stored_descending: bool,
    /// The file's samples before the first that is stored here.
    skipped: usize,
}

impl Axis {
    /// The y of a 2D grid.
    pub fn flat() -> Self {
        let coordinates = vec![0.0];
        Self {
            coordinates,
            outer_widths: [0.0; 2],
            samples_per_metre: 0.0,
            is_stored_descending: false,
            skipped: 0,
        }
    }

    /// `count` samples, stored from `first` on in steps of either sign.
    pub fn even(first: f64, step: f64, count: usize) -> Result<Self, &'static str> {
        let axis = Self::new((0..count).map(|i| first + step * i as f64).collect())?;
        Ok(Self { outer_widths: [step.abs(); 2], ..axis })
    }

    /// Samples at these coordinates, in the order stored.
    pub fn new(mut coordinates: Vec<f64>) -> Result<Self, &'static str> {
        let is_stored_descending = coordinates.first() > coordinates.last();
        if is_stored_descending {
            coordinates.reverse();
        }
        if !coordinates.iter().all(|c| c.is_finite()) || !coordinates.is_sorted_by(|a, b| a < b) {
            return Err("its coordinates do not rise or fall steadily");
        }
        let (outer_widths, samples_per_metre) = match coordinates[..] {
            [] => return Err("it has no samples"),
            [_] => ([0.0; 2], 0.0),
            [first, .., last] => {
                let steps = coordinates.len() - 1;
                let widths = [coordinates[1] - first, last - coordinates[steps - 1]];
                (widths, steps as f64 / (last - first))
            }
        };
        Ok(Self { coordinates, outer_widths, samples_per_metre, is_stored_descending, skipped: 0 })
    }

    /// Multiplies all coordinates by a positive factor.
    pub fn stretch(&mut self, factor: f64) {
        self.coordinates.iter_mut().chain(&mut self.outer_widths).for_each(|c| *c *= factor);
        self.samples_per_metre /= factor;
    }

    pub fn count(&self) -> usize {
        self.coordinates.len()
    }

    pub fn coordinate(&self, index: usize) -> f64 {
        self.coordinates[index]
    }

    /// A sample's number in the order stored.
    pub fn stored(&self, index: usize) -> usize {
        if self.is_stored_descending { self.count() - 1 - index } else { index }
    }

    /// The samples from the one at or below `low` to the one at or above `high`.
    pub fn bracketing(&self, low: f64, high: f64) -> RangeInclusive<usize> {
        let (below, fraction) = self.locate(high);
        self.locate(low).0..=below + usize::from(fraction > 0.0)
    }

    /// Some of the samples as an axis of their own.
    pub fn part(&self, samples: RangeInclusive<usize>) -> Result<Self, &'static str> {
        let skipped = self.skipped + self.stored(*samples.start()).min(self.stored(*samples.end()));
        let part = Self::new(self.coordinates[samples].to_vec())?;
        Ok(Self { is_stored_descending: self.is_stored_descending, skipped, ..part })
    }

    /// The samples' numbers in the file.
    pub fn in_file(&self) -> Range<usize> {
        self.skipped..self.skipped + self.count()
    }

    /// Infinite for a single sample.
    pub fn least_spacing(&self) -> f64 {
        self.coordinates.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min)
    }

    /// The outer edges of the first and the last cell.
    pub fn extent(&self) -> [f64; 2] {
        let [below, above] = self.outer_widths;
        [self.coordinates[0] - below / 2.0, self.coordinates[self.count() - 1] + above / 2.0]
    }

    pub fn covers(&self, low: f64, high: f64) -> bool {
        let ([start, end], [below, above]) = (self.extent(), self.outer_widths);
        start - SLACK * below <= low && high <= end + SLACK * above
    }

    /// The samples whose cells overlap an interval; the outer cells count as endless.
    pub fn overlapping(&self, low: f64, high: f64) -> RangeInclusive<usize> {
        let inset = SLACK * self.least_spacing().min(high - low);
        self.nearest(low + inset)..=self.nearest(high - inset)
    }

    /// The sample whose cell holds a coordinate; on an edge, the upper one.
    pub fn nearest(&self, coordinate: f64) -> usize {
        let (below, fraction) = self.locate(coordinate);
        below + usize::from(fraction >= 0.5)
    }

    /// The sample at or below a coordinate, and the fraction of the way from it to the next.
    /// Beyond either end it is the outer sample, with a fraction of 0.
    pub fn locate(&self, coordinate: f64) -> (usize, f64) {
        let (c, last) = (&self.coordinates, self.count() - 1);
        if coordinate >= c[last] {
            return (last, 0.0);
        }
        if coordinate <= c[0] || coordinate.is_nan() {
            return (0, 0.0);
        }
        // The guess is right on an even axis, rounding aside.
        let mut below = (((coordinate - c[0]) * self.samples_per_metre) as usize).min(last - 1);
        if !(c[below]..c[below + 1]).contains(&coordinate) {
            below = c.partition_point(|&sample| sample <= coordinate) - 1;
        }
        (below, (coordinate - c[below]) / (c[below + 1] - c[below]))
    }
}
