//! Between functions and polynomials, in the paper's ways rather than the solver's.

use lithowave_element::{Barycentric, Basis, Quadrature};
use lithowave_mesh::{Locator, Vector};
use lithowave_solver::{Coefficients, Field, Problem, Values};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::nodes::warp_and_blend;

/// The matrix from values at `nodes` to the coefficients of the polynomial through them.
pub fn interpolation(basis: &Basis, nodes: &[Barycentric]) -> DMatrix<f64> {
    basis.values(nodes).try_inverse().expect("the nodes determine a polynomial")
}

/// A function's interpolant at the Warp & Blend nodes.
pub fn interpolate(
    problem: &Problem,
    field: Field,
    function: impl Fn(Vector) -> Values + Sync,
) -> Vec<Coefficients> {
    let nodes = warp_and_blend(problem.reference.order);
    let to_modes = interpolation(&problem.reference.basis, &nodes).transpose();
    sample(problem, field, &nodes, function).iter().map(|values| values * &to_modes).collect()
}

/// A function's L² projection by the scheme's own quadrature, at whose points the material is
/// known. A jump inside an element then falls between the same points for both.
pub fn project(
    problem: &Problem,
    field: Field,
    function: impl Fn(Vector) -> Values + Sync,
) -> Vec<Coefficients> {
    let (points, to_modes) =
        (&problem.reference.quadrature.points, problem.reference.projection.transpose());
    sample(problem, field, points, function).iter().map(|values| values * &to_modes).collect()
}

/// Sums of squares, with an entry for each row of a field's coefficients.
pub struct Squares {
    /// The squared norms of the difference between a field and a function.
    pub error: DVector<f64>,
    /// The squared norms of the function.
    pub exact: DVector<f64>,
}

/// The paper's measure, which adds up the elements' mean squares with no Jacobian. On a uniform
/// mesh that is a multiple of the squared L² norm, and on a curved one it is not quite.
pub fn squares(
    problem: &Problem,
    field: Field,
    values: &[Coefficients],
    function: impl Fn(Vector) -> Values + Sync,
) -> Squares {
    let rule = Quadrature::new(2, 2 * problem.reference.order + 6);
    let to_points = problem.reference.basis.values(&rule.points).transpose();
    let (exact, weights) =
        (sample(problem, field, &rule.points, function), DVector::from(rule.weights));
    let mean_square = |f: &DMatrix<f64>| f.component_mul(f) * &weights;
    Squares {
        error: values.iter().zip(&exact).map(|(u, f)| mean_square(&(u * &to_points - f))).sum(),
        exact: exact.iter().map(mean_square).sum(),
    }
}

/// A computed field at any point of its mesh.
pub fn evaluate(
    problem: &Problem,
    locator: &Locator,
    field: Field,
    values: &[Coefficients],
    x: Vector,
) -> Values {
    let at = &locator.locate(&problem.mesh, x)[0];
    let rows = &values[at.element] * problem.reference.basis.values(&[at.lambda]).transpose();
    let mut value = Values::zeros();
    field.components(problem.dimension()).iter().zip(&rows).for_each(|(&c, row)| value[c] = *row);
    value
}

/// For each element, a function's components (rows) at some points (columns).
fn sample(
    problem: &Problem,
    field: Field,
    points: &[Barycentric],
    function: impl Fn(Vector) -> Values + Sync,
) -> Vec<DMatrix<f64>> {
    let (mesh, components) = (&problem.mesh, field.components(problem.dimension()));
    let sampler = mesh.sampler(points.to_vec());
    let of_element = |element| {
        let values = mesh.shape(element).points(&sampler).into_iter().map(&function);
        let entries = values.flat_map(|value| components.iter().map(move |&c| value[c]));
        DMatrix::from_iterator(components.len(), points.len(), entries)
    };
    (0..mesh.elements()).into_par_iter().map(of_element).collect()
}
