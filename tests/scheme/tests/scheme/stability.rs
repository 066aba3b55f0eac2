//! Energy never grows, and the chosen step is stable without being wasteful.

use fastrand::Rng;
use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_mesh::{Mesh, Vector};
use lithowave_scheme_tests::*;
use lithowave_solver::{
    Backend, Failure, Field, Flux, Integrator, Material, PerField, Precision, Problem, Reflection,
    Shot, Simulation,
};

const INTEGRATORS: [Integrator; 2] = [Integrator::Leapfrog, Integrator::Rk4];

fn fluxes() -> [Flux; 6] {
    let tau = PerField { velocity: 2e7, stress: 1e-7 };
    let impedance = |penalty| Flux::Impedance { penalty };
    [
        impedance(0.0),
        impedance(0.1),
        impedance(1.0),
        Flux::CENTRAL,
        Flux::ScaledPenalty { penalty: 0.5 },
        Flux::Penalty { tau },
    ]
}

/// dE/dt for some noise, relative to the sum of its terms' magnitudes.
pub fn power(problem: &Problem, rng: &mut Rng) -> f64 {
    let fields = noise(problem, rng);
    let residuals = problem.residuals(fields.clone());
    let of_element = |e: usize| Field::BOTH.map(|field| fields[field][e].dot(&residuals[field][e]));
    let terms: Vec<f64> = (0..problem.mesh.elements()).flat_map(of_element).collect();
    terms.iter().sum::<f64>() / terms.iter().map(|term| term.abs()).sum::<f64>()
}

#[test]
fn without_penalties_energy_is_conserved() {
    let mut rng = Rng::with_seed(2);
    for dimension in DIMENSIONS {
        for flux in [Flux::CENTRAL, Flux::Impedance { penalty: 0.0 }] {
            let mesh = crumpled(dimension, 2, &mut rng);
            let mut problem =
                problem(
                    mesh,
                    3,
                    flux,
                    |e, _| if e % 3 == 0 { water() } else { random_rock(&mut rng) },
                );
            problem
                .mesh
                .faces()
                .step_by(2)
                .for_each(|id| problem.set_reflection(id, Reflection::RIGID));
            assert!(power(&problem, &mut rng).abs() < 1e-13, "{dimension} {flux:?}");
        }
    }
}

#[test]
fn energy_never_grows_for_random_stiffness() {
    let mut rng = Rng::with_seed(3);
    for (dimension, flux) in DIMENSIONS.into_iter().flat_map(|d| fluxes().map(|flux| (d, flux))) {
        let random =
            problem(crumpled(dimension, 2, &mut rng), 2, flux, |_, _| random_rock(&mut rng));
        for problem in [random, patchwork(dimension, 2, 2, flux)] {
            let shot = Shot::silent(clock(
                Integrator::Rk4,
                problem.stable_step(Integrator::Rk4).step,
                400,
            ));
            let mut stepper = Cpu::default().stepper(&problem, Precision::Double).unwrap();
            let mut simulation = Simulation::start(&problem, &mut *stepper, &shot).unwrap();
            simulation.set_fields(&noise(&problem, &mut rng)).unwrap();
            let energies = [0, 1, 1, 8, 40, 350].map(|steps| {
                simulation.advance(steps).unwrap();
                problem.energy(&simulation.fields().unwrap())
            });
            assert!(
                energies[5] > 0.0 && energies.is_sorted_by(|a, b| b <= a),
                "{dimension} {flux:?}: {energies:?}"
            );
        }
    }
}

/// How much noise grows in 400 steps of some multiple of the chosen length.
pub fn growth(problem: &Problem, integrator: Integrator, multiple: f64) -> f64 {
    let shot =
        Shot::silent(clock(integrator, multiple * problem.stable_step(integrator).step, 400));
    let mut stepper = Cpu::default().stepper(problem, Precision::Single).unwrap();
    let mut simulation = Simulation::start(problem, &mut *stepper, &shot).unwrap();
    simulation.set_fields(&noise(problem, &mut Rng::with_seed(4))).unwrap();
    let mut size_after = |steps| -> Result<f64, Failure> {
        simulation.advance(steps)?;
        Ok(simulation.fields()?.velocity.iter().map(|v| v.norm_squared()).sum::<f64>().sqrt())
    };
    size_after(20).and_then(|early| Ok(size_after(380)? / early)).unwrap_or(f64::INFINITY)
}

/// Right-angled, regular, flat, needle-like and sheared elements.
fn shapes(dimension: Dimension) -> Vec<Mesh> {
    let diagonal =
        Vector::new(1.0, if dimension == Dimension::Two { 0.0 } else { 1.0 }, 1.0).normalize();
    let stretches = [
        (diagonal, 0.0),
        (diagonal, -0.45),
        (Vector::z(), -0.95),
        (Vector::x(), 9.0),
        (diagonal, 3.0),
    ];
    let cells = if dimension == Dimension::Two { 4 } else { 2 };
    let stretched = |(along, by): (Vector, f64)| {
        cube(dimension, cells).moved(|p| p + along * along.dot(&p) * by)
    };
    stretches.into_iter().map(|stretch| stretched(stretch).unwrap()).collect()
}

