//! The matrices that all elements share.

use nalgebra::DMatrix;

use crate::{Barycentric, Basis, Dimension, Quadrature};

/// The operators of one dimension and order. They act on a polynomial's modal coefficients.
#[derive(Clone, Debug)]
pub struct ReferenceElement {
    /// Triangle or tetrahedron.
    pub dimension: Dimension,
    /// The polynomials' degree N.
    pub order: usize,
    /// The basis in the element.
    pub basis: Basis,
    /// The basis on a face.
    pub face_basis: Basis,
    /// Where the material is sampled.
    pub quadrature: Quadrature,
    /// G_f for each face. In an element of volume V whose faces have the outward normals N_f, each
    /// as long as its face is large, V ∇u = Σ_f N_f G_f u.
    pub derivative: Vec<DMatrix<f64>>,
    /// T_f for each face: coefficients in the element to coefficients on the face. Both bases are
    /// orthonormal, so its transpose lifts a face's flux back.
    pub trace: Vec<DMatrix<f64>>,
    /// Coefficients to values at the quadrature points.
    pub interpolation: DMatrix<f64>,
    /// Values at the quadrature points to the coefficients of their L² projection.
    pub projection: DMatrix<f64>,
    /// Where a curved face's geometry is sampled.
    pub face_quadrature: Quadrature,
    /// A face's coefficients to values at its quadrature points.
    pub face_interpolation: DMatrix<f64>,
    /// Values at a face's quadrature points to the coefficients of their L² projection.
    pub face_projection: DMatrix<f64>,
}

impl ReferenceElement {
    /// The element with a quadrature of degree 2N, the least that keeps the weight-adjusted mass
    /// matrix positive definite and the order of convergence whole.
    pub fn new(dimension: Dimension, order: usize) -> Self {
        Self::with_quadrature(dimension, order, 2 * order)
    }

    /// The element with a quadrature of the given degree, which is at least 2N.
    pub fn with_quadrature(dimension: Dimension, order: usize, degree: usize) -> Self {
        let d = dimension.count();
        let (basis, face_basis) = (Basis::new(d, order), Basis::new(d - 1, order));
        let quadrature = Quadrature::new(d, degree);
        let interpolation = basis.values(&quadrature.points);
        let projection = quadrature.projection(&interpolation);

        let (derivative, trace) =
            (derivatives(&basis, d, order), traces(&basis, &face_basis, d, order));

        // No penalty controls the jump in stress along a curved face, so an error of degree 2N + 1
        // there would cost a whole order.
        let face_quadrature = Quadrature::new(d - 1, degree.max(2 * order + 1));
        let face_interpolation = face_basis.values(&face_quadrature.points);
        let face_projection = face_quadrature.projection(&face_interpolation);

        Self {
            dimension,
            order,
            basis,
            face_basis,
            quadrature,
            derivative,
            trace,
            interpolation,
            projection,
            face_quadrature,
            face_interpolation,
            face_projection,
        }
    }

    /// The number of coefficients of one component in an element.
    pub fn modes(&self) -> usize {
        self.basis.modes()
    }

    /// The number of coefficients of one component on a face.
    pub fn face_modes(&self) -> usize {
        self.face_basis.modes()
    }

    /// The number of quadrature points.
    pub fn points(&self) -> usize {
        self.quadrature.points.len()
    }
}

/// G_f is −1/d times the derivative from any one point towards vertex f. The midpoint of the first
/// edge gives the sparsest matrices: every mode is even or odd about it.
fn derivatives(basis: &Basis, d: usize, order: usize) -> Vec<DMatrix<f64>> {
    // Gauss rules hold to more digits than the short ones, so what should cancel does.
    let rule = Quadrature::gauss_product(d, 2 * order);
    let projection = rule.projection(&basis.values(&rule.points));
    let towards = |vertex: usize| {
        let mut direction = [-0.5, -0.5, 0.0, 0.0];
        direction[vertex] += 1.0;
        without_round_off(&projection * basis.derivatives(&rule.points, direction) / -(d as f64))
    };
    (0..=d).map(towards).collect()
}

fn traces(basis: &Basis, face_basis: &Basis, d: usize, order: usize) -> Vec<DMatrix<f64>> {
    let rule = Quadrature::gauss_product(d - 1, 2 * order);
    let projection = rule.projection(&face_basis.values(&rule.points));
    let on = |face: usize| {
        let points: Vec<_> = rule.points.iter().map(|&p| face_to_volume(face, p)).collect();
        without_round_off(&projection * basis.values(&points))
    };
    (0..=d).map(on).collect()
}

/// The points of an element whose coordinates are multiples of 1 / `order`.
pub fn even_points(dimension: Dimension, order: usize) -> Vec<Barycentric> {
    let radix = order + 1;
    let point = |n: usize| {
        let [a, b, c] = [n % radix, n / radix % radix, n / radix / radix];
        Some([order.checked_sub(a + b + c)?, a, b, c].map(|k| k as f64 / order as f64))
    };
    (0..radix.pow(dimension.count() as u32)).filter_map(point).collect()
}

/// The element's coordinates of a point on one of its faces.
pub fn face_to_volume(face: usize, point: Barycentric) -> Barycentric {
    let mut lambda = point;
    lambda[face..].rotate_right(1);
    lambda
}

/// Makes the entries that orthogonality cancels exactly zero. All others exceed 1e-5.
fn without_round_off(matrix: DMatrix<f64>) -> DMatrix<f64> {
    matrix.map(|entry| if entry.abs() < 1e-9 { 0.0 } else { entry })
}
