//! A plan: the discrete problem for a survey, and the numerics chosen for it.

use lithowave_element::{Dimension, ReferenceElement};
use lithowave_mesh::Locator;
use lithowave_sdk::{Band, Face, Result};
use lithowave_solver::packing::Sizes;
use lithowave_solver::{
    Clock, Field, Flux, Integrator, MediumKind, PerField, Precision, Problem, Reflection, Shot,
};
use rayon::prelude::*;

use crate::excitation::Timing;
use crate::meshing::Scan;
use crate::recording::Spread;
use crate::survey::{Blame, Options};
use crate::{Survey, limits, resolution, sampling};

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
        let problem = discretise(survey, overall)?;
        let (step, end) = (time_step(survey, &problem, overall.band)?, survey.duration());
        let interval = survey.setting.sampling.interval;
        warn_of_coarse_sampling(survey, overall.band);

        let clock = |timing: &Timing| {
            Clock::covering(survey.options.integrator, timing.start, end, step, interval)
        };
        let (locator, clocks) = (Locator::new(&problem.mesh), timings.iter().map(clock).collect());
        let mut plan = Self {
            survey,
            problem,
            locator,
            spread: Spread::default(),
            clocks,
            band: overall.band,
        };
        plan.spread = Spread::new(&plan)?;
        let steps = || format!("{:.2e} steps of {step:.2e} s", (end - overall.start) / step);
        limits::require_memory(plan.bytes(), steps, survey.place_of("time"))?;
        survey
            .shots
            .iter()
            .zip(&plan.clocks)
            .try_for_each(|(shot, clock)| plan.loads(shot, clock).map(drop))?;
        Ok(plan)
    }

    /// The survey.
    pub fn survey(&self) -> &'s Survey {
        self.survey
    }

    /// What was chosen.
    pub fn summary(&self) -> Summary {
        let (problem, options) = (&self.problem, &self.survey.options);
        let varies = |kind: MediumKind| kind.varies != PerField::default();
        let integrator = Options::INTEGRATORS.into_iter().find(|&(_, i)| i == options.integrator);
        Summary {
            dimension: problem.dimension(),
            elements: problem.mesh.elements(),
            varying_elements: problem.media.iter().filter(|medium| varies(medium.kind())).count(),
            order: problem.reference.order,
            precision: options.precision,
            integrator: integrator.map_or("", |(name, _)| name),
            flux: match options.flux {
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
        let elements: f64 = self.problem.media.iter().map(|medium| of_element(medium.kind())).sum();
        let steps = self.clocks.iter().map(|clock| clock.steps).max().unwrap_or(0) as f64;
        let samples = self.survey.setting.sampling.count as f64;
        // Recordings are held twice as they leave the backend; resampling needs a dozen series more.
        elements
            + 8.0
                * (steps * (2 * self.spread.probes.len() + 48) as f64
                    + samples * self.spread.channels() as f64)
    }
}

fn discretise(survey: &Survey, timing: Timing) -> Result<Problem> {
    let (options, dimension) = (&survey.options, survey.dimension());
    let varies = survey.model.value.detail()?.is_finite();
    let order = options.order.unwrap_or(resolution::usual_order(dimension, varies));
    let reference = ReferenceElement::new(dimension, order);
    let crossing_time =
        resolution::crossing_time(order, options.accuracy, timing.band, survey.duration());
    let kind = MediumKind { varies: PerField::new(|_| varies), ..MediumKind::default() };
    let mesh =
        Scan::new(survey)?.mesh(survey, crossing_time, element_bytes(options, &reference, kind))?;
    let media = sampling::media(survey, &mesh, &reference)?;
    let mut problem = Problem::new(reference, mesh, media, options.flux);
    apply_boundaries(survey, &mut problem)?;
    Ok(problem)
}

fn apply_boundaries(survey: &Survey, problem: &mut Problem) -> Result<()> {
    for rule in &survey.sides {
        for id in problem.mesh.boundary_faces(rule.side.boundary()).collect::<Vec<_>>() {
            let (simplex, impedance) = (problem.mesh.simplex(id.element), problem.impedance(id));
            let normal = simplex.normal(id.face).normalize();
            let normal_impedance = normal.dot(&(impedance * normal));
            let tangents = (problem.dimension().count() - 1) as f64;
            let face = Face {
                centre: simplex.face_centre(id.face).into(),
                normal: normal.into(),
                normal_impedance,
                tangential_impedance: (impedance.trace() - normal_impedance).max(0.0) / tangents,
            };
            let r = rule.boundary.reflection(&face).blame(&rule.entry.place)?;
            if !(r.normal.abs() <= 1.0 && r.tangential.abs() <= 1.0) {
                return Err(rule.entry.error(format!("the boundary's {r:?} would create energy")));
            }
            problem.set_reflection(id, Reflection { normal: r.normal, tangential: r.tangential });
        }
    }
    Ok(())
}

fn time_step(survey: &Survey, problem: &Problem, band: Band) -> Result<f64> {
    let (stable, faithful) =
        (problem.stable_step(survey.options.integrator), Clock::longest_step(band.high));
    let Some(given) = &survey.options.time_step else { return Ok(stable.step.min(faithful)) };
    if given.value > stable.step {
        let place =
            survey.setting.dimension.describe(problem.mesh.simplex(stable.element).centre().into());
        let limit = format!(
            "the longest safe step is {:.4e} s, set by the element at {place}",
            stable.step * 0.9999
        );
        return Err(given.place.error(format!("this step may be unstable: {limit}")));
    }
    if given.value > faithful {
        return Err(given
            .place
            .error(format!("the wavelet needs a step under {:.4e} s", faithful * 0.9999)));
    }
    Ok(given.value)
}

fn warn_of_coarse_sampling(survey: &Survey, band: Band) {
    let passed = Clock::highest_frequency(survey.setting.sampling.interval);
    if passed < band.high {
        survey.journal.warn(survey.place_of("time").error(format!(
            "the wavelet reaches {:.1} Hz, but at this `sample_interval` the anti-alias filter starts at {passed:.1} Hz",
            band.high
        )));
    }
}

/// One element's share of the backend's arrays and of the problem behind them.
fn element_bytes(options: &Options, reference: &ReferenceElement, kind: MediumKind) -> f64 {
    const MESH_AND_FACES: usize = 700;
    let sizes = Sizes::of(reference);
    let both = |of: &dyn Fn(Field) -> usize| of(Field::Velocity) + of(Field::Stress);
    let sums =
        if options.integrator == Integrator::Rk4 { both(&|field| sizes.field(field)) } else { 0 };
    let medium = size_of::<f64>() * both(&|field| sizes.weights(field, kind));
    (options.precision.bytes() * (sizes.total(kind) + sums) + medium + MESH_AND_FACES) as f64
}
