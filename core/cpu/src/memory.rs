//! The parts of a stage that have memory variables: absorbing layers, attenuation and tuners.
//!
//! The solver's `stretch.rs`, `attenuation.rs` and `ladder.rs` have the equations, and its `Sizes`
//! the layouts.

use lithowave_solver::packing::Real;
use lithowave_solver::{Field, Stage};

use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::pointwise::{add_scaled, add_slope, add_traction, dilatation, scale, traction};

/// One part of a block's memory, as items of `N` components, during a stage that works out rates.
pub struct Memory<'a, V, const N: usize> {
    values: &'a mut [[V; N]],
    /// Empty under leapfrog, which steps the values at once.
    sums: &'a mut [[V; N]],
    keep: V,
    step: V,
}

impl<V: Lanes, const N: usize> Memory<'_, V, N> {
    #[inline(always)]
    fn advance(&mut self, item: usize, rate: &[V; N]) {
        if self.sums.is_empty() {
            self.values[item] = add_scaled(self.values[item], self.step, rate);
        } else {
            scale(self.keep, &mut self.sums[item]);
            self.sums[item] = add_scaled(self.sums[item], self.step, rate);
        }
    }

    /// Takes a strain rate at one place through the mechanisms. Returns what is left for the
    /// stiffness to act on, and the pressure's rate.
    #[inline(always)]
    pub fn relax<const D: usize>(
        &mut self,
        isa: V::Isa,
        place: usize,
        strain: [V; N],
        defects: &[[V; 2]],
        (rates, lag): (&[V::Scalar], V),
    ) -> ([V; N], V) {
        let zero = V::splat(isa, Real::of(0.0));
        let (mut left, mut pressure) = (strain, zero);
        for (l, (&[share, defect], &speed)) in defects.iter().zip(rates).enumerate() {
            let (item, speed) = (place * defects.len() + l, V::splat(isa, speed));
            let mut rate = self.values[item];
            for i in 0..N {
                rate[i] = speed * (strain[i] - rate[i]);
            }
            let relaxed = add_scaled(self.values[item], lag, &rate);
            self.advance(item, &rate);
            left = add_scaled(left, zero - share, &relaxed);
            pressure = defect.mul_add(dilatation::<V, D, N>(&relaxed), pressure);
        }
        (left, pressure)
    }
}

/// The memory from number `start` on, of a block that has the given values and sums.
#[inline(always)]
pub fn memory<'a, V: Lanes, const N: usize>(
    isa: V::Isa,
    (values, sums): (&'a mut [V::Scalar], &'a mut [V::Scalar]),
    start: usize,
    (stage, step): (Stage, V::Scalar),
) -> Memory<'a, V, N> {
    let keep = if let Stage::Accumulate { keep, .. } = stage { keep } else { 0.0 };
    Memory {
        values: V::view_mut(isa, &mut values[start * V::COUNT..]),
        sums: V::view_mut(isa, sums.get_mut(start * V::COUNT..).unwrap_or_default()),
        keep: V::splat(isa, Real::of(keep)),
        step: V::splat(isa, step),
    }
}

/// A stretched block's filter. Its users take the number of directions as `R`.
struct Filter<'a, V, const D: usize> {
    /// `[power][face]`.
    cofactor_normals: &'a [[V; D]],
    inverse_normals: &'a [[V; D]],
    /// Each direction, and the feedback from it.
    directions: &'a [[[V; D]; 2]],
    determinant: [V; D],
    over_determinant: V,
    decay: V,
    sponge: V,
    share: V,
}

impl<'a, V: Lanes, const D: usize, const S: usize> Kernel<'a, V, D, S> {
    /// Writes σ cof F N_f to `input` as `[face][mode]`, from the stress that this stage writes
    /// or else from the one that it reads.
    #[inline(always)]
    pub fn stretched_tractions<const R: usize>(&mut self, is_written: bool) {
        let (isa, modes, powers) = (self.isa, self.sizes.modes, R.min(D - 1));
        let normals = self.filter::<R>().cofactor_normals;
        let (stress, history) = match is_written {
            true => (&*self.block.state, &*self.block.memory),
            false => (self.other(Field::Stress), self.other_memory()),
        };
        let (stress, history) = (V::view::<S>(isa, stress), V::view::<S>(isa, history));
        let tractions = V::view_mut::<D>(isa, self.input);
        for (mode, (now, history)) in stress.iter().zip(history.chunks_exact(powers)).enumerate() {
            for face in 0..D + 1 {
                let mut sum = traction(now, &normals[face]);
                for power in 1..powers + 1 {
                    sum = add_traction(sum, &history[power - 1], &normals[power * (D + 1) + face]);
                }
                tractions[face * modes + mode] = sum;
            }
        }
    }

