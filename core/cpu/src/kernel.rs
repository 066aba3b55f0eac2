//! One stage of a step for one block of elements.
//!
//! `D` is the dimension and `S` the number of stress components. Everything here is inlined into
//! [`run`], which is where the instruction set is enabled.

use lithowave_solver::packing::{
    Buffer, CurvedOperators, PackedLevel, PackedProblem, PackedShot, Real, Sizes,
};
use lithowave_solver::{ElementKind, Entry, Field, Stage};
use pulp::Simd;

use crate::lanes::Lanes;
use crate::pointwise::{strains, tractions};
use crate::prefetch::Upcoming;
use crate::product::multiply_fetching;

/// What all blocks read during a stage.
pub struct Pass<'a, T> {
    pub problem: &'a PackedProblem<T>,
    pub shot: &'a PackedShot<T>,
    pub stage: Stage,
    /// That of the blocks, if they leap.
    pub level: &'a PackedLevel<T>,
    pub step: usize,
    /// The whole of the field that is not written, and of its traces.
    pub other: &'a [T],
    pub other_traces: &'a [T],
    /// That field's memory, and where each block's starts.
    pub other_memory: (&'a [T], &'a [usize]),
    /// Whether the arrays are too large to stay in the caches from one stage to the next.
    pub is_large: bool,
}

impl<T: Real> Pass<'_, T> {
    /// What it takes to step a memory variable.
    #[inline(always)]
    pub fn clock(&self) -> (Stage, T) {
        (self.stage, self.level.step)
    }
}

/// What one block may write during a stage.
pub struct Block<'a, T> {
    pub index: usize,
    pub state: &'a mut [T],
    pub sums: &'a mut [T],
    pub traces: &'a mut [T],
    pub jumps: &'a mut [T],
    pub memory: &'a mut [T],
    /// Empty under leapfrog.
    pub memory_sums: &'a mut [T],
}

/// One thread's working space. Stages pass their results back and forth between the two arrays.
pub struct Scratch<T> {
    input: Buffer<T>,
    output: Buffer<T>,
}

impl<T: Real> Scratch<T> {
    pub fn new(sizes: Sizes, lanes: usize) -> Self {
        let operand = sizes.normals() * sizes.modes + sizes.traces();
        let length = lanes * (operand.max(sizes.integrands()) + lanes);
        Self { input: Buffer::zeros(length), output: Buffer::zeros(length) }
    }
}

/// Runs a stage on a block.
pub fn run<V: Lanes, const D: usize, const S: usize>(
    isa: V::Isa,
    pass: &Pass<V::Scalar>,
    block: Block<V::Scalar>,
    scratch: &mut Scratch<V::Scalar>,
) {
    isa.vectorize(
        #[inline(always)]
        || {
            let (input, output) = (&mut scratch.input[..], &mut scratch.output[..]);
            let sizes = pass.problem.layout.sizes;
            Kernel::<V, D, S> {
                isa,
                pass,
                sizes,
                block,
                input,
                output,
                upcoming: Upcoming::default(),
            }
            .run();
        },
    );
}

pub struct Kernel<'a, V: Lanes, const D: usize, const S: usize> {
    pub isa: V::Isa,
    pub pass: &'a Pass<'a, V::Scalar>,
    pub sizes: Sizes,
    pub block: Block<'a, V::Scalar>,
    pub input: &'a mut [V::Scalar],
    pub output: &'a mut [V::Scalar],
    pub upcoming: Upcoming,
}

