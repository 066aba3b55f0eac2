//! Counting the operations of a step, and measuring how many the processor can do.

use std::hint::black_box;
use std::time::Instant;

use lithowave_element::ReferenceElement;
use lithowave_solver::packing::{Operators, Real, Sizes};
use lithowave_solver::{Field, MediumKind, Precision};
use pulp::{Simd, WithSimd};

use crate::lanes::{Doubles, Lanes, Singles};

/// The multiplications and additions in one leapfrog step of one element. Zeros that only pad a
/// matrix's tiles are not counted.
pub fn operations(reference: &ReferenceElement, kind: MediumKind) -> usize {
    let (operators, sizes) = (Operators::<f32>::new(reference), Sizes::of(reference));
    let (d, s) = (sizes.dimension.count(), sizes.dimension.voigt().len());
    let of_field = |field: Field| {
        let products =
            2 * d * (operators.residual[field].non_zeros + operators.trace[field].non_zeros);
        let fluxes = sizes.traces() * 4 * d;
        let (components, at_point) = match field {
            Field::Velocity => (d, d),
            Field::Stress if kind.anisotropic => (s, s * (2 * s - 1)),
            Field::Stress => (s, 2 * d + s),
        };
        let weights = match kind.varies[field] {
            true => 2 * components * 2 * operators.projection.non_zeros + sizes.points * at_point,
            false => sizes.modes * at_point,
        };
        products + fluxes + weights + 2 * sizes.field(field)
    };
    // σ N_f for the velocity's rate and again for the traces, and the strain.
    let normals = sizes.normals() * sizes.modes * (2 * (2 * d - 1) + 2 * d);
    Field::BOTH.map(of_field).iter().sum::<usize>() + normals
}

/// Times chains of fused multiply-adds that never leave the registers.
pub struct MeasurePeak(pub Precision);

impl WithSimd for MeasurePeak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, isa: S) -> f64 {
        match self.0 {
            Precision::Single => peak::<Singles<S>>(isa),
            Precision::Double => peak::<Doubles<S>>(isa),
        }
    }
}

#[inline(always)]
fn peak<V: Lanes>(isa: V::Isa) -> f64 {
    const CHAINS: usize = 12;
    const LENGTH: usize = 1 << 20;
    let (factor, addend) = black_box((V::splat(isa, Real::of(0.5)), V::splat(isa, Real::of(1.0))));
    let mut fastest = f64::INFINITY;
    for _ in 0..20 {
        let (start, mut chains) = (Instant::now(), black_box([addend; CHAINS]));
        for _ in 0..LENGTH {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, addend);
            }
        }
        black_box(chains);
        fastest = fastest.min(start.elapsed().as_secs_f64());
    }
    (2 * V::COUNT * CHAINS * LENGTH) as f64 / fastest
}
