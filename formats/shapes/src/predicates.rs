//! Orientations whose signs are exact, however large the coordinates (Shewchuk, 1997).

use robust::{Coord, Coord3D, orient2d, orient3d};

use crate::Point;

/// 1 if three points run anticlockwise in the plane of two axes, −1 if clockwise, 0 if in line.
pub fn turn([u, v]: [usize; 2], points: [Point; 3]) -> i32 {
    let [a, b, c] = points.map(|point| Coord { x: point[u], y: point[v] });
    sign(orient2d(a, b, c))
}

/// Six times the volume between a triangle and a point; positive if the triangle runs anticlockwise
/// as seen from the other side.
pub fn depth_behind([a, b, c]: [Point; 3], point: Point) -> f64 {
    let [a, b, c, d] = [a, b, c, point].map(|[x, y, z]| Coord3D { x, y, z });
    orient3d(a, b, c, d)
}

pub fn sign(value: f64) -> i32 {
    i32::from(value > 0.0) - i32::from(value < 0.0)
}
