//! Counting the operations of a step.

use lithowave_element::ReferenceElement;

use super::{Folded, MemoryEnds, Sizes};
use crate::scheme::{ElementKind, Field, PerField};

/// The fewest multiplications and additions that each half of a leapfrog step of a straight element
/// is known to take. Zeros that only pad a matrix's tiles are not counted.
pub fn operations(reference: &ReferenceElement, kind: ElementKind) -> PerField<usize> {
    let (folded, sizes) = (Folded::<f32>::new(reference), Sizes::of(reference));
    let (d, s) = (sizes.dimension.count(), sizes.dimension.voigt().len());
    PerField::new(|field| {
        let products = 2 * d * (folded.residual[field].non_zeros + folded.trace[field].non_zeros);
        let fluxes = sizes.traces() * 4 * d + 4 * sizes.trace();
        // The stress's half takes the strain and the tractions, and leaves the divergence.
        let with_directions =
            2 * d * folded.divergence.non_zeros + sizes.modes * (2 * d * d * (2 * d - 1) + s - d);
        let (components, directions, at_point) = match field {
            Field::Velocity => (d, 0, d),
            Field::Stress if kind.anisotropic => (s, with_directions, s * (2 * s - 1)),
            Field::Stress => (s, with_directions, 2 * d + s),
        };
        let weights = match kind.varies[field] {
            true => {
                let pairs = sizes.points - folded.images.len();
                4 * components * (folded.projection.non_zeros + pairs) + sizes.points * at_point
            }
            false => sizes.modes * at_point,
        };
        // Each number in memory is used, has a rate and is stepped; a slope takes two products more.
        let MemoryEnds { history, slopes, all } = sizes.memory_ends(field, kind);
        let filters = if field == Field::Stress { 2 * d * d * d * history / s } else { 0 };
        let memory = 6 * all + 4 * d * (slopes - history) + filters;
        products + fluxes + directions + weights + memory + 2 * sizes.field(field)
    })
}
