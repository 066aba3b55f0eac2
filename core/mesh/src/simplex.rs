//! The geometry of one straight element.

use lithowave_element::{Barycentric, Dimension};
use nalgebra::Matrix3;

use crate::Vector;

/// A triangle in the (x, z) plane, or a tetrahedron.
#[derive(Clone, Copy, Debug)]
pub struct Simplex {
    dimension: Dimension,
    vertices: [Vector; 4],
    gradients: [Vector; 4],
    signed_volume: f64,
}

impl Simplex {
    /// The simplex on three or four vertices. A flat one has no volume and no gradients.
    pub fn new(dimension: Dimension, corners: impl IntoIterator<Item = Vector>) -> Self {
        let mut vertices = [Vector::zeros(); 4];
        vertices.iter_mut().zip(corners).for_each(|(vertex, corner)| *vertex = corner);
        let edge = |k: usize| vertices[k] - vertices[0];
        let (third, simplices_in_cell) = match dimension {
            Dimension::Two => (Vector::y(), 2.0),
            Dimension::Three => (edge(3), 6.0),
        };
        let jacobian = Matrix3::from_columns(&[edge(1), edge(2), third]);
        let inverse = jacobian.try_inverse().unwrap_or_default();
        let mut gradients = [Vector::zeros(); 4];
        for k in 1..dimension.faces() {
            gradients[k] = inverse.row(k - 1).transpose();
            gradients[0] -= inverse.row(k - 1).transpose();
        }
        Self {
            dimension,
            vertices,
            gradients,
            signed_volume: jacobian.determinant() / simplices_in_cell,
        }
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Vector] {
        &self.vertices[..self.dimension.faces()]
    }

    /// ∇λ for each vertex. Its length is one over the altitude from that vertex.
    pub fn gradients(&self) -> &[Vector] {
        &self.gradients[..self.dimension.faces()]
    }

    /// The volume; in 2D, the area.
    pub fn volume(&self) -> f64 {
        self.signed_volume.abs()
    }

    /// The volume, with a sign that tells which way round the vertices go.
    pub fn signed_volume(&self) -> f64 {
        self.signed_volume
    }

    /// A face's outward normal, as long as the face is large.
    pub fn normal(&self, face: usize) -> Vector {
        self.gradients[face] * (-self.volume() * self.dimension.count() as f64)
    }

    /// The point with the given coordinates. It keeps any coordinate that all vertices share.
    pub fn point(&self, lambda: Barycentric) -> Vector {
        let origin = self.vertices[0];
        let offsets = self.vertices().iter().zip(lambda).map(|(vertex, l)| (vertex - origin) * l);
        origin + offsets.sum::<Vector>()
    }

    /// The coordinates of a point, inside or not.
    pub fn barycentric(&self, point: Vector) -> Barycentric {
        let mut lambda = self.gradients.map(|gradient| gradient.dot(&(point - self.vertices[0])));
        lambda[0] += 1.0;
        lambda
    }

    /// The mean of the vertices.
    pub fn centre(&self) -> Vector {
        self.point([1.0 / self.dimension.faces() as f64; 4])
    }

    /// The mean of a face's vertices.
    pub fn face_centre(&self, face: usize) -> Vector {
        let mut lambda = [1.0 / self.dimension.count() as f64; 4];
        lambda[face] = 0.0;
        self.point(lambda)
    }

    /// The length of the longest edge.
    pub fn diameter(&self) -> f64 {
        let vertices = self.vertices();
        let edges =
            vertices.iter().flat_map(|a| vertices.iter().map(move |b| (a - b).norm_squared()));
        edges.fold(0.0, f64::max).sqrt()
    }

    /// The low and high corners of the box around it.
    pub fn bounds(&self) -> (Vector, Vector) {
        bounds(self.vertices().iter().copied())
    }
}

/// The low and high corners of the box around some points.
pub(crate) fn bounds(points: impl Iterator<Item = Vector>) -> (Vector, Vector) {
    let empty = (Vector::repeat(f64::INFINITY), Vector::repeat(f64::NEG_INFINITY));
    points.fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}
