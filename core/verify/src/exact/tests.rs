//! The exact solutions, checked by finite differences.

use lithowave_mesh::Vector;
use lithowave_solver::{Field, Values};

use super::*;
use crate::meshes::point;
use crate::physics::{Physics, manufactured_source};
use crate::waves::in_plane;

const TIME: f64 = 0.37;

/// The derivative at 0, to fourth order.
fn slope(f: impl Fn(f64) -> Values) -> Values {
    const STEP: f64 = 2e-4;
    (8.0 * (f(STEP) - f(-STEP)) - (f(2.0 * STEP) - f(-2.0 * STEP))) / (12.0 * STEP)
}

fn assert_close(found: Values, expected: Values, tolerance: f64) {
    assert!((found - expected).norm() < tolerance * expected.norm(), "{found:?} for {expected:?}");
}

/// σ n for n along x (`axis` 0) or z (2).
fn traction(s: Values, axis: usize) -> Values {
    if axis == 0 { in_plane(s[0], s[4]) } else { in_plane(s[4], s[2]) }
}

fn assert_solves_the_equations(physics: &Physics, source: impl Fn(Vector) -> Values) {
    let exact = physics.exact().unwrap();
    for x in [point(0.13, 0.29), point(0.41, -0.17), point(0.77, 0.46)] {
        let rate = |field| slope(|dt| exact.value(field, x, TIME + dt));
        let along = |field, axis| slope(|d| exact.value(field, x + Vector::ith(axis, d), TIME));
        let material = physics.material(x);

        let force = [0, 2].map(|axis| traction(along(Field::Stress, axis), axis)).iter().sum();
        assert_close(rate(Field::Velocity) * material.density, force, 1e-8);

        let [dx, dz] = [0, 2].map(|axis| along(Field::Velocity, axis));
        let strain = Values::new(dx[0], 0.0, dz[2], 0.0, dx[2] + dz[0], 0.0);
        let mut misfit = material.stiffness * strain + source(x) - rate(Field::Stress);
        // σyy takes no part in plane strain.
        misfit[1] = 0.0;
        assert!(misfit.norm() < 1e-8 * rate(Field::Stress).norm(), "{misfit:?}");
    }
}

#[test]
fn the_waves_solve_the_elastic_equations() {
    for exact in [harmonic(), rayleigh(1.0), rayleigh(1e-2), lamb(), stoneley(), plane_waves()] {
        assert_solves_the_equations(&Physics::Waves(exact), |_| Values::zeros());
    }
}

#[test]
fn the_manufactured_source_makes_up_for_the_varying_stiffness() {
    let physics = Physics::Manufactured(plane_waves());
    assert_solves_the_equations(&physics, |x| manufactured_source(x, TIME));
}

#[test]
fn free_sides_bear_no_traction() {
    let cases = [
        (harmonic(), 0, vec![0.0, 1.0]),
        (harmonic(), 2, vec![0.0, 1.0]),
        (rayleigh(1.0), 0, vec![0.0]),
        (rayleigh(1e-4), 0, vec![0.0]),
        (lamb(), 2, vec![-0.5, 0.5]),
    ];
    for (exact, axis, sides) in cases {
        let mut x = point(0.13, 0.29);
        let inside = exact.value(Field::Stress, x, TIME).norm();
        for side in sides {
            x[axis] = side;
            let traction = traction(exact.value(Field::Stress, x, TIME), axis);
            assert!(traction.norm() < 1e-10 * inside, "{traction:?} at {x:?}");
        }
    }
}

#[test]
fn the_stoneley_interface_is_welded() {
    for x in [-2.1, 0.4, 1.3] {
        let sides = |field| [1e-30, -1e-30].map(|z| stoneley().value(field, point(x, z), TIME));
        let ([v1, v2], [s1, s2]) = (sides(Field::Velocity), sides(Field::Stress));
        assert_close(v1, v2, 1e-11);
        assert_close(traction(s1, 2), traction(s2, 2), 1e-11);
    }
}

#[test]
fn the_roots_are_the_modes_that_the_paper_uses() {
    assert!((lamb().frequency() - 13.137_063_197_233).abs() < 1e-10);
    let xi = -rayleigh(0.1).frequency() / (TAU * 0.1f64.sqrt());
    assert!((xi - 0.949_554_083_888_034).abs() < 1e-12, "{xi}");
}
