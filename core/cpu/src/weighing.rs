//! A benchmark of the weight-adjusted mass inverse against the stored one that it replaces.

use std::hint::black_box;
use std::time::Instant;

use lithowave_element::{Dimension, ReferenceElement};
use lithowave_solver::packing::Buffer;
use pulp::{Simd, WithSimd};

use crate::lanes::{Lanes, Singles};
use crate::material;
use crate::pointwise::scale;
use crate::prefetch::Upcoming;
use crate::products::Products;

/// The seconds that it takes to apply one element's density to its velocity, in `f32`.
#[derive(Clone, Copy, Debug)]
pub struct WeighingTimes {
    /// With 1/ρ at each quadrature point.
    pub weight_adjusted: f64,
    /// With the inverse of the weighted mass matrix.
    pub stored: f64,
}

/// Times both ways on so many elements, each with weights and a matrix of its own.
pub struct TimeWeighing<'a>(pub &'a ReferenceElement, pub usize);

impl WithSimd for TimeWeighing<'_> {
    type Output = WeighingTimes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, isa: S) -> WeighingTimes {
        match self.0.dimension {
            Dimension::Two => time::<Singles<S>, 2>(isa, self.0, self.1),
            Dimension::Three => time::<Singles<S>, 3>(isa, self.0, self.1),
        }
    }
}

#[inline(always)]
fn time<V: Lanes<Scalar = f32>, const D: usize>(
    isa: V::Isa,
    reference: &ReferenceElement,
    elements: usize,
) -> WeighingTimes {
    let (modes, points, products) =
        (reference.modes(), reference.points(), Products::new(reference));
    let nothing = &mut Upcoming::default();
    let slots = elements.next_multiple_of(V::COUNT);
    let [fields, weights, matrices] = [modes * D, points, modes * modes].map(|length| {
        let mut buffer = Buffer::zeros(slots * length);
        buffer.fill(0.7);
        buffer
    });
    let [mut at_points, mut result] =
        [points, modes].map(|rows| Buffer::zeros(rows * D * V::COUNT));
    let blocks = || fields.chunks_exact(modes * D * V::COUNT);
    let mut best = WeighingTimes { weight_adjusted: f64::INFINITY, stored: f64::INFINITY };
    for _ in 0..10 {
        let start = Instant::now();
        for (field, weights) in blocks().zip(V::view::<1>(isa, &weights).chunks_exact(points)) {
            products.interpolation.apply::<V, D, D>(isa, field, &mut at_points, nothing);
            material::at_points(
                &products.images,
                V::view_mut::<D>(isa, &mut at_points),
                #[inline(always)]
                |point, mut value| {
                    scale(weights[point][0], &mut value);
                    value
                },
            );
            products.projection.apply::<V, D, D>(isa, &at_points, black_box(&mut result), nothing);
        }
        best.weight_adjusted =
            best.weight_adjusted.min(start.elapsed().as_secs_f64() / slots as f64);

        let start = Instant::now();
        for (field, matrix) in
            blocks().zip(V::view::<1>(isa, &matrices).chunks_exact(modes * modes))
        {
            for (out, row) in V::view_mut::<D>(isa, black_box(&mut result))
                .iter_mut()
                .zip(matrix.chunks_exact(modes))
            {
                let mut sum = [V::splat(isa, 0.0); D];
                for (&[entry], input) in row.iter().zip(V::view::<D>(isa, field)) {
                    for i in 0..D {
                        sum[i] = entry.mul_add(input[i], sum[i]);
                    }
                }
                *out = sum;
            }
        }
        best.stored = best.stored.min(start.elapsed().as_secs_f64() / slots as f64);
    }
    best
}
