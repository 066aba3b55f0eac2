//! Counting the operations of a step.

use lithowave_element::ReferenceElement;

use super::{Folded, Operators, Sizes};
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
            true => {
                let Folded { pairs, projection, .. } = &operators.folded;
                4 * components * (projection.non_zeros + pairs.len()) + sizes.points * at_point
            }
            false => sizes.modes * at_point,
        };
        // Each number in memory is used, has a rate and is stepped; a slope takes two products more.
        let [history, slopes, all] = sizes.memory_ends(field, kind);
        let filters = if field == Field::Stress { 2 * (d + 1) * d * d / s * history } else { 0 };
        let memory = 6 * all + 4 * d * (slopes - history) + 2 * filters;
        let normals = sizes.normals() * sizes.modes * with_normal;
        products + fluxes + normals + weights + memory + 2 * sizes.field(field)
    })
}
