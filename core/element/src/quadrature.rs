//! Quadrature rules on simplices.

use nalgebra::DMatrix;
use quadraturerules::{Domain, QuadratureRule, single_integral_quadrature};

use crate::Barycentric;
use crate::mirrored_rules::{MIRRORED_RULES, Row};

/// A rule for the mean over a simplex. Its points are inside, and its weights positive with sum 1.
#[derive(Clone, Debug)]
pub struct Quadrature {
    /// The points.
    pub points: Vec<Barycentric>,
    /// Their weights.
    pub weights: Vec<f64>,
}

impl Quadrature {
    /// A rule with few points that is exact to `degree` on a simplex of `dimension` 1, 2 or 3:
    /// Xiao and Gimbutas's where they give one, and a product of Gauss rules beyond. Those that
    /// elements use are their own mirror images when the first two vertices change places. On
    /// tetrahedra that takes rules of our own.
    pub fn new(dimension: usize, degree: usize) -> Self {
        let domain = match (dimension, MIRRORED_RULES.iter().find(|rule| rule.0 == degree)) {
            (2, _) => Domain::Triangle,
            (3, Some((_, rows))) => return Self::mirrored(rows),
            (3, None) => Domain::Tetrahedron,
            _ => return Self::gauss_product(dimension, degree),
        };
        Self::tabulated(QuadratureRule::XiaoGimbutas, domain, degree.max(1))
            .unwrap_or_else(|| Self::gauss_product(dimension, degree))
    }

    /// A simplex is a cone over its last face, so its rule is that face's rule times a segment's.
    pub fn gauss_product(dimension: usize, degree: usize) -> Self {
        Self::cone(dimension, |k| Self::gauss((degree + k).div_ceil(2)))
    }

    /// A rule with at least `count` points along each direction, for a function that is rough.
    pub fn dense(dimension: usize, count: usize) -> Self {
        const MOST_TABULATED: usize = 21;
        let pieces = count.div_ceil(MOST_TABULATED);
        let (piece, share) = (Self::gauss(count.div_ceil(pieces)), 1.0 / pieces as f64);
        let along =
            (0..pieces).flat_map(|k| piece.points.iter().map(move |p| (k as f64 + p[1]) * share));
        let segment = Self {
            points: along.map(|t| [1.0 - t, t, 0.0, 0.0]).collect(),
            weights: piece.weights.repeat(pieces).iter().map(|weight| weight * share).collect(),
        };
        Self::cone(dimension, |_| segment.clone())
    }

    fn mirrored(rows: &[Row]) -> Self {
        let of_row = |&(is_on_mirror, [weight, b, c, d]): &Row| {
            let a = 1.0 - b - c - d;
            match is_on_mirror {
                true => vec![([b, b, c, d], weight)],
                false => vec![([a, b, c, d], weight / 2.0), ([b, a, c, d], weight / 2.0)],
            }
        };
        let (points, weights) = rows.iter().flat_map(of_row).unzip();
        Self { points, weights }
    }

    fn gauss(count: usize) -> Self {
        Self::tabulated(QuadratureRule::GaussLegendre, Domain::Interval, count)
            .expect("Gauss rules are tabulated past any degree in use")
    }

    fn cone(dimension: usize, segment: impl Fn(usize) -> Self) -> Self {
        let mut rule = Self { points: vec![[1.0, 0.0, 0.0, 0.0]], weights: vec![1.0] };
        for k in 1..=dimension {
            let segment = segment(k);
            let mut cone = Self { points: Vec::new(), weights: Vec::new() };
            for (&[shrink, height, ..], along) in segment.points.iter().zip(&segment.weights) {
                for (base, across) in rule.points.iter().zip(&rule.weights) {
                    let mut point = base.map(|lambda| lambda * shrink);
                    point[k] = height;
                    cone.points.push(point);
                    cone.weights.push(along * across * k as f64 * shrink.powi(k as i32 - 1));
                }
            }
            rule = cone;
        }
        rule
    }

    fn tabulated(family: QuadratureRule, domain: Domain, order: usize) -> Option<Self> {
        let (coordinates, weights) = single_integral_quadrature(family, domain, order).ok()?;
        let pad = |point: &[f64]| [0, 1, 2, 3].map(|k| point.get(k).copied().unwrap_or(0.0));
        let points = coordinates.chunks(coordinates.len() / weights.len()).map(pad).collect();
        Some(Self { points, weights })
    }

    /// From an orthonormal basis's `values` at the points, the matrix that takes a function's
    /// values there to the coefficients of its L² projection.
    pub fn projection(&self, values: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(values.ncols(), values.nrows(), |i, q| values[(q, i)] * self.weights[q])
    }
}
