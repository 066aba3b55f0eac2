//! The smooth horizon that a staircase of rounded heights stands for, as a grid's sea floor does.

use lithowave_mesh::Vector;
use rayon::prelude::*;

/// The most heights along a profile, and along each axis of a map.
const MOST_SAMPLES: [f64; 2] = [16384.0, 768.0];

/// The half-widths, in samples, of the running means. The wide ones span the long treads of a
/// gentle slope, and are used only where they span one riser. The narrow ones round what is left.
const WIDTHS: [usize; 11] = [2, 4, 8, 16, 32, 16, 8, 4, 2, 2, 1];

/// Heights on an even grid over the map, with y running fastest.
pub struct Smoothed {
    low: Vector,
    spacing: [f64; 2],
    counts: [usize; 2],
    heights: Vec<f64>,
}

impl Smoothed {
    /// Smooths `height` between two corners, without leaving it by more than half a `step`. At a
    /// riser both treads bound the result, which therefore passes midway between them.
    pub fn new(
        height: &(dyn Fn(f64, f64) -> f64 + Sync),
        step: f64,
        (low, high): (Vector, Vector),
    ) -> Self {
        let most = MOST_SAMPLES[usize::from(low.y < high.y)];
        let cells = [0, 1].map(|axis| ((high[axis] - low[axis]) / step).ceil().min(most));
        let spacing = [0, 1].map(|axis| (high[axis] - low[axis]) / cells[axis].max(1.0));
        let counts = cells.map(|cells| cells as usize + 1);
        let at = |k: usize| {
            height(
                low.x + (k / counts[1]) as f64 * spacing[0],
                low.y + (k % counts[1]) as f64 * spacing[1],
            )
        };
        let rounded: Vec<f64> = (0..counts[0] * counts[1]).into_par_iter().map(at).collect();
        let mut heights = rounded.clone();
        for (width, axis) in WIDTHS.into_iter().flat_map(|width| [(width, 0), (width, 1)]) {
            let stride = [counts[1], 1][axis];
            let window = |k: usize| {
                let place = k / stride % counts[axis];
                let width = width.min(place).min(counts[axis] - 1 - place);
                (k - width * stride..k + width * stride + 1).step_by(stride)
            };
            let means = |values: &[f64]| -> Vec<f64> {
                let mean = |k| window(k).map(|j| values[j]).sum::<f64>() / window(k).len() as f64;
                (0..values.len()).into_par_iter().map(mean).collect()
            };
            let once = means(&heights);
            let twice = means(&once);
            heights.par_iter_mut().enumerate().for_each(|(k, height)| {
                let treads = || window(k).map(|j| rounded[j]);
                let range = treads().fold(f64::MIN, f64::max) - treads().fold(f64::MAX, f64::min);
                if width <= 2 || range < 1.5 * step {
                    // One mean flattens a fold, and this puts that back.
                    *height = (2.0 * once[k] - twice[k])
                        .clamp(rounded[k] - 0.5 * step, rounded[k] + 0.5 * step);
                }
            });
        }
        Self { low, spacing, counts, heights }
    }

    /// The height, which is bilinear between the samples.
    pub fn height(&self, x: f64, y: f64) -> f64 {
        let [(i, s), (j, t)] = [(0, x), (1, y)].map(|(axis, at)| {
            let last = self.counts[axis] - 1;
            let place = ((at - self.low[axis]) / self.spacing[axis]).max(0.0).min(last as f64);
            ([place as usize, (place as usize + 1).min(last)], place.fract())
        });
        let along = |i: usize| {
            self.heights[i * self.counts[1] + j[0]] * (1.0 - t)
                + self.heights[i * self.counts[1] + j[1]] * t
        };
        along(i[0]) * (1.0 - s) + along(i[1]) * s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_slope_or_fold_comes_back() {
        let shapes: [&(dyn Fn(f64, f64) -> f64 + Sync); 3] =
            [&|x, y| -41.0 - 0.2 * x + 0.07 * y, &|x, _| -300.0 - 0.031 * x, &|x, y| {
                -200.0 + 60.0 * ((x + 0.5 * y) / 130.0).sin()
            }];
        for (shape, depth) in shapes.into_iter().flat_map(|shape| [(shape, 0.0), (shape, 900.0)]) {
            let (step, corners) = (5.0, (Vector::zeros(), Vector::new(1500.0, depth, 0.0)));
            let smoothed =
                Smoothed::new(&|x, y| (shape(x, y) / step).round() * step, step, corners);
            let points = (0..1000).map(|k| (250.0 + f64::from(k), 0.4 * depth));
            let squares: f64 =
                points.map(|(x, y)| (smoothed.height(x, y) - shape(x, y)).powi(2)).sum();
            // The staircase itself is off by 0.29 of a step.
            assert!((squares / 1000.0).sqrt() < 0.15 * step, "{}", (squares / 1000.0).sqrt());
        }
    }
}
