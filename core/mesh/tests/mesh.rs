//! Topology, geometry and point location on box meshes.

use lithowave_element::Dimension;
use lithowave_mesh::{BoxSide, Cell, Grid, Link, Locator, Mesh, Vector};

/// A 2D and a 3D box in map coordinates, with cells of 30 x 20 x 10 m, and their volumes.
fn boxes() -> [(Mesh, f64); 2] {
    [(0, 90.0 * 40.0), (2, 90.0 * 40.0 * 40.0)].map(|(rows, volume)| {
        let low = Vector::new(612_000.1, 5_170_000.3 * f64::from(rows / 2), -40.0);
        let high = low + Vector::new(90.0, 20.0 * f64::from(rows), 40.0);
        (Grid::uniform(low, high, [3, rows as usize, 4]).mesh().unwrap(), volume)
    })
}

#[test]
fn elements_fill_the_box_and_meet_face_to_face() {
    for (mesh, volume) in boxes() {
        let total: f64 = (0..mesh.elements()).map(|element| mesh.simplex(element).volume()).sum();
        assert!((total / volume - 1.0).abs() < 1e-9);
        for id in mesh.faces() {
            let normal = mesh.simplex(id.element).normal(id.face);
            match mesh.link(id) {
                Link::Neighbour(twin) => {
                    assert_eq!(mesh.link(twin), Link::Neighbour(id));
                    assert!((normal + mesh.simplex(twin.element).normal(twin.face)).norm() < 1e-9);
                }
                Link::Boundary(boundary) => {
                    let side =
                        BoxSide::all(mesh.dimension()).find(|s| s.boundary() == boundary).unwrap();
                    let outward = if side.high { 1.0 } else { -1.0 };
                    assert!((normal.normalize()[side.axis] - outward).abs() < 1e-12);
                }
            }
        }
    }
}

#[test]
fn periodic_sides_leave_no_boundary() {
    for (mut mesh, _) in boxes() {
        for side in BoxSide::all(mesh.dimension()).filter(|side| side.high) {
            mesh.join_periodic(side.boundary(), side.opposite().boundary()).unwrap();
        }
        assert!(mesh.faces().all(|id| matches!(mesh.link(id), Link::Neighbour(_))));
    }
}

#[test]
fn unlike_sides_are_not_joined() {
    let [(mut mesh, _), _] = boxes();
    assert!(mesh.join_periodic(0, 4).unwrap_err().cause.contains("alike"));
}

#[test]
fn a_point_is_found_in_every_element_that_touches_it() {
    for ((mesh, _), around_vertex) in boxes().into_iter().zip([6, 24]) {
        let (locator, (low, high)) = (Locator::new(&mesh), mesh.bounds());
        let inward = |x, y, z| low + Vector::new(x, if high.y > low.y { y } else { 0.0 }, z);
        let count = |point| locator.locate(&mesh, point).len();
        assert_eq!(count(inward(31.0, 3.0, 17.0)), 1);
        assert_eq!(count(inward(30.0, 3.0, 17.0)), 2);
        assert_eq!(count(inward(30.0, 20.0, 10.0)), around_vertex);
        assert_eq!(count(inward(31.0, 3.0, 40.0)), 1);
        assert_eq!(count(inward(31.0, 3.0, 40.001)), 0);
        for found in locator.locate(&mesh, high) {
            assert!((mesh.simplex(found.element).point(found.lambda) - high).norm() < 1e-8);
        }
    }
}

#[test]
fn faulty_cells_are_located() {
    let corners = [(0.0, 0.0), (3.0, 0.0), (0.0, 3.0), (3.0, 3.0), (6.0, 0.0), (-3.0, -3.0)];
    let build = |triangles: &[[u32; 3]]| {
        let cells = triangles.iter().map(|&[a, b, c]| Cell { vertices: [a, b, c, 0], region: 0 });
        let vertices = corners.map(|(x, z)| Vector::new(x, 0.0, z)).to_vec();
        Mesh::new(Dimension::Two, vertices, cells.collect(), |_| 0).unwrap_err()
    };
    assert_eq!(build(&[[0, 1, 2], [0, 1, 4]]).position, Vector::new(3.0, 0.0, 0.0));
    assert_eq!(build(&[[0, 1, 2], [1, 2, 3], [1, 2, 5]]).position, Vector::new(1.5, 0.0, 1.5));
}
