//! Between functions of position and fields: projecting, evaluating, and taking norms.

use lithowave_element::{Barycentric, Quadrature};
use lithowave_mesh::Vector;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::{Coefficients, Field, PerField, Problem, Values};

/// Squared L² norms, component by component.
#[derive(Clone, Copy, Debug, Default)]
pub struct Norms {
    /// Of the difference between a field and a function.
    pub error: Values,
    /// Of the function.
    pub exact: Values,
}

impl Problem {
    /// The L² projection of a function onto every element.
    pub fn project(
        &self,
        field: Field,
        function: impl Fn(Vector) -> Values + Sync,
    ) -> Vec<Coefficients> {
        let rule = self.measuring_rule();
        let to_modes = rule.projection(&self.reference.basis.values(&rule.points)).transpose();
        let of_element =
            |element| self.tabulate(element, field, &rule.points, &function) * &to_modes;
        (0..self.mesh.elements()).into_par_iter().map(of_element).collect()
    }

    /// How far a field is from a function.
    pub fn norms(
        &self,
        field: Field,
        values: &[Coefficients],
        function: impl Fn(Vector) -> Values + Sync,
    ) -> Norms {
        let rule = self.measuring_rule();
        let to_points = self.reference.basis.values(&rule.points).transpose();
        let weights = DVector::from_column_slice(&rule.weights);
        let of_element = |(element, coefficients): (usize, &Coefficients)| {
            let exact = self.tabulate(element, field, &rule.points, &function);
            let integral =
                |f: DMatrix<f64>| f.map(|x| x * x) * &weights * self.mesh.simplex(element).volume();
            (integral(coefficients * &to_points - &exact), integral(exact))
        };
        let mut norms = Norms::default();
        for (error, exact) in values.par_iter().enumerate().map(of_element).collect::<Vec<_>>() {
            for (row, &component) in field.components(self.dimension()).iter().enumerate() {
                norms.error[component] += error[row];
                norms.exact[component] += exact[row];
            }
        }
        norms
    }

    /// The energy that the scheme conserves but for its penalties, J (J/m in 2D). It costs a
    /// factorisation in every element.
    pub fn energy(&self, fields: &PerField<Vec<Coefficients>>) -> f64 {
        let of_element = |element: usize| {
            Field::BOTH.map(|field| {
                let u = &fields[field][element];
                let unit = |k| {
                    Coefficients::from_fn(u.nrows(), u.ncols(), |i, j| {
                        f64::from(i + j * u.nrows() == k)
                    })
                };
                let columns =
                    (0..u.len()).flat_map(|k| Vec::from(self.rate(element, field, &unit(k)).data));
                let inverse_mass =
                    DMatrix::from_iterator(u.len(), u.len(), columns).symmetric_eigen();
                // A fluid has no stiffness, and no stress, in the directions that are left out.
                let floor = 1e-12 * inverse_mass.eigenvalues.max();
                let parts =
                    inverse_mass.eigenvectors.tr_mul(&DVector::from_column_slice(u.as_slice()));
                let terms =
                    parts.iter().zip(&inverse_mass.eigenvalues).filter(|&(_, &w)| w > floor);
                terms.map(|(part, w)| 0.5 * part * part / w).sum::<f64>()
            })
        };
        (0..self.mesh.elements()).flat_map(of_element).sum()
    }

    fn measuring_rule(&self) -> Quadrature {
        Quadrature::new(self.dimension().count(), 2 * self.reference.order + 6)
    }

    /// A function's components (rows) at some points of an element (columns).
    fn tabulate(
        &self,
        element: usize,
        field: Field,
        points: &[Barycentric],
        function: &impl Fn(Vector) -> Values,
    ) -> DMatrix<f64> {
        let (simplex, components) =
            (self.mesh.simplex(element), field.components(self.dimension()));
        let values: Vec<_> = points.iter().map(|&point| function(simplex.point(point))).collect();
        DMatrix::from_fn(components.len(), points.len(), |row, point| {
            values[point][components[row]]
        })
    }
}
