//! The reference element's matrices in the form that takes the fewest operations.
//!
//! Every mode is even or odd when the first two vertices change places, which mirrors the first
//! two faces into each other, and the quadrature points too. So the sum of two such images
//! comes from the even modes alone, and their difference from the odd ones. To *fold* is to
//! put the sum of two images in the first one's place, and their difference in the second's.
//!
//! The normals add up to zero, so d *directions* nₖ stand for them all: N₀ − N₁, N₀ + N₁ and, on
//! tetrahedra, N₂.

use lithowave_element::ReferenceElement;
use nalgebra::DMatrix;

use super::operator::stacked;
use super::{Operator, Real};
use crate::scheme::PerField;

/// Each face's normal in terms of the directions. A triangle's third face is the last.
const NORMALS: [[f64; 3]; 4] =
    [[0.5, 0.5, 0.0], [-0.5, 0.5, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, -1.0]];

/// The products of a step in straight elements. What lies on faces is `[face][face mode]`.
#[derive(Clone, Debug)]
pub struct Folded<T> {
    /// From the folded fluxes, and then `[mode]` of div σ or of v. The velocity's output is `[mode]`;
    /// the stress's is `[mode][direction]`, still to be multiplied by nₖ.
    pub residual: PerField<Operator<T>>,
    /// From `[mode]` of v, or `[mode][direction]` of σ nₖ, to what folding makes the traces.
    pub trace: PerField<Operator<T>>,
    /// From `[mode][direction]` of σ nₖ to div σ, which lacks the modes of the highest degree.
    pub divergence: Operator<T>,
    /// The quadrature points that are not the second of a pair, each with its image if it has one.
    pub images: Vec<(usize, Option<usize>)>,
    /// From modes to what folding makes the values at the points.
    pub interpolation: Operator<T>,
    /// From folded values at the points to modes.
    pub projection: Operator<T>,
}

impl<T: Real> Folded<T> {
    /// The folded matrices of a reference element.
    pub fn new(reference: &ReferenceElement) -> Self {
        let (d, modes, face_modes) =
            (reference.dimension.count(), reference.modes(), reference.face_modes());
        // From one face's columns for σ N_f to those for every σ nₖ.
        let directed = |face: usize, matrix: &DMatrix<f64>| {
            let shares = NORMALS[if face == d { 3 } else { face }];
            matrix.kronecker(&DMatrix::from_row_slice(1, d, &shares[..d]))
        };
        let (trace, derivative) = (&reference.trace, &reference.derivative);
        let faces = unfolding((d + 1) * face_modes, (0..face_modes).map(|m| (m, face_modes + m)));
        let traces = PerField {
            velocity: &faces * stacked(trace.iter().cloned()),
            stress: &faces * stacked((0..=d).map(|face| directed(face, &trace[face]))),
        };
        let divergence: DMatrix<f64> = (0..=d).map(|face| directed(face, &derivative[face])).sum();
        let inside = PerField {
            velocity: DMatrix::identity(modes - face_modes, modes),
            stress: (0..=d).map(|face| directed(face, &derivative[face].transpose())).sum(),
        };
        let residual = |field| stacked([&traces[field], &inside[field]].into_iter().cloned());

        let images = images(reference);
        let pairs = images.iter().filter_map(|&(point, image)| Some((point, image?)));
        // Near a vertex true values are tiny too, so what cancels shows against its own terms.
        let (points, values) = (unfolding(reference.points(), pairs), &reference.interpolation);
        let cancelled =
            |sum: f64, terms: f64| if sum.abs() < 1e-9 * terms + 1e-15 { 0.0 } else { sum };
        let interpolation = (&points * values).zip_map(&(points.abs() * values.abs()), cancelled);
        Self {
            residual: PerField::new(|field| operator(residual(field).transpose())),
            trace: PerField::new(|field| operator(traces[field].clone())),
            divergence: operator(divergence.rows(0, modes - face_modes).into()),
            projection: Operator::new(&reference.quadrature.projection(&interpolation)),
            interpolation: Operator::new(&interpolation),
            images,
        }
    }
}

/// What cancels leaves round-off, far below any true entry.
fn operator<T: Real>(matrix: DMatrix<f64>) -> Operator<T> {
    Operator::new(&matrix.map(|entry| if entry.abs() < 1e-12 { 0.0 } else { entry }))
}

/// The inverse of folding some pairs among so many items. It is symmetric.
fn unfolding(items: usize, pairs: impl Iterator<Item = (usize, usize)>) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(items, items);
    for (p, q) in pairs {
        [matrix[(p, p)], matrix[(p, q)], matrix[(q, p)], matrix[(q, q)]] = [0.5, 0.5, 0.5, -0.5];
    }
    matrix
}

fn images(reference: &ReferenceElement) -> Vec<(usize, Option<usize>)> {
    let points = &reference.quadrature.points;
    let with_image = |point: usize| {
        let [a, b, c, d] = points[point];
        let is_image = |&k: &usize| {
            k != point && points[k].iter().zip([b, a, c, d]).all(|(x, y)| (x - y).abs() < 1e-12)
        };
        (point, (0..points.len()).find(is_image))
    };
    let mut images: Vec<_> = (0..points.len()).map(with_image).collect();
    images.retain(|&(point, image)| image.is_none_or(|image| point < image));
    images.sort_by_key(|(_, image)| image.is_none());
    images
}

#[cfg(test)]
mod tests {
    use lithowave_element::Dimension;

    use super::*;

    #[test]
    fn nothing_but_true_entries_is_multiplied() {
        for dimension in [Dimension::Two, Dimension::Three] {
            for order in 1..=dimension.max_order() {
                let reference = ReferenceElement::new(dimension, order);
                let Folded::<f64> { residual, trace, divergence, interpolation, .. } =
                    Folded::new(&reference);
                let share = interpolation.non_zeros as f64 / reference.interpolation.len() as f64;
                assert!(order < 4 || share < 0.56, "{dimension} {order}: {share}");
                for matrix in [residual.velocity, residual.stress, trace.stress, divergence] {
                    let mut entries = matrix.entries.as_flattened().iter();
                    assert!(entries.all(|x| *x == 0.0 || x.abs() > 1e-8), "{dimension} {order}");
                }
                // The second face comes for nothing.
                let count =
                    |face: usize| reference.trace[face].iter().filter(|x| **x != 0.0).count();
                let others: usize = (1..dimension.faces()).map(count).sum();
                assert_eq!(trace.velocity.non_zeros, others, "{dimension} {order}");
            }
        }
    }
}
