//! The way from the survey's x and y to a raster's own coordinates.

use std::array::from_fn;

#[cfg(feature = "gdal")]
use gdal::{GeoTransformEx, spatial_ref::CoordTransform};
use lithowave_sdk::Bounds;

use crate::axis::Axis;
#[cfg(feature = "gdal")]
use crate::file::Map;
use crate::file::Outcome;
use crate::frame::Frame;
use crate::sheet::Sheet;

/// The lattice's cells along a side. Between its points a projection is missed by about
/// (cell)² / (8 × the earth's radius): 1 mm for a domain of 10 km, and 0.1 m for one of 100 km.
pub const CELLS: usize = 128;

/// A raster's coordinates on a lattice of the survey's. It is exact for a rotation, and unlike
/// GDAL's transforms it is fast and can be shared between threads.
#[derive(PartialEq)]
pub struct Warp {
    lattice: Sheet<2>,
    centre: [f64; 2],
    /// The coordinates' rates of change with x, and with y, at the centre.
    slopes: [[f64; 2]; 2],
    /// The inverse of that Jacobian.
    inverse: [[f64; 2]; 2],
}

impl Warp {
    /// The warp over a box, through `transform` and then the map's own rotation.
    #[cfg(feature = "gdal")]
    pub fn new(over: &Bounds, transform: Option<&CoordTransform>, map: &Map) -> Outcome<Self> {
        let is_geographic = map.crs.as_ref().is_some_and(|crs| crs.is_geographic());
        let longitudes = Some(&map.axes[0]).filter(|_| is_geographic && map.to_axes.is_none());
        let points = match transform {
            Some(transform) => reprojected(over, transform, longitudes)?,
            None => over.map_points(CELLS as u32).collect(),
        };
        let to_axes =
            |[x, y]: [f64; 2]| map.to_axes.map_or([x, y], |frame| frame.apply(x, y).into());
        Self::through(over, points.into_iter().map(to_axes).collect())
    }

    /// The warp over a box to a frame that is turned about z.
    pub fn turning(over: &Bounds, frame: &Frame) -> Outcome<Self> {
        let turned = over.map_points(CELLS as u32).map(|[x, y]| frame.to_grid([x, y, 0.0]));
        Self::through(over, turned.map(|[u, v, _]| [u, v]).collect())
    }

    /// From the coordinates at the corners of a box's cells.
    pub fn through(over: &Bounds, values: Vec<[f64; 2]>) -> Outcome<Self> {
        let steps: [f64; 2] = from_fn(|d| (over.high[d] - over.low[d]) / CELLS as f64);
        let axis = |d: usize| Axis::even(over.low[d], steps[d], CELLS + 1);
        let lattice = Sheet { axes: [axis(0)?, axis(1)?], values };

        let centre = lattice.position([CELLS / 2; 2]);
        let slope = |d: usize| -> [f64; 2] {
            let mut next = centre;
            next[d] += steps[d];
            from_fn(|n| (lattice.at(next)[n] - lattice.at(centre)[n]) / steps[d])
        };
        let slopes @ [[a, c], [b, d]] = [slope(0), slope(1)];
        let inverse = [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / (a * d - b * c)));
        Ok(Self { lattice, centre, slopes, inverse })
    }

    /// The raster's coordinates of a point. Beyond the box they are those of its edge.
    pub fn apply(&self, point: [f64; 2]) -> [f64; 2] {
        self.lattice.at(point)
    }

    /// The same, but beyond the box they go on at the centre's rates.
    pub fn extrapolate(&self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = from_fn(|d| {
            let axis = &self.lattice.axes[d];
            point[d] - point[d].clamp(axis.coordinate(0), axis.coordinate(CELLS))
        });
        let edge = self.apply(point);
        from_fn(|n| edge[n] + self.slopes[0][n] * x + self.slopes[1][n] * y)
    }

    /// The point in the box that has these coordinates.
    pub fn invert(&self, target: [f64; 2]) -> [f64; 2] {
        self.solve(target, Self::apply)
    }

    pub fn invert_extrapolated(&self, target: [f64; 2]) -> [f64; 2] {
        self.solve(target, Self::extrapolate)
    }

    /// Newton's method with a fixed Jacobian.
    fn solve(&self, target: [f64; 2], forward: fn(&Self, [f64; 2]) -> [f64; 2]) -> [f64; 2] {
        let mut point = self.centre;
        for _ in 0..20 {
            let [u, v] = forward(self, point);
            let step = self.inverse.map(|[a, b]| a * (target[0] - u) + b * (target[1] - v));
            point = from_fn(|d| point[d] + step[d]);
            if step.iter().all(|step| step.abs() < 1e-6) {
                break;
            }
        }
        point
    }
}

/// The corners of a box's cells in another reference system. If that is geographic, they are put on
/// the same turn as a file's `longitudes`.
#[cfg(feature = "gdal")]
pub fn reprojected(
    over: &Bounds,
    transform: &CoordTransform,
    longitudes: Option<&Axis>,
) -> Outcome<Vec<[f64; 2]>> {
    let (mut x, mut y): (Vec<_>, Vec<_>) =
        over.map_points(CELLS as u32).map(|[x, y]| (x, y)).unzip();
    let outcome = transform.transform_coords(&mut x, &mut y, &mut []);
    if outcome.is_err() || !x.iter().chain(&y).all(|c| c.is_finite()) {
        return Err("it cannot be reprojected: the domain lies beyond the range of its reference system, or of `domain.crs`".into());
    }
    if let Some(axis) = longitudes {
        unwrap_longitudes(&mut x, axis)?;
    }
    Ok(x.into_iter().zip(y).map(Into::into).collect())
}

/// Moves longitudes by whole turns, to run on without a jump and to lie on the raster's axis, which
/// may go from 0 to 360.
fn unwrap_longitudes(longitudes: &mut [f64], axis: &Axis) -> Outcome<()> {
    let nearest = |angle: f64, to: f64| angle + 360.0 * ((to - angle) / 360.0).round();
    let [west, east] = axis.extent();
    let centre = nearest(longitudes[longitudes.len() / 2], west.midpoint(east));
    longitudes.iter_mut().for_each(|longitude| *longitude = nearest(*longitude, centre));
    if longitudes.iter().any(|longitude| (longitude - centre).abs() > 45.0) {
        return Err("the domain is too wide, or too near a pole, for a geographic grid; reproject it with gdalwarp".into());
    }
    Ok(())
}

/// The least and the greatest of each coordinate of some points.
pub fn reach(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    points.fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], |ranges, point| {
        from_fn(|d| [ranges[d][0].min(point[d]), ranges[d][1].max(point[d])])
    })
}
