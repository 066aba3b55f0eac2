//! Curved elements: position as a polynomial of the barycentric coordinates.

use lithowave_element::{Barycentric, Basis, Quadrature, even_points};
use nalgebra::{DMatrix, Matrix3xX};
use rayon::prelude::*;

use crate::{Mesh, MeshError, Simplex, Vector};

/// An element whose nodes are nearer than this share of its size to their straight places is straight.
const STRAIGHT: f64 = 1e-9;

/// How each curved element departs from the straight one on the same vertices.
#[derive(Clone, Debug)]
pub(crate) struct Curves {
    pub order: usize,
    pub basis: Basis,
    /// The departure's coefficients, for the elements that have any.
    pub offsets: Vec<Option<Matrix3xX<f64>>>,
}

/// The geometry's basis at some fixed points, for use in many elements.
pub struct Sampler {
    points: Vec<Barycentric>,
    /// A row for each mode: the values, then the derivatives along each edge from vertex 0.
    tables: Vec<DMatrix<f64>>,
}

/// One element's true shape, curved or not.
#[derive(Clone, Copy)]
pub struct Shape<'m> {
    mesh: &'m Mesh,
    straight: Simplex,
    offsets: Option<&'m Matrix3xX<f64>>,
}

impl Mesh {
    /// Bends each element into the polynomial of degree `order` that takes `nodes` to the places
    /// that `position(element, node)` gives. The vertices must stay where they are.
    pub fn bent(
        self,
        order: usize,
        nodes: &[Barycentric],
        position: impl Fn(usize, Barycentric) -> Vector + Sync,
    ) -> Result<Self, MeshError> {
        let offset =
            |element, straight: &Simplex, node| position(element, node) - straight.point(node);
        let curves = self.curves_through(order, nodes, &offset);
        self.with_curves(curves)
    }

    /// Like [`Mesh::bent`], given how far an element's `nodes` move, or nothing for a straight one.
    pub fn displaced(
        self,
        order: usize,
        nodes: &[Barycentric],
        offsets: &(dyn Fn(usize) -> Option<Vec<Vector>> + Sync),
    ) -> Result<Self, MeshError> {
        let curves = self.curves_with(order, nodes, offsets);
        self.with_curves(curves)
    }

    fn with_curves(mut self, curves: Option<Curves>) -> Result<Self, MeshError> {
        self.curves = curves;
        match self.distorted(1e-6).first() {
            Some(&element) => Err(MeshError {
                cause: "a curved element is inverted",
                position: self.simplex(element).centre(),
            }),
            None => Ok(self),
        }
    }

    /// Bends each element by `offset(element, point)`, as a polynomial of degree `order`, but keeps
    /// straight every edge, face and element whose vertices are all `pinned`. An element is pinned
    /// too if bending would shrink it anywhere to less than the share `least_volume`.
    pub fn draped(
        mut self,
        order: usize,
        mut pinned: Vec<bool>,
        least_volume: f64,
        offset: &(dyn Fn(usize, Barycentric) -> Vector + Sync),
    ) -> Self {
        let nodes = even_points(self.dimension(), order);
        loop {
            let eased = |element, _: &Simplex, node: Barycentric| {
                let mut held = [0.0; 4];
                for (k, &vertex) in self.origin(element).1.iter().enumerate() {
                    held[k] = if pinned[vertex as usize] { node[k] } else { 0.0 };
                }
                // The square is exact for a parabola.
                match held.iter().sum::<f64>() {
                    0.0 => offset(element, node),
                    share => {
                        offset(element, node)
                            - offset(element, held.map(|l| l / share)) * share * share
                    }
                }
            };
            self.curves = self.curves_through(order, &nodes, &eased);
            let distorted = self.distorted(least_volume);
            if distorted.is_empty() {
                return self;
            }
            let vertices = distorted.into_iter().flat_map(|element| self.origin(element).1);
            vertices.for_each(|&vertex| pinned[vertex as usize] = true);
        }
    }

    /// The same mesh with no curves between the `pinned` vertices.
    pub fn straightened(&self, pinned: Vec<bool>) -> Self {
        let Some(curves) = &self.curves else { return self.clone() };
        let offset = |element: usize, lambda| match &curves.offsets[element] {
            Some(offsets) => {
                (offsets * curves.basis.values(&[lambda]).transpose()).column(0).into()
            }
            None => Vector::zeros(),
        };
        self.clone().draped(curves.order, pinned, 1e-6, &offset)
    }

    fn curves_through(
        &self,
        order: usize,
        nodes: &[Barycentric],
        offset: &(dyn Fn(usize, &Simplex, Barycentric) -> Vector + Sync),
    ) -> Option<Curves> {
        self.curves_with(order, nodes, &|element| {
            let straight = self.simplex(element);
            Some(nodes.iter().map(|&node| offset(element, &straight, node)).collect())
        })
    }

    fn curves_with(
        &self,
        order: usize,
        nodes: &[Barycentric],
        offsets: &(dyn Fn(usize) -> Option<Vec<Vector>> + Sync),
    ) -> Option<Curves> {
        let basis = Basis::new(self.dimension().count(), order);
        let to_modes = basis
            .values(nodes)
            .transpose()
            .try_inverse()
            .expect("the nodes determine a polynomial");
        let of_element = |element| {
            let (offsets, straight) = (offsets(element)?, self.simplex(element));
            let round_off = 1e-14 * straight.centre().norm();
            let is_straight = offsets
                .iter()
                .all(|offset| offset.norm() <= STRAIGHT * straight.diameter() + round_off);
            (!is_straight).then(|| Matrix3xX::from_columns(&offsets) * &to_modes)
        };
        let offsets: Vec<_> = (0..self.elements()).into_par_iter().map(of_element).collect();
        offsets.iter().any(Option::is_some).then_some(Curves { order, basis, offsets })
    }

