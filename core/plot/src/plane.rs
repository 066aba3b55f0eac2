//! The planes on which a model or a wavefield is drawn, and their pixels.

use std::ops::Range;

use lithowave_element::Dimension;

use crate::Point;
use crate::axis::{Axis, number};

const NAMES: [&str; 3] = ["x", "y", "z"];

/// A plane keeps within these pixels in height, or is made narrower.
const TALLEST: f64 = 560.0;
/// A side with fewer pixels than this is stretched.
const SHORTEST: f64 = 110.0;

/// What part of space to draw: in 2D a rectangle, and in 3D three sections of a box.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The corner with the least coordinates.
    pub low: Point,
    /// The opposite corner.
    pub high: Point,
    /// Where the sections meet. It is moved into the box.
    pub through: Point,
    /// The pixels across all sections together.
    pub width: usize,
}

/// A rectangle that is square to the axes.
pub struct Plane {
    /// The axes that run to the right and upwards.
    pub axes: [usize; 2],
    /// Its corners, which agree along the third axis.
    pub low: Point,
    pub high: Point,
    pub size: [usize; 2],
}

impl View {
    pub(crate) fn planes(&self, dimension: Dimension) -> Vec<Plane> {
        self.planes_along(match dimension {
            Dimension::Two => &[[0, 2]],
            Dimension::Three => &[[0, 2], [1, 2], [0, 1]],
        })
    }

    /// Planes that share one scale.
    pub(crate) fn planes_along(&self, pairs: &[[usize; 2]]) -> Vec<Plane> {
        let extent = |axis: usize| self.high[axis] - self.low[axis];
        let across: f64 = pairs.iter().map(|pair| extent(pair[0])).sum();
        let up = pairs.iter().map(|pair| extent(pair[1])).fold(0.0, f64::max);
        let pixels_per_metre = (1.0 / across).min(TALLEST / 840.0 / up) * self.width as f64;
        let plane = |&axes: &[usize; 2]| {
            let normal = 3 - axes[0] - axes[1];
            // Off the box's sides, and off the faces that a mesh often has at a source.
            let hair = 1e-6 * extent(normal);
            let level = (self.through[normal] + hair).min(self.high[normal] - hair);
            let (mut low, mut high) = (self.low, self.high);
            low[normal] = level.max(self.low[normal] + hair);
            high[normal] = low[normal];
            let size =
                axes.map(|axis| (extent(axis) * pixels_per_metre).max(SHORTEST).round() as usize);
            Plane { axes, low, high, size }
        };
        pairs.iter().map(plane).collect()
    }

    /// What a reader must know of the planes that their axes do not tell.
    pub(crate) fn remark(&self, planes: &[Plane]) -> String {
        let level = |plane: &Plane| {
            let normal = 3 - plane.axes[0] - plane.axes[1];
            let level = self.through[normal].min(self.high[normal]).max(self.low[normal]);
            format!("{} = {} m", NAMES[normal], number(level))
        };
        let levels = planes.iter().map(level).collect::<Vec<_>>().join(", ");
        let stretch = planes.iter().map(|plane| plane.pixel(0) / plane.pixel(1)).next();
        let remarks = [
            (planes.len() > 1).then(|| format!("sections at {levels}")),
            stretch.filter(|s| (s - 1.0).abs() > 0.05).map(|s| format!("vertical scale × {s:.2}")),
        ];
        remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

impl Plane {
    /// A pixel's width (0) or height (1), m.
    pub fn pixel(&self, side: usize) -> f64 {
        (self.high[self.axes[side]] - self.low[self.axes[side]]) / self.size[side] as f64
    }

    /// The middle of a pixel. Rows count from the top.
    pub fn point(&self, column: usize, row: usize) -> Point {
        let (mut point, [across, up]) = (self.low, self.axes);
        point[across] += (column as f64 + 0.5) * self.pixel(0);
        point[up] = self.high[up] - (row as f64 + 0.5) * self.pixel(1);
        point
    }

    /// The columns and the rows of the pixels whose middles lie in a box.
    pub fn pixels_in(&self, low: Point, high: Point) -> [Range<usize>; 2] {
        let [across, up] = self.axes;
        let range = |side: usize, ends: [f64; 2]| {
            let [first, last] = ends.map(|distance| distance / self.pixel(side) - 0.5);
            (first - 1e-6).ceil() as usize..((last + 1.000_001) as usize).min(self.size[side])
        };
        match touches((low, high), (self.low, self.high)) {
            true => [
                range(0, [low[across], high[across]].map(|at| at - self.low[across])),
                range(1, [high[up], low[up]].map(|at| self.high[up] - at)),
            ],
            false => [0..0, 0..0],
        }
    }

    /// For its panel.
    pub fn panel_axes(&self) -> [Axis; 2] {
        let axis = |k: usize, from: Point, to: Point| {
            Axis::new(format!("{} (m)", NAMES[k]), [from[k], to[k]])
        };
        [axis(self.axes[0], self.low, self.high), axis(self.axes[1], self.high, self.low)]
    }
}

/// Whether two boxes, each its low and its high corner, share a point.
pub fn touches(a: (Point, Point), b: (Point, Point)) -> bool {
    (0..3).all(|axis| a.0[axis] <= b.1[axis] && b.0[axis] <= a.1[axis])
}

/// The low and high corners of the box around some points.
pub fn around<'a>(points: impl IntoIterator<Item = &'a Point>) -> (Point, Point) {
    points.into_iter().fold(([f64::MAX; 3], [f64::MIN; 3]), |(low, high), point| {
        ([0, 1, 2].map(|k| low[k].min(point[k])), [0, 1, 2].map(|k| high[k].max(point[k])))
    })
}
