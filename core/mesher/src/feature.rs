//! What a vertex, an edge or a face of the mesh must stay on, and how well an edge can follow it.

use lithowave_mesh::Vector;
use nalgebra::{DMatrix, SMatrix};

use crate::{Crease, Sheet};

/// Sheets that meet at an angle whose sine is under this count as parallel: the line where they
/// cross is too ill-defined to move a point to.
const PARALLEL: f64 = 0.1;

/// Sheets that are under so many tolerances apart may share a wall.
pub const GAP: f64 = 3.0;

/// An edge is compared with its sheet at so many points.
const SAMPLES: usize = 7;

/// The highest degree of a curved element.
pub const MOST_DEGREE: usize = 4;

#[derive(Clone, Copy)]
pub enum Feature<'g> {
    Plane {
        axis: usize,
        at: f64,
        is_interface: bool,
    },
    Crease(&'g Crease, &'g Sheet),
    Sheet(&'g Sheet),
    /// A corner, or the rim where a wall ends. It holds vertices by its topology alone.
    Pin,
}

impl<'g> Feature<'g> {
    pub fn sheet(self) -> Option<&'g Sheet> {
        match self {
            Self::Crease(_, sheet) | Self::Sheet(sheet) => Some(sheet),
            Self::Plane { .. } | Self::Pin => None,
        }
    }

    /// Calls `visit` with the normal of each plane that stands for the feature near a point, and
    /// the point's distance from that plane.
    fn tangent_planes(self, point: Vector, visit: &mut impl FnMut(Vector, f64)) {
        match self {
            Self::Plane { axis, at, .. } => visit(Vector::ith(axis, 1.0), point[axis] - at),
            Self::Crease(crease, _) => {
                let (foot, along) = crease.nearest(point);
                for normal in perpendiculars(along) {
                    visit(normal, normal.dot(&(point - foot)));
                }
            }
            Self::Sheet(sheet) => {
                sheet.nearest(point).into_iter().for_each(|foot| visit(foot.normal, foot.distance))
            }
            Self::Pin => {}
        }
    }
}

/// Two unit vectors square to a direction and to each other. In 2D, the first lies in the plane.
pub fn perpendiculars(direction: Vector) -> [Vector; 2] {
    let direction = direction.normalize();
    let other = if direction.y.abs() < 0.9 { Vector::y() } else { Vector::x() };
    let first = direction.cross(&other).normalize();
    [first, direction.cross(&first)]
}

/// The shortest move that takes a point onto all of some features.
#[derive(Clone, Copy, Default)]
pub struct Projection {
    pub shift: Vector,
    /// The distance that is left to a feature that is parallel to an earlier one.
    pub leftover: f64,
}

/// Projects a point by Newton's method. Where features disagree, the earlier one wins.
pub fn project(point: Vector, features: &[Feature]) -> Projection {
    let mut result = Projection::default();
    for _ in 0..if features.len() > 1 { 3 } else { 1 } {
        let (mut basis, mut rank) = ([Vector::zeros(); 3], 0);
        let (mut step, mut leftover) = (Vector::zeros(), 0.0f64);
        for feature in features {
            feature.tangent_planes(point + result.shift, &mut |normal, distance| {
                let distance = distance + normal.dot(&step);
                let free = basis.iter().fold(normal, |free, used| free - used * used.dot(&normal));
                if free.norm() > PARALLEL {
                    step -= free * (distance / free.norm_squared());
                    basis[rank] = free.normalize();
                    rank += 1;
                } else {
                    leftover = leftover.max(distance.abs());
                }
            });
        }
        result = Projection { shift: result.shift + step, leftover };
        if rank < 2 || step.norm() < 1e-9 {
            break;
        }
    }
    result
}

/// How an edge departs from its chord: by t (1 − t) times a polynomial in u = 2 t − 1.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub modes: [Vector; MOST_DEGREE - 1],
    /// The root mean square distance from the features.
    pub misfit: f64,
    /// The greatest distance between the features and the chord.
    pub sag: f64,
}

impl Arc {
    /// The departure at a point of a simplex whose coordinates for the edge's ends are given.
    pub fn offset(&self, from: f64, to: f64) -> Vector {
        self.modes.iter().rev().fold(Vector::zeros(), |sum, mode| sum * (to - from) + mode)
            * (from * to)
    }
}

/// Fits arcs of one degree by least squares, which evens out the facets of a sheet.
pub struct Fitter(SMatrix<f64, SAMPLES, { MOST_DEGREE - 1 }>);

fn station(k: usize) -> f64 {
    (k + 1) as f64 / (SAMPLES + 1) as f64
}

impl Fitter {
    pub fn new(degree: usize) -> Self {
        let mode = |k: usize, m: usize| match (station(k), m + 1 < degree) {
            (t, true) => t * (1.0 - t) * (2.0 * t - 1.0).powi(m as i32),
            (_, false) => 0.0,
        };
        let inverse = DMatrix::from_fn(SAMPLES, MOST_DEGREE - 1, mode).pseudo_inverse(1e-9);
        let inverse = inverse.expect("the threshold is positive");
        Self(SMatrix::from_fn(|k, m| inverse[(m, k)]))
    }

    /// The arc between two points that runs along some features. Where its ends lie off them, it
    /// runs alongside.
    pub fn fit(&self, [from, to]: [Vector; 2], features: &[Feature]) -> Arc {
        let [first, last] = [from, to].map(|end| project(end, features));
        let samples: [Projection; SAMPLES] = std::array::from_fn(|k| {
            let Projection { shift, leftover } = project(from.lerp(&to, station(k)), features);
            Projection {
                shift: shift - first.shift.lerp(&last.shift, station(k)),
                leftover: (leftover - first.leftover.max(last.leftover)).max(0.0),
            }
        });
        let mode = |m: usize| (0..SAMPLES).map(|k| samples[k].shift * self.0[(k, m)]).sum();
        let mut arc = Arc { modes: std::array::from_fn(mode), ..Arc::default() };
        for (k, sample) in samples.iter().enumerate() {
            let miss = sample.shift - arc.offset(1.0 - station(k), station(k));
            arc.misfit += (miss.norm_squared() + (sample.leftover / GAP).powi(2)) / SAMPLES as f64;
            arc.sag = arc.sag.max(sample.shift.norm());
        }
        Arc { misfit: arc.misfit.sqrt(), ..arc }
    }
}
