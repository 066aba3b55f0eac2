//! The semi-discrete operator has no growing mode, whatever the stiffness or the geometry.

use fastrand::Rng;
use lithowave_element::Dimension;
use lithowave_mesh::Mesh;
use lithowave_scheme_tests::*;
use lithowave_solver::{Field, Flux, Material, PerField, Problem};
use nalgebra::{DMatrix, Matrix6, Schur};

/// Real parts below this share of the spectral radius are round-off.
const ROUND_OFF: f64 = 1e-11;

/// The paper's τ = 1, in units of a rock's impedance.
const PENALTY: Flux = Flux::Penalty { tau: PerField { velocity: 7e6, stress: 1.0 / 7e6 } };

/// A in du/dt = A u, with the stress in units that make its blocks alike in size.
fn operator(problem: &Problem) -> DMatrix<f64> {
    let unit = PerField { velocity: 1.0, stress: problem.typical_impedance() };
    let mut fields = PerField::new(|field| problem.project(field, |_| Default::default()));
    let elements = 0..problem.mesh.elements();
    let blocks: Vec<_> = elements.flat_map(|e| Field::BOTH.map(|field| (field, e))).collect();
    let mut entries = Vec::new();
    for &(field, element) in &blocks {
        for index in 0..fields[field][element].len() {
            fields[field][element][index] = unit[field];
            let residuals = problem.residuals(fields.clone());
            for &(field, element) in &blocks {
                let rate = problem.rate(element, field, &residuals[field][element]);
                entries.extend(rate.iter().map(|entry| entry / unit[field]));
            }
            fields[field][element][index] = 0.0;
        }
    }
    let size = entries.len().isqrt();
    DMatrix::from_vec(size, size, entries)
}

/// The eigenvalues' real parts, as shares of the spectral radius.
fn growth_rates(problem: &Problem) -> Vec<f64> {
    let a = operator(problem).normalize();
    // The QR iteration's test for convergence is relative, and stalls at the many zeros unless
    // they are shifted.
    let shifted = &a + DMatrix::identity(a.nrows(), a.ncols());
    let schur = Schur::try_new(shifted, 1e-13, 100 * a.nrows()).expect("the iteration converges");
    let eigenvalues = schur.complex_eigenvalues().map(|shifted| shifted - 1.0);
    let radius = eigenvalues.map(|eigenvalue| eigenvalue.re.hypot(eigenvalue.im)).max();
    eigenvalues.iter().map(|eigenvalue| eigenvalue.re / radius).collect()
}

/// The central flux keeps every mode's size; the penalty lets none grow and damps many.
fn assert_stable(mesh: &Mesh, order: usize, mut material: impl FnMut() -> Material) {
    let case = format!("{} order {order}", mesh.dimension());
    let mut rates = |flux| growth_rates(&problem(mesh.clone(), order, flux, |_, _| material()));

    let drift = rates(Flux::CENTRAL).into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap();
    assert!(drift < ROUND_OFF, "{case}, central: {drift:e}");

    let rates = rates(PENALTY);
    let growth = rates.iter().copied().max_by(f64::total_cmp).unwrap();
    assert!(growth < ROUND_OFF, "{case}, penalty: {growth:e}");
    let damped = rates.iter().filter(|&&rate| rate < -0.01).count();
    assert!(3 * damped > rates.len(), "{case}: {damped} of {} modes are damped", rates.len());
}

/// C = U D Uᵀ as in the paper: U is a random rotation, and D spans up to `decades` powers of ten.
fn random_stiffness(decades: f64, rng: &mut Rng) -> Material {
    let u = Matrix6::from_fn(|_, _| rng.f64() - 0.5).qr().q();
    let d =
        Matrix6::from_diagonal(&[(); 6].map(|()| 2e10 * 0.1f64.powf(decades * rng.f64())).into());
    Material { stiffness: u * d * u.transpose(), ..rock() }
}

#[test]
fn no_mode_grows_for_random_stiffness_at_each_point() {
    let mut rng = Rng::with_seed(11);
    for (mesh, order) in [(cube(Dimension::Two, 2), 3), (cube(Dimension::Three, 1), 1)] {
        for decades in [1.0, 5.0] {
            assert_stable(&mesh, order, || random_stiffness(decades, &mut rng));
        }
    }
}

#[test]
fn no_mode_grows_on_a_warped_mesh() {
    let mut rng = Rng::with_seed(12);
    for (mesh, order) in [(torus(Dimension::Two, 2), 3), (cube(Dimension::Three, 1), 1)] {
        let dimension = mesh.dimension();
        let mesh = warped(mesh, 3, |x| ripple(dimension, x));
        assert!((0..mesh.elements()).all(|element| mesh.shape(element).is_curved()));
        assert_stable(&mesh, order, rock);
        assert_stable(&mesh, order, || random_stiffness(1.0, &mut rng));
    }
}
