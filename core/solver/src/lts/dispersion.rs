//! The time-dispersion correction of coarse LTS levels.

use crate::scheme::LtsLevels;

/// (ω Δt)² at which the oscillator resonates. Higher is more accurate, but shortens the step.
const RESONANCE: f64 = 0.8;

/// The oscillator's damping ratio, which ends its ringing.
const DAMPING_RATIO: f64 = 0.02;

/// An oscillator that gives a level the time dispersion of a finer one.
///
/// With s = (ω Δt)², leapfrog runs fast as if the density were 1 − s/12 times the true one. One
/// transform of the traces can undo that error for one Δt only. So in coarser levels the velocity's
/// rate r drives an oscillator y, whose second difference a ≈ −s r makes up for the rest:
///
/// ```text
/// a = stiffness · (r − y) − damping · d      d ← d + a      y ← y + d      rate = r + strength · a
/// ```
///
/// The oscillator is passive, as a Lorentz medium is, and leaves about s / `RESONANCE` of the
/// error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DispersionCorrection<T = f64> {
    /// The share of a that the rate gains.
    pub strength: T,
    /// The factor of r − y.
    pub stiffness: T,
    /// The factor of d.
    pub damping: T,
}

impl DispersionCorrection {
    /// The share of the stable step that is left: the highest frequencies find the ground lighter.
    pub(super) const STEP_SHARE: f64 = 0.96;

    /// The correction of a level, if the level is coarser than the reference.
    pub(crate) fn of_level(lts: LtsLevels, level: usize) -> Option<Self> {
        let finer = LtsLevels::share(lts.reference.checked_sub(level).filter(|&by| by > 0)?);
        let loss = DAMPING_RATIO * RESONANCE.sqrt();
        Some(Self {
            strength: (1.0 - finer * finer) / 12.0,
            stiffness: RESONANCE / (1.0 + loss),
            damping: 2.0 * loss / (1.0 + loss),
        })
    }

    /// The correction in a backend's precision.
    pub(crate) fn map<T>(self, convert: impl Fn(f64) -> T) -> DispersionCorrection<T> {
        DispersionCorrection {
            strength: convert(self.strength),
            stiffness: convert(self.stiffness),
            damping: convert(self.damping),
        }
    }
}
