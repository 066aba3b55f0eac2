//! The WADG mass inverse, for a material that varies within the element or attenuates.

use lithowave_solver::packing::MemoryEnds;
use lithowave_solver::{ElementKind, Field};

use super::context::Kernel;
use super::memory::{Mechanisms, Stepped};
use crate::simd::lanes::Lanes;
use crate::simd::pointwise::{fold, hooke, scale};

/// A block's material at each place, which is a point if it varies and else a mode.
struct Weights<'a, V: Lanes, const N: usize> {
    isa: V::Isa,
    kind: ElementKind,
    all: &'a [V],
    /// The numbers for one place, and the step from each to the next.
    length: usize,
    stride: usize,
    relaxed: Stepped<'a, V, N>,
    mechanisms: Mechanisms<'a, V>,
}

impl<V: Lanes, const N: usize> Weights<'_, V, N> {
    #[inline(always)]
    fn apply<const D: usize>(&mut self, field: Field, place: usize, mut value: [V; N]) -> [V; N] {
        let (weights, kind) = (&self.all[place * self.stride..], self.kind);
        match field {
            Field::Velocity => scale(weights[0], &mut value),
            Field::Stress if kind.mechanisms == 0 => {
                hooke::<V, D, N>(kind.anisotropic, weights, &mut value);
            }
            Field::Stress => {
                let (moduli, anelastic) =
                    weights[..self.length].split_at(self.length - 2 * kind.mechanisms);
                let pressure;
                (value, pressure) = self.relaxed.relax::<D>(
                    self.isa,
                    place,
                    value,
                    anelastic.as_chunks().0,
                    self.mechanisms,
                );
                hooke::<V, D, N>(kind.anisotropic, moduli, &mut value);
                for i in 0..D {
                    value[i] = value[i] - pressure;
                }
            }
        }
        value
    }
}

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// Applies W(1/ρ) or W(C) to the `N` components in `output`, `GROUP` of them at a time.
    #[inline(always)]
    pub fn apply_mass_inverse<const N: usize, const GROUP: usize>(&mut self, field: Field) {
        let (isa, pass, kind, sizes) = (self.isa, self.pass, self.kind(), self.sizes);
        let (all, length) = (self.weights(field), kind.weights_per_point(field, sizes.dimension));
        let MemoryEnds { slopes: start, all: end, .. } = sizes.memory_ends(field, kind);
        let mut memory = [&mut *self.block.memory, &mut *self.block.memory_sums];
        Stepped::<V, 1>::take(isa, pass, &mut memory, start);
        let mut weights = Weights::<V, N> {
            isa,
            kind,
            all,
            length,
            stride: if kind.varies[field] { length } else { 0 },
            relaxed: Stepped::take(isa, pass, &mut memory, (end - start) / N),
            mechanisms: Mechanisms {
                rates: &pass.level.relaxation_rates,
                lag: V::splat(isa, pass.level.lag),
            },
        };
        if !kind.varies[field] {
            let values = &mut V::view_mut::<N>(isa, self.output)[..sizes.modes];
            for (mode, value) in values.iter_mut().enumerate() {
                *value = weights.apply::<D>(field, mode, *value);
            }
            return;
        }
        let (products, upcoming) = (pass.products, &mut self.upcoming);
        products.interpolation.apply::<V, N, GROUP>(isa, self.output, self.input, upcoming);
        at_points(
            &products.images,
            V::view_mut::<N>(isa, self.input),
            #[inline(always)]
            |point, value| weights.apply::<D>(field, point, value),
        );
        products.projection.apply::<V, N, GROUP>(isa, self.input, self.output, upcoming);
    }
}

/// Changes the value at each quadrature point, between an interpolation and a projection that
/// leave the `images` to be folded.
#[inline(always)]
pub fn at_points<V: Lanes, const N: usize>(
    images: &[(usize, Option<usize>)],
    values: &mut [[V; N]],
    mut change: impl FnMut(usize, [V; N]) -> [V; N],
) {
    for &(point, image) in images {
        match image {
            None => values[point] = change(point, values[point]),
            Some(image) => {
                let [here, there] = fold([values[point], values[image]]);
                [values[point], values[image]] = fold([change(point, here), change(image, there)]);
            }
        }
    }
}
