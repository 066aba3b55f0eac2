//! The vectorised path gives what the plain one gives.

use fastrand::Rng;
use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_scheme_tests::*;
use lithowave_solver::{Flux, Integrator, Plain, Precision};

const FLUX: Flux = Flux::Impedance { penalty: 0.3 };

#[test]
fn every_order_matches_the_plain_backend() {
    for dimension in DIMENSIONS {
        for order in 1..=dimension.max_order() {
            let problem =
                patchwork(dimension, if dimension == Dimension::Two { 6 } else { 2 }, order, FLUX);
            let initial = noise(&problem, &mut Rng::with_seed(1));
            for (integrator, steps) in [(Integrator::Leapfrog, 6), (Integrator::Rk4, 2)] {
                let shot = busy_shot(
                    &problem,
                    clock(integrator, problem.stable_step(integrator).step, steps),
                );
                let expected = run(&Plain, Precision::Double, &problem, &shot, Some(&initial));
                for cpu in [Cpu::default(), Cpu::scalar()].into_iter().chain(Cpu::avx2()) {
                    for (precision, tolerance) in
                        [(Precision::Double, 1e-12), (Precision::Single, 2e-5)]
                    {
                        let distance = run(&cpu, precision, &problem, &shot, Some(&initial))
                            .distance(&expected);
                        assert!(
                            distance < tolerance,
                            "{dimension} {order} {integrator:?} {precision}: {distance:e}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn a_shot_from_rest_matches_the_plain_backend() {
    for dimension in DIMENSIONS {
        let problem = patchwork(dimension, 3, 2, FLUX);
        let shot = busy_shot(
            &problem,
            clock(Integrator::Leapfrog, problem.stable_step(Integrator::Leapfrog).step, 60),
        );
        let [plain, cpu] = [&Plain as &dyn lithowave_solver::Backend, &Cpu::default()]
            .map(|backend| run(backend, Precision::Double, &problem, &shot, None));
        assert!(cpu.distance(&plain) < 1e-12);
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    for (dimension, cells) in DIMENSIONS.into_iter().zip([40, 6]) {
        let problem = patchwork(dimension, cells, 3, FLUX);
        for integrator in [Integrator::Leapfrog, Integrator::Rk4] {
            let shot =
                busy_shot(&problem, clock(integrator, problem.stable_step(integrator).step, 50));
            let [one, two, five] = [1, 2, 5].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| run(&Cpu::default(), Precision::Single, &problem, &shot, None))
            });
            assert!(one.fields.velocity.iter().any(|v| v.amax() > 0.0));
            assert!(one == two && one == five);
        }
    }
}

#[test]
fn the_pml_and_attenuation_match_the_plain_backend() {
    for dimension in DIMENSIONS {
        let cells = if dimension == Dimension::Two { 8 } else { 3 };
        for build in [patchwork, curved_patchwork] {
            let problem = with_memory(build(dimension, cells, 2, FLUX));
            let initial = noise(&problem, &mut Rng::with_seed(1));
            for (integrator, steps) in [(Integrator::Leapfrog, 12), (Integrator::Rk4, 3)] {
                let step = problem.stable_step(integrator).step;
                let shot = busy_shot(&problem, clock(integrator, step, steps));
                let expected = run(&Plain, Precision::Double, &problem, &shot, Some(&initial));
                for (precision, tolerance) in
                    [(Precision::Double, 1e-12), (Precision::Single, 2e-5)]
                {
                    let found = run(&Cpu::default(), precision, &problem, &shot, Some(&initial));
                    let distance = found.distance(&expected);
                    assert!(distance < tolerance, "{dimension} {integrator:?}: {distance:e}");
                }
            }
        }
    }
}

#[test]
fn levels_match_the_plain_backend() {
    for (dimension, cells) in DIMENSIONS.into_iter().zip([8, 3]) {
        let problem = with_levels(with_memory(curved_patchwork(dimension, cells, 2, FLUX)));
        let initial = noise(&problem, &mut Rng::with_seed(1));
        let shot = busy_shot(&problem, clock_for(&problem, Integrator::Leapfrog, 6));
        let expected = run(&Plain, Precision::Double, &problem, &shot, Some(&initial));
        for cpu in [Cpu::default(), Cpu::scalar()] {
            for (precision, tolerance) in [(Precision::Double, 1e-12), (Precision::Single, 2e-5)] {
                let found = run(&cpu, precision, &problem, &shot, Some(&initial));
                assert!(found.distance(&expected) < tolerance, "{dimension} {precision}");
            }
        }
    }
}
