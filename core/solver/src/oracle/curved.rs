//! The traces and the volume term of curved elements, by quadrature.

use lithowave_mesh::FaceId;
use nalgebra::DMatrix;

use crate::scheme::{Coefficients, Field, PerField, Problem, pointwise};

impl Problem {
    /// Qᵀ v or Qᵀ σ N, projected onto the face's basis.
    pub(super) fn curved_trace(&self, id: FaceId, field: Field, u: &Coefficients) -> DMatrix<f64> {
        let reference = &self.reference;
        let values = u * (&reference.face_interpolation * &reference.trace[id.face]).transpose();
        pointwise(self.to_traces(id, field).into_iter(), &values)
            * reference.face_projection.transpose()
    }

    /// A field's residual but for its fluxes.
    pub(super) fn curved_volume_term(
        &self,
        fields: &PerField<Vec<Coefficients>>,
        field: Field,
        element: usize,
    ) -> Coefficients {
        let (reference, other) = (&self.reference, &fields[field.other()][element]);
        let mut sum = 0.0 * &fields[field][element];
        for (metric, derivative) in self.metric(element).into_iter().zip(&reference.derivative[1..])
        {
            let contractions = metric.into_iter().map(|m| self.to_trace(m, Field::Stress));
            match field {
                Field::Velocity => {
                    let slopes = other * (&reference.interpolation * derivative).transpose();
                    sum += pointwise(contractions, &slopes) * reference.projection.transpose();
                }
                Field::Stress => {
                    let values = other * reference.interpolation.transpose();
                    sum -= pointwise(contractions.map(|c| c.transpose()), &values)
                        * reference.projection.transpose()
                        * derivative;
                }
            }
        }
        if field == Field::Stress {
            for id in (0..self.dimension().faces()).map(|face| FaceId { element, face }) {
                sum += self.curved_lift(id, field, &self.curved_trace(id, Field::Velocity, other));
            }
        }
        sum
    }
}
