//! Graded meshes are conforming, follow their planes, and have few shapes.

use lithowave_element::Dimension;
use lithowave_mesh::{BoxSide, Knot, Lattice, Link, Mesh, Piece, Vector};

const CELL: i64 = Lattice::CELL;

fn position(knot: Knot) -> Vector {
    knot.map(|c| 70.0 * c as f64 / CELL as f64).into()
}

/// A box that is periodic in x, is cut off within a cell in z, and is refined towards a point on
/// its periodic side.
fn graded(dimension: Dimension, most: usize) -> Option<Mesh> {
    let across = if dimension == Dimension::Two { vec![0] } else { vec![0, 2 * CELL] };
    let planes = [vec![0, 3 * CELL], across, vec![0, 3 * CELL / 4, 5 * CELL / 2]];
    let lattice = Lattice { dimension, planes, periodic: [true, false, false] };
    let is_coarse = |piece: &Piece| {
        let [a, b] = [0, 1].map(|k| position(piece.knots()[k]));
        let size =
            piece.knots().iter().map(|&knot| (position(knot) - a).norm()).fold(0.0, f64::max);
        size > 3.0 + 0.4 * (b - Vector::new(0.0, 0.0, 120.0)).norm()
    };
    let pieces = lattice.refine(&is_coarse, most)?;
    Some(lattice.mesh(&pieces, position, |_| 0).unwrap().0)
}

#[test]
fn a_graded_mesh_fills_its_box_face_to_face_with_no_slivers() {
    for (dimension, volume) in
        [(Dimension::Two, 210.0 * 175.0), (Dimension::Three, 210.0 * 140.0 * 175.0)]
    {
        let mut mesh = graded(dimension, usize::MAX).unwrap();
        let simplices: Vec<_> = (0..mesh.elements()).map(|element| mesh.simplex(element)).collect();
        assert!((simplices.iter().map(|s| s.volume()).sum::<f64>() / volume - 1.0).abs() < 1e-12);
        for simplex in &simplices {
            let (low, high) = simplex.bounds();
            assert!(high.z <= 52.5 || low.z >= 52.5);
            assert!(simplex.gradients().iter().all(|g| g.norm() * simplex.diameter() < 2.9));
        }
        let sizes = || simplices.iter().map(|simplex| simplex.diameter());
        assert!(sizes().fold(0.0, f64::max) > 10.0 * sizes().fold(f64::MAX, f64::min));

        // A hanging knot would leave outer faces inside the box, or periodic sides that differ.
        let side = BoxSide { axis: 0, high: true };
        mesh.join_periodic(side.opposite().boundary(), side.boundary()).unwrap();
        let outer = mesh.faces().filter(|&id| matches!(mesh.link(id), Link::Boundary(_)));
        assert!(
            outer
                .into_iter()
                .all(|id| mesh.box_side(id, mesh.bounds()).is_some_and(|s| s.axis > 0))
        );
    }
}

#[test]
fn refinement_gives_up_at_its_limit() {
    assert!(graded(Dimension::Three, 500).is_none());
}
