//! Identities that the reference element must satisfy at every order.

use lithowave_element::{Basis, Dimension, Quadrature, ReferenceElement};
use nalgebra::DMatrix;

fn elements() -> impl Iterator<Item = ReferenceElement> {
    let orders = |d: Dimension| (1..=d.max_order()).map(move |n| ReferenceElement::new(d, n));
    orders(Dimension::Two).chain(orders(Dimension::Three))
}

fn factorial(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

#[test]
fn quadratures_are_positive_interior_and_exact() {
    for (d, degree) in (1..=3).flat_map(|d| (1..=22).map(move |degree| (d, degree))) {
        let rule = Quadrature::new(d, degree);
        assert!(rule.weights.iter().all(|&weight| weight > 0.0), "{d}D, degree {degree}");
        assert!(rule.points.iter().all(|point| point[..=d].iter().all(|&lambda| lambda > 0.0)));
        let (a, b) = (degree / 3, degree - degree / 3);
        let terms = rule.points.iter().zip(&rule.weights);
        let mean: f64 = terms.map(|(p, w)| w * p[0].powi(a as i32) * p[d].powi(b as i32)).sum();
        let exact = factorial(d) * factorial(a) * factorial(b) / factorial(degree + d);
        assert!((mean / exact - 1.0).abs() < 1e-12, "{d}D, degree {degree}: {mean} for {exact}");
    }
}

#[test]
fn bases_are_orthonormal() {
    for d in 1..=3 {
        let (basis, rule) = (Basis::new(d, 8), Quadrature::gauss_product(d, 16));
        let values = basis.values(&rule.points);
        assert!((rule.projection(&values) * values).is_identity(1e-12), "{d}D");
    }
}

#[test]
fn projection_undoes_interpolation() {
    for element in elements() {
        assert!((&element.projection * &element.interpolation).is_identity(1e-12));
    }
}

/// Σ_f N_f (G_f + G_fᵀ − T_fᵀ T_f) = 0 for any normals that add up to zero.
#[test]
fn operators_integrate_by_parts() {
    for element in elements() {
        let remainder = |f: usize| -> DMatrix<f64> {
            let (g, t) = (&element.derivative[f], &element.trace[f]);
            g + g.transpose() - t.transpose() * t
        };
        for face in 1..element.dimension.faces() {
            let error = (remainder(face) - remainder(0)).amax();
            assert!(error < 1e-11, "{} order {}: {error}", element.dimension, element.order);
        }
    }
}

#[test]
fn no_true_entry_is_near_the_round_off_threshold() {
    for element in elements() {
        let entries = element.derivative.iter().chain(&element.trace).flatten();
        let least = entries.filter(|&&x| x != 0.0).fold(f64::INFINITY, |a, b| a.min(b.abs()));
        assert!(least > 1e-5, "{} order {}: {least}", element.dimension, element.order);
    }
}

#[test]
fn every_point_of_an_element_has_a_mirror_image_of_the_same_weight() {
    for element in elements().filter(|element| element.order > 1) {
        let Quadrature { points, weights } = &element.quadrature;
        for (&[a, b, c, d], weight) in points.iter().zip(weights) {
            let is_image = |(point, other): (&[f64; 4], &f64)| {
                let gaps = point.iter().zip([b, a, c, d]).map(|(x, y)| x - y);
                gaps.chain([weight - other]).all(|gap| gap.abs() < 1e-14)
            };
            assert!(points.iter().zip(weights).any(is_image), "order {}", element.order);
        }
    }
}
