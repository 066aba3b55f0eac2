//! Updating a field, mode by mode. Each loop does all that it can with a mode while the mode is in
//! registers, since a tetrahedron's block is several times the size of the first cache.

use lithowave_solver::packing::Real;
use lithowave_solver::{Entry, Field};

use super::context::Kernel;
use super::memory::{Correction, Stepped};
use super::pml::Frame;
use crate::simd::lanes::Lanes;
use crate::simd::pointwise::{add, hooke, scale};

/// What the update has still to do to a stress's rate, before the PML acts.
#[derive(Clone, Copy, PartialEq)]
pub enum Pending {
    /// The strain and Hooke's law; the slopes are in `input`.
    Strain,
    /// Hooke's law; the strain is in `output`.
    Hooke,
    /// Nothing; the rate is in `output`.
    Nothing,
}

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// The most that can wait for [`update_stress`](Self::update_stress) in this block.
    #[inline(always)]
    pub fn pending_at_update(&self) -> Pending {
        let (kind, block) = (self.kind(), self.block.index);
        match kind.varies.stress || kind.mechanisms > 0 {
            true => Pending::Nothing,
            false if self.pass.has_loads(Field::Stress, block, Entry::Residual) => Pending::Hooke,
            false => Pending::Strain,
        }
    }

    /// Steps the velocity by the residual in `output`, or by the rate if the density varies.
    #[inline(always)]
    pub fn update_velocity<const R: usize>(&mut self) {
        let is_rate = self.kind().varies.velocity;
        let (isa, pass, modes) = (self.isa, self.pass, self.sizes.modes);
        let (frame, weight) = (self.frame::<R>(), self.weights(Field::Velocity)[0]);
        let loads = self.spread_loads(Field::Velocity);
        let loads = &V::view::<D>(isa, self.faces)[..loads];
        let block = &mut self.block;
        let mut velocity = Stepped::<V, D>::take(isa, pass, &mut [block.state, block.sums], modes);
        let mut memory = [&mut *block.memory, &mut *block.memory_sums];
        let mut history = Stepped::take(isa, pass, &mut memory, modes * R);
        let oscillators = V::view_mut::<D>(isa, memory[0]).as_chunks_mut().0;
        let correction = Correction::of_level(isa, pass.level);
        for (mode, &(mut rate)) in V::view::<D>(isa, self.output)[..modes].iter().enumerate() {
            self.upcoming.fetch(D + R);
            if !is_rate {
                scale(weight, &mut rate);
            }
            frame.absorb(Field::Velocity, mode, &mut rate, &velocity.values[mode], &mut history);
            if let Some(load) = loads.get(mode) {
                rate = add(rate, load);
            }
            if let Some(oscillator) = oscillators.get_mut(mode) {
                correction.apply(oscillator, &mut rate);
            }
            velocity.advance(mode, &rate);
        }
    }

    /// Steps the stress, and leaves its tractions in `input`.
    #[inline(always)]
    pub fn update_stress<const R: usize>(&mut self, pending: Pending) {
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
            let mut rate = match pending {
                Pending::Strain => frame.strain(mode, directed, &mut slopes),
                _ => rates[mode],
            };
            if pending != Pending::Nothing {
                hooke::<V, D, S>(kind.anisotropic, moduli, &mut rate);
            }
            frame.absorb(Field::Stress, mode, &mut rate, &stress.values[mode], &mut history);
            if let Some(load) = loads.get(mode) {
                rate = add(rate, load);
            }
            let now = stress.advance(mode, &rate);
            *directed = frame.tractions(&now, &history.values[mode * powers..][..powers]);
        }
    }

    /// Adds `weight` times the running sums to the field and to its memory variables.
    #[inline(always)]
    pub fn add_sums(&mut self, weight: f64) {
        let (isa, weight) = (self.isa, V::splat(self.isa, Real::of(weight)));
        add_multiple(isa, self.block.state, weight, self.block.sums);
        add_multiple(isa, self.block.memory, weight, self.block.memory_sums);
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
}

/// `target += weight · source`.
#[inline(always)]
fn add_multiple<V: Lanes>(isa: V::Isa, target: &mut [V::Scalar], weight: V, source: &[V::Scalar]) {
    for ([target], &[source]) in V::view_mut(isa, target).iter_mut().zip(V::view(isa, source)) {
        *target = weight.mul_add(source, *target);
    }
}
