//! The scheme as it stands on paper: dense matrices, `f64`, SI units, one element at a time.

use lithowave_mesh::{FaceId, Link, Vector};
use nalgebra::{DMatrix, Matrix3};

use crate::curved::pointwise;
use crate::material::strain_of;
use crate::wavefield::Wavefield;
use crate::{Coefficients, Field, PerField, Problem};

impl Wavefield<'_> {
    /// The integrals of one field's right-hand side against each mode of an element.
    pub fn residual(&self, field: Field, element: usize) -> Coefficients {
        let problem = self.problem;
        if problem.kind(element).curved {
            let lifted = |face| {
                let id = FaceId { element, face };
                problem.curved_lift(id, field, &self.flux(field, id))
            };
            return problem.curved_volume_term(&self.fields, field, element)
                + (0..problem.dimension().faces()).map(lifted).sum::<Coefficients>();
        }
        let simplex = problem.mesh.simplex(element);
        let terms = self.face_terms(field, element).into_iter().enumerate();
        terms
            .map(|(face, term)| problem.to_trace(simplex.normal(face), field).transpose() * term)
            .sum()
    }

    /// For each face of a straight element, G_f (σ N_f or v) + T_fᵀ flux.
    pub fn face_terms(&self, field: Field, element: usize) -> Vec<DMatrix<f64>> {
        let (reference, simplex) = (&self.problem.reference, self.problem.mesh.simplex(element));
        let of_face = |face: usize| {
            self.facing(field.other(), element, simplex.normal(face))
                * reference.derivative[face].transpose()
                + self.flux(field, FaceId { element, face }) * &reference.trace[face]
        };
        (0..self.problem.dimension().faces()).map(of_face).collect()
    }

    /// [`Stage::Exchange`](crate::Stage::Exchange).
    pub fn exchange(&mut self, field: Field, level: usize, ahead: [f64; 2]) {
        let (problem, other) = (self.problem, field.other());
        for id in problem.mesh.faces().filter(|id| problem.level(id.element) == level) {
            let Some(twin) = problem.across_seam(id) else { continue };
            let (inside, newest) = (self.trace(field, id), self.trace(other, twin));
            let change = self.kept[other].get(&twin).map_or(newest.clone(), |kept| &newest - kept);
            let ahead = ahead[usize::from(problem.level(twin.element) > level)];
            self.outside[other].insert(id, newest + change * ahead);
            self.kept[field].insert(id, inside);
        }
    }

    fn flux(&self, field: Field, id: FaceId) -> DMatrix<f64> {
        let flux = self.problem.face_flux(id)[field];
        self.problem.compact(flux.central) * self.jump(field.other(), id)
            + self.problem.compact(flux.penalty) * self.jump(field, id)
    }

    fn jump(&self, field: Field, id: FaceId) -> DMatrix<f64> {
        let trace = |of: FaceId| self.trace(field, of);
        let outside = |twin| self.outside[field].get(&id).cloned().unwrap_or_else(|| trace(twin));
        match (self.problem.mesh.link(id), field) {
            (Link::Neighbour(twin), Field::Velocity) => outside(twin) - trace(id),
            // The neighbour's σ N was taken with the opposite normal.
            (Link::Neighbour(twin), Field::Stress) => -outside(twin) - trace(id),
            (Link::Boundary(_), _) => -trace(id),
        }
    }

    /// v or σ N in a face's basis.
    fn trace(&self, field: Field, id: FaceId) -> DMatrix<f64> {
        let problem = self.problem;
        if problem.kind(id.element).curved {
            return problem.curved_trace(id, field, &self.fields[field][id.element]);
        }
        let normal = problem.mesh.simplex(id.element).normal(id.face);
        self.facing(field, id.element, normal) * problem.reference.trace[id.face].transpose()
    }
}

impl Problem {
    /// Both fields' residuals in every element, with nothing remembered.
    pub fn residuals(&self, fields: PerField<Vec<Coefficients>>) -> PerField<Vec<Coefficients>> {
        let mut wavefield = Wavefield::at_rest(self, 0.0);
        wavefield.fields = fields;
        PerField::new(|field| {
            (0..self.mesh.elements()).map(|element| wavefield.residual(field, element)).collect()
        })
    }

    /// A field's rate of change in an element, from its residual, before any layer or loss.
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

    /// A flux's part of the residual: the transpose of taking a trace.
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
