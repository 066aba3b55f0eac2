//! The scheme as it stands on paper: dense matrices, `f64`, SI units, one element at a time.

use lithowave_mesh::{FaceId, Link, Vector};
use nalgebra::{DMatrix, Matrix3};

use crate::curved::pointwise;
use crate::material::strain_of;
use crate::{Coefficients, Field, PerField, Problem};

type Fields = PerField<Vec<Coefficients>>;

impl Problem {
    /// The integrals of one field's right-hand side against each mode of an element.
    pub fn residual(&self, fields: &Fields, field: Field, element: usize) -> Coefficients {
        let mut residual = self.volume_term(fields, field, element);
        for id in (0..self.dimension().faces()).map(|face| FaceId { element, face }) {
            let flux = self.face_flux(id)[field];
            let flux = self.compact(flux.central) * self.jump(fields, field.other(), id)
                + self.compact(flux.penalty) * self.jump(fields, field, id);
            residual += self.lift(id, field, &flux);
        }
        residual
    }

    /// A field's rate of change in an element, from its residual.
    pub fn rate(&self, element: usize, field: Field, residual: &Coefficients) -> Coefficients {
        self.over_volume(
            element,
            residual,
            |point| self.media[element].matrix(field, point),
            self.kind(element).varies[field],
        )
    }

    /// W(w / V) applied to a polynomial: the weight-adjusted stand-in for a mass matrix's inverse.
    pub(crate) fn over_volume(
        &self,
        element: usize,
        u: &Coefficients,
        weight: impl Fn(usize) -> DMatrix<f64>,
        varies: bool,
    ) -> Coefficients {
        if !varies {
            return weight(0) * u / self.mesh.simplex(element).volume();
        }
        let weights = self
            .volumes(element)
            .into_iter()
            .enumerate()
            .map(|(point, volume)| weight(point) / volume);
        pointwise(weights, &(u * self.reference.interpolation.transpose()))
            * self.reference.projection.transpose()
    }

    fn volume_term(&self, fields: &Fields, field: Field, element: usize) -> Coefficients {
        if self.kind(element).curved {
            return self.curved_volume_term(fields, field, element);
        }
        let (simplex, other) = (self.mesh.simplex(element), field.other());
        let terms = self.reference.derivative.iter().enumerate().map(|(face, derivative)| {
            let [out, into] =
                [field, other].map(|field| self.to_trace(simplex.normal(face), field));
            out.transpose() * into * &fields[other][element] * derivative.transpose()
        });
        terms.fold(0.0 * &fields[field][element], |sum, term| sum + term)
    }

    fn jump(&self, fields: &Fields, field: Field, id: FaceId) -> DMatrix<f64> {
        let trace = |of: FaceId| self.trace(of, field, &fields[field][of.element]);
        match (self.mesh.link(id), field) {
            (Link::Neighbour(twin), Field::Velocity) => trace(twin) - trace(id),
            // The neighbour's σ N was taken with the opposite normal.
            (Link::Neighbour(twin), Field::Stress) => -trace(twin) - trace(id),
            (Link::Boundary(_), _) => -trace(id),
        }
    }

    /// v or σ N in a face's basis.
    fn trace(&self, id: FaceId, field: Field, u: &Coefficients) -> DMatrix<f64> {
        if self.kind(id.element).curved {
            return self.curved_trace(id, field, u);
        }
        let normal = self.mesh.simplex(id.element).normal(id.face);
        self.to_trace(normal, field) * u * self.reference.trace[id.face].transpose()
    }

    /// The transpose of [`Self::trace`]: a flux's part of the residual.
    pub(crate) fn lift(&self, id: FaceId, field: Field, flux: &DMatrix<f64>) -> Coefficients {
        if self.kind(id.element).curved {
            return self.curved_lift(id, field, flux);
        }
        let normal = self.mesh.simplex(id.element).normal(id.face);
        self.to_trace(normal, field).transpose() * flux * &self.reference.trace[id.face]
    }

    /// Takes a field's components to those of its trace: v to v, and σ to σ N.
    pub(crate) fn to_trace(&self, normal: Vector, field: Field) -> DMatrix<f64> {
        let (axes, voigt, a) =
            (self.dimension().axes(), self.dimension().voigt(), strain_of(normal));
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
