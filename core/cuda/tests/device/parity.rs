//! The device gives what the plain backend gives.

use fastrand::Rng;
use lithowave_element::Dimension::{self, Three, Two};
use lithowave_scheme_tests::{noise, patchwork, run};
use lithowave_solver::Precision::{self, Double, Single};
use lithowave_solver::{Integrator, Plain};

use crate::{FLUX, cuda, shot};

fn assert_matches_the_plain_backend(dimension: Dimension, order: usize, precision: Precision) {
    let problem = patchwork(dimension, if dimension == Two { 12 } else { 2 }, order, FLUX);
    let initial = noise(&problem, &mut Rng::with_seed(1));
    let tolerance = if precision == Double { 1e-12 } else { 2e-5 };
    for (integrator, steps) in [(Integrator::Leapfrog, 6), (Integrator::Rk4, 2)] {
        let shot = shot(&problem, integrator, steps);
        let expected = run(&Plain, Double, &problem, &shot, Some(&initial));
        let distance = run(&cuda(), precision, &problem, &shot, Some(&initial)).distance(&expected);
        assert!(
            distance < tolerance,
            "{dimension} {order} {integrator:?} {precision}: {distance:e}"
        );
    }
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn every_kind_of_medium_and_boundary_matches_the_plain_backend() {
    for (dimension, order, precision) in
        [(Two, 2, Single), (Two, 8, Double), (Three, 5, Single), (Three, 7, Double)]
    {
        assert_matches_the_plain_backend(dimension, order, precision);
    }
}
