//! The mesh and the reference element, as `Plan::problem` and `Plan::locator` reach them.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use lithowave_element::{
    Barycentric, Basis, Dimension, Quadrature, ReferenceElement, even_points, face_to_volume,
};
use lithowave_mesh::{
    BoxSide, Cell, FaceId, Grid, Knot, Lattice, Link, Location, Locator, Mesh, MeshError, Piece,
    Sampler, Shape, Simplex, Surface, Vector,
};

use crate::{assert_near, keeps};

keeps! {
    Dimension: Copy, Debug, Display, Eq, Hash;
    ReferenceElement: Clone, Debug, Send, Sync;
    Basis: Clone, Debug;
    Quadrature: Clone, Debug;
    Mesh: Clone, Debug, Send, Sync;
    Cell: Copy, Debug, Eq;
    FaceId: Copy, Debug, Ord, Hash;
    Link: Copy, Debug, Eq;
    BoxSide: Copy, Debug, Eq;
    MeshError: Clone, PartialEq, std::error::Error;
    Simplex: Copy, Debug;
    Shape: Copy;
    Location: Copy, Debug;
    Locator: Send, Sync;
}

const MIDDLE: Barycentric = [0.25, 0.35, 0.4, 0.0];

/// 300 m by 200 m, in twelve triangles.
pub fn rectangle() -> Mesh {
    Grid::uniform(Vector::new(0.0, 0.0, -200.0), Vector::new(300.0, 0.0, 0.0), [3, 0, 2])
        .mesh()
        .unwrap()
}

#[test]
fn reference_elements() {
    let two = Dimension::Two;
    let count = match two {
        Dimension::Two => 2,
        Dimension::Three => 3,
    };
    assert_eq!(
        (two.count(), two.faces(), two.axes(), two.voigt().len()),
        (count, 3, &[0, 2][..], 3)
    );
    assert!(two.max_order() >= 8);
    let plain = ReferenceElement::new(two, 3);
    assert_eq!((plain.modes(), plain.face_modes()), (10, 4));
    assert_eq!(plain.points(), plain.quadrature.points.len());
    let ReferenceElement {
        dimension,
        order,
        basis,
        face_basis,
        quadrature,
        derivative,
        trace,
        interpolation,
        projection,
        face_quadrature,
        face_interpolation,
        face_projection,
    } = ReferenceElement::with_quadrature(two, 3, 8);
    assert_eq!((dimension, order, basis.modes(), face_basis.modes()), (two, 3, 10, 4));
    assert_eq!((derivative[0].ncols(), trace.len()), (10, 3));
    assert_near((&projection * &interpolation).trace(), 10.0);
    assert_near((face_projection * face_interpolation).trace(), 4.0);
    assert_near(
        (quadrature.projection(&basis.values(&quadrature.points)) * interpolation).trace(),
        10.0,
    );
    assert_eq!(Basis::new(2, 3).derivatives(&[MIDDLE], [-1.0, 1.0, 0.0, 0.0])[0], 0.0);
    for Quadrature { points, weights } in [
        face_quadrature,
        Quadrature::new(2, 4),
        Quadrature::gauss_product(2, 4),
        Quadrature::dense(2, 5),
    ] {
        assert_eq!(points.len(), weights.len());
        assert_near(weights.iter().sum(), 1.0);
    }
    assert_eq!((even_points(two, 2).len(), face_to_volume(1, [0.3, 0.7, 0.0, 0.0])[1]), (6, 0.0));
}

