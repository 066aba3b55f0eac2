//! The profile of a smoothed source.

use std::f64::consts::PI;

use lithowave_sdk::{Bounds, Dimension, Point, Profile};

/// Half the reach, in widths. In d dimensions it leaves out d erfc(4) of the integral: under 5e-8.
const REACH: f64 = 4.0;

/// g = exp(−(r/w)²) / (√π w)ᵈ, whose integral over d dimensions is 1.
pub struct Gaussian {
    centre: Point,
    width: f64,
    peak: f64,
    axes: &'static [usize],
}

impl Gaussian {
    pub fn new(centre: Point, width: f64, dimension: Dimension) -> Self {
        let axes = dimension.axes();
        Self { centre, width, peak: (PI.sqrt() * width).powi(-(axes.len() as i32)), axes }
    }
}

impl Profile for Gaussian {
    fn value(&self, point: Point) -> f64 {
        let square = |&axis: &usize| ((point[axis] - self.centre[axis]) / self.width).powi(2);
        self.peak * (-self.axes.iter().map(square).sum::<f64>()).exp()
    }

    fn reach(&self) -> Bounds {
        let corner = |sign: f64| self.centre.map(|centre| centre + sign * REACH * self.width);
        Bounds { low: corner(-1.0), high: corner(1.0) }
    }

    fn detail(&self) -> f64 {
        self.width
    }
}
