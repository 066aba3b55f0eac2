//! Following uneven horizons: refining where they are rough, curving the elements along them,
//! and hanging points from where they really lie.

use lithowave_element::Barycentric;
use lithowave_mesh::{FaceId, Link, Mesh, Simplex, Surface, Vector};
use nalgebra::Matrix3;

use super::{Mesher, Strata};

/// The highest degree of the geometry. Through evenly spaced points, more would only ring.
const MOST_DEGREE: usize = 4;

/// How far an edge may bow, as a share of its length. More would shorten the time step.
const MOST_BOW: f64 = 0.1;

/// The share of its straight volume that curving must leave everywhere in an element.
const LEAST_VOLUME: f64 = 0.35;

/// Whether rough horizons leave a straight simplex much flatter than the ground that it stands
/// for, or even inside out.
pub fn is_crushed(nominal: &[Vector], simplex: &Simplex) -> bool {
    let volume = |corners: &[Vector]| {
        let edge = |k: usize| corners.get(k).map_or(Vector::y(), |corner| corner - corners[0]);
        Matrix3::from_columns(&[edge(1), edge(2), edge(3)]).determinant()
    };
    volume(simplex.vertices()) / volume(nominal) < 0.25
}

/// Whether a simplex has an edge on a horizon that it would bow too far to follow, or would miss
/// by more than the accuracy allows for waves of the given speed.
pub fn misses_a_horizon(mesher: &Mesher, order: usize, nominal: &[Vector], speed: f64) -> bool {
    let degree = order.min(MOST_DEGREE);
    // A bump of height δ shifts a wave's phase by k δ, but bumps and dents mostly cancel.
    let tolerance = 2.0 * mesher.demand.accuracy * speed / mesher.demand.centre;
    let misses = |a: Vector, b: Vector| {
        let height = |t: f64| mesher.strata.position(a + (b - a) * t).z;
        let nodes: Vec<_> = (0..=degree).map(|k| height(k as f64 / degree as f64)).collect();
        let through_nodes = |t: f64| {
            let factor =
                |k: usize, j: usize| (t * degree as f64 - j as f64) / (k as f64 - j as f64);
            let weight =
                |k| (0..=degree).filter(|&j| j != k).map(|j| factor(k, j)).product::<f64>();
            (0..=degree).map(|k| nodes[k] * weight(k)).sum::<f64>()
        };
        let checks = 3 * degree;
        let (mut squares, mut bow) = (0.0, 0.0f64);
        for t in (0..checks).map(|k| (k as f64 + 0.5) / checks as f64) {
            let z = height(t);
            squares += (z - through_nodes(t)).powi(2);
            bow = bow.max((z - nodes[0] - t * (nodes[degree] - nodes[0])).abs());
        }
        bow > MOST_BOW * (b - a).norm() || (squares / checks as f64).sqrt() > tolerance
    };
    let edges =
        nominal.iter().enumerate().flat_map(|(k, &a)| nominal[..k].iter().map(move |&b| (a, b)));
    edges
        .filter(|(a, b)| a.z == b.z && mesher.strata.stops[2].contains(&a.z))
        .any(|(a, b)| misses(a, b))
}

/// Curves the edges and faces that lie on horizons, except between `pinned` vertices.
pub fn drape(
    mesh: Mesh,
    strata: &Strata,
    order: usize,
    nominal: &[Vector],
    pinned: Vec<bool>,
) -> Mesh {
    let straight = mesh.clone();
    let offset = |element: usize, lambda: Barycentric| {
        let (vertices, stratum) = (straight.origin(element).1, straight.region(element) as usize);
        let towards = |level: f64| {
            let on_it = vertices
                .iter()
                .zip(lambda)
                .filter(|&(&v, l)| l > 0.0 && nominal[v as usize].z == level);
            if on_it.clone().count() < 2 {
                return 0.0;
            }
            let share: f64 = on_it.clone().map(|(_, l)| l).sum();
            let chord: Vector =
                on_it.map(|(&v, l)| straight.vertices()[v as usize] * (l / share)).sum();
            // The square is exact for a parabola.
            share * share * (strata.position(Vector::new(chord.x, chord.y, level)).z - chord.z)
        };
        Vector::z()
            * strata.stops[2][stratum..=stratum + 1]
                .iter()
                .map(|&level| towards(level))
                .sum::<f64>()
    };
    mesh.draped(order.min(MOST_DEGREE), pinned, LEAST_VOLUME, &offset)
}

/// Uneven strata, and their tops as the mesh has them.
pub struct Relief {
    pub strata: Strata,
    tops: Vec<Surface>,
}

impl Relief {
    pub fn new(strata: Strata, mesh: &Mesh) -> Self {
        let top_of = |stratum: u32| {
            let is_on_top = |id: FaceId| match mesh.link(id) {
                Link::Neighbour(twin) => mesh.region(twin.element) > stratum,
                Link::Boundary(_) => mesh.is_top(id),
            };
            Surface::new(mesh, |id| mesh.region(id.element) == stratum && is_on_top(id))
        };
        Self { tops: (0..strata.count() as u32).map(top_of).collect(), strata }
    }

    /// A point near a horizon, moved up or down with it. A geophone then stays on the ground, and
    /// a hydrophone in the water.
    pub fn hang(&self, mesh: &Mesh, mut point: Vector) -> Vector {
        /// The motion dies out over this many times its own size.
        const REACH: f64 = 10.0;
        let heights = self.strata.heights(point.x, point.y);
        let gap = |k: &usize| (point.z - heights[k + 1]).abs();
        if let Some(k) = (0..self.tops.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
            && let Some(meshed) = self.tops[k].height(mesh, point.x, point.y)
        {
            let miss = meshed - heights[k + 1];
            point.z += miss.signum() * (miss.abs() - gap(&k) / REACH).max(0.0);
        }
        point
    }
}
