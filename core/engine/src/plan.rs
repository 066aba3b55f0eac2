//! A plan: the discrete problem for a survey, and the numerics chosen for it.

use lithowave_mesh::Locator;
use lithowave_sdk::{Band, Result};
use lithowave_solver::{Clock, Integrator, Problem, Shot};

use crate::acquisition::Acquisition;
use crate::discretise::{discretise, element_bytes};
use crate::excitation::Timing;
use crate::layers::SideLayer;
use crate::meshing::Relief;
use crate::recording::Spread;
use crate::resolution::Demand;
use crate::spectrum::Spectrum;
use crate::{Survey, limits, near_field, time_step};

/// Resting the elements that no wave links to a receiver changes traces by some millionths.
const FINEST_WITH_SPANS: f64 = 1e-4;

/// A survey that has passed every check and is ready to be stepped.
pub struct Plan<'s> {
    pub(crate) survey: &'s Survey,
    pub(crate) problem: Problem,
    pub(crate) locator: Locator,
    pub(crate) spread: Spread,
    /// One for each shot.
    pub(crate) clocks: Vec<Clock>,
    pub(crate) band: Band,
    pub(crate) layers: Vec<SideLayer>,
    pub(crate) relief: Option<Relief>,
    pub(crate) greatest_move: f64,
}

impl<'s> Plan<'s> {
    /// Meshes, samples and places everything. Any fault of the input is found here.
    pub fn new(survey: &'s Survey) -> Result<Self> {
        let timings = survey
            .shots
            .iter()
            .map(|shot| Timing::of_shot(survey, shot))
            .collect::<Result<Vec<_>>>()?;
        let overall = Timing::covering(&timings);
        time_step::check_start(survey, overall)?;
        let spectrum = Spectrum::of_survey(survey, overall.band)?;
        let demand = Demand {
            centre: spectrum.centre(),
            spectrum,
            accuracy: survey.options.accuracy,
            duration: survey.duration() - overall.start,
        };
        let acquisition = Acquisition::new(survey)?;
        let (mut problem, layers, relief) =
            discretise(survey, (&demand, &acquisition), overall.band.dominant)?;
        let moved =
            |point| relief.as_ref().map_or(0.0, |r| (r.hang(&problem.mesh, point) - point).norm());
        let greatest_move = acquisition.points().map(moved).fold(0.0, f64::max);
        let locator = Locator::new(&problem.mesh);
        near_field::damp(survey, &acquisition, &locator, &mut problem);
        let integrator = survey.options.integrator.unwrap_or_else(|| problem.usual_integrator());
        let step = time_step::choose(survey, &mut problem, integrator, (overall, &demand))?;
        let (end, ladder) = (survey.duration(), problem.ladder());
        let interval = survey.setting.sampling.interval;
        time_step::warn_of_sampling(survey, overall.band, &demand.spectrum);

        let clock = |timing: &Timing| Clock {
            ladder,
            ..Clock::covering(integrator, timing.start, end, step, interval)
        };
        let clocks = timings.iter().map(clock).collect();
        let mut plan = Self {
            survey,
            problem,
            locator,
            spread: Spread::default(),
            clocks,
            band: overall.band,
            layers,
            relief,
            greatest_move,
        };
        plan.spread = Spread::new(&plan)?;
        limits::require_memory(
            plan.bytes(),
            || "the mesh and the traces".into(),
            survey.place_of("time"),
        )?;
        plan.check_shots()?;
        Ok(plan)
    }

    /// Finds what is wrong with any shot now, and not when its turn comes.
    fn check_shots(&self) -> Result<()> {
        for (shot, clock) in self.survey.shots.iter().zip(&self.clocks) {
            // A sketch of the time axis shows a faulty wavelet at little cost.
            let steps = clock.steps.min(1000);
            let step = clock.step * clock.steps as f64 / steps as f64;
            self.loads(shot, &Clock { integrator: Integrator::Rk4, step, steps, ..*clock })?;
        }
        self.check_receivers()
    }

    /// The survey.
    pub fn survey(&self) -> &'s Survey {
        self.survey
    }

    /// One shot for the solver.
    pub(crate) fn shot(&self, index: usize) -> Result<Shot> {
        let clock = self.clocks[index];
        let loads = self.loads(&self.survey.shots[index], &clock)?;
        let shot = Shot { loads, probes: self.probes(index)?, ..Shot::silent(clock) };
        if self.survey.options.accuracy < FINEST_WITH_SPANS {
            return Ok(shot);
        }
        let spans = self.problem.spans(&shot, !self.survey.snapshots.times.is_empty());
        Ok(Shot { spans, ..shot })
    }

    pub(crate) fn bytes(&self) -> f64 {
        let of_element = |kind| element_bytes(&self.survey.options, &self.problem.reference, kind);
        let elements: f64 = (0..self.problem.mesh.elements())
            .map(|element| of_element(self.problem.kind(element)))
            .sum();
        let steps = self.clocks.iter().map(|clock| clock.steps).max().unwrap_or(0) as f64;
        elements + self.recording_bytes(steps)
    }
}