#[test]
fn topology() {
    let mut mesh = rectangle();
    assert_eq!(
        (mesh.dimension(), mesh.elements(), mesh.vertices().len()),
        (Dimension::Two, 12, 12)
    );
    assert_eq!((mesh.faces().count(), mesh.region(0), mesh.origin(0).1.len()), (36, 0, 3));
    let top = BoxSide { axis: 2, high: true };
    let id @ FaceId { element, face } = mesh.boundary_faces(top.boundary()).next().unwrap();
    assert!(mesh.is_top(id) && mesh.neighbours(element).count() < 3 && face < 3);
    assert_eq!(mesh.box_side(id, mesh.bounds()), Some(top));
    assert!(BoxSide::all(Dimension::Two).any(|side| side == top.opposite()));
    let surface = Surface::new(&mesh, |id| mesh.is_top(id));
    assert_eq!((surface.level(&mesh), surface.height(&mesh, 400.0, 0.0)), (Some(0.0), None));
    mesh.set_boundary(id, 7);
    match mesh.link(id) {
        Link::Boundary(number) => assert_eq!(number, 7),
        Link::Neighbour(twin) => panic!("{twin:?}"),
    }
    mesh.join_periodic(0, 1).unwrap();
    let MeshError { cause, position } = mesh.moved(|point| point * 0.0).unwrap_err();
    assert!(cause.contains("flat") && position == Vector::zeros());

    let corners = vec![Vector::zeros(), Vector::x(), Vector::z()];
    let cells = vec![Cell { vertices: [0, 1, 2, 0], region: 5 }];
    assert_eq!(Mesh::new(Dimension::Two, corners, cells, |_| 0).unwrap().region(0), 5);
    let grid = Grid { lines: [vec![0.0, 2.0], vec![0.0], vec![0.0, 3.0]] };
    assert_eq!(Grid::simplices_in_cell(grid.dimension()), 2);
    let planes = [vec![0, Lattice::CELL], vec![0], vec![0, Lattice::CELL]];
    let lattice = Lattice { dimension: Dimension::Two, planes, periodic: [false; 3] };
    let pieces =
        lattice.refine(&|piece: &Piece| piece.span(0).1 < piece.knots()[0][0], 99).unwrap();
    let position = |knot: Knot| Vector::from(knot.map(|k| k as f64));
    assert_eq!(lattice.mesh(&pieces, position, |_| 0).unwrap().0.elements(), pieces.len());
}

#[test]
fn geometry() {
    let mesh = rectangle();
    let simplex = Simplex::new(Dimension::Two, mesh.simplex(4).vertices().iter().copied());
    let (point, (low, high)) = (simplex.point(MIDDLE), simplex.bounds());
    assert_near(simplex.volume() + simplex.signed_volume().abs(), 10_000.0);
    assert_near(simplex.barycentric(point)[1], MIDDLE[1]);
    assert_near(simplex.diameter(), (high - low).norm());
    assert!(simplex.normal(0).dot(&(simplex.face_centre(0) - simplex.centre())) > 0.0);
    assert!(simplex.normal(0).dot(&simplex.gradients()[0]) < 0.0);
    let locator = Locator::new(&mesh);
    let Location { element, lambda } = locator.locate(&mesh, point)[0];
    assert!(element == 4 && lambda[0] > 0.0 && locator.overlapping(low, high).contains(&4));

    let bulge = |_: usize, l: Barycentric| Vector::z() * (8.0 * l[0] * l[1]);
    let position = |element, l| mesh.simplex(element).point(l) + bulge(element, l);
    let bent = mesh.clone().bent(2, &even_points(Dimension::Two, 2), position).unwrap();
    let draped = mesh.clone().draped(2, vec![false; 12], 0.1, &bulge);
    assert!(draped.has_curves() && !draped.straightened(vec![true; 12]).has_curves());
    let (shape, sampler): (Shape<'_>, Sampler) = (bent.shape(4), bent.sampler(vec![MIDDLE]));
    assert!(shape.is_curved());
    assert_near(shape.points(&sampler)[0].z, point.z + 0.7);
    assert_near(shape.tangents(&sampler)[0].volume(), shape.tangent(MIDDLE).volume());
    assert_near(shape.barycentric(shape.point(MIDDLE)).unwrap()[2], MIDDLE[2]);
}
