//! Measuring how many operations the processor can do.

use std::hint::black_box;
use std::time::Instant;

use lithowave_solver::Precision;
use lithowave_solver::packing::Real;
use pulp::{Simd, WithSimd};

use crate::simd::lanes::{Doubles, Lanes, Singles};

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