impl<'a, V: Lanes, const D: usize, const S: usize> Kernel<'a, V, D, S> {
    #[inline(always)]
    fn run(mut self) {
        let (isa, stage) = (self.isa, self.pass.stage);
        let step = V::splat(isa, self.pass.level.step);
        let one = V::splat(isa, Real::of(1.0));
        if let Some((field, evaluation)) = stage.rate() {
            self.rate(field, evaluation);
        }
        match stage {
            Stage::Trace(_) | Stage::Exchange { .. } => {}
            Stage::Jump(field) => self.store_jumps(field),
            Stage::Leap { .. } => combine(isa, self.block.state, one, step, self.output),
            Stage::Accumulate { keep, .. } => {
                combine(isa, self.block.sums, V::splat(isa, Real::of(keep)), step, self.output);
            }
            Stage::Update { weight, .. } => {
                let weight = V::splat(isa, Real::of(weight));
                combine(isa, self.block.state, one, weight, self.block.sums);
                combine(isa, self.block.memory, one, weight, self.block.memory_sums);
            }
        }
        if let Stage::Trace(field) | Stage::Leap { field, .. } | Stage::Update { field, .. } = stage
        {
            self.take_traces(field);
        }
    }

    /// Leaves the field's rate in `output`.
    #[inline(always)]
    fn rate(&mut self, field: Field, evaluation: usize) {
        if self.pass.is_large {
            self.list_upcoming(field);
        }
        match (field, self.curved_operators()) {
            (Field::Velocity, None) => self.velocity_residual(),
            (Field::Stress, None) => self.stress_residual(),
            (Field::Velocity, Some(operators)) => self.curved_velocity_residual(operators),
            (Field::Stress, Some(operators)) => self.curved_stress_residual(operators),
        }
        self.add_loads(field, Entry::Residual, evaluation);
        match field {
            Field::Velocity => self.weigh::<D, D>(field),
            Field::Stress => self.weigh::<S, 3>(field),
        }
        match (field, self.kind().stretches) {
            (_, 0) => {}
            (Field::Velocity, 1) => self.absorb::<D, 1>(field),
            (Field::Velocity, _) => self.absorb::<D, D>(field),
            (Field::Stress, 1) => self.absorb::<S, 1>(field),
            (Field::Stress, _) => self.absorb::<S, D>(field),
        }
        self.add_loads(field, Entry::Rate, evaluation);
        if let (Field::Velocity, Some(tuner)) = (field, self.pass.level.tuner) {
            self.tune(tuner);
        }
    }

    /// Blocks follow one another in every array, and mostly on one thread.
    #[inline(always)]
    fn list_upcoming(&mut self, field: Field) {
        let (pass, block) = (self.pass, &self.block);
        let history = self.sizes.memory_ends(field.other(), self.kind())[0];
        let mut upcoming = Upcoming::default();
        upcoming.add_after(block.traces);
        upcoming.add_after(block.memory);
        upcoming.add_after(block.state);
        upcoming.add_after(if field == Field::Velocity && history > 0 {
            self.other_memory()
        } else {
            &[]
        });
        upcoming.add_after(pass.problem.fields[field].weights.block(block.index));
        upcoming.add_after(self.other(field.other()));
        upcoming.add_after(block.jumps);
        upcoming.add_after(
            &pass.other_traces[block.index * block.traces.len()..][..block.traces.len()],
        );
        self.upcoming = upcoming;
    }

    #[inline(always)]
    fn add_loads(&mut self, field: Field, entry: Entry, evaluation: usize) {
        let shot = self.pass.shot;
        let amplitudes = &shot.amplitudes[shot.amplitude_start(self.pass.step, evaluation)..];
        for entry in shot.loads[field].list(2 * self.block.index + entry as usize) {
            self.output[entry.offset as usize] += entry.value * amplitudes[entry.load as usize];
        }
    }

    #[inline(always)]
    fn velocity_residual(&mut self) {
        let (isa, operators) = (self.isa, &self.pass.problem.operators);
        self.fluxes(Field::Velocity, (D + 1) * self.sizes.modes);
        self.tractions(false);
        multiply_fetching::<V, D, D>(
            isa,
            &operators.residual.velocity,
            self.input,
            self.output,
            &mut self.upcoming,
        );
    }

