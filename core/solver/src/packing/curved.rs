//! The matrices that only curved elements need.

use lithowave_element::ReferenceElement;
use nalgebra::DMatrix;

use super::operator::stacked;
use super::{Operator, Real};
use crate::scheme::{Field, PerField};

/// The products of the scheme in curved elements. `k` runs over the d directions of the metric.
#[derive(Clone, Debug)]
pub struct CurvedOperators<T> {
    /// From `[mode]` to Gₖ at the quadrature points, as `[k][point]`.
    pub slopes: Operator<T>,
    /// From the integrands to the residual's `[mode]`. The velocity's are `[point]`, the stress's
    /// `[k][point]` and meet the modes' slopes; both go on with `[face][face point]`.
    pub residual: PerField<Operator<T>>,
    /// From `[mode]` to `[face][face point]`.
    pub face_values: Operator<T>,
    /// From `[face][face mode]` to `[face][face point]`.
    pub face_interpolation: Operator<T>,
    /// From `[face][face point]` to `[face][face mode]`.
    pub face_projection: Operator<T>,
}

impl<T: Real> CurvedOperators<T> {
    /// The operators of a reference element.
    pub fn new(reference: &ReferenceElement) -> Self {
        let directions = || reference.derivative[1..].iter();
        let each_face = DMatrix::<f64>::identity(reference.trace.len(), reference.trace.len());
        let traces = stacked(reference.trace.iter().cloned());
        let face_interpolation = each_face.kronecker(&reference.face_interpolation);
        let face_projection = each_face.kronecker(&reference.face_projection);
        let residual = PerField::new(|field| {
            let tests = reference.projection.transpose();
            let inside = match field {
                Field::Velocity => tests,
                Field::Stress => stacked(directions().map(|g| -&tests * g)),
            };
            Operator::new(
                &stacked([inside, face_projection.transpose() * &traces].into_iter()).transpose(),
            )
        });
        Self {
            slopes: Operator::new(&stacked(directions().map(|g| &reference.interpolation * g))),
            residual,
            face_values: Operator::new(&(&face_interpolation * traces)),
            face_interpolation: Operator::new(&face_interpolation),
            face_projection: Operator::new(&face_projection),
        }
    }
}
