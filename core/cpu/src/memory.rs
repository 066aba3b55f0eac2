//! Arrays that a stage steps, and the memory variables of attenuation and of tuners.
//!
//! The solver's `attenuation.rs` and `ladder.rs` have the equations, and its `Sizes` the layouts.

use lithowave_solver::packing::Real;

use crate::lanes::Lanes;
use crate::pass::Pass;
use crate::pointwise::{add_scaled, dilatation, scale};

/// A block's field, or a part of its memory, as items of `N` components.
pub struct Stepped<'a, V, const N: usize> {
    pub values: &'a mut [[V; N]],
    /// Empty under leapfrog, which steps the values at once.
    sums: &'a mut [[V; N]],
    keep: V,
    step: V,
}

impl<'a, V: Lanes, const N: usize> Stepped<'a, V, N> {
    /// Takes the first `items` of some values and of their sums.
    #[inline(always)]
    pub fn take(
        isa: V::Isa,
        pass: &Pass<V::Scalar>,
        [values, sums]: &mut [&'a mut [V::Scalar]; 2],
        items: usize,
    ) -> Self {
        let front = ..items * N * V::COUNT;
        Self {
            values: &mut V::view_mut(isa, values.split_off_mut(front).unwrap_or_default())[..items],
            sums: V::view_mut(isa, sums.split_off_mut(front).unwrap_or_default()),
            keep: V::splat(isa, pass.keep()),
            step: V::splat(isa, pass.level.step),
        }
    }

    /// Steps one item, and returns what it then is.
    #[inline(always)]
    pub fn advance(&mut self, item: usize, rate: &[V; N]) -> [V; N] {
        let mut value = self.values[item];
        match self.sums.get_mut(item) {
            None => {
                value = add_scaled(value, self.step, rate);
                self.values[item] = value;
            }
            Some(sum) => {
                scale(self.keep, sum);
                *sum = add_scaled(*sum, self.step, rate);
            }
        }
        value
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

/// Passes one mode of the velocity's rate through a tuner's oscillator.
#[inline(always)]
pub fn tune<V: Lanes, const D: usize>(
    [strength, pull, drag]: [V; 3],
    [y, d]: &mut [[V; D]; 2],
    rate: &mut [V; D],
) {
    for i in 0..D {
        let a = pull * (rate[i] - y[i]) - drag * d[i];
        d[i] = d[i] + a;
        y[i] = y[i] + d[i];
        rate[i] = strength.mul_add(a, rate[i]);
    }
}
