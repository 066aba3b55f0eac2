//! The stepper's contract: peaks, blow-ups, shots in turn, threads and misuse.

use fastrand::Rng;
use lithowave_element::Dimension;
use lithowave_scheme_tests::{noise, patchwork, run};
use lithowave_solver::Precision::Single;
use lithowave_solver::{
    Backend, BackendError, Failure, Field, Integrator, LtsLevels, Problem, Simulation, Stage,
    Stepper,
};

use crate::{FLUX, cuda, shot};

fn problem() -> Problem {
    patchwork(Dimension::Two, 6, 2, FLUX)
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn the_peak_is_found_in_any_element_and_nan_outranks_all() {
    let (problem, cuda) = (problem(), cuda());
    let mut stepper = cuda.stepper(&problem, Single).unwrap();
    stepper.start(&shot(&problem, Integrator::Leapfrog, 4)).unwrap();
    assert_eq!(stepper.peak().unwrap().1, 0.0);
    let quiet = noise(&problem, &mut Rng::with_seed(2)).velocity;
    for element in 0..quiet.len() {
        let mut velocity = quiet.clone();
        velocity[element][element % quiet[0].len()] = -1e3;
        stepper.set_field(Field::Velocity, &velocity).unwrap();
        let (found, speed) = stepper.peak().unwrap();
        assert!(found == element && (speed - 1e3).abs() < 1e-3, "{element}: {found}, {speed}");
    }
    let mut velocity = quiet;
    (velocity[5][0], velocity[40][3]) = (f64::INFINITY, f64::NAN);
    stepper.set_field(Field::Velocity, &velocity).unwrap();
    assert_eq!(stepper.peak(), Ok((40, f64::INFINITY)));
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn a_blow_up_is_reported_and_leaves_nothing_behind_for_later_shots() {
    let (problem, cuda) = (problem(), cuda());
    let mut stepper = cuda.stepper(&problem, Single).unwrap();
    let mut unstable = shot(&problem, Integrator::Leapfrog, 200);
    unstable.clock.step *= 3.0;
    let outcome = Simulation::start(&problem, &mut *stepper, &unstable).unwrap().advance(200);
    assert!(matches!(outcome, Err(Failure::Diverged { .. })), "{outcome:?}");

    for integrator in [Integrator::Rk4, Integrator::Leapfrog] {
        let shot = shot(&problem, integrator, 5);
        let mut simulation = Simulation::start(&problem, &mut *stepper, &shot).unwrap();
        simulation.advance(5).unwrap();
        let fresh = run(&cuda, Single, &problem, &shot, None);
        assert_eq!(simulation.recordings().unwrap(), fresh.recordings);
        assert!(simulation.fields().unwrap() == fresh.fields);
    }
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn each_call_may_come_from_a_new_thread() {
    fn elsewhere<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        std::thread::scope(|scope| scope.spawn(work).join().unwrap())
    }
    let (problem, cuda) = (problem(), cuda());
    let shot = shot(&problem, Integrator::Leapfrog, 1);
    let mut stepper = elsewhere(|| cuda.stepper(&problem, Single)).unwrap();
    elsewhere(|| stepper.start(&shot)).unwrap();
    for stage in Integrator::Leapfrog.stages(LtsLevels::SINGLE) {
        elsewhere(|| stepper.run(stage, 0)).unwrap();
    }
    elsewhere(|| stepper.record(0)).unwrap();
    let recordings = elsewhere(|| stepper.recordings()).unwrap();
    elsewhere(|| drop(stepper));
    assert_eq!(recordings, run(&cuda, Single, &problem, &shot, None).recordings);
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn misuse_is_refused_before_it_reaches_the_device() {
    let (problem, substep) =
        (problem(), Stage::Leap { field: Field::Velocity, level: 0, evaluation: 0 });
    let stepper: &mut dyn Stepper = &mut *cuda().stepper(&problem, Single).unwrap();
    assert_eq!(stepper.run(substep, 0), Err(BackendError::not_started()));
    stepper.start(&shot(&problem, Integrator::Leapfrog, 4)).unwrap();
    assert!(stepper.run(substep, 4).unwrap_err().0.contains("past the end"));
    assert!(stepper.record(4).unwrap_err().0.contains("past the end"));
    assert!(
        stepper
            .run(Integrator::Rk4.stages(LtsLevels::SINGLE)[0], 0)
            .unwrap_err()
            .0
            .contains("no stage")
    );
    assert!(cuda().with_lanes(3).stepper(&problem, Single).err().unwrap().0.contains("32, 16"));
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn stepping_allocates_nothing() {
    let problem = problem();
    let mut stepper = cuda().stepper(&problem, Single).unwrap();
    for integrator in [Integrator::Leapfrog, Integrator::Rk4] {
        stepper.start(&shot(&problem, integrator, 2)).unwrap();
        let stages = integrator.stages(LtsLevels::SINGLE);
        let mut step = |step| {
            stages.iter().for_each(|&stage| stepper.run(stage, step).unwrap());
            stepper.record(step).unwrap();
        };
        // cudarc looks up each of the driver's functions at its first call.
        step(0);
        assert_eq!(allocation_counter::measure(|| step(1)).count_total, 0);
    }
}
