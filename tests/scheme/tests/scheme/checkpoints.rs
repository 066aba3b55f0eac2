//! A shot goes on from a checkpoint as if it had never stopped.

use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_scheme_tests::*;
use lithowave_solver::Precision::{Double, Single};
use lithowave_solver::{Backend, Flux, Integrator, Simulation};

const FLUX: Flux = Flux::Impedance { penalty: 0.1 };

#[test]
fn a_break_changes_no_bit() {
    let cpu = Cpu::default();
    for (dimension, cells) in DIMENSIONS.into_iter().zip([24, 3]) {
        let plain = || with_memory(curved_patchwork(dimension, cells, 2, FLUX));
        for (problem, integrator) in [
            (with_levels(plain()), Integrator::Leapfrog),
            (plain(), Integrator::Leapfrog),
            (plain(), Integrator::Rk4),
        ] {
            let mut shot = busy_shot(&problem, clock_for(&problem, integrator, 60));
            shot.spans = problem.active_windows(&shot, false);
            let whole = run(&cpu, Single, &problem, &shot, None);
            for steps in [0, 1, 23, 51, 60] {
                assert!(run_with_a_break([&cpu, &cpu], &problem, &shot, steps) == whole, "{steps}");
            }
        }
    }
}

#[test]
fn another_instruction_set_reads_it() {
    let problem = with_levels(with_memory(patchwork(Dimension::Two, 8, 3, FLUX)));
    let shot = busy_shot(&problem, clock_for(&problem, Integrator::Leapfrog, 40));
    let found = run_with_a_break([&Cpu::default(), &Cpu::scalar()], &problem, &shot, 17);
    assert!(found.distance(&run(&Cpu::default(), Single, &problem, &shot, None)) < 2e-5);
}

#[test]
fn one_that_is_cut_short_or_from_other_numerics_is_refused() {
    let problem = patchwork(Dimension::Two, 4, 2, FLUX);
    let restore = |steps, precision, bytes: Option<&[u8]>| {
        let shot = busy_shot(&problem, clock_for(&problem, Integrator::Leapfrog, steps));
        let mut stepper = Cpu::default().stepper(&problem, precision).unwrap();
        let (mut simulation, mut saved) =
            (Simulation::start(&problem, &mut *stepper, &shot)?, vec![]);
        bytes.map_or(Ok(()), |mut bytes| simulation.restore(&mut bytes))?;
        simulation.save(&mut saved).map(|()| saved)
    };
    let saved = restore(10, Single, None).unwrap();
    assert_eq!(restore(10, Single, Some(&saved)).unwrap(), saved);
    assert!(restore(11, Single, Some(&saved)).is_err());
    assert!(restore(10, Double, Some(&saved)).is_err());
    assert!(restore(10, Single, Some(&saved[..saved.len() - 1])).is_err());
}
