//! The parts of a stage that go mode by mode. Each loop does all that it can with a mode while that
//! is in registers, since a tetrahedron's block is several times the size of the first cache.

use lithowave_solver::packing::Real;
use lithowave_solver::{Entry, Field};

use crate::frame::Frame;
use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::memory::{Stepped, tune};
use crate::pointwise::{add, hooke, scale};

/// What is still to be done to a stress's rate, before a layer absorbs some of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Left {
    /// The strain and Hooke's law; the slopes are in `input`.
    Strain,
    /// Hooke's law; the strain is in `output`.
    Hooke,
    /// Nothing; the rate is in `output`.
    Nothing,
}

impl<'a, V: Lanes, const D: usize, const S: usize> Kernel<'a, V, D, S> {
    /// Steps the velocity by the residual in `output`, or by the rate if the density varies.
    #[inline(always)]
    pub fn step_velocity<const R: usize>(&mut self) {
        let is_weighed = self.kind().varies.velocity;
        let (isa, pass, modes) = (self.isa, self.pass, self.sizes.modes);
        let (frame, weight) = (self.frame::<R>(), self.weights(Field::Velocity)[0]);
        let loads = self.spread_loads(Field::Velocity);
        let loads = &V::view::<D>(isa, self.faces)[..loads];
        let block = &mut self.block;
        let mut velocity = Stepped::<V, D>::take(isa, pass, &mut [block.state, block.sums], modes);
        let mut memory = [&mut *block.memory, &mut *block.memory_sums];
        let mut history = Stepped::take(isa, pass, &mut memory, modes * R);
        let oscillators = V::view_mut::<D>(isa, memory[0]).as_chunks_mut().0;
        let [strength, pull, drag] = pass.level.tuner.unwrap_or([Real::of(0.0); 3]);
        let tuner = [V::splat(isa, strength), V::splat(isa, pull), V::splat(isa, drag)];
        for (mode, &(mut rate)) in V::view::<D>(isa, self.output)[..modes].iter().enumerate() {
            self.upcoming.fetch(D + R);
            if !is_weighed {
                scale(weight, &mut rate);
            }
            frame.absorb((Field::Velocity, mode), &mut rate, &velocity.values[mode], &mut history);
            if let Some(load) = loads.get(mode) {
                rate = add(rate, load);
            }
            if let Some(oscillator) = oscillators.get_mut(mode) {
                tune(tuner, oscillator, &mut rate);
            }
            velocity.advance(mode, &rate);
        }
    }

    /// Steps the stress, and leaves its tractions in `input`.
    #[inline(always)]
    pub fn step_stress<const R: usize>(&mut self, left: Left) {
        let (isa, pass, modes, kind) = (self.isa, self.pass, self.sizes.modes, self.kind());
        let (frame, moduli) = (self.frame::<R>(), self.weights(Field::Stress));
        let loads = self.spread_loads(Field::Stress);
        let loads = &V::view::<S>(isa, self.faces)[..loads];
        let (block, powers) = (&mut self.block, Frame::<V, D, R>::POWERS);
        let mut stress = Stepped::<V, S>::take(isa, pass, &mut [block.state, block.sums], modes);
        let mut memory = [&mut *block.memory, &mut *block.memory_sums];
        let mut history = Stepped::take(isa, pass, &mut memory, modes * powers);
        let mut slopes = Stepped::take(isa, pass, &mut memory, modes * R);
        let rates = &V::view::<S>(isa, self.output)[..modes];
        let directed = &mut V::view_mut::<D>(isa, self.input).as_chunks_mut().0[..modes];
        for (mode, directed) in directed.iter_mut().enumerate() {
            self.upcoming.fetch(S + 2 * D * R);
            let mut rate = match left {
                Left::Strain => frame.strain(mode, directed, &mut slopes),
                _ => rates[mode],
            };
            if left != Left::Nothing {
                hooke::<V, D, S>(kind.anisotropic, moduli, &mut rate);
            }
            frame.absorb((Field::Stress, mode), &mut rate, &stress.values[mode], &mut history);
            if let Some(load) = loads.get(mode) {
                rate = add(rate, load);
            }
            let now = stress.advance(mode, &rate);
            *directed = frame.tractions(&now, &history.values[mode * powers..][..powers]);
        }
    }

    /// Turns the slopes in `input` into strains in `output`.
    #[inline(always)]
    pub fn strains<const R: usize>(&mut self) {
        let (isa, pass, modes, frame) = (self.isa, self.pass, self.sizes.modes, self.frame::<R>());
        let mut memory = [&mut *self.block.memory, &mut *self.block.memory_sums];
        Stepped::<V, S>::take(isa, pass, &mut memory, modes * Frame::<V, D, R>::POWERS);
        let mut slopes = Stepped::take(isa, pass, &mut memory, modes * R);
        let directed = &V::view::<D>(isa, self.input).as_chunks().0[..modes];
        let strains = &mut V::view_mut::<S>(isa, self.output)[..modes];
        for mode in 0..modes {
            strains[mode] = frame.strain(mode, &directed[mode], &mut slopes);
        }
    }

    /// Writes the stress's tractions to `input`.
    #[inline(always)]
    pub fn tractions<const R: usize>(&mut self) {
        let (isa, frame, powers) = (self.isa, self.frame::<R>(), Frame::<V, D, R>::POWERS);
        let (stress, history) =
            (V::view::<S>(isa, self.block.state), V::view::<S>(isa, self.block.memory));
        let directed = V::view_mut::<D>(isa, self.input).as_chunks_mut().0;
        for (mode, (directed, now)) in directed.iter_mut().zip(stress).enumerate() {
            *directed = frame.tractions(now, &history[mode * powers..][..powers]);
        }
    }

    /// Writes the loads on the field's rate to `faces`, and returns how many modes that has.
    #[inline(always)]
    fn spread_loads(&mut self, field: Field) -> usize {
        if !self.pass.has_loads(field, self.block.index, Entry::Rate) {
            return 0;
        }
        self.faces[..self.block.state.len()].fill(Real::of(0.0));
        self.pass.add_loads(field, self.block.index, Entry::Rate, self.faces);
        self.sizes.modes
    }

    #[inline(always)]
    fn frame<const R: usize>(&self) -> Frame<V, D, R> {
        let normals = self.part(&self.pass.problem.normals, self.sizes.normals());
        Frame::new(self.isa, normals, self.pass.shot.filters.block(self.block.index))
    }
}
