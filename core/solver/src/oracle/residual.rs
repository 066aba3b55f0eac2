//! The scheme as it stands on paper: dense matrices, `f64`, SI units, one element at a time.

use lithowave_mesh::{FaceId, Link};
use nalgebra::DMatrix;

use super::wavefield::Wavefield;
use crate::scheme::{Coefficients, Field, PerField, Problem};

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
            let Some(twin) = problem.across_lts_interface(id) else { continue };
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
    /// Both fields' residuals in every element, with the memory variables at zero.
    pub fn residuals(&self, fields: PerField<Vec<Coefficients>>) -> PerField<Vec<Coefficients>> {
        let mut wavefield = Wavefield::at_rest(self, 0.0);
        wavefield.fields = fields;
        PerField::new(|field| {
            (0..self.mesh.elements()).map(|element| wavefield.residual(field, element)).collect()
        })
    }
}