    /// V sym(∇v F⁻¹), from `[face][mode]` of `output` to `[mode]` of `input`.
    #[inline(always)]
    pub fn stretched_strains<const R: usize>(&mut self) {
        let (isa, modes, filter) = (self.isa, self.sizes.modes, self.filter::<R>());
        let zero = V::splat(isa, Real::of(0.0));
        let start = self.sizes.memory_ends(Field::Stress, self.kind())[0];
        let parts = (&mut *self.block.memory, &mut *self.block.memory_sums);
        let mut past = memory::<V, D>(isa, parts, start, self.pass.clock());
        let by_face = V::view::<D>(isa, self.output);
        for (mode, strain) in V::view_mut::<S>(isa, self.input)[..modes].iter_mut().enumerate() {
            let mut before = [[zero; D]; R];
            before.copy_from_slice(&past.values[mode * R..][..R]);
            let (mut sum, mut along) = ([zero; S], [[zero; D]; R]);
            for j in 0..D {
                let mut slope = [zero; D];
                for face in 0..D + 1 {
                    let weight = filter.inverse_normals[face][j];
                    slope = add_scaled(slope, weight, &by_face[face * modes + mode]);
                }
                for k in 0..R {
                    slope = add_scaled(slope, zero - filter.directions[k][1][j], &before[k]);
                }
                for k in 0..R {
                    along[k] = add_scaled(along[k], filter.directions[k][0][j], &slope);
                }
                sum = add_slope(sum, &slope, j);
            }
            for k in 0..R {
                past.advance(mode * R + k, &add_scaled(along[k], zero - filter.decay, &before[k]));
            }
            *strain = sum;
        }
    }

    /// Finishes the rate in `output`: divides the velocity's by det F, steps the field's history,
    /// and applies the sponge.
    #[inline(always)]
    pub fn absorb<const N: usize, const R: usize>(&mut self, field: Field) {
        let (isa, filter) = (self.isa, self.filter::<R>());
        let zero = V::splat(isa, Real::of(0.0));
        let powers = R.min(D - usize::from(field == Field::Stress));
        let parts = (&mut *self.block.memory, &mut *self.block.memory_sums);
        let mut history = memory::<V, N>(isa, parts, 0, self.pass.clock());
        let modes =
            V::view_mut::<N>(isa, self.output).iter_mut().zip(V::view(isa, self.block.state));
        for (mode, (result, value)) in modes.enumerate() {
            let (mut rate, mut input) = (*result, *value);
            if field == Field::Velocity {
                scale(filter.over_determinant, &mut rate);
                for k in 0..R {
                    let past = &history.values[mode * R + k];
                    rate = add_scaled(rate, zero - filter.determinant[k], past);
                }
                input = rate;
            }
            for item in mode * powers..(mode + 1) * powers {
                let past = history.values[item];
                history.advance(item, &add_scaled(input, zero - filter.decay, &past));
                input = past;
            }
            *result = add_scaled(rate, zero - filter.sponge, value);
            scale(filter.share, result);
        }
    }

    /// Passes the velocity's rate in `output` through the level's tuner.
    #[inline(always)]
    pub fn tune(&mut self, [strength, pull, drag]: [V::Scalar; 3]) {
        let (isa, start) = (self.isa, self.sizes.memory_ends(Field::Velocity, self.kind())[1]);
        let (strength, pull, drag) =
            (V::splat(isa, strength), V::splat(isa, pull), V::splat(isa, drag));
        let oscillators = V::view_mut::<D>(isa, &mut self.block.memory[start * V::COUNT..]);
        let rates = V::view_mut::<D>(isa, self.output);
        for (rate, [y, d]) in rates.iter_mut().zip(oscillators.as_chunks_mut().0) {
            for i in 0..D {
                let a = pull * (rate[i] - y[i]) - drag * d[i];
                d[i] = d[i] + a;
                y[i] = y[i] + d[i];
                rate[i] = strength.mul_add(a, rate[i]);
            }
        }
    }

    #[inline(always)]
    fn filter<const R: usize>(&self) -> Filter<'a, V, D> {
        let all = self.pass.shot.filters.block(self.block.index);
        let (vectors, scalars) = all.split_at(all.len() - 4 * V::COUNT);
        let (cofactor_normals, rest) =
            V::view::<D>(self.isa, vectors).split_at(D.min(R + 1) * (D + 1));
        let [over_determinant, decay, sponge, share] = V::view::<4>(self.isa, scalars)[0];
        Filter {
            cofactor_normals,
            inverse_normals: &rest[..=D],
            directions: &rest[D + 1..].as_chunks().0[..R],
            determinant: rest[D + 1 + 2 * R],
            over_determinant,
            decay,
            sponge,
            share,
        }
    }
}
