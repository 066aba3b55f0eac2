//! Following uneven horizons: finding elements that are too coarse for them, and curving the rest.

use lithowave_element::Barycentric;
use lithowave_mesh::{Mesh, Simplex, Vector};
use nalgebra::Matrix3;

use crate::geometry::Horizons;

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
/// by more than `tolerance` metres.
pub fn misses_a_horizon(
    horizons: &Horizons,
    order: usize,
    nominal: &[Vector],
    tolerance: f64,
) -> bool {
    let degree = order.min(MOST_DEGREE);
    let misses = |a: Vector, b: Vector| {
        let height = |t: f64| horizons.position(a + (b - a) * t).z;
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
    edges.filter(|(a, b)| a.z == b.z && horizons.stops[2].contains(&a.z)).any(|(a, b)| misses(a, b))
}

/// Curves the edges and faces that lie on horizons, except between `pinned` vertices.
pub fn drape(
    mesh: Mesh,
    horizons: &Horizons,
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
            share * share * (horizons.position(Vector::new(chord.x, chord.y, level)).z - chord.z)
        };
        Vector::z()
            * horizons.stops[2][stratum..=stratum + 1]
                .iter()
                .map(|&level| towards(level))
                .sum::<f64>()
    };
    mesh.draped(order.min(MOST_DEGREE), pinned, LEAST_VOLUME, &offset)
}
