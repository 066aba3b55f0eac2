//! The axis across a gather, from its receivers' positions.

use lithowave_segy::foreign::Header;

use crate::Point;
use crate::axis::Axis;

/// The share of a step by which a receiver may be off an even spacing.
const SLACK: f64 = 0.25;

/// The share of its length by which a fibre must descend to count as a well's.
const DESCENT: f64 = 0.1;

/// What a gather's traces are plotted against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Across {
    /// x, y or z, as 0, 1 or 2.
    Coordinate(usize),
    /// The distance along the receivers from the first: in a well, the measured depth.
    Distance,
    /// Each trace's place in the shot.
    Trace,
}

/// The receivers of a shot's traces.
pub struct Receivers {
    /// Those of the traces that are shown.
    points: Vec<Point>,
    /// One trace in so many is shown.
    stride: usize,
    /// From each trace to the next along their path, if that has been measured and is even.
    spacing: Option<f64>,
    unit: &'static str,
}

impl Receivers {
    pub fn new(points: Vec<Point>, stride: usize, is_in_feet: bool) -> Self {
        Self { points, stride, spacing: None, unit: if is_in_feet { "ft" } else { "m" } }
    }

    /// Measures their path, which takes the receivers of all the traces.
    pub fn on_path(self, all: &[Point]) -> Self {
        Self { spacing: spacing(all), ..self }
    }

    /// Nothing, unless they are evenly spaced in that way.
    pub fn axis(&self, across: Across) -> Option<Axis> {
        let (name, first, step) = match across {
            Across::Coordinate(d) => (*["x", "y", "z"].get(d)?, self.points[0][d], self.step(d)?),
            Across::Distance => {
                let (step, last) = (self.spacing? * self.stride as f64, self.points.len() - 1);
                let is_well =
                    self.points[0][2] - self.points[last][2] > DESCENT * step * last as f64;
                (if is_well { "measured depth" } else { "distance along the line" }, 0.0, step)
            }
            Across::Trace => return Some(self.numbers()),
        };
        let label = format!("{name} ({})", self.unit);
        Some(Axis::of_cells(label, first, step, self.points.len()))
    }

    /// For a fibre, the distance. Else the coordinate in which they go furthest, of those in which they
    /// are evenly spaced; and failing that, their numbers.
    pub fn usual_axis(&self, is_fibre: bool) -> Axis {
        let steps = (0..3).filter_map(|d| Some((self.step(d)?.abs(), Across::Coordinate(d))));
        let furthest = steps.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, across)| across);
        let mut choices = is_fibre.then_some(Across::Distance).into_iter().chain(furthest);
        choices.find_map(|across| self.axis(across)).unwrap_or_else(|| self.numbers())
    }

    fn numbers(&self) -> Axis {
        Axis::counting("trace", self.stride, self.points.len())
    }

    /// From one to the next in a coordinate, if that is even.
    fn step(&self, d: usize) -> Option<f64> {
        let (first, last) = (self.points[0][d], self.points.len() - 1);
        let step = (self.points[last][d] - first) / last as f64;
        let is_near =
            |(k, at): (usize, &Point)| (at[d] - first - k as f64 * step).abs() < SLACK * step.abs();
        self.points.iter().enumerate().all(is_near).then_some(step)
    }
}

/// From one point to the next along their path, if that is even. The straight way is shorter where the
/// path turns a corner, so a few such gaps are allowed, and left out of the mean.
fn spacing(points: &[Point]) -> Option<f64> {
    let gap =
        |pair: &[Point]| (0..3).map(|d| (pair[1][d] - pair[0][d]).powi(2)).sum::<f64>().sqrt();
    let mut gaps: Vec<_> = points.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    let (count, median) = (gaps.len(), *gaps.get(gaps.len() / 2)?);
    let has_break = gaps[count - 1] > (1.0 + SLACK) * median;
    gaps.retain(|gap| (gap - median).abs() < 0.02 * median);
    (!has_break && 5 * gaps.len() >= 4 * count)
        .then(|| gaps.iter().sum::<f64>() / gaps.len() as f64)
}

/// A trace's receiver. Longitudes and latitudes count as no position.
pub fn position(header: &Header) -> Point {
    if header.is_geographic {
        [0.0; 3]
    } else {
        [header.group[0], header.group[1], header.elevation]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Channels every 4 m down a well that turns level at a measured depth of 102 m.
    fn well(count: u32) -> Vec<Point> {
        let point = |depth: f64| {
            let level = (depth - 102.0).max(0.0);
            [700.0 + 0.6 * level, 0.8 * level, 35.0 - depth + level]
        };
        (0..count).map(|k| point(4.0 * f64::from(k))).collect()
    }

    fn receivers(all: &[Point], stride: usize) -> Receivers {
        Receivers::new(all.iter().copied().step_by(stride).collect(), stride, false).on_path(all)
    }

    #[test]
    fn a_fibre_goes_by_measured_depth_round_a_corner_and_at_any_stride() {
        for (stride, ends) in [(1, [-2.0, 242.0]), (3, [-6.0, 246.0])] {
            let receivers = receivers(&well(61), stride);
            let axis = receivers.usual_axis(true);
            assert_eq!(axis.label, "measured depth (m)");
            assert!((0..2).all(|k| (axis.ends[k] - ends[k]).abs() < 1e-9), "{axis:?}");
            assert_eq!(receivers.usual_axis(false).label, "trace");
            assert_eq!(receivers.axis(Across::Coordinate(2)), None);
        }
        assert_eq!(Receivers::new(well(20), 1, true).usual_axis(false).label, "z (ft)");
        let level = receivers(&well(61)[30..], 1).usual_axis(true);
        assert_eq!(level.label, "distance along the line (m)");
    }

    #[test]
    fn uneven_channels_and_a_lone_one_are_counted() {
        let mut gapped = well(61);
        gapped.drain(40..43);
        for points in [gapped, well(1), vec![[0.0; 3]; 5]] {
            assert_eq!(receivers(&points, 1).usual_axis(true).label, "trace");
        }
    }
}
