//! Choosing the time step, and checking the survey's times against its wavelets.

use lithowave_sdk::{Band, Place, Result};
use lithowave_solver::{Clock, Integrator, Problem, StepLimits};

use crate::Survey;
use crate::excitation::Timing;
use crate::resolution::{Demand, greatest};
use crate::spectrum::Spectrum;

/// More steps than this in one shot is taken for a slip.
const MOST_STEPS: f64 = 1e7;

/// On a sound mesh, stability asks for tens of times more steps than the wavelet does, not hundreds.
const SUSPICIOUS_RATIO: f64 = 300.0;

/// The share of the accuracy that local stepping may use up.
const TIME_SHARE: f64 = 0.25;

/// What the seams on a wave's way add to its error, for each unit of (ω Δt)².
const SEAM_ERROR: f64 = 0.08;

/// The step of the coarsest level, once the problem has been given its levels.
pub fn choose(
    survey: &Survey,
    problem: &mut Problem,
    integrator: Integrator,
    (timing, demand): (Timing, &Demand),
) -> Result<f64> {
    let (stable, faithful) =
        (problem.stable_step(integrator), Clock::longest_step(timing.band.high));
    let simplex = problem.mesh.simplex(stable.element);
    let thickness = simplex
        .gradients()
        .iter()
        .map(|gradient| gradient.norm().recip())
        .fold(f64::INFINITY, f64::min);
    let centre = survey.setting.dimension.describe(simplex.centre().into());
    let culprit = format!("set by the element at {centre}, which is {thickness:.2e} m thick");

    let (step, place) = match &survey.options.time_step {
        // The limits are shown a hair short, so that the figure can be typed back in.
        Some(given) if given.value > stable.step => {
            let limit = stable.step * 0.9999;
            return Err(given.place.error(format!(
                "this step may be unstable: the longest safe step is {limit:.4e} s, {culprit}"
            )));
        }
        Some(given) if given.value > faithful => {
            return Err(given
                .place
                .error(format!("the wavelet needs a step under {:.4e} s", faithful * 0.9999)));
        }
        Some(given) => (given.value, &given.place),
        None => (stable.step.min(faithful), survey.place_of("time")),
    };
    if faithful > SUSPICIOUS_RATIO * stable.step {
        let message = format!(
            "the time step is very short for this wavelet: {:.2e} s, {culprit}",
            stable.step
        );
        survey.journal.warn(survey.model.place.error(message));
    }
    limit_steps([timing.start, survey.duration()], step, place)?;
    Ok(match survey.options.steps_locally() && integrator == Integrator::Leapfrog {
        true => problem.pace(limits(demand, faithful)),
        false => step,
    })
}

/// The longest steps that keep local stepping's errors within their share of the accuracy.
fn limits(demand: &Demand, faithful: f64) -> StepLimits {
    let (spectrum, allowed) = (demand.spectrum.tilted(0.5), TIME_SHARE * demand.accuracy);
    let longest = |error: &dyn Fn(f64, f64) -> f64| {
        let is_allowed = |step: f64| {
            let at = |omega: f64| error((omega * step).powi(2), omega * demand.duration);
            spectrum.norm(at) <= allowed
        };
        greatest(1e-9 * faithful, 0.6 * faithful, is_allowed)
    };
    // With s = (ω Δt)², leapfrog's phase is off by s / 24 of itself, and a tuner leaves about s of
    // that. A seam errs once, by a share of s.
    StepLimits {
        single: faithful,
        coarsest: longest(&|s, phase| s * (SEAM_ERROR + phase * s / 24.0)),
        untuned: longest(&|s, phase| phase * s / 24.0),
    }
}

/// Refuses wavelets that start absurdly early, before any mesh is sized for so long a time.
pub fn check_start(survey: &Survey, timing: Timing) -> Result<()> {
    limit_steps([timing.start, 0.0], Clock::longest_step(timing.band.high), survey.place_of("time"))
}

fn limit_steps([start, end]: [f64; 2], step: f64, place: &Place) -> Result<()> {
    let steps = (end - start) / step;
    if steps > MOST_STEPS {
        return Err(place.error(format!(
            "from t = {start:.3e} s, steps of {step:.2e} s would number {steps:.2e}; the limit is {MOST_STEPS:e}"
        )));
    }
    Ok(())
}

/// Warns of a record that is too coarse or too short for the wavelets, and of wavelets that have no
/// highest frequency.
pub fn warn_of_sampling(survey: &Survey, band: Band, spectrum: &Spectrum) {
    let warn = |message: String| survey.journal.warn(survey.place_of("time").error(message));
    let passed = Clock::highest_frequency(survey.setting.sampling.interval);
    if passed < band.high {
        warn(format!(
            "the wavelet reaches {:.1} Hz, but at this `sample_interval` the anti-alias filter starts at {passed:.1} Hz",
            band.high
        ));
    }
    if spectrum.tail() > survey.options.accuracy {
        survey.journal.warn(survey.place_of("sources").error(format!(
            "a wavelet has corners, and radiates well above {:.1} Hz; the accuracy does not hold there",
            band.high
        )));
    }
    if survey.duration() * band.dominant < 0.5 {
        warn(format!(
            "the record is shorter than half a period of the wavelet, at {:?} Hz",
            band.dominant
        ));
    }
}
