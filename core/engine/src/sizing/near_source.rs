//! Keeping a point source's grid-scale noise away from nearby receivers.
//!
//! A delta function excites every mode of its element. The weak penalty that suits the rest of the
//! mesh lets those that are no real waves run on for several elements, ahead of the true arrival.
//! A stronger one stops them, but shortens the step that an element allows. So it is used only
//! around the source, and only if a receiver is close enough to notice. Closer still,
//! polynomials cannot follow the true field's singularity, and only smaller elements help.

use std::collections::BTreeMap;

use lithowave_mesh::{Locator, Mesh, Simplex, Vector};

use super::{Positions, SourcePoint, Speeds, extent};
use crate::survey::Survey;

// Distances are in extents of the source's element.
/// How far the noise of a force, and of the more singular moment, stays above about 0.3%.
const FORCE_RANGE: f64 = 6.0;
const MOMENT_RANGE: f64 = 12.0;
/// How far around the source the penalty is stronger, and how strong. The upwind flux over a third
/// of that distance does as well, but halves the step where this takes a fifth off it.
const REACH: f64 = 2.5;
const PENALTY: f64 = 0.4;

/// Further out the noise fades slowly, from about 0.1%. For a finer accuracy than this, every
/// receiver is in range.
const FINE_ACCURACY: f64 = 0.005;

/// Elements around a source are at most this many times smaller than the waves ask for.
const MOST_SHRINKING: f64 = 4.0;

/// A moment drives waves through their strain, which errs this many times more than their velocity.
const MOMENT_GAIN: f64 = 3.0;

/// An explosion drives waves, and a hydrophone reads them, through their dilatation alone. Both err
/// by a share of the whole strain, which in a solid is up to this many times (vp / vs)² as large.
const DILATATION_GAIN: f64 = 4.0;

/// The extents from a source within which even the stronger penalty misses the accuracy.
fn unresolved(source: &SourcePoint, accuracy: f64) -> f64 {
    (if source.has_moment { 2.5 } else { 1.2 }) * (0.01 / accuracy).powf(0.2)
}

/// Whether a source is smooth enough for elements of some extent and order to resolve it.
fn is_smooth(source: &SourcePoint, extent: f64, order: usize) -> bool {
    source.width > extent / order as f64
}

/// What the waves alone ask of a simplex.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub extent: f64,
    pub order: usize,
    pub accuracy: f64,
    pub speeds: Speeds,
}

impl Wanted {
    /// The extent that a simplex may have, given the sources and the receivers around it.
    pub fn near(self, positions: &Positions, simplex: &Simplex) -> f64 {
        let has_hydrophone = positions.has_buried_hydrophone(simplex);
        let for_receivers = if has_hydrophone { self.for_dilatation() } else { self.extent };
        self.for_source(positions, simplex).unwrap_or(self.extent).min(for_receivers)
    }

    /// The extent that a close point source asks for, if there is one.
    fn for_source(self, positions: &Positions, simplex: &Simplex) -> Option<f64> {
        let source = positions.nearest_source(simplex.centre())?;
        let gap = (source.position - simplex.centre()).norm() - 0.5 * simplex.diameter();
        if gap > self.extent || is_smooth(source, self.extent, self.order) {
            return None;
        }
        let reach = unresolved(source, self.accuracy);
        let nearest =
            positions.receiver_distance(source.position, reach * self.extent / MOST_SHRINKING);
        let radiating = match (source.has_moment, source.is_explosion) {
            (true, true) => self.for_dilatation(),
            (true, false) => self.finer_by(MOMENT_GAIN),
            (false, _) => self.extent,
        };
        Some((nearest / reach).min(radiating).max(gap))
    }

    fn for_dilatation(self) -> f64 {
        self.finer_by(DILATATION_GAIN * (self.speeds.fast / self.speeds.slow).powi(2))
    }

    /// The extent at which a solid's strain errs so many times less.
    fn finer_by(self, gain: f64) -> f64 {
        match self.speeds.is_fluid() {
            true => self.extent,
            false => self.extent / gain.powf(1.0 / self.order as f64),
        }
    }
}

/// The flux's penalty in each element around a point source that has a receiver in range; none if
/// the survey chooses the flux. Warns of receivers that are too close for a penalty to help.
pub fn penalties(
    survey: &Survey,
    positions: &Positions,
    mesh: &Mesh,
    locator: &Locator,
    order: usize,
) -> BTreeMap<usize, f64> {
    let mut penalties = BTreeMap::new();
    let (mut has_warned, accuracy) = (false, survey.options.accuracy);
    for source in &positions.sources {
        let Some(holder) = locator.locate(mesh, source.position).pop() else { continue };
        let size = extent(mesh.dimension(), mesh.simplex(holder.element).vertices());
        if is_smooth(source, size, order) {
            continue;
        }
        let nearest = positions.receiver_distance(source.position, -1.0);
        let range = if source.has_moment { MOMENT_RANGE } else { FORCE_RANGE };
        if (nearest < range * size || accuracy < FINE_ACCURACY) && survey.options.flux.is_none() {
            let reach = Vector::repeat(REACH * size);
            let around = locator.overlapping(source.position - reach, source.position + reach);
            penalties.extend(around.into_iter().map(|element| (element, PENALTY)));
        }
        let limit = unresolved(source, accuracy) * size;
        if nearest < 0.99 * limit && !std::mem::replace(&mut has_warned, true) {
            survey.journal.warn(source.place.error(format!(
                "traces within {limit:.3} m of a point source like this may miss the accuracy; \
                 a smaller `mesh.size`, or a `width`, brings that nearer"
            )));
        }
    }
    penalties
}