    /// Whether any element is curved.
    pub fn has_curves(&self) -> bool {
        self.curves.is_some()
    }

    /// An element's true shape. [`Mesh::simplex`] is the straight one on its vertices.
    pub fn shape(&self, element: usize) -> Shape<'_> {
        let offsets = self.curves.as_ref().and_then(|curves| curves.offsets[element].as_ref());
        Shape { mesh: self, straight: self.simplex(element), offsets }
    }

    /// Prepares to look at the same points in many elements.
    pub fn sampler(&self, points: Vec<Barycentric>) -> Sampler {
        let tables = self.curves.iter().flat_map(|Curves { basis, .. }| {
            let along_edge = |vertex: usize| {
                let mut direction = [-1.0, 0.0, 0.0, 0.0];
                direction[vertex] = 1.0;
                basis.derivatives(&points, direction)
            };
            std::iter::once(basis.values(&points))
                .chain((1..self.dimension().faces()).map(along_edge))
        });
        Sampler { tables: tables.map(|table| table.transpose()).collect(), points }
    }

    /// The curved elements whose local volume falls below a share of the straight one's.
    fn distorted(&self, share: f64) -> Vec<usize> {
        let Some(Curves { order, .. }) = self.curves else { return Vec::new() };
        let inside = Quadrature::new(self.dimension().count(), 2 * order + 2).points;
        let sampler = self.sampler([even_points(self.dimension(), order), inside].concat());
        let is_distorted = |&element: &usize| {
            let shape = self.shape(element);
            let is_sound =
                |local: &Simplex| local.signed_volume() / shape.straight.signed_volume() > share;
            shape.is_curved() && !shape.tangents(&sampler).iter().all(is_sound)
        };
        (0..self.elements()).into_par_iter().filter(is_distorted).collect()
    }
}

impl Shape<'_> {
    /// Whether it differs from the straight element.
    pub fn is_curved(&self) -> bool {
        self.offsets.is_some()
    }

    /// The positions of a sampler's points.
    pub fn points(&self, sampler: &Sampler) -> Vec<Vector> {
        let mut points: Vec<_> =
            sampler.points.iter().map(|&lambda| self.straight.point(lambda)).collect();
        if let Some(offsets) = self.offsets {
            points
                .iter_mut()
                .zip((offsets * &sampler.tables[0]).column_iter())
                .for_each(|(point, by)| *point += by);
        }
        points
    }

    /// At each of a sampler's points, the straight simplex that matches the element to first order.
    /// Its volume, normals and gradients are the element's local ones.
    pub fn tangents(&self, sampler: &Sampler) -> Vec<Simplex> {
        let Some(offsets) = self.offsets else { return vec![self.straight; sampler.points.len()] };
        let tables: Vec<_> = sampler.tables.iter().map(|table| offsets * table).collect();
        let tangent = |(point, lambda): (usize, &Barycentric)| {
            let slope =
                |k: usize| if k == 0 { Vector::zeros() } else { tables[k].column(point).into() };
            let at_first = tables[0].column(point)
                - (1..tables.len()).map(|k| slope(k) * lambda[k]).sum::<Vector>();
            let corners = self
                .straight
                .vertices()
                .iter()
                .enumerate()
                .map(|(k, vertex)| vertex + at_first + slope(k));
            Simplex::new(self.mesh.dimension(), corners)
        };
        sampler.points.iter().enumerate().map(tangent).collect()
    }

    /// [`Shape::tangents`] at one point.
    pub fn tangent(&self, lambda: Barycentric) -> Simplex {
        if self.is_curved() {
            self.tangents(&self.mesh.sampler(vec![lambda]))[0]
        } else {
            self.straight
        }
    }

    /// [`Shape::points`] at one point.
    pub fn point(&self, lambda: Barycentric) -> Vector {
        self.tangent(lambda).point(lambda)
    }

    /// The tangent at a point inside that is near `lambda`: far outside, the polynomial means nothing.
    pub(crate) fn nearest_tangent(&self, lambda: Barycentric) -> Simplex {
        let inside = lambda.map(|l| l.max(0.0));
        self.tangent(inside.map(|l| l / inside.iter().sum::<f64>()))
    }

    /// The coordinates of a point in or near the element, by Newton's method.
    pub fn barycentric(&self, point: Vector) -> Option<Barycentric> {
        let mut lambda = self.straight.barycentric(point);
        for _ in 0..30 {
            let next = self.nearest_tangent(lambda).barycentric(point);
            if (0..4).all(|k| (next[k] - lambda[k]).abs() < 1e-8) {
                return Some(next);
            }
            lambda = next;
        }
        None
    }

    /// The corners of a box around the element, given a sampler whose points cover its faces.
    pub(crate) fn bounds(&self, outline: &Sampler) -> (Vector, Vector) {
        let (low, high) = self.straight.bounds();
        let Some(offsets) = self.offsets else { return (low, high) };
        // Between the points, the element bulges by little more than it does at them.
        let bulge = (offsets * &outline.tables[0])
            .column_iter()
            .fold(Vector::zeros(), |most, by| most.sup(&by.abs()));
        (low - 1.5 * bulge, high + 1.5 * bulge)
    }
}
