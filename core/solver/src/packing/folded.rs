//! The way to the quadrature points and back, at half the cost where they mirror one another.
//!
//! Every mode is even or odd when the first two vertices change places. So the half sum of the
//! values at a point and its mirror image comes from the even modes alone, and the half difference
//! from the odd ones. The triangle's rules have that symmetry; the tetrahedron's do not.

use lithowave_element::ReferenceElement;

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

        let (mut interpolation, mut projection) =
            (reference.interpolation.clone(), reference.projection.clone());
        for mode in 0..reference.modes() {
            let values = reference.interpolation.column(mode);
            let is_odd = pairs.iter().map(|&[p, q]| values[p] * values[q]).sum::<f64>() < 0.0;
            let on_mirror = |&k: &usize| (points[k][0] - points[k][1]).abs() < 1e-12;
            for point in (0..points.len()).filter(on_mirror).filter(|_| is_odd) {
                (interpolation[(point, mode)], projection[(mode, point)]) = (0.0, 0.0);
            }
            for &[p, q] in &pairs {
                let (kept, cleared) = if is_odd { (q, p) } else { (p, q) };
                (interpolation[(cleared, mode)], projection[(mode, cleared)]) = (0.0, 0.0);
                interpolation[(kept, mode)] = values[p];
                projection[(mode, kept)] = reference.projection[(mode, p)];
            }
        }
        let [interpolation, projection] = [&interpolation, &projection].map(Operator::new);
        Self { pairs, interpolation, projection }
    }
}
