//! One stage of a step for one block of elements.
//!
//! `D` is the dimension and `S` the number of stress components. Everything here is inlined into
//! [`run`], which is where the instruction set is enabled.

use lithowave_solver::packing::{Buffer, Real, Sizes};
use lithowave_solver::{ElementKind, Entry, Field, Stage};
use pulp::Simd;

use crate::block::Block;
use crate::lanes::Lanes;
use crate::modes::Left;
use crate::pass::Pass;
use crate::prefetch::Upcoming;
use crate::products::CurvedProducts;

/// One thread's working space: three arrays that a stage passes its results around in.
pub struct Scratch<T>(Buffer<T>);

impl<T: Real> Scratch<T> {
    pub fn new(sizes: Sizes, lanes: usize) -> Self {
        let directed = sizes.modes * sizes.dimension.count().pow(2);
        Self(Buffer::zeros(3 * lanes * (directed.max(sizes.integrands()) + lanes)))
    }
}

/// Runs a stage on a block. `next` is the one that this thread will probably take after it.
pub fn run<V: Lanes, const D: usize, const S: usize>(
    isa: V::Isa,
    pass: &Pass<V::Scalar>,
    (block, next): (Block<V::Scalar>, Option<usize>),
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

pub struct Kernel<'a, V: Lanes, const D: usize, const S: usize> {
    pub isa: V::Isa,
    pub pass: &'a Pass<'a, V::Scalar>,
    pub sizes: Sizes,
    pub block: Block<'a, V::Scalar>,
    pub next: usize,
    pub input: &'a mut [V::Scalar],
    pub output: &'a mut [V::Scalar],
    /// Fluxes and traces, as `[face][face mode]`.
    pub faces: &'a mut [V::Scalar],
    pub upcoming: Upcoming,
}

/// Calls a method with the number of directions in which the block is stretched.
macro_rules! by_stretches {
    ($kernel:ident.$method:ident($($argument:expr)?)) => {
        match $kernel.kind().stretches {
            0 => $kernel.$method::<0>($($argument)?),
            1 => $kernel.$method::<1>($($argument)?),
            _ => $kernel.$method::<D>($($argument)?),
        }
    };
}

impl<'a, V: Lanes, const D: usize, const S: usize> Kernel<'a, V, D, S> {
    #[inline(always)]
    fn run(mut self) {
        let (isa, stage) = (self.isa, self.pass.stage);
        if let Some((field, _)) = stage.rate() {
            self.fluxes(field);
            match field {
                Field::Velocity => self.advance_velocity(),
                Field::Stress => self.advance_stress(),
            }
        }
        if let Stage::Update { weight, .. } = stage {
            let weight = V::splat(isa, Real::of(weight));
            add_multiple(isa, self.block.state, weight, self.block.sums);
            add_multiple(isa, self.block.memory, weight, self.block.memory_sums);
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
            self.block.keep_traces(self.pass);
        }
        self.upcoming.finish();
    }

    /// Goes on from the fluxes in `faces`.
    #[inline(always)]
    fn advance_velocity(&mut self) {
        let (pass, field) = (self.pass, Field::Velocity);
        if let Some(products) = self.curved_products() {
            self.curved_velocity_residual(products);
        } else {
            self.fold_faces();
            let inputs = [&*self.faces, self.part(pass.other_divergence, self.sizes.divergence())];
            let residual = &pass.products.residual.velocity;
            residual.apply_to_two::<V, D, D>(self.isa, inputs, self.output, &mut self.upcoming);
        }
        pass.add_loads(field, self.block.index, Entry::Residual, self.output);
        if self.kind().varies.velocity {
            self.weigh::<D, D>(field);
        }
        by_stretches!(self.step_velocity());
    }

    /// Goes on from the fluxes in `faces`.
    #[inline(always)]
    fn advance_stress(&mut self) {
        let (pass, field, kind) = (self.pass, Field::Stress, self.kind());
        let left = match kind.varies.stress || kind.mechanisms > 0 {
            true => Left::Nothing,
            false if pass.has_loads(field, self.block.index, Entry::Residual) => Left::Hooke,
            false => Left::Strain,
        };
        if let Some(products) = self.curved_products() {
            self.curved_stress_residual(products);
        } else {
            self.fold_faces();
            let inputs = [&*self.faces, self.other(Field::Velocity)];
            let residual = &pass.products.residual.stress;
            residual.apply_to_two::<V, D, D>(self.isa, inputs, self.input, &mut self.upcoming);
            if left != Left::Strain {
                by_stretches!(self.strains());
            }
        }
        pass.add_loads(field, self.block.index, Entry::Residual, self.output);
        if left == Left::Nothing {
            self.weigh::<S, 3>(field);
        }
        by_stretches!(self.step_stress(left));
    }

    /// The stress's traces go with its divergence, since both start from its tractions. That
    /// spares the velocity's stage the stress and its history.
    #[inline(always)]
    fn take_traces(&mut self, field: Field) {
        let (isa, products) = (self.isa, self.pass.products);
        if let Some(products) = self.curved_products() {
            self.take_curved_traces(field, products);
            return self.publish_traces();
        }
        if field == Field::Stress && !matches!(self.pass.stage, Stage::Leap { .. }) {
            by_stretches!(self.tractions());
        }
        let input = if field == Field::Stress { &*self.input } else { &*self.block.state };
        let upcoming = &mut self.upcoming;
        if field == Field::Stress {
            products.divergence.apply::<V, D, D>(isa, input, self.block.divergence, upcoming);
        }
        products.trace[field].apply::<V, D, D>(isa, input, self.faces, upcoming);
        self.fold_faces();
        self.publish_traces();
    }

    /// The matrices for this block, if it is curved.
    #[inline(always)]
    fn curved_products(&self) -> Option<&'a CurvedProducts<V::Scalar>> {
        self.pass.curved_products.filter(|_| self.kind().curved)
    }

    #[inline(always)]
    pub fn kind(&self) -> ElementKind {
        self.pass.problem.layout.kinds[self.block.index]
    }

    /// This block's part of the field that is not written, which is `field`.
    #[inline(always)]
    pub fn other(&self, field: Field) -> &'a [V::Scalar] {
        self.part(self.pass.other, self.sizes.field(field))
    }

    /// This block's part of an array that has `length` items for each element.
    #[inline(always)]
    pub fn part<T>(&self, array: &'a [T], length: usize) -> &'a [T] {
        &array[self.block.index * length * V::COUNT..][..length * V::COUNT]
    }
}

/// `target += weight · source`.
#[inline(always)]
fn add_multiple<V: Lanes>(isa: V::Isa, target: &mut [V::Scalar], weight: V, source: &[V::Scalar]) {
    for ([target], &[source]) in V::view_mut(isa, target).iter_mut().zip(V::view(isa, source)) {
        *target = weight.mul_add(source, *target);
    }
}
