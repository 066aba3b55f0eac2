//! Points and densities, as the basis sees them.

use lithowave_element::{Barycentric, Basis, Quadrature, face_to_volume};
use lithowave_mesh::{FaceId, Location, Vector};
use nalgebra::DVector;

use super::problem::Problem;

/// The integrals of a distribution g against the modes of each element that it touches. Sources
/// and receivers are both built on it, which is what makes them reciprocal.
#[derive(Clone, Debug, Default)]
pub struct Footprint(pub Vec<(usize, DVector<f64>)>);

impl Footprint {
    /// The integral of g over the mesh.
    pub fn total(&self) -> f64 {
        self.0.iter().map(|(_, integrals)| integrals[0]).sum()
    }
}

/// Where a function lives, and how quickly it varies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Support {
    /// The lowest corner of the box outside which the function vanishes, m.
    pub low: Vector,
    /// The highest corner of that box, m.
    pub high: Vector,
    /// The distance over which the function changes, m.
    pub detail: f64,
}

impl Support {
    /// The box between two corners, for a function that changes over the distance `detail`.
    pub fn new(low: Vector, high: Vector, detail: f64) -> Self {
        Self { low, high, detail }
    }
}

impl Problem {
    /// A delta function. The elements that hold the point take equal shares, so that on a face, an
    /// edge or a vertex it counts exactly once.
    pub fn point_footprint(&self, holders: &[Location]) -> Footprint {
        shared(holders, |at| self.reference.basis.values(&[at.lambda]).row(0).transpose())
    }

    /// The functional that takes a derivative along `direction` at a point.
    pub fn slope_footprint(&self, holders: &[Location], direction: Vector) -> Footprint {
        shared(holders, |at| {
            let mut along = [0.0; 4];
            for (k, gradient) in
                self.mesh.shape(at.element).tangent(at.lambda).gradients().iter().enumerate()
            {
                along[k] = gradient.dot(&direction);
            }
            self.reference.basis.derivatives(&[at.lambda], along).row(0).transpose()
        })
    }

    /// The integrals of a function against each mode of an element.
    pub fn element_integrals<E>(
        &self,
        element: usize,
        support: Support,
        function: impl FnOnce(&[Vector]) -> Result<Vec<f64>, E>,
    ) -> Result<DVector<f64>, E> {
        let shape = self.mesh.shape(element);
        let rule = self.fine_rule(self.dimension().count(), |p| shape.point(p), support);
        let sampler = self.mesh.sampler(rule.points.clone());
        let mut values = function(&shape.points(&sampler))?;
        values
            .iter_mut()
            .zip(shape.tangents(&sampler))
            .for_each(|(value, local)| *value *= local.volume());
        Ok(means(&self.reference.basis, &rule, &values))
    }

    /// The coefficients of a function in a face's basis.
    pub fn face_coefficients<E>(
        &self,
        id: FaceId,
        support: Support,
        function: impl FnOnce(&[Vector]) -> Result<Vec<f64>, E>,
    ) -> Result<DVector<f64>, E> {
        let shape = self.mesh.shape(id.element);
        let place = |p| shape.point(face_to_volume(id.face, p));
        let rule = self.fine_rule(self.dimension().count() - 1, place, support);
        let values = function(&rule.points.iter().map(|&p| place(p)).collect::<Vec<_>>())?;
        Ok(means(&self.reference.face_basis, &rule, &values))
    }

    /// A composite rule on a simplex: it halves longest edges until the pieces resolve `detail`,
    /// and drops the pieces that lie outside the support.
    fn fine_rule(
        &self,
        dimension: usize,
        place: impl Fn(Barycentric) -> Vector,
        Support { low, high, detail }: Support,
    ) -> Quadrature {
        let base = Quadrature::new(dimension, self.reference.order + 8);
        let mut rule = Quadrature { points: Vec::new(), weights: Vec::new() };
        let mut pieces = vec![(nalgebra::Matrix4::<f64>::identity(), 1.0)];
        while let Some((piece, share)) = pieces.pop() {
            let corners: Vec<_> = (0..=dimension).map(|k| place(piece.column(k).into())).collect();
            let misses = |&axis: &usize| {
                corners.iter().all(|c| c[axis] < low[axis])
                    || corners.iter().all(|c| c[axis] > high[axis])
            };
            if self.dimension().axes().iter().any(misses) {
                continue;
            }
            let length = |&(a, b): &(usize, usize)| (corners[a] - corners[b]).norm();
            let edges = (0..=dimension).flat_map(|a| (0..a).map(move |b| (a, b)));
            let longest = edges.max_by(|p, q| length(p).total_cmp(&length(q))).unwrap_or_default();
            if length(&longest) > 3.0 * detail {
                let middle = (piece.column(longest.0) + piece.column(longest.1)) / 2.0;
                for end in [longest.0, longest.1] {
                    let mut half = piece;
                    half.set_column(end, &middle);
                    pieces.push((half, share / 2.0));
                }
            } else {
                let inside =
                    |&p: &Barycentric| Barycentric::from(piece * nalgebra::Vector4::from(p));
                rule.points.extend(base.points.iter().map(inside));
                rule.weights.extend(base.weights.iter().map(|weight| weight * share));
            }
        }
        rule
    }
}

fn shared(holders: &[Location], weights: impl Fn(&Location) -> DVector<f64>) -> Footprint {
    Footprint(holders.iter().map(|at| (at.element, weights(at) / holders.len() as f64)).collect())
}

/// The mean of a function times each mode, from its values at a rule's points.
fn means(basis: &Basis, rule: &Quadrature, values: &[f64]) -> DVector<f64> {
    let weighted = DVector::from_fn(values.len(), |point, _| values[point] * rule.weights[point]);
    basis.values(&rule.points).tr_mul(&weighted)
}
