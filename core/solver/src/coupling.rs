//! How forces, moments, boundary data and sensors enter the discrete equations.

use lithowave_mesh::{FaceId, Vector};
use nalgebra::{DMatrix, DVector, Matrix3};

use crate::material::strain_of;
use crate::{Coefficients, Field, Footprint, Problem};

type ByElement = Vec<(usize, Coefficients)>;

impl Problem {
    /// The velocity's rate under the body force F g.
    pub fn force_rates(&self, footprint: &Footprint, force: [f64; 3]) -> ByElement {
        let residuals = self.weights(footprint, Field::Velocity, &force).into_iter();
        residuals.map(|(element, r)| (element, self.rate(element, Field::Velocity, &r))).collect()
    }

    /// The stress's rate under the body force −div(M g w), for each unit of dw/dt.
    ///
    /// The stress that is stepped is σ − M g w, whose divergence includes that force. No delta
    /// function needs differentiating, and the result is reciprocal to the scheme's own strain.
    pub fn moment_rates(&self, footprint: &Footprint, moment: [f64; 6]) -> ByElement {
        let integrals = self.weights(footprint, Field::Stress, &moment).into_iter();
        integrals.map(|(element, m)| (element, m / -self.mesh.simplex(element).volume())).collect()
    }

    /// The weights of the functional ∫ g (values · field).
    pub fn weights(&self, footprint: &Footprint, field: Field, values: &[f64]) -> ByElement {
        let times = |shape: &DVector<f64>| field.times(self.dimension(), values, shape.as_slice());
        footprint.0.iter().map(|(element, shape)| (*element, times(shape))).collect()
    }

    /// The rate of `field` when a boundary's velocity or traction (`given`) is `vector` times the
    /// polynomial `shape` on one face. Data of the field's own sort enter through its penalty.
    pub fn boundary_rate(
        &self,
        id: FaceId,
        field: Field,
        (given, vector): (Field, Vector),
        shape: &DVector<f64>,
    ) -> Coefficients {
        let area = self.mesh.simplex(id.element).normal(id.face).norm();
        let trace = if given == Field::Stress { vector * area } else { vector };
        let flux = self.face_flux(id)[field];
        let flux = if given == field { flux.penalty } else { flux.central } * trace;
        let on_face = Field::Velocity.times(self.dimension(), flux.as_slice(), shape.as_slice());
        let lifted = on_face * &self.reference.trace[id.face];
        self.rate(id.element, field, &(self.to_trace(id, field).transpose() * lifted))
    }

    /// Takes a field's components to those of its trace on a face: v to v, and σ to σ N.
    pub(crate) fn to_trace(&self, id: FaceId, field: Field) -> DMatrix<f64> {
        let dimension = self.dimension();
        let (axes, voigt) = (dimension.axes(), dimension.voigt());
        let a = strain_of(self.mesh.simplex(id.element).normal(id.face));
        match field {
            Field::Velocity => DMatrix::identity(axes.len(), axes.len()),
            Field::Stress => {
                DMatrix::from_fn(axes.len(), voigt.len(), |i, j| a[(voigt[j], axes[i])])
            }
        }
    }

    /// The rows and columns of a matrix that take part.
    pub(crate) fn compact(&self, matrix: Matrix3<f64>) -> DMatrix<f64> {
        let axes = self.dimension().axes();
        DMatrix::from_fn(axes.len(), axes.len(), |i, j| matrix[(axes[i], axes[j])])
    }
}
