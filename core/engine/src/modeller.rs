//! Stepping a plan's shots on a backend.

use std::time::{Duration, Instant};

use lithowave_sdk::Gather;
use lithowave_solver::{Backend, Failure, Simulation, Stepper};

use crate::{Error, Plan, Survey};

/// Steps between reports of progress.
const REPORT_EVERY: usize = 8;

/// A plan laid out on a backend, ready for any of its shots.
pub struct Modeller<'p> {
    plan: &'p Plan<'p>,
    stepper: Box<dyn Stepper + 'p>,
}

/// What all receivers recorded of one shot.
pub struct ShotRecord<'s> {
    survey: &'s Survey,
    shot: usize,
    traces: Vec<f64>,
    /// The time that stepping took.
    pub stepping: Duration,
}

impl ShotRecord<'_> {
    /// The traces of the survey's receiver group with this index.
    pub fn gather(&self, group: usize) -> Gather<'_> {
        let (groups, samples) = (&self.survey.groups, self.survey.setting.sampling.count);
        let length =
            |index: usize| groups[index].components.len() * groups[index].stations.len() * samples;
        let traces = &self.traces[(0..group).map(length).sum()..][..length(group)];
        Gather::new(self.survey.shots[self.shot].station, &groups[group].stations, traces, samples)
    }
}

impl<'p> Modeller<'p> {
    /// Lays the plan out.
    pub fn new(plan: &'p Plan, backend: &dyn Backend) -> Result<Self, Error> {
        Ok(Self { plan, stepper: backend.stepper(&plan.problem, plan.survey.options.precision)? })
    }

    /// Models the shot with this index. `progress` is told of each few steps taken.
    pub fn shot(
        &mut self,
        index: usize,
        progress: &mut dyn FnMut(usize),
    ) -> Result<ShotRecord<'p>, Error> {
        let (plan, shot) = (self.plan, self.plan.shot(index)?);
        let started = Instant::now();
        let mut step_through = || {
            let mut simulation = Simulation::start(&plan.problem, &mut *self.stepper, &shot)?;
            while simulation.steps_left() > 0 {
                let steps = REPORT_EVERY.min(simulation.steps_left());
                simulation.advance(steps)?;
                progress(steps);
            }
            simulation.recordings()
        };
        let recordings = step_through().map_err(|failure| plan.failure(index, failure))?;
        let (stepping, emitters) = (started.elapsed(), plan.survey.shots[index].emitters()?);
        let traces =
            plan.spread.traces(plan, &shot.clock, &recordings, &emitters).map_err(Error::run)?;
        Ok(ShotRecord { survey: plan.survey, shot: index, traces, stepping })
    }

    /// The seconds that one step takes, measured on the first few of the first shot.
    pub fn time_one_step(&mut self) -> Result<f64, Error> {
        let shot = self.plan.shot(0)?;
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
