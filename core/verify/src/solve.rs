//! Running the problems and measuring their errors.

use std::sync::atomic::{AtomicUsize, Ordering};

use lithowave_mesh::Locator;
use lithowave_solver::{
    Backend, Clock, Coefficients, Failure, Field, Integrator, PerField, Precision, Problem, Shot,
    Simulation,
};
use rayon::prelude::*;

use crate::loads::loads;
use crate::sampling::{Squares, evaluate, interpolate, project, squares};
use crate::setup::{Setup, Start};
use crate::{Case, Figure, FluxKind, Run};

/// The run that stands in for the solution where none is known. The paper used one spectral
/// element of degree 50.
const FINE: Run =
    Run { case: Case::Reference, flux: FluxKind::Penalty, order: 8, h: 0.0625, mu: None };

/// Our error for each figure. Figures of one run share it, and runs share the current rayon pool.
/// `progress` hears of each run as it ends, with the number done and the number in all.
pub fn compute(
    figures: &[Figure],
    backend: &dyn Backend,
    progress: impl Fn(&Run, usize, usize) + Sync,
) -> Result<Vec<f64>, Failure> {
    let mut runs: Vec<Run> = Vec::new();
    let mut index_of = |figure: &Figure| {
        runs.iter().position(|&run| run == figure.run).unwrap_or_else(|| {
            runs.push(figure.run);
            runs.len() - 1
        })
    };
    let indices: Vec<_> = figures.iter().map(&mut index_of).collect();
    let needs_fine = runs.iter().any(|run| run.case == FINE.case);
    let fine = needs_fine.then(|| Solution::new(FINE, backend)).transpose()?;

    let done = AtomicUsize::new(0);
    let measure = |run: &Run| {
        let squares = Solution::new(*run, backend)?.squares(fine.as_ref());
        progress(run, done.fetch_add(1, Ordering::Relaxed) + 1, runs.len());
        Ok(squares)
    };
    let squares: Vec<_> =
        runs.par_iter().with_max_len(1).map(measure).collect::<Result<_, Failure>>()?;
    Ok(figures
        .iter()
        .zip(indices)
        .map(|(figure, run)| relative_error(figure, &squares[run]))
        .collect())
}

fn relative_error(figure: &Figure, squares: &PerField<Squares>) -> f64 {
    let (mut error, mut exact) = (0.0, 0.0);
    for field in Field::BOTH {
        for row in (0..squares[field].error.len()).filter(|&row| figure.covers(field, row)) {
            error += squares[field].error[row];
            exact += squares[field].exact[row];
        }
    }
    (error / exact).sqrt()
}

/// The wavefield at the end of a run.
struct Solution {
    setup: Setup,
    problem: Problem,
    fields: PerField<Vec<Coefficients>>,
}

impl Solution {
    fn new(run: Run, backend: &dyn Backend) -> Result<Self, Failure> {
        let setup = Setup::of(run);
        let problem = setup.problem(run.order, run.flux);
        let longest = step_share(run) * problem.stable_step(Integrator::Rk4).step;
        let steps = (setup.duration / longest).ceil() as usize;
        let step = setup.duration / steps as f64;
        let clock = Clock::new(Integrator::Rk4, step, steps);
        let fields = simulate(&setup, &problem, clock, backend)?;
        Ok(Self { setup, problem, fields })
    }

    /// How far it is from the exact solution, or else from the `fine` one.
    fn squares(&self, fine: Option<&Self>) -> PerField<Squares> {
        let Self { setup, problem, fields } = self;
        PerField::new(|field| match setup.physics.exact() {
            Some(exact) => {
                squares(problem, field, &fields[field], |x| exact.value(field, x, setup.duration))
            }
            None => {
                let fine = fine.expect("the fine solution comes first");
                let locator = Locator::new(&fine.problem.mesh);
                let value = |x| evaluate(&fine.problem, &locator, field, &fine.fields[field], x);
                squares(problem, field, &fields[field], value)
            }
        })
    }
}

fn simulate(
    setup: &Setup,
    problem: &Problem,
    clock: Clock,
    backend: &dyn Backend,
) -> Result<PerField<Vec<Coefficients>>, Failure> {
    let initial = PerField::new(|field| {
        let value = |x| setup.physics.initial(field, x);
        match setup.start {
            Start::Interpolated => interpolate(problem, field, value),
            Start::Projected => project(problem, field, value),
        }
    });
    let shot = Shot { loads: loads(setup, problem, &clock), ..Shot::silent(clock) };
    let mut stepper = backend.stepper(problem, Precision::Double)?;
    let mut simulation = Simulation::start(problem, &mut *stepper, &shot)?;
    simulation.set_fields(&initial)?;
    simulation.advance(clock.steps)?;
    simulation.fields()
}

/// The share of the longest stable step at which the time error is at most 1% of the whole.
fn step_share(run: Run) -> f64 {
    match (run.case, run.flux) {
        // The time error falls more slowly than the rest, and would reach 4% on the finest mesh.
        (Case::Manufactured, _) if run.order >= 5 => 0.5,
        // The most distorted element sets the step, which is short for all the others.
        (Case::LambCurved, _) => 1.0,
        // Much of the error is in fast spurious modes, which a long step would damp.
        (Case::Manufactured, FluxKind::Central) => 0.25,
        (_, FluxKind::Central) => 0.5,
        (_, FluxKind::Penalty) => 1.0,
    }
}