#[test]
fn the_step_is_stable_and_near_the_limit_for_every_order_and_shape() {
    let mut rng = Rng::with_seed(5);
    for dimension in DIMENSIONS {
        for (order, mesh) in (1..=dimension.max_order())
            .flat_map(|n| shapes(dimension).into_iter().map(move |m| (n, m)))
        {
            let material =
                [rock(), water(), Material::from_speeds(2000.0, 1700.0, 900.0)][rng.usize(..3)];
            let penalty = [0.0, 0.1, 0.1, 0.5, 1.0, 10.0][rng.usize(..6)];
            let flux = Flux::Impedance { penalty };
            let reflection =
                [Reflection::FREE, Reflection::RIGID, Reflection::OPEN][rng.usize(..3)];
            let mut problem = problem(mesh, order, flux, |_, _| material);
            problem.mesh.faces().for_each(|id| problem.set_reflection(id, reflection));
            for integrator in INTEGRATORS.into_iter().take(if order > 4 { 1 } else { 2 }) {
                let case =
                    format!("{dimension} order {order} {flux:?} {reflection:?} {integrator:?}");
                assert!(growth(&problem, integrator, 1.0) < 3.0, "unstable: {case}");
                // The estimate is closest for the weak penalties that are used by default.
                let too_long = if penalty <= 0.1 { 1.45 } else { 2.2 };
                assert!(growth(&problem, integrator, too_long) > 1e3, "wasteful: {case}");
            }
        }
    }
}

#[test]
fn the_step_is_stable_across_contrasts() {
    let air = Material::from_speeds(340.0, 0.0, 1.2);
    let (mud, foam) =
        (Material::from_speeds(1550.0, 40.0, 1300.0), Material::from_speeds(2900.0, 1500.0, 20.0));
    let mut rng = Rng::with_seed(6);
    for (dimension, flux) in DIMENSIONS.into_iter().flat_map(|d| fluxes().map(|flux| (d, flux))) {
        let mut problems = vec![patchwork(dimension, 3, 3, flux)];
        for other in [air, water(), mud, foam, random_rock(&mut rng)] {
            let pick = |is_rock| if is_rock { rock() } else { other };
            problems.push(problem(cube(dimension, 2), 3, flux, |_, _| other));
            problems
                .push(problem(cube(dimension, 2), 3, flux, |element, _| pick(element % 2 == 0)));
            problems.push(problem(cube(dimension, 2), 3, flux, |_, x| {
                pick(x.z + 0.3 * x.x < 0.6 * SIDE)
            }));
        }
        for ((number, problem), integrator) in
            problems.iter().enumerate().flat_map(|p| INTEGRATORS.map(|i| (p, i)))
        {
            let growth = growth(problem, integrator, 1.0);
            assert!(
                growth < 30.0,
                "{dimension} {flux:?} {integrator:?}, problem {number}: {growth}"
            );
        }
    }
}

#[test]
fn a_blow_up_is_reported_where_it_starts() {
    let hot_spot = Vector::new(0.2, 0.0, 0.7) * SIDE;
    let material = |_, x: Vector| match (x - hot_spot).norm() < 0.05 * SIDE {
        true => Material::from_speeds(9000.0, 5000.0, 2300.0),
        false => rock(),
    };
    let problem = problem(cube(Dimension::Two, 20), 3, Flux::Impedance { penalty: 0.1 }, material);
    let shot = busy_shot(
        &problem,
        clock(Integrator::Leapfrog, 1.4 * problem.stable_step(Integrator::Leapfrog).step, 2000),
    );
    let mut stepper = Cpu::default().stepper(&problem, Precision::Single).unwrap();
    let failure =
        Simulation::start(&problem, &mut *stepper, &shot).unwrap().advance(2000).unwrap_err();
    let Failure::Diverged { time, position, .. } = failure else { panic!("{failure}") };
    assert!(
        time < shot.clock.time(500) && (position - hot_spot).norm() < 0.1 * SIDE,
        "{time} {position}"
    );
}

/// With no CFS, a strong stretch lets slow modes grow.
#[test]
fn a_pml_that_grows_stops_the_run_long_before_it_overflows() {
    let mut problem =
        problem(torus(Dimension::Two, 6), 3, Flux::Impedance { penalty: 0.1 }, |_, _| rock());
    let damping = nalgebra::Matrix3::from_diagonal(&[60.0, 0.0, 0.0].into());
    for element in 0..problem.mesh.elements() {
        problem.set_stretch(element, lithowave_solver::Stretch { damping, ..Default::default() });
    }
    let step = problem.stable_step(Integrator::Leapfrog).step;
    let shot = Shot::silent(clock(Integrator::Leapfrog, step, 4000));
    let mut stepper = Cpu::default().stepper(&problem, Precision::Double).unwrap();
    let mut simulation = Simulation::start(&problem, &mut *stepper, &shot).unwrap();
    simulation.set_fields(&noise(&problem, &mut Rng::with_seed(5))).unwrap();
    let failure = simulation.advance(4000).unwrap_err();
    assert!(matches!(failure, lithowave_solver::Failure::Diverged { in_layer: true, .. }));
}
