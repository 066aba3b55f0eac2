//! Local steps are stable and give what the global step gives, and so does leaving elements out.

use std::convert::Infallible;

use fastrand::Rng;
use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_mesh::{Locator, Mesh, Vector};
use lithowave_scheme_tests::*;
use lithowave_solver::{
    Backend, Clock, Entry, Field, Flux, Integrator, Load, Material, Precision, Probe, Problem,
    Shot, Simulation, StepLimits,
};

const FLUX: Flux = Flux::Impedance { penalty: 0.1 };

const NO_LIMITS: StepLimits = StepLimits { single: 1.0, coarsest: 1.0, untuned: 0.0 };

/// A cube whose cells shrink towards the top, and by less towards the left.
fn graded(dimension: Dimension, cells: usize) -> Mesh {
    squeezed(dimension, cells, 3.5)
}

/// A graded cube, given the logarithm of the ratio between its tallest and its flattest cells.
fn squeezed(dimension: Dimension, cells: usize, folds: f64) -> Mesh {
    let squeeze = |x: f64, by: f64| SIDE * (by * x / SIDE).exp_m1() / by.exp_m1();
    let map = |p: Vector| Vector::new(squeeze(p.x, 1.0), p.y, squeeze(p.z, -folds));
    cube(dimension, cells).moved(map).unwrap()
}

/// The energy after each of some more steps, from noise.
fn energies<const N: usize>(problem: &Problem, step: f64, steps: [usize; N]) -> [f64; N] {
    let clock = Clock::new(Integrator::Leapfrog, step, steps.iter().sum());
    let shot = Shot::silent(Clock { ladder: problem.lts(), ..clock });
    let mut stepper = Cpu::default().stepper(problem, Precision::Single).unwrap();
    let mut simulation = Simulation::start(problem, &mut *stepper, &shot).unwrap();
    simulation.set_fields(&noise(problem, &mut Rng::with_seed(4))).unwrap();
    steps.map(|steps| {
        let fields = simulation.advance(steps).and_then(|()| simulation.fields());
        fields.map_or(f64::INFINITY, |fields| problem.energy(&fields))
    })
}

#[test]
fn noise_in_a_closed_box_only_fades() {
    let mud = Material::from_speeds(1700.0, 350.0, 1800.0);
    let layered = |x: Vector| [rock(), mud, water()][(3.0 * x.z / SIDE) as usize];
    for (dimension, cells, order, steps) in [
        (Dimension::Two, 16, 1, 4000),
        (Dimension::Two, 14, 3, 6000),
        (Dimension::Two, 12, 7, 1000),
        (Dimension::Three, 5, 2, 500),
        (Dimension::Three, 5, 4, 100),
    ] {
        let rough = || crumpled(dimension, cells, &mut Rng::with_seed(1));
        let centred = |mesh: Mesh, material: &dyn Fn(Vector) -> Material| {
            problem(mesh.clone(), order, FLUX, |e, _| material(mesh.simplex(e).centre()))
        };
        let fast_spot = |x: Vector| match (x.x - 0.5 * SIDE).hypot(x.z - 0.5 * SIDE) < 0.2 * SIDE {
            true => Material::from_speeds(7000.0, 4000.0, 3000.0),
            false => mud,
        };
        for (name, mut problem) in [
            ("graded", centred(graded(dimension, cells), &|_| rock())),
            ("layered", centred(graded(dimension, cells), &layered)),
            ("spot", centred(rough(), &fast_spot)),
        ] {
            let step = problem.cluster(NO_LIMITS);
            let found = energies(&problem, step, [0, steps / 10, steps]);
            let case = format!("{name} {dimension} {order} {:?}: {found:?}", problem.lts());
            assert!(problem.lts().levels > 1, "{case}");
            assert!(found.is_sorted_by(|a, b| b <= a), "{case}");
        }
    }
}

#[test]
fn a_uniform_mesh_keeps_one_level_and_a_graded_one_saves_work() {
    let mut uniform = problem(torus(Dimension::Two, 12), 3, FLUX, |_, _| rock());
    let step = uniform.cluster(NO_LIMITS);
    assert_eq!((uniform.lts().levels, step), (1, uniform.stable_step(Integrator::Leapfrog).step));

    let mut graded = problem(graded(Dimension::Two, 40), 3, FLUX, |_, _| rock());
    let (least, step) = (graded.stable_step(Integrator::Leapfrog).step, graded.cluster(NO_LIMITS));
    let elements = 0..graded.mesh.elements();
    let substeps: usize = elements.clone().map(|element| 1 << graded.level(element)).sum();
    assert!(substeps as f64 / step < 0.55 * elements.len() as f64 / least);
    for element in elements {
        let gap = |other| graded.level(element).abs_diff(graded.level(other));
        assert!(graded.mesh.neighbours(element).all(|other| gap(other) <= 1));
    }
}

