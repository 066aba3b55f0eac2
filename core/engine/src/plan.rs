//! A plan: the discrete problem for a survey, and the numerics chosen for it.

use lithowave_element::Dimension;
use lithowave_mesh::Locator;
use lithowave_sdk::{Band, Result};
use lithowave_solver::{Clock, ElementKind, Flux, Integrator, PerField, Precision, Problem, Shot};
use rayon::prelude::*;

use crate::discretise::{discretise, element_bytes};
use crate::excitation::Timing;
use crate::recording::Spread;
use crate::survey::{Blame, Group, Options};
use crate::{Survey, limits, near_field, time_step};

/// A survey that has passed every check and is ready to be stepped.
pub struct Plan<'s> {
    pub(crate) survey: &'s Survey,
    pub(crate) problem: Problem,
    pub(crate) locator: Locator,
    pub(crate) spread: Spread,
    /// One for each shot.
    pub(crate) clocks: Vec<Clock>,
    band: Band,
}

/// The numerics of a [`Plan`].
#[derive(Clone, Debug)]
pub struct Summary {
    /// 2D or 3D.
    pub dimension: Dimension,
    /// The number of elements.
    pub elements: usize,
    /// How many of them have a material that varies inside.
    pub varying_elements: usize,
    /// How many of them are curved.
    pub curved_elements: usize,
    /// The polynomials' degree.
    pub order: usize,
    /// The floating-point type for stepping.
    pub precision: Precision,
    /// The integrator's name.
    pub integrator: &'static str,
    /// The flux's name and its penalty.
    pub flux: (&'static str, f64),
    /// Seconds.
    pub time_step: f64,
    /// The steps of all shots together.
    pub steps: usize,
    /// The top of the wavelets' band, Hz.
    pub highest_frequency: f64,
    /// The fewest unknowns of one component along a wavelength at that frequency.
    pub points_per_wavelength: f64,
    /// An estimate of the memory needed.
    pub bytes: f64,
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
        let mut problem = discretise(survey, overall.band)?;
        let locator = Locator::new(&problem.mesh);
        near_field::damp(survey, &locator, &mut problem)?;
        let integrator = survey.options.integrator.unwrap_or_else(|| problem.usual_integrator());
        let (step, end) =
            (time_step::choose(survey, &problem, integrator, overall)?, survey.duration());
        let interval = survey.setting.sampling.interval;
        time_step::warn_of_sampling(survey, overall.band);

        let clock =
            |timing: &Timing| Clock::covering(integrator, timing.start, end, step, interval);
        let clocks = timings.iter().map(clock).collect();
        let mut plan = Self {
            survey,
            problem,
            locator,
            spread: Spread::default(),
            clocks,
            band: overall.band,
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
            for Group { receiver, stations, .. } in &self.survey.groups {
                receiver.value.check(&shot.station, stations).blame(&receiver.place)?;
            }
        }
        Ok(())
    }

    /// The survey.
    pub fn survey(&self) -> &'s Survey {
        self.survey
    }

    /// What was chosen.
    pub fn summary(&self) -> Summary {
        let (problem, options) = (&self.problem, &self.survey.options);
        let varies = |kind: ElementKind| kind.varies != PerField::default();
        let integrator =
            Options::INTEGRATORS.into_iter().find(|&(_, i)| i == self.clocks[0].integrator);
        Summary {
            dimension: problem.dimension(),
            elements: problem.mesh.elements(),
            varying_elements: problem.media.iter().filter(|medium| varies(medium.kind())).count(),
            curved_elements: (0..problem.mesh.elements())
                .filter(|&element| problem.kind(element).curved)
                .count(),
            order: problem.reference.order,
            precision: options.precision,
            integrator: integrator.map_or("", |(name, _)| name),
            flux: match problem.flux {
                Flux::Impedance { penalty } => ("impedance", penalty),
                Flux::ScaledPenalty { penalty } if penalty > 0.0 => ("penalty", penalty),
                _ => ("central", 0.0),
            },
            time_step: self.clocks[0].step,
            steps: self.clocks.iter().map(|clock| clock.steps).sum(),
            highest_frequency: self.band.high,
            points_per_wavelength: self.points_per_wavelength(),
            bytes: self.bytes(),
        }
    }

    /// One shot for the solver.
    pub(crate) fn shot(&self, index: usize) -> Result<Shot> {
        let clock = self.clocks[index];
        Ok(Shot {
            clock,
            loads: self.loads(&self.survey.shots[index], &clock)?,
            probes: self.spread.probes.clone(),
        })
    }

    fn points_per_wavelength(&self) -> f64 {
        let (problem, dimension) = (&self.problem, self.problem.dimension());
        let of_element = |element: usize| {
            let volume_each =
                problem.mesh.simplex(element).volume() / problem.reference.modes() as f64;
            let material =
                problem.media[element].mean(problem.reference.quadrature.weights.iter().copied());
            material.speeds(dimension)[0]
                / self.band.high
                / volume_each.powf(1.0 / dimension.count() as f64)
        };
        (0..problem.mesh.elements())
            .into_par_iter()
            .map(of_element)
            .reduce(|| f64::INFINITY, f64::min)
    }

    fn bytes(&self) -> f64 {
        let of_element = |kind| element_bytes(&self.survey.options, &self.problem.reference, kind);
        let elements: f64 = (0..self.problem.mesh.elements())
            .map(|element| of_element(self.problem.kind(element)))
            .sum();
        let steps = self.clocks.iter().map(|clock| clock.steps).max().unwrap_or(0) as f64;
        let samples = self.survey.setting.sampling.count as f64;
        // Recordings are held twice as they leave the backend; resampling needs a dozen series more.
        elements
            + 8.0
                * (steps * (2 * self.spread.probes.len() + 48) as f64
                    + samples * self.spread.channels() as f64)
    }
}
