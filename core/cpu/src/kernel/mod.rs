//! One stage of a time step for one block of elements, as a list of named steps.
//!
//! `D` is the dimension and `S` the number of stress components. Every step is inlined into
//! [`run`], which is where the instruction set is enabled.

mod context;
mod curved;
mod faces;
mod mass_inverse;
mod memory;
mod pml;
mod residual;
mod traces;
mod update;

use lithowave_solver::{Field, Stage};
use pulp::Simd;

pub use self::context::Scratch;
use self::context::{Kernel, by_stretches};
pub use self::mass_inverse::at_points;
use self::update::Pending;
use crate::simd::lanes::Lanes;
use crate::simd::prefetch::Upcoming;
use crate::storage::block::Block;
use crate::storage::pass::Pass;

/// Runs a stage on a block. `next` is the one that this thread will probably take after it.
pub fn run<V: Lanes, const D: usize, const S: usize>(
    isa: V::Isa,
    pass: &Pass<V::Scalar>,
    block: Block<V::Scalar>,
    next: Option<usize>,
    Scratch(scratch): &mut Scratch<V::Scalar>,
) {
    let (sizes, length) = (pass.problem.layout.sizes, scratch.len() / 3);
    let (faces, rest) = scratch.split_at_mut(length);
    let (output, input) = rest.split_at_mut(length);
    let upcoming = next.map_or_else(Upcoming::default, |next| pass.upcoming(&block, next));
    let next = next.unwrap_or(block.index);
    isa.vectorize(
        #[inline(always)]
        || {
            Kernel::<V, D, S> { isa, pass, sizes, block, next, input, output, faces, upcoming }
                .run()
        },
    );
}

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// Every call inlines a copy of its step, so the stages share their calls.
    #[inline(always)]
    fn run(mut self) {
        let stage = self.pass.stage;
        if let Some((field, _)) = stage.rate() {
            self.fluxes(field);
            match field {
                Field::Velocity => self.advance_velocity(),
                Field::Stress => self.advance_stress(),
            }
        }
        if let Stage::Update { weight, .. } = stage {
            self.add_sums(weight);
        }
        match stage {
            Stage::Jump(field) => self.store_jumps(field),
            Stage::Trace(field) | Stage::Leap { field, .. } | Stage::Update { field, .. } => {
                self.take_traces(field);
            }
            Stage::Accumulate { .. } | Stage::Exchange { .. } => {}
        }
        if let Stage::Trace(_) = stage {
            // Fields that have just been set stand for their own past.
            self.pass.keep_traces(&mut self.block);
        }
        self.upcoming.finish();
    }

    /// From the fluxes to the new velocity.
    #[inline(always)]
    fn advance_velocity(&mut self) {
        self.velocity_residual();
        self.add_residual_loads(Field::Velocity);
        if self.kind().varies.velocity {
            self.apply_mass_inverse::<D, D>(Field::Velocity);
        }
        by_stretches!(self.update_velocity());
    }

    /// From the fluxes to the new stress.
    #[inline(always)]
    fn advance_stress(&mut self) {
        let pending = self.pending_at_update();
        self.stress_residual(pending);
        self.add_residual_loads(Field::Stress);
        if pending == Pending::Nothing {
            self.apply_mass_inverse::<S, 3>(Field::Stress);
        }
        by_stretches!(self.update_stress(pending));
    }
}
