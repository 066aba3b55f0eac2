//! Shapes whose volume and inside are known, written in each format.

mod closing;
mod containment;
mod polygons;
mod reading;

use lithowave_shapes::{Interior, Point, Result, Surface, obj};

/// A place in a UTM zone.
const UTM: Point = [612_345.25, 6_712_890.5, -1800.0];

/// The faces of a box whose corner k has the bits of k as its x, y and z, wound outwards.
const FACES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn brick(low: Point, size: Point) -> Vec<[Point; 3]> {
    let corner = |k: usize| [0, 1, 2].map(|d| low[d] + size[d] * (k >> d & 1) as f64);
    FACES.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|t| t.map(corner)).collect()
}

/// A ring of radii 300 and 100 m. Its seams close only to rounding.
fn torus(centre: Point, steps: u32) -> Vec<[Point; 3]> {
    let at = |[i, j]: [u32; 2]| {
        let [u, v] = [i, j].map(|k| std::f64::consts::TAU * f64::from(k) / f64::from(steps));
        let radius = 300.0 + 100.0 * v.cos();
        [centre[0] + radius * u.cos(), centre[1] + 100.0 * v.sin(), centre[2] + radius * u.sin()]
    };
    let cells = (0..steps).flat_map(|i| (0..steps).map(move |j| (i, j)));
    let halves =
        |(i, j)| [[[i, j], [i + 1, j], [i + 1, j + 1]], [[i, j], [i + 1, j + 1], [i, j + 1]]];
    cells.flat_map(halves).map(|triangle| triangle.map(at)).collect()
}

/// Each triangle takes four lines, with its own vertices.
fn as_obj(triangles: &[[Point; 3]]) -> String {
    let vertex = |[x, y, z]: Point| format!("v {x} {y} {z}\n");
    triangles.iter().map(|corners| corners.map(vertex).concat() + "f -3 -2 -1\n").collect()
}

fn close(triangles: &[[Point; 3]]) -> Result<Surface> {
    obj::parse(&as_obj(triangles))?.close()
}

fn interior(surface: &Surface) -> Interior {
    Interior::of_surface(&surface.points, &surface.triangles)
}

/// By the divergence theorem for the field (0, 0, z); negative if the triangles face inwards.
fn volume(surface: &Surface) -> f64 {
    let flux = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|k| surface.points[k as usize]);
        let area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0;
        area * (a[2] + b[2] + c[2])
    };
    surface.triangles.iter().map(flux).sum::<f64>() / 3.0
}

#[track_caller]
fn assert_refused(outcome: Result<Surface>, line: Option<u32>, cause: &str) {
    let error = outcome.expect_err(cause);
    assert!(error.line == line && error.cause.contains(cause), "{error:?}");
}