/// The sources' peak frequency in Hz, and the traces' length in s.
#[derive(Clone, Copy)]
struct Signal {
    frequency: f64,
    duration: f64,
}

/// The traces of both fields near the top and deep down, from a force and an explosion.
fn traces(
    problem: &Problem,
    step: f64,
    Signal { frequency, duration }: Signal,
    windowed: bool,
) -> (Vec<Vec<f64>>, f64) {
    let (locator, interval) = (Locator::new(&problem.mesh), 2e-3);
    let at = |x, z| {
        problem.point_footprint(&locator.locate(&problem.mesh, Vector::new(x, 0.0, z) * SIDE))
    };
    let clock = Clock::covering(Integrator::Leapfrog, 0.0, duration, step, interval);
    let clock = Clock { ladder: problem.lts(), ..clock };
    let load = |field, terms| {
        let ricker = |t: &f64| {
            let a = (std::f64::consts::PI * (frequency * t - 1.5)).powi(2);
            (1.0 - 2.0 * a) * (-a).exp()
        };
        let signal = |times: &[f64]| Ok::<_, Infallible>(times.iter().map(ricker).collect());
        let amplitudes = clock.amplitudes(field, false, signal).unwrap();
        Load { field, entry: Entry::Rate, terms, amplitudes }
    };
    let loads = vec![
        load(Field::Velocity, problem.force_rates(&at(0.11, 0.97), [2e9, 0.0, 3e9])),
        load(Field::Stress, problem.moment_rates(&at(0.2, 0.8), [9e12, 0.0, 9e12, 0.0, 0.0, 0.0])),
    ];
    let values = [0.7, 0.0, 1.3, 0.0, -0.9, 0.0];
    let probes = [(0.4, 0.99), (0.33, 0.71)].into_iter().flat_map(|(x, z)| {
        Field::BOTH
            .map(|field| Probe { field, weights: problem.weights(&at(x, z), field, &values) })
    });
    let mut shot = Shot { loads, probes: probes.collect(), ..Shot::silent(clock) };
    if windowed {
        shot.spans = problem.active_windows(&shot, false);
    }
    let taken: usize = shot.spans.iter().map(ExactSizeIterator::len).sum();
    let recordings = run(&Cpu::default(), Precision::Single, problem, &shot, None).recordings;
    let trace = |(probe, recording): (&Probe, &Vec<f64>)| {
        clock.resampler(probe.field, 0, interval, (duration / interval) as usize).apply(recording)
    };
    let share = taken as f64 / (clock.steps * problem.mesh.elements()) as f64;
    (shot.probes.iter().zip(&recordings).map(trace).collect(), share)
}

fn worst(found: &[Vec<f64>], expected: &[Vec<f64>]) -> f64 {
    found.iter().zip(expected).map(|(a, b)| misfit(a, b)).fold(0.0, f64::max)
}

/// The mesh resolves the waves. The penalty's lag would else make its own errors depend on the step.
#[test]
fn corrected_levels_give_the_global_steps_traces_after_forty_periods() {
    let mut problem = problem(squeezed(Dimension::Two, 12, 2.6), 8, FLUX, |_, _| rock());
    let least = problem.stable_step(Integrator::Leapfrog).step;
    let signal = Signal { frequency: 6.0, duration: 6.7 };
    let expected = traces(&problem, least, signal, false).0;
    let [corrected, uncorrected] = [0.0, 1.0].map(|limit| {
        let step = problem.cluster(StepLimits { untuned: limit, ..NO_LIMITS });
        assert!(problem.lts().levels >= 3);
        worst(&traces(&problem, step, signal, false).0, &expected)
    });
    assert!(corrected < 3e-4 && uncorrected > 10.0 * corrected, "{corrected} {uncorrected}");
}

/// The fast floor carries a head wave, which arrives first. The upwind flux keeps the point sources'
/// grid-scale noise, which outruns every wave, out of the comparison.
#[test]
fn leaving_out_what_no_wave_links_to_a_probe_changes_no_trace() {
    let mesh = cube(Dimension::Two, 40);
    let problem =
        problem(mesh.clone(), 4, Flux::UPWIND, |e, _| match mesh.simplex(e).centre().z / SIDE {
            z if z > 0.7 => Material::from_speeds(1400.0, 800.0, 1900.0),
            _ => rock(),
        });
    let step = problem.stable_step(Integrator::Leapfrog).step;
    let signal = Signal { frequency: 25.0, duration: 0.3 };
    let [(whole, _), (windowed, share)] = [false, true].map(|c| traces(&problem, step, signal, c));
    assert!(share < 0.6 && worst(&windowed, &whole) < 1e-4, "{share} {}", worst(&windowed, &whole));
}
