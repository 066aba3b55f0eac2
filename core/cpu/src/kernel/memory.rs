//! Arrays that a stage steps, and the memory variables of attenuation and of the time-dispersion
//! correction.
//!
//! The solver's `scheme/attenuation.rs` and `lts/dispersion.rs` have the equations, and its `Sizes`
//! the layouts.

use lithowave_solver::packing::{PackedLevel, Real};

use crate::simd::lanes::Lanes;
use crate::simd::pointwise::{add_scaled, dilatation, scale};
use crate::storage::pass::Pass;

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
        anelastic: &[[V; 2]],
        Mechanisms { rates, lag }: Mechanisms<V>,
    ) -> ([V; N], V) {
        let zero = V::splat(isa, Real::of(0.0));
        let (mut left, mut pressure) = (strain, zero);
        for (l, (&[share, modulus], &speed)) in anelastic.iter().zip(rates).enumerate() {
            let (item, speed) = (place * anelastic.len() + l, V::splat(isa, speed));
            let mut rate = self.values[item];
            for i in 0..N {
                rate[i] = speed * (strain[i] - rate[i]);
            }
            let relaxed = add_scaled(self.values[item], lag, &rate);
            self.advance(item, &rate);
            left = add_scaled(left, zero - share, &relaxed);
            pressure = modulus.mul_add(dilatation::<V, D, N>(&relaxed), pressure);
        }
        (left, pressure)
    }
}

/// The relaxation mechanisms, as one LTS level steps them.
#[derive(Clone, Copy)]
pub struct Mechanisms<'a, V: Lanes> {
    pub rates: &'a [V::Scalar],
    pub lag: V,
}

/// A level's [`DispersionCorrection`](lithowave_solver::DispersionCorrection) in every lane.
pub struct Correction<V> {
    strength: V,
    stiffness: V,
    damping: V,
}

impl<V: Lanes> Correction<V> {
    /// The coefficients are zero in a level that needs no correction.
    #[inline(always)]
    pub fn of_level(isa: V::Isa, level: &PackedLevel<V::Scalar>) -> Self {
        let [strength, stiffness, damping] =
            level.correction.map_or([Real::of(0.0); 3], |c| [c.strength, c.stiffness, c.damping]);
        Self {
            strength: V::splat(isa, strength),
            stiffness: V::splat(isa, stiffness),
            damping: V::splat(isa, damping),
        }
    }

    /// Passes one mode of the velocity's rate through its oscillator.
    #[inline(always)]
    pub fn apply<const D: usize>(&self, [y, d]: &mut [[V; D]; 2], rate: &mut [V; D]) {
        for i in 0..D {
            let a = self.stiffness * (rate[i] - y[i]) - self.damping * d[i];
            d[i] = d[i] + a;
            y[i] = y[i] + d[i];
            rate[i] = self.strength.mul_add(a, rate[i]);
        }
    }
}
