//! Measures a jump's tangent plane at each crossing, by bisection around it.

use rayon::prelude::*;

use crate::Vector;
use crate::sampler::Sampler;
use crate::sheet::Sheet;
use crate::trace::Node;

/// The distance from the crossing at which its surroundings are sampled, in steps.
pub const RADIUS: f64 = 1e-3;

/// They give an angle to 1e-4, which is as well as the crossing's own error allows.
const HALVINGS: usize = 14;

/// A point of a sheet, with the unit normal towards its front.
#[derive(Clone, Copy)]
pub struct Tangent {
    pub point: Vector,
    pub normal: Vector,
}

impl Tangent {
    /// The mean of tangents with weights, unless those are all 0.
    pub fn mean(tangents: impl Iterator<Item = (Self, f64)>) -> Option<Self> {
        let mut tangents = tangents.peekable();
        let (first, _) = *tangents.peek()?;
        let (mut shift, mut normal, mut total) = (Vector::zeros(), Vector::zeros(), 0.0);
        for (tangent, weight) in tangents {
            shift += weight * (tangent.point - first.point);
            normal += weight * tangent.normal;
            total += weight;
        }
        let normal = normal.try_normalize(1e-9 * total).unwrap_or(first.normal);
        (total > 0.0).then(|| Self { point: first.point + shift / total, normal })
    }

    /// The part of a vector that lies in the plane.
    pub fn flatten(&self, vector: Vector) -> Vector {
        vector - self.normal * self.normal.dot(&vector)
    }
}

/// The roughest of tangents, for a sheet that will be smoothed.
pub fn along_edges(sheet: &Sheet) -> Vec<Tangent> {
    let tangent = |node| Tangent { point: sheet.point(node), normal: sheet.facing(node) };
    (0..sheet.nodes.len()).map(tangent).collect()
}

pub fn probe(sheet: &Sheet, sampler: &Sampler, step: f64) -> Vec<Tangent> {
    let batches = sheet.nodes.par_chunks(256);
    let normals: Vec<Vector> =
        batches.flat_map_iter(|b| normals(b, sampler, RADIUS * step)).collect();
    let tangent = |(node, normal): (usize, Vector)| Tangent {
        point: sheet.point(node),
        normal: if sheet.is_forward[node] { normal } else { -normal },
    };
    normals.into_iter().enumerate().map(tangent).collect()
}

/// The normals that point along the nodes' edges. A path from behind a crossing, past its side, to
/// ahead of it meets the jump at a tangent.
fn normals(nodes: &[Node], sampler: &Sampler, radius: f64) -> Vec<Vector> {
    let axes = sampler.axes();
    let mut normals: Vec<Vector> =
        nodes.iter().map(|node| Vector::ith(node.edge.axis, 1.0)).collect();
    for other in 0..axes.len() - 1 {
        let side = |node: &Node| axes[other + usize::from(axes[other] >= node.edge.axis)];
        // The place on each path, from −1 to 1.
        let mut places = vec![0.0_f64; nodes.len()];
        for halving in 1..=HALVINGS {
            let on_path = |(node, place): (&Node, &f64)| {
                let way = Vector::ith(node.edge.axis, *place)
                    + Vector::ith(side(node), 1.0 - place.abs());
                node.crossing.point + radius * way
            };
            let samples =
                sampler.sharp(&nodes.iter().zip(&places).map(on_path).collect::<Vec<_>>());
            for ((node, place), sample) in nodes.iter().zip(&mut places).zip(samples) {
                let [behind, ahead] = &node.crossing.sides;
                let is_ahead = sample.is_some_and(|s| s.contrast(ahead) < s.contrast(behind));
                *place += 0.5_f64.powi(halving as i32) * if is_ahead { -1.0 } else { 1.0 };
            }
        }
        for ((node, place), normal) in nodes.iter().zip(places).zip(&mut normals) {
            // What is level or upright to within the error is so exactly.
            let is_square = place.abs() < 4.0 * 0.5_f64.powi(HALVINGS as i32);
            normal[side(node)] = if is_square { 0.0 } else { -place / (1.0 - place.abs()) };
        }
    }
    normals.iter().map(Vector::normalize).collect()
}
