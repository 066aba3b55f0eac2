//! The way to the quadrature points and back, at half the cost where they mirror one another.
//!
//! Every mode is even or odd when the first two vertices change places. So the half sum of the
//! values at a point and its mirror image comes from the even modes alone, and the half difference
//! from the odd ones. The triangle's rules have that symmetry; the tetrahedron's do not.

use lithowave_element::ReferenceElement;
use nalgebra::DMatrix;

use super::{Operator, Real};

/// Interpolation and projection in terms of sums and differences. To *butterfly* is to put the sum
/// of each pair's rows in the first, and their difference in the second.
#[derive(Clone, Debug)]
pub struct Folded<T> {
    /// Points that are each other's images.
    pub pairs: Vec<[usize; 2]>,
    /// From modes to what gives the values at the points once it is butterflied.
    pub interpolation: Operator<T>,
    /// From butterflied values at the points to modes.
    pub projection: Operator<T>,
}

impl<T: Real> Folded<T> {
    pub(super) fn new(reference: &ReferenceElement) -> Self {
        let points = &reference.quadrature.points;
        let image = |first: usize| {
            let [a, b, c, d] = points[first];
            let is_image =
                |&k: &usize| points[k].iter().zip([b, a, c, d]).all(|(x, y)| (x - y).abs() < 1e-12);
            Some([first, (first + 1..points.len()).find(is_image)?])
        };
        let pairs: Vec<_> = (0..points.len()).filter_map(image).collect();

        let mut halves = DMatrix::identity(points.len(), points.len());
        for &[p, q] in &pairs {
            (halves[(p, p)], halves[(p, q)], halves[(q, p)], halves[(q, q)]) =
                (0.5, 0.5, 0.5, -0.5);
        }
        // A tetrahedron's matrices have true entries that are as small as the round-off here.
        let least = if pairs.is_empty() { 0.0 } else { 1e-13 };
        let sparse = |matrix: DMatrix<f64>| {
            Operator::new(&matrix.map(|x| if x.abs() < least { 0.0 } else { x }))
        };
        let interpolation = sparse(&halves * &reference.interpolation);
        Self { pairs, interpolation, projection: sparse(&reference.projection * halves) }
    }
}
