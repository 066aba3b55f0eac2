//! The axes of a grid that is turned against the survey's, or in another reference system.

use std::array::from_fn;
use std::sync::Arc;

use lithowave_sdk::{Bounds, Point};

use crate::horizon::outline;
use crate::horizon::warp::{CELLS, Warp, reach};

type Matrix = [[f64; 2]; 2];

const IDENTITY: Matrix = [[1.0, 0.0], [0.0, 1.0]];

/// Coordinates in metres from the survey's origin, along a grid's own axes. Two of those may be
/// turned, or sheared: x and y in 3D, or x and z in 2D. In another reference system, x and y
/// are curved instead.
#[derive(Clone)]
pub struct Frame {
    /// The direction that turns with x.
    second: usize,
    /// Each of the two axes as a unit vector of the survey.
    axes: Matrix,
    /// The inverse: each of the survey's two axes in the frame.
    survey_axes: Matrix,
    /// If there is one, it takes the place of those.
    warp: Option<Arc<Warp>>,
}

impl Frame {
    pub const UPRIGHT: Self = Self { second: 1, axes: IDENTITY, survey_axes: IDENTITY, warp: None };

    pub fn curved(warp: Warp) -> Self {
        Self { warp: Some(Arc::new(warp)), ..Self::UPRIGHT }
    }

    /// Of the frames whose axes lie along two steps, the nearest to the survey's, and the direction
    /// that each step has in it.
    pub fn nearest(second: usize, steps: Matrix) -> Result<(Self, [usize; 2]), &'static str> {
        let [a, b] = steps;
        let is_swapped = (a[1] * b[0]).abs() > (a[0] * b[1]).abs();
        let (steps, directions) =
            if is_swapped { ([b, a], [second, 0]) } else { (steps, [0, second]) };
        let axes: Matrix = from_fn(|n| {
            let length = steps[n][0].hypot(steps[n][1]).copysign(steps[n][n]);
            steps[n].map(|component| component / length)
        });
        let [[a, b], [c, d]] = axes;
        // The sine of the angle between the axes.
        let area = a * d - b * c;
        if area.is_nan() || area < 0.1 {
            return Err("its two axes are parallel, or have no length");
        }
        let survey_axes = [[d, -b], [-c, a]].map(|axis| axis.map(|component| component / area));
        Ok((Self { second, axes, survey_axes, warp: None }, directions))
    }

    pub fn is_upright(&self) -> bool {
        self.axes == IDENTITY && !self.is_curved()
    }

    pub fn is_curved(&self) -> bool {
        self.warp.is_some()
    }

    /// Whether its z is not vertical.
    pub fn is_tilted(&self) -> bool {
        self.second == 2 && !self.is_upright()
    }

    /// Whether two frames agree to a millimetre at the largest coordinates on earth.
    pub fn is_like(&self, other: &Self) -> bool {
        let mut pairs = self.axes.as_flattened().iter().zip(other.axes.as_flattened());
        pairs.all(|(a, b)| (a - b).abs() < 1e-10) && self.warp == other.warp
    }

    /// The angle of its x, from the survey's x towards y or z, in degrees.
    pub fn angle(&self) -> f64 {
        self.axes[0][1].atan2(self.axes[0][0]).to_degrees()
    }

    pub fn to_grid(&self, point @ [x, y, z]: Point) -> Point {
        let Some(warp) = &self.warp else { return self.apply(self.survey_axes, point) };
        let [u, v] = warp.extrapolate([x, y]);
        [u, v, z]
    }

    pub fn to_survey(&self, point @ [u, v, z]: Point) -> Point {
        let Some(warp) = &self.warp else { return self.apply(self.axes, point) };
        let [x, y] = warp.invert_extrapolated([u, v]);
        [x, y, z]
    }

    /// The least box of the frame that holds a box of the survey.
    pub fn enclose(&self, bounds: &Bounds) -> Bounds {
        let Some(warp) = &self.warp else { return around(bounds, |corner| self.to_grid(corner)) };
        let [u, v] = reach(outline(bounds, CELLS).map(|point| warp.extrapolate(point)));
        Bounds { low: [u[0], v[0], bounds.low[2]], high: [u[1], v[1], bounds.high[2]] }
    }

    /// The least box of the survey that holds the corners of a box of the frame.
    pub fn enclose_in_survey(&self, bounds: &Bounds) -> Bounds {
        around(bounds, |corner| self.to_survey(corner))
    }

    fn apply(&self, [a, b]: Matrix, mut point: Point) -> Point {
        let (u, v) = (point[0], point[self.second]);
        (point[0], point[self.second]) = (u * a[0] + v * b[0], u * a[1] + v * b[1]);
        point
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self::UPRIGHT
    }
}

/// The least box that holds the images of a box's corners.
fn around(bounds: &Bounds, image: impl Fn(Point) -> Point) -> Bounds {
    let corners: [Point; 8] =
        from_fn(|n| image(from_fn(|d| [bounds.low[d], bounds.high[d]][n >> d & 1])));
    let along = |d: usize| corners.into_iter().map(move |corner| corner[d]);
    Bounds {
        low: from_fn(|d| along(d).fold(f64::INFINITY, f64::min)),
        high: from_fn(|d| along(d).fold(f64::NEG_INFINITY, f64::max)),
    }
}
