//! The part of a stage in which the material acts.

use lithowave_solver::Field;

use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::memory::memory;
use crate::pointwise::{butterfly, hooke, scale};
use crate::product::multiply_fetching;

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// Applies W(1/ρ) or W(C) to the `N` components in `output`, `GROUP` of them at a time.
    #[inline(always)]
    pub fn weigh<const N: usize, const GROUP: usize>(&mut self, field: Field) {
        let (isa, problem, index) = (self.isa, self.pass.problem, self.block.index);
        let (kind, packed, folded) =
            (self.kind(), &problem.fields[field], &problem.operators.folded);
        let weights = V::view::<1>(isa, packed.weights.block(index)).as_flattened();
        let (values, stride) = if kind.varies[field] {
            multiply_fetching::<V, N, GROUP>(
                isa,
                &folded.interpolation,
                self.output,
                self.input,
                &mut self.upcoming,
            );
            butterfly(&folded.pairs, V::view_mut::<N>(isa, self.input));
            let stride = kind.weights_per_point(field, self.sizes.dimension);
            (&mut V::view_mut::<N>(isa, self.input)[..self.sizes.points], stride)
        } else {
            (&mut V::view_mut::<N>(isa, self.output)[..self.sizes.modes], 0)
        };
        if field == Field::Stress && kind.mechanisms > 0 {
            let (level, start) = (self.pass.level, self.sizes.memory_ends(field, kind)[1]);
            let parts = (&mut *self.block.memory, &mut *self.block.memory_sums);
            let mut relaxed = memory::<V, N>(isa, parts, start, self.pass.clock());
            let mechanisms = (&level.relaxation_rates[..], V::splat(isa, level.lag));
            let length = kind.weights_per_point(field, self.sizes.dimension);
            for (place, value) in values.iter_mut().enumerate() {
                let (moduli, defects) =
                    weights[place * stride..][..length].split_at(length - 2 * kind.mechanisms);
                let (mut stress, pressure) =
                    relaxed.relax::<D>(isa, place, *value, defects.as_chunks().0, mechanisms);
                hooke::<V, D, N>(kind.anisotropic, moduli, &mut stress);
                for i in 0..N {
                    value[i] = if i < D { stress[i] - pressure } else { stress[i] };
                }
            }
        } else {
            for (place, value) in values.iter_mut().enumerate() {
                let weight = &weights[place * stride..];
                match field {
                    Field::Velocity => scale(weight[0], value),
                    Field::Stress => hooke::<V, D, N>(kind.anisotropic, weight, value),
                }
            }
        }
        if kind.varies[field] {
            butterfly(&folded.pairs, V::view_mut::<N>(isa, self.input));
            multiply_fetching::<V, N, GROUP>(
                isa,
                &folded.projection,
                self.input,
                self.output,
                &mut self.upcoming,
            );
        }
    }
}
