//! Stepping a plan's shots on a backend.

use std::time::Instant;

use lithowave_solver::{Backend, Failure, Shot, Simulation, Stepper};

use crate::snapshot::Camera;
use crate::{Error, Plan, ShotRecord, Snapshot};

/// Steps between reports of progress.
const REPORT_EVERY: usize = 8;

/// Whoever follows a shot as it runs. `()` ignores everything.
pub trait Observer {
    /// Some more steps have been taken.
    fn stepped(&mut self, _steps: usize) {}

    /// One of the survey's snapshots is ready. An error stops the shot.
    fn snapshot(&mut self, _snapshot: &Snapshot) -> Result<(), Error> {
        Ok(())
    }
}

impl Observer for () {}

/// A function of the steps taken follows those alone.
impl<F: FnMut(usize)> Observer for F {
    fn stepped(&mut self, steps: usize) {
        self(steps);
    }
}

/// A plan laid out on a backend, ready for any of its shots.
pub struct Modeller<'p> {
    plan: &'p Plan<'p>,
    stepper: Box<dyn Stepper + 'p>,
}

impl<'p> Modeller<'p> {
    /// Lays the plan out.
    pub fn new(plan: &'p Plan, backend: &dyn Backend) -> Result<Self, Error> {
        Ok(Self { plan, stepper: backend.stepper(&plan.problem, plan.survey.options.precision)? })
    }

    /// Models the shot with this index.
    pub fn shot(
        &mut self,
        index: usize,
        observer: &mut dyn Observer,
    ) -> Result<ShotRecord<'p>, Error> {
        let (plan, shot, started) = (self.plan, self.plan.shot(index)?, Instant::now());
        let failed = |failure| plan.failure(index, failure);
        let mut simulation =
            Simulation::start(&plan.problem, &mut *self.stepper, &shot).map_err(failed)?;
        let mut camera = Camera::new(&plan.problem, &plan.survey.snapshots, &shot.clock);
        while simulation.steps_left() > 0 {
            let to_snapshot =
                camera.next_step().map_or(usize::MAX, |step| step - simulation.steps_done());
            let steps = REPORT_EVERY.min(to_snapshot).min(simulation.steps_left());
            simulation.advance(steps).map_err(failed)?;
            observer.stepped(steps);
            camera
                .look(&mut simulation)
                .map_err(failed)?
                .iter()
                .try_for_each(|taken| observer.snapshot(taken))?;
        }
        let recordings = simulation.recordings().map_err(failed)?;
        ShotRecord::new(plan, index, &recordings, started.elapsed())
    }

    /// The seconds that one step takes, measured on a few with no sources.
    pub fn time_one_step(&mut self) -> Result<f64, Error> {
        let shot = Shot::silent(self.plan.clocks[0]);
        let seconds = crate::bench::time_steps(&self.plan.problem, &mut *self.stepper, &shot, 0.2);
        seconds.map_err(|failure| self.plan.failure(0, failure))
    }
}

impl Plan<'_> {
    fn failure(&self, shot: usize, failure: Failure) -> Error {
        Error::in_shot(
            self.survey.shots[shot].station.number,
            self.survey.setting.dimension,
            failure,
        )
    }
}
