//! Counting the operations of a step.

use lithowave_element::ReferenceElement;

use super::{Operators, Sizes};
use crate::{ElementKind, Field, PerField};

/// The multiplications and additions in each half of a leapfrog step of a straight element. Zeros
/// that only pad a matrix's tiles are not counted.
pub fn operations(reference: &ReferenceElement, kind: ElementKind) -> PerField<usize> {
    let (operators, sizes) = (Operators::<f32>::new(reference), Sizes::of(reference));
    let (d, s) = (sizes.dimension.count(), sizes.dimension.voigt().len());
    PerField::new(|field| {
        let products =
            2 * d * (operators.residual[field].non_zeros + operators.trace[field].non_zeros);
        let fluxes = sizes.traces() * 4 * d;
        // Both halves take σ N_f once, and the stress's takes the strain too.
        let (components, with_normal, at_point) = match field {
            Field::Velocity => (d, 2 * d - 1, d),
            Field::Stress if kind.anisotropic => (s, 4 * d - 1, s * (2 * s - 1)),
            Field::Stress => (s, 4 * d - 1, 2 * d + s),
        };
        let weights = match kind.varies[field] {
            true => 4 * components * operators.projection.non_zeros + sizes.points * at_point,
            false => sizes.modes * at_point,
        };
        let normals = sizes.normals() * sizes.modes * with_normal;
        products + fluxes + normals + weights + 2 * sizes.field(field)
    })
}
