//! The order of leapfrog's substeps under local time stepping (LTS).
//!
//! Every LTS level has its own staggered times. Substeps are taken in the order of their midpoints,
//! and the coarser first where two coincide. Across an *LTS interface*, which is a face between two
//! levels, an element sees the straight line through its neighbour's last two traces.
//!
//! The order matters. With the finer level first, the interface feeds short waves faster than the
//! usual penalty damps them.

use super::stage::Stage;
use crate::scheme::Field::{Stress, Velocity};
use crate::scheme::LtsLevels;

impl LtsLevels {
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

    /// The stages that make traces, LTS interfaces and jumps agree with the fields.
    pub fn refresh(self) -> Vec<Stage> {
        let exchanges = (0..self.levels).flat_map(|level| {
            [Velocity, Stress].map(|field| Stage::Exchange { field, level, ahead: [0.0; 2] })
        });
        let traces = [Stage::Trace(Velocity), Stage::Trace(Stress)].into_iter();
        traces.chain(exchanges).chain([Stage::Jump(Velocity)]).collect()
    }
}
