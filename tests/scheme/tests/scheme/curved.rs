//! Curved elements: accuracy, energy, parity and point location.

use std::convert::Infallible;

use fastrand::Rng;
use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_mesh::{Locator, Vector};
use lithowave_scheme_tests::*;
use lithowave_solver::{Field, Flux, Integrator, Plain, Precision, Reflection, Support, Values};

use crate::convergence::{UPWIND, assert_order, error, waves};
use crate::stability::{growth, power};

/// Water needs each face point's own normal: one normal a face would give first order.
#[test]
fn plane_waves_converge_on_warped_meshes() {
    let cases = [
        (Dimension::Two, 2..=6, [8, 12], Vector::new(1.0, 0.0, -1.0)),
        (Dimension::Three, 2..=3, [4, 6], Vector::x()),
    ];
    for (dimension, orders, cells, direction) in cases {
        let [rock, _, water, _, crystal] = waves(dimension, direction);
        for ((name, wave), order) in
            [rock, water, crystal].iter().flat_map(|w| orders.clone().map(move |n| (w, n)))
        {
            let mesh = |cells| warped(torus(dimension, cells), order, |x| ripple(dimension, x));
            assert_order(order, cells, name, |n| {
                error(wave, mesh(n), order, UPWIND, Integrator::Leapfrog)
            });
        }
    }
}

#[test]
fn energy_is_conserved_without_penalties_and_the_step_is_stable() {
    for dimension in DIMENSIONS {
        for flux in [
            Flux::CENTRAL,
            Flux::Impedance { penalty: 0.0 },
            Flux::Impedance { penalty: 0.1 },
            UPWIND,
        ] {
            let mut problem = curved_patchwork(dimension, 2, 3, flux);
            assert!(
                [Integrator::Leapfrog, Integrator::Rk4]
                    .iter()
                    .all(|&i| growth(&problem, i, 1.0) < 3.0)
            );
            problem.mesh.faces().for_each(|id| problem.set_reflection(id, Reflection::FREE));
            let power = power(&problem, &mut Rng::with_seed(8));
            let conserves = flux == Flux::CENTRAL || flux == Flux::Impedance { penalty: 0.0 };
            assert!(
                if conserves { power.abs() < 1e-13 } else { power < -0.01 },
                "{dimension} {flux:?}: {power:e}"
            );
        }
    }
}

#[test]
fn the_vectorised_path_matches_the_plain_one() {
    for (dimension, order) in
        [(Dimension::Two, 1), (Dimension::Two, 8), (Dimension::Three, 1), (Dimension::Three, 4)]
    {
        let problem = curved_patchwork(dimension, 2, order, Flux::Impedance { penalty: 0.3 });
        let curved =
            (0..problem.mesh.elements()).filter(|&element| problem.kind(element).curved).count();
        assert_eq!(2 * curved, problem.mesh.elements());
        let initial = noise(&problem, &mut Rng::with_seed(9));
        for (integrator, steps) in [(Integrator::Leapfrog, 4), (Integrator::Rk4, 1)] {
            let shot =
                busy_shot(&problem, clock(integrator, problem.stable_step(integrator).step, steps));
            let expected = run(&Plain, Precision::Double, &problem, &shot, Some(&initial));
            for (precision, tolerance) in [(Precision::Double, 1e-12), (Precision::Single, 2e-5)] {
                let distance = run(&Cpu::default(), precision, &problem, &shot, Some(&initial))
                    .distance(&expected);
                assert!(
                    distance < tolerance,
                    "{dimension} {order} {integrator:?} {precision}: {distance:e}"
                );
            }
        }
    }
}

#[test]
fn points_and_densities_see_the_true_geometry() {
    let mut rng = Rng::with_seed(10);
    for dimension in DIMENSIONS {
        let problem =
            problem(warped(cube(dimension, 3), 4, |x| ripple(dimension, x)), 4, UPWIND, |_, _| {
                rock()
            });
        let locator = Locator::new(&problem.mesh);
        // Isoparametric elements hold linear functions exactly.
        let slope = Vector::new(0.3, if dimension == Dimension::Two { 0.0 } else { -0.8 }, 1.7);
        let field = problem.project(Field::Velocity, |x| Values::repeat(5.0 + slope.dot(&x)));
        let read = |footprint| -> f64 {
            let weights = problem.weights(&footprint, Field::Velocity, &[1.0, 0.0, 0.0]);
            weights.iter().map(|(element, w)| w.dot(&field[*element])).sum()
        };
        for trial in 0..60 {
            // Inside, then on a face, where the straight element may not hold the point at all.
            let mut lambda =
                [0, 1, 2, 3].map(|k| if k < dimension.faces() { rng.f64() } else { 0.0 });
            lambda[trial % dimension.faces()] *= (trial % 2) as f64;
            let element = rng.usize(..problem.mesh.elements());
            let point =
                problem.mesh.shape(element).point(lambda.map(|l| l / lambda.iter().sum::<f64>()));
            let holders = locator.locate(&problem.mesh, point);
            assert!(holders.iter().any(|at| at.element == element));
            assert!(
                (read(problem.point_footprint(&holders)) - 5.0 - slope.dot(&point)).abs() < 1e-7
            );
            assert!((read(problem.slope_footprint(&holders, Vector::z())) - slope.z).abs() < 1e-9);
        }

        let centre = ripple(
            dimension,
            problem.mesh.simplex(0).centre() * 0.1
                + (problem.mesh.bounds().0 + problem.mesh.bounds().1) * 0.45,
        );
        let (width, reach) = (45.0, Vector::repeat(4.5 * 45.0));
        let bell = |points: &[Vector]| {
            Ok::<_, Infallible>(
                points
                    .iter()
                    .map(|x| (-(x - centre).norm_squared() / (width * width)).exp())
                    .collect(),
            )
        };
        let integral = |element| {
            problem
                .element_integrals(
                    element,
                    Support::new(centre - reach, centre + reach, width),
                    bell,
                )
                .unwrap()[0]
        };
        let total: f64 =
            locator.overlapping(centre - reach, centre + reach).into_iter().map(integral).sum();
        let exact = (std::f64::consts::PI.sqrt() * width).powi(dimension.count() as i32);
        assert!((total / exact - 1.0).abs() < 1e-6, "{dimension}: {total} for {exact}");
    }
}