    #[inline(always)]
    fn stress_residual(&mut self) {
        let (isa, operators) = (self.isa, &self.pass.problem.operators);
        let (velocity, normals) = (self.other(Field::Velocity), self.normals());
        self.fluxes(Field::Stress, self.sizes.modes);
        self.input[..velocity.len()].copy_from_slice(velocity);
        multiply_fetching::<V, D, D>(
            isa,
            &operators.residual.stress,
            self.input,
            self.output,
            &mut self.upcoming,
        );
        match self.kind().stretches {
            0 => {
                let strain = &mut V::view_mut::<S>(isa, self.input)[..self.sizes.modes];
                strains(isa, normals, V::view(isa, self.output), strain);
            }
            1 => self.stretched_strains::<1>(),
            _ => self.stretched_strains::<D>(),
        }
        std::mem::swap(&mut self.input, &mut self.output);
    }

    /// Writes σ N_f to `input` as `[face][mode]`, from the stress that this stage writes or else
    /// from the one that it reads.
    #[inline(always)]
    fn tractions(&mut self, is_written: bool) {
        match self.kind().stretches {
            0 => {}
            1 => return self.stretched_tractions::<1>(is_written),
            _ => return self.stretched_tractions::<D>(is_written),
        }
        let stress = if is_written { &*self.block.state } else { self.other(Field::Stress) };
        tractions(
            self.normals(),
            V::view::<S>(self.isa, stress),
            V::view_mut(self.isa, self.input),
        );
    }

    #[inline(always)]
    fn take_traces(&mut self, field: Field) {
        match self.curved_operators() {
            Some(operators) => self.take_curved_traces(field, operators),
            None => self.take_straight_traces(field),
        }
        self.publish_traces();
    }

    #[inline(always)]
    fn take_straight_traces(&mut self, field: Field) {
        let (isa, problem) = (self.isa, self.pass.problem);
        let input = match field {
            Field::Velocity => &*self.block.state,
            Field::Stress => {
                self.tractions(true);
                &*self.input
            }
        };
        multiply_fetching::<V, D, D>(
            isa,
            &problem.operators.trace[field],
            input,
            self.output,
            &mut self.upcoming,
        );
    }

    /// The matrices for this block, if it is curved.
    #[inline(always)]
    fn curved_operators(&self) -> Option<&'a CurvedOperators<V::Scalar>> {
        self.pass.problem.curved_operators.as_ref().filter(|_| self.kind().curved)
    }

    #[inline(always)]
    pub fn kind(&self) -> ElementKind {
        self.pass.problem.layout.kinds[self.block.index]
    }

    #[inline(always)]
    fn normals(&self) -> &'a [[V; D]] {
        V::view(self.isa, self.part(&self.pass.problem.normals, self.sizes.normals()))
    }

    /// This block's part of the field that is not written, which is `field`.
    #[inline(always)]
    pub fn other(&self, field: Field) -> &'a [V::Scalar] {
        self.part(self.pass.other, self.sizes.field(field))
    }

    /// This block's part of that field's memory.
    #[inline(always)]
    pub fn other_memory(&self) -> &'a [V::Scalar] {
        let ((values, starts), index) = (self.pass.other_memory, self.block.index);
        &values[starts[index]..starts[index + 1]]
    }

    /// This block's part of an array that has `length` items for each element.
    #[inline(always)]
    pub fn part<T>(&self, array: &'a [T], length: usize) -> &'a [T] {
        &array[self.block.index * length * V::COUNT..][..length * V::COUNT]
    }
}

/// `target = keep · target + weight · source`.
#[inline(always)]
fn combine<V: Lanes>(
    isa: V::Isa,
    target: &mut [V::Scalar],
    keep: V,
    weight: V,
    source: &[V::Scalar],
) {
    for ([target], &[source]) in V::view_mut(isa, target).iter_mut().zip(V::view(isa, source)) {
        *target = weight.mul_add(source, keep * *target);
    }
}
