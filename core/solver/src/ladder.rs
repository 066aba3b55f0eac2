//! Local time stepping: leapfrog in levels, each with half the step of the one before.
//!
//! Every level leaps on its own staggered times. Leaps are taken in the order of their midpoints,
//! and the coarser first where two coincide. Across a *seam*, which is a face between two levels,
//! an element sees the straight line through its neighbour's last two traces.
//!
//! That order matters. With the finer level first, the seam feeds short waves faster than the
//! usual penalty damps them.

use crate::Field::{Stress, Velocity};
use crate::Stage;

/// (ω Δt)² at which a [`Tuner`] resonates. A higher one is more accurate, but shortens the step.
const RESONANCE: f64 = 0.8;

/// A tuner's damping ratio, which keeps it from ringing on.
const DAMPING: f64 = 0.02;

/// The levels of a time step. Level 0 takes it whole, and level l in 2ˡ parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ladder {
    /// How many there are.
    pub levels: usize,
    /// The level whose time dispersion is removed from the traces. Coarser ones are tuned to have
    /// the same.
    pub reference: usize,
}

impl Ladder {
    /// One step for all elements.
    pub const SINGLE: Self = Self { levels: 1, reference: 0 };

    /// A level's step, as a share of the whole.
    #[inline]
    pub fn share(level: usize) -> f64 {
        1.0 / f64::from(1u32 << level)
    }

    /// Leapfrog's stages for one whole step.
    pub(crate) fn stages(self) -> Vec<Stage> {
        let (ticks, mut stages) = (1usize << self.levels, Vec::new());
        for (tick, level) in (1..=ticks).flat_map(|t| (0..self.levels).map(move |l| (t, l))) {
            let half_step = ticks >> (level + 1);
            if !tick.is_multiple_of(half_step) {
                continue;
            }
            let halves = tick / half_step - 1;
            let field = if halves.is_multiple_of(2) { Velocity } else { Stress };
            if self.levels > 1 {
                let coarser = [-0.25, -0.5, 0.25, 0.0][halves % 4];
                let finer = if field == Velocity { 0.5 } else { 0.0 };
                stages.push(Stage::Exchange { field, level, ahead: [coarser, finer] });
            }
            stages.push(Stage::Leap { field, level, evaluation: (1 << level) - 1 + halves / 2 });
        }
        stages
    }

    /// The stages that make traces, seams and jumps agree with the fields.
    pub fn refresh(self) -> Vec<Stage> {
        let seams = (0..self.levels).flat_map(|level| {
            [Velocity, Stress].map(|field| Stage::Exchange { field, level, ahead: [0.0; 2] })
        });
        let traces = [Stage::Trace(Velocity), Stage::Trace(Stress)].into_iter();
        traces.chain(seams).chain([Stage::Jump(Velocity)]).collect()
    }

    /// The tuner of a level that is coarser than the reference.
    pub(crate) fn tuner(self, level: usize) -> Option<Tuner> {
        let finer = Self::share(self.reference.checked_sub(level).filter(|&by| by > 0)?);
        let loss = DAMPING * RESONANCE.sqrt();
        Some(Tuner {
            strength: (1.0 - finer * finer) / 12.0,
            pull: RESONANCE / (1.0 + loss),
            drag: 2.0 * loss / (1.0 + loss),
        })
    }
}

/// An oscillator that gives a level the time dispersion of a finer one.
///
/// With s = (ω Δt)², leapfrog runs fast as if the density were 1 − s/12 times the true one. One
/// transform of the traces can undo that for one Δt only. So in coarser levels the velocity's rate
/// r drives an oscillator y, whose second difference a ≈ −s r makes up for it:
///
/// ```text
/// a = pull · (r − y) − drag · d        d ← d + a        y ← y + d        rate = r + strength · a
/// ```
///
/// It is passive, as a Lorentz medium is, and leaves about s / [`RESONANCE`] of the error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tuner {
    pub strength: f64,
    pub pull: f64,
    pub drag: f64,
}

impl Tuner {
    /// What is left of the stable step: the highest frequencies find the ground lighter.
    pub const STEP_SHARE: f64 = 0.96;
}
