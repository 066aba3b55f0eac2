//! Keeping a point source's grid-scale noise away from nearby receivers.
//!
//! A delta function excites every mode of its element. The weak penalty that suits the rest of the
//! mesh lets those that are no real waves run on for several elements, ahead of the true arrival.
//! The upwind flux stops them at once, but halves the step that an element allows. So it is used
//! only around the source, and only if a receiver is close enough to notice.

use lithowave_mesh::{Locator, Vector};
use lithowave_sdk::{AnyProfile, Result};
use lithowave_solver::Problem;

use crate::Survey;

// Distances are in diameters of the source's element.
/// How far the noise of a force, and of the more singular moment, stays above about 0.3%.
const FORCE_RANGE: f64 = 1.5;
const MOMENT_RANGE: f64 = 10.0;
/// How far around the source the flux is upwind.
const UPWIND_REACH: f64 = 0.5;
/// Within this, no flux helps: polynomials cannot follow the true field's singularity.
const UNRESOLVED: f64 = 0.75;

/// Further out the noise fades slowly, from about 0.1%. For a finer accuracy than this, every
/// receiver is in range.
const FINE_ACCURACY: f64 = 0.005;

/// Upwinds the elements around each point source that has a receiver in range, unless the survey
/// chooses the flux, and warns of receivers that are too close for that to help.
pub fn damp(survey: &Survey, locator: &Locator, problem: &mut Problem) -> Result<()> {
    let mut has_warned = false;
    for shot in &survey.shots {
        for emitter in shot.emitters()? {
            let source = Vector::from(emitter.position);
            let Some(holder) = locator.locate(&problem.mesh, source).pop() else { continue };
            let diameter = problem.mesh.simplex(holder.element).diameter();
            if emitter.profile().map_or(Ok(0.0), AnyProfile::detail)?
                > diameter / problem.reference.order as f64
            {
                continue;
            }
            let stations = survey.groups.iter().flat_map(|group| &group.stations);
            let nearest = stations
                .map(|station| (Vector::from(station.position) - source).norm())
                .fold(f64::INFINITY, f64::min);
            let range = if emitter.moment == [0.0; 6] { FORCE_RANGE } else { MOMENT_RANGE };
            let is_noticed = nearest < range * diameter || survey.options.accuracy < FINE_ACCURACY;
            if is_noticed && survey.options.flux.is_none() {
                let reach = Vector::repeat(UPWIND_REACH * diameter);
                locator
                    .overlapping(source - reach, source + reach)
                    .into_iter()
                    .for_each(|e| problem.upwind(e));
            }
            if nearest < UNRESOLVED * diameter && !std::mem::replace(&mut has_warned, true) {
                survey.journal.warn(shot.place.error(format!(
                    "traces within {:.3} m of a point source like this miss the accuracy; \
                     a smaller `mesh.size`, or a `width`, brings that nearer",
                    UNRESOLVED * diameter
                )));
            }
        }
    }
    Ok(())
}
