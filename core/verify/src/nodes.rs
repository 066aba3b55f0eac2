//! The nodes at which the paper's nodal code interpolates.
//!
//! Our basis is modal, and needs none. But the errors depend by up to a half on how the start and
//! the boundary data become polynomials, so we do it as the paper does.

use lithowave_element::Barycentric;
use nalgebra::DMatrix;

/// The blending parameter α for orders 1 to 8, from T. Warburton, "An explicit construction of
/// interpolation nodes on the simplex" (2006).
const BLEND: [f64; 8] = [0.0, 0.0, 1.4152, 0.1001, 0.2751, 0.9800, 1.0999, 1.2832];

/// The Gauss–Lobatto nodes of a segment.
pub fn lobatto(order: usize) -> Vec<Barycentric> {
    lobatto_points(order).iter().map(|r| [(1.0 - r) / 2.0, (1.0 + r) / 2.0, 0.0, 0.0]).collect()
}

/// The Warp & Blend nodes of a triangle: equidistant ones, moved along each edge by the warp that
/// takes the edge's own to Lobatto's, which fades towards the opposite vertex.
pub fn warp_and_blend(order: usize) -> Vec<Barycentric> {
    let (targets, alpha) = (lobatto_points(order), BLEND[order - 1]);
    let node = |i: usize, j: usize| {
        let even = [order - i - j, i, j, 0].map(|k| k as f64 / order as f64);
        let mut lambda = even;
        for [a, b, c] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let blend = 4.0 * even[a] * even[b] * (1.0 + (alpha * even[c]).powi(2));
            let shift = blend * warp(&targets, even[b] - even[a]) / 2.0;
            lambda[a] -= shift;
            lambda[b] += shift;
        }
        lambda
    };
    (0..=order)
        .flat_map(|i| (0..=order - i).map(move |j| (i, j)))
        .map(|(i, j)| node(i, j))
        .collect()
}

/// The polynomial that moves equidistant points of [−1, 1] to `targets`, divided by 1 − r².
fn warp(targets: &[f64], r: f64) -> f64 {
    let order = targets.len() - 1;
    let even = |i: usize| 2.0 * i as f64 / order as f64 - 1.0;
    let term = |i: usize| {
        let factors = (1..order).filter(|&j| j != i).map(|j| (r - even(j)) / (even(i) - even(j)));
        (targets[i] - even(i)) / (1.0 - even(i).powi(2)) * factors.product::<f64>()
    };
    (1..order).map(term).sum()
}

/// The eigenvalues of Legendre's Jacobi matrix, with its last entry chosen to make ±1 two of them.
fn lobatto_points(order: usize) -> Vec<f64> {
    let entry = |i: usize, j: usize| match i.max(j) as f64 {
        _ if i.abs_diff(j) != 1 => 0.0,
        k if i.max(j) == order => (k / (2.0 * k - 1.0)).sqrt(),
        k => k / (4.0 * k * k - 1.0).sqrt(),
    };
    let mut points =
        Vec::from(DMatrix::from_fn(order + 1, order + 1, entry).symmetric_eigenvalues().data);
    points.sort_by(f64::total_cmp);
    points
}

#[cfg(test)]
mod tests {
    use lithowave_element::{Basis, Quadrature};

    use super::*;

    #[test]
    fn lobatto_points_have_their_closed_form() {
        let inner = (3.0f64 / 7.0).sqrt();
        for (found, expected) in lobatto_points(4).iter().zip([-1.0, -inner, 0.0, inner, 1.0]) {
            assert!((found - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn a_triangle_has_lobatto_nodes_on_its_edges() {
        for order in 1..=BLEND.len() {
            let nodes = warp_and_blend(order);
            let on_edge: Vec<_> = nodes.iter().filter(|node| node[2].abs() < 1e-14).collect();
            assert_eq!(on_edge.len(), order + 1);
            assert!(on_edge.iter().zip(lobatto(order)).all(|(a, b)| (a[1] - b[1]).abs() < 1e-14));
        }
    }

    /// Equidistant nodes of this order have a Lebesgue constant of 24.
    #[test]
    fn interpolation_is_well_conditioned() {
        let basis = Basis::new(2, 8);
        let to_modes = basis.values(&warp_and_blend(8)).try_inverse().unwrap();
        let cardinal = basis.values(&Quadrature::gauss_product(2, 40).points) * to_modes;
        assert!(cardinal.abs().column_sum().max() < 5.0);
    }
}
