//! A plane or a paraboloid that is fitted to part of a staircase.

use nalgebra::{Matrix3, Matrix6, Vector6};

use crate::Vector;
use crate::constants::SLACK;
use crate::normals::Tangent;
use crate::sheet::Sheet;
use crate::staircase::Staircase;

/// The most nodes that a fit uses. They leave a fiftieth of a cell of noise.
const MOST_NODES: usize = 600;

/// A paraboloid is preferred to a plane if it explains this share of a staircase's variance more.
const CURVED: f64 = 0.05;

/// The surface w = c · (1, u, v, u², uv, v²) in a frame of its own, in units of `scale`.
pub struct Patch {
    origin: Vector,
    /// Its rows are the directions of u, v and w.
    frame: Matrix3<f64>,
    scale: f64,
    coefficients: Vector6<f64>,
    pub is_plane: bool,
}

/// How far nodes lie from a patch, as multiples of what the staircase explains.
pub struct Misfit {
    pub greatest: f64,
    pub rms: f64,
}

impl Misfit {
    pub fn is_explained(&self) -> bool {
        self.greatest <= SLACK[0] && self.rms <= SLACK[1]
    }
}

impl Patch {
    /// The least-squares fit to nodes within `scale` of the first, unless they face all ways.
    pub fn fit(sheet: &Sheet, nodes: &[usize], scale: f64, staircase: &Staircase) -> Option<Self> {
        let facing = nodes.iter().map(|&node| sheet.facing(node)).sum::<Vector>();
        if facing.abs().sum() < 0.6 * nodes.len() as f64 {
            return None;
        }
        let w = facing.normalize();
        // In 2D this is y, so that v vanishes.
        let v = if w.y.abs() < 0.9 { Vector::y() } else { Vector::x() };
        let u = v.cross(&w).normalize();
        let frame = Matrix3::from_columns(&[u, w.cross(&u), w]).transpose();
        let origin = sheet.point(nodes[0]);
        let mut patch =
            Self { origin, frame, scale, coefficients: Vector6::zeros(), is_plane: true };

        let (mut gram, mut moments) = (Matrix6::zeros(), Vector6::zeros());
        let used = nodes.iter().step_by(nodes.len().div_ceil(MOST_NODES));
        let count = used.len() as f64;
        for &node in used {
            let local = patch.local(sheet.point(node));
            let terms = monomials(&local);
            gram += terms * terms.transpose();
            moments += terms * local.z;
        }
        // The damping settles the terms that the nodes say nothing about.
        let cholesky = (gram + Matrix6::identity() * 1e-10 * count).cholesky()?;
        // In the orthogonal basis of the factor, the plane is the paraboloid's first three terms.
        let mut parts = cholesky.l_dirty().solve_lower_triangular(&moments)?;
        let gain = parts.fixed_rows::<3>(3).norm_squared() * scale.powi(2);
        patch.is_plane = gain < (CURVED * count + 1.0) * staircase.variance(&w);
        if patch.is_plane {
            parts.fixed_rows_mut::<3>(3).fill(0.0);
        }
        patch.coefficients = cholesky.l_dirty().tr_solve_lower_triangular(&parts)?;
        Some(patch)
    }

    fn local(&self, point: Vector) -> Vector {
        self.frame * (point - self.origin) / self.scale
    }

    /// The signed distance of a nearby point, and the normal there.
    pub fn offset(&self, point: Vector) -> (f64, Vector) {
        let (local, c) = (self.local(point), &self.coefficients);
        let slope_u = c[1] + 2.0 * c[3] * local.x + c[4] * local.y;
        let slope_v = c[2] + c[4] * local.x + 2.0 * c[5] * local.y;
        let gradient = Vector::new(-slope_u, -slope_v, 1.0);
        let shrink = gradient.norm().recip();
        let height = local.z - c.dot(&monomials(&local));
        (height * self.scale * shrink, self.frame.tr_mul(&gradient) * shrink)
    }

    /// The foot of a nearby point, by two of Newton's steps.
    pub fn project(&self, point: Vector) -> Tangent {
        let step = |point: Vector| {
            let (distance, normal) = self.offset(point);
            Tangent { point: point - distance * normal, normal }
        };
        step(step(point).point)
    }

    pub fn misfit(&self, sheet: &Sheet, nodes: &[usize], staircase: &Staircase) -> Misfit {
        let (mut greatest, mut squares, mut expected) = (0.0_f64, 0.0, 0.0);
        for &node in nodes {
            let (distance, normal) = self.offset(sheet.point(node));
            greatest = greatest.max(distance.abs() / staircase.bound(&normal));
            squares += distance * distance;
            expected += staircase.variance(&normal);
        }
        Misfit { greatest, rms: (squares / expected).sqrt() }
    }
}

fn monomials(local: &Vector) -> Vector6<f64> {
    let (u, v) = (local.x, local.y);
    Vector6::new(1.0, u, v, u * u, u * v, v * v)
}
