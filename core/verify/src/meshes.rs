//! The paper's meshes.

use std::f64::consts::PI;

use lithowave_element::Dimension;
use lithowave_mesh::{BoxSide, Cell, Grid, Mesh, Vector};

use crate::nodes::warp_and_blend;

pub const X: usize = 0;
pub const Z: usize = 2;

const SOUND: &str = "the paper's meshes are sound";

/// A point of the plane.
pub fn point(x: f64, z: f64) -> Vector {
    Vector::new(x, 0.0, z)
}

/// A rectangle whose cells are all cut from their low corner to their high one, with the sides
/// across the `periodic` axes joined.
pub fn rectangle(x: [f64; 2], z: [f64; 2], cells: [usize; 2], periodic: &[usize]) -> Mesh {
    let grid = Grid::uniform(point(x[0], z[0]), point(x[1], z[1]), [cells[0], 0, cells[1]]);
    let mut mesh = grid.mesh().expect(SOUND);
    for side in periodic.iter().map(|&axis| BoxSide { axis, high: false }) {
        mesh.join_periodic(side.boundary(), side.opposite().boundary()).expect(SOUND);
    }
    mesh
}

/// The unit square, with its cells' diagonals alternating like a chessboard's colours.
pub fn chequered_square(cells: usize) -> Mesh {
    let pairs = |count: usize| (0..count * count).map(move |k| (k % count, k / count));
    let vertices = pairs(cells + 1).map(|(i, j)| point(i as f64, j as f64) / cells as f64);
    let halves = |(i, j): (usize, usize)| {
        let mut corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
        corners.rotate_left((i + j) % 2);
        let [a, b, c, d] = corners.map(|(i, j)| (i + j * (cells + 1)) as u32);
        [[a, b, c, 0], [a, c, d, 0]].map(|vertices| Cell { vertices, region: 0 })
    };
    let cells = pairs(cells).flat_map(halves).collect();
    Mesh::new(Dimension::Two, vertices.collect(), cells, |_| 0).expect(SOUND)
}

/// A mesh of [−1, 1] × [−1/2, 1/2], bent into isoparametric elements with the same outline.
pub fn warped(mesh: &Mesh, order: usize) -> Mesh {
    let warp = |p: Vector| {
        let ripple = (3.0 * PI * p.z).cos();
        let x = p.x + (PI * p.x / 2.0).cos() * ripple / 10.0;
        // z moves according to the new x.
        point(x, p.z + (PI * x).sin() * ripple / 20.0)
    };
    let position = |element, lambda| warp(mesh.simplex(element).point(lambda));
    let moved = mesh.clone().moved(warp).expect(SOUND);
    moved.bent(order, &warp_and_blend(order), position).expect(SOUND)
}
