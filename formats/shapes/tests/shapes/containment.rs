//! Inside and outside, where rays pass through edges and vertices.

use super::*;

/// Whole-numbered points from −5 to 5 along each axis.
fn lattice() -> impl Iterator<Item = Point> {
    (0..1331).map(|k| [k % 11, k / 11 % 11, k / 121].map(|c| f64::from(c - 5)))
}

fn on_map(point: Point) -> Point {
    [0, 1, 2].map(|d| UTM[d] + point[d])
}

#[test]
fn rays_through_vertices_edges_and_vertical_faces_count_once() {
    let tip = |axis: usize, k: usize| {
        on_map([0, 1, 2].map(|d| if d == axis { [4.0, -4.0][k >> axis & 1] } else { 0.0 }))
    };
    let faces: Vec<_> = (0..8).map(|k| [0, 1, 2].map(|axis| tip(axis, k))).collect();
    let octahedron = interior(&close(&faces).unwrap());
    let cube = interior(&close(&brick(on_map([-3.0; 3]), [6.0; 3])).unwrap());
    for point in lattice() {
        let [x, y, z] = point.map(f64::abs);
        assert_eq!(octahedron.contains(on_map(point)), x + y + z <= 4.0, "{point:?}");
        assert_eq!(cube.contains(on_map(point)), x.max(y).max(z) <= 3.0, "{point:?}");
    }
}

#[test]
fn rays_through_a_polygons_corners_count_once() {
    // An arrowhead, whose notch is at the origin.
    let corners = [[0.0, 0.0], [4.0, -4.0], [0.0, 4.0], [-4.0, -4.0]];
    let points = corners.map(|[x, z]| [UTM[1] + x, 0.0, z]);
    let arrow = Interior::of_polygon(&points, (0..4).map(|k| [k, (k + 1) % 4]));
    for [x, _, z] in lattice() {
        let expected = -x.abs() <= z && z <= 4.0 - 2.0 * x.abs();
        assert_eq!(arrow.contains([UTM[1] + x, 0.0, z]), expected, "{x}, {z}");
    }
}

#[test]
fn a_million_points_against_a_ring_of_100_000_facets() {
    let ring = interior(&close(&torus(UTM, 224)).unwrap());
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..1_000_000 {
        let point @ [x, y, z] = [840.0, 240.0, 840.0].map(|size| size * (random.f64() - 0.5));
        let beyond = (x.hypot(z) - 300.0).hypot(y) - 100.0;
        // The facets are within 5 cm of the ring.
        assert!(beyond.abs() < 0.06 || ring.contains(on_map(point)) == (beyond < 0.0), "{point:?}");
    }
}
