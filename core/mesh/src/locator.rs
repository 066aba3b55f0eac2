//! Finding the elements at a point or in a box.

use lithowave_element::{Barycentric, Quadrature, face_to_volume};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::{Mesh, Sampler, Vector};

/// How far outside an element a point may lie and still be on its face, as a share of its size.
/// It allows for round-off in map coordinates, and is far below what a wave can tell.
pub(crate) const ON_FACE: f64 = 1e-7;

/// A point as one element sees it.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    /// The element.
    pub element: usize,
    /// The point's coordinates in it.
    pub lambda: Barycentric,
}

/// An index of a mesh's elements by their boxes.
pub struct Locator(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl Locator {
    /// Indexes a mesh.
    pub fn new(mesh: &Mesh) -> Self {
        let outline = outline(mesh);
        let boxed = |element| {
            let (low, high) = mesh.shape(element).bounds(&outline);
            // The margin also gives a 2D mesh's boxes the volume that the tree sorts by.
            let margin = Vector::repeat(ON_FACE * (high - low).norm());
            let corners = Rectangle::from_corners((low - margin).into(), (high + margin).into());
            GeomWithData::new(corners, element)
        };
        Self(RTree::bulk_load((0..mesh.elements()).map(boxed).collect()))
    }

    /// The elements whose boxes touch a box, in ascending order.
    pub fn overlapping(&self, low: Vector, high: Vector) -> Vec<usize> {
        let found =
            self.0.locate_in_envelope_intersecting(&AABB::from_corners(low.into(), high.into()));
        let mut elements: Vec<_> = found.map(|boxed| boxed.data).collect();
        elements.sort_unstable();
        elements
    }

    /// Every element that holds a point: none outside the mesh, several on a face, edge or vertex.
    pub fn locate(&self, mesh: &Mesh, point: Vector) -> Vec<Location> {
        let seen_from =
            |element| Some(Location { element, lambda: mesh.shape(element).barycentric(point)? });
        let candidates = self.overlapping(point, point).into_iter().filter_map(seen_from);
        candidates.filter(|location| location.lambda.iter().all(|&l| l >= -ON_FACE)).collect()
    }
}

/// Points all over an element's faces.
pub(crate) fn outline(mesh: &Mesh) -> Sampler {
    let on_face = Quadrature::new(mesh.dimension().count() - 1, 12).points;
    let of_face = |face| on_face.iter().map(move |&point| face_to_volume(face, point));
    mesh.sampler((0..mesh.dimension().faces()).flat_map(of_face).collect())
}
