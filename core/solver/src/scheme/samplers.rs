//! Where the geometry of curved elements is evaluated.

use lithowave_element::{ReferenceElement, face_to_volume};
use lithowave_mesh::{Mesh, Sampler};

/// The points at which curved elements' geometry is needed.
pub(crate) struct Samplers {
    pub inside: Sampler,
    pub on_face: Vec<Sampler>,
}

impl Samplers {
    pub fn new(mesh: &Mesh, reference: &ReferenceElement) -> Self {
        let on_face = |face| {
            mesh.sampler(
                reference.face_quadrature.points.iter().map(|&p| face_to_volume(face, p)).collect(),
            )
        };
        Self {
            inside: mesh.sampler(reference.quadrature.points.clone()),
            on_face: (0..mesh.dimension().faces()).map(on_face).collect(),
        }
    }
}
