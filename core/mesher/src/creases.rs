//! Telling a sheet's real corners and edges from the joints of facets that stand for a smooth shape.

use std::collections::BTreeMap;

use lithowave_mesh::Vector;

use crate::complex::Corners;

/// A joint that turns by more than this is sharp, however small its facets are. In radians.
const SHARP_TURN: f64 = 0.5;

/// Facets of width w that turn by θ stand θ w / 8 off the arc through their ends, and the root
/// mean square distance from the best arc is 0.3 of that.
const MISFIT_PER_TURN: f64 = 0.3 / 8.0;

/// A smooth line along which a sheet is sharp. In 2D it is one point.
#[derive(Clone, Debug)]
pub struct Crease {
    /// Its points in order. A closed line repeats its first.
    pub points: Vec<Vector>,
}

impl Crease {
    /// The nearest point of the line, and the line's direction there.
    pub fn nearest(&self, point: Vector) -> (Vector, Vector) {
        let feet = self.points.windows(2).map(|ends| {
            let along = ends[1] - ends[0];
            (ends[0] + along * on_segment(ends[0], ends[1], point), along)
        });
        let gap = |foot: &(Vector, Vector)| (foot.0 - point).norm_squared();
        feet.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or((self.points[0], Vector::y()))
    }
}

/// The share of the way from one point to another at which a third is nearest.
pub fn on_segment(from: Vector, to: Vector, point: Vector) -> f64 {
    let along = to - from;
    (along.dot(&(point - from)) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

fn is_sharp(turn: f64, width: f64, tolerance: f64) -> bool {
    turn > SHARP_TURN || MISFIT_PER_TURN * turn * width > tolerance
}

/// The creases of some facets, each given with its normal.
pub fn find(
    points: &[Vector],
    facets: impl Iterator<Item = (Corners, Vector)>,
    tolerance: f64,
) -> Vec<Crease> {
    let at = |vertex: u32| points[vertex as usize];
    let mut sides = Vec::new();
    for (corners, normal) in facets {
        for &opposite in corners.iter() {
            let joint = corners.without(opposite).sorted();
            let (away, along) =
                (at(opposite) - at(joint[0]), at(joint[joint.len() - 1]) - at(joint[0]));
            let width = along.try_normalize(0.0).map_or(away.norm(), |t| t.cross(&away).norm());
            sides.push((joint, normal, width));
        }
    }
    sides.sort_by_key(|side| side.0);
    let sharp = sides.chunk_by(|a, b| a.0 == b.0).filter_map(|sharers| match sharers {
        [a, b] if is_sharp(a.1.angle(&b.1), a.2.min(b.2), tolerance) => Some(a.0),
        _ => None,
    });
    let (corners, edges): (Vec<_>, Vec<_>) = sharp.partition(|joint| joint.len() == 1);
    let lines =
        corners.iter().map(|corner| corner.to_vec()).chain(chains(points, &edges, tolerance));
    lines.map(|line| Crease { points: line.into_iter().map(at).collect() }).collect()
}

/// Joins edges into lines, which end where they fork or turn sharply.
fn chains(points: &[Vector], edges: &[Corners], tolerance: f64) -> Vec<Vec<u32>> {
    let mut unused = BTreeMap::<u32, Vec<u32>>::new();
    for edge in edges {
        unused.entry(edge[0]).or_default().push(edge[1]);
        unused.entry(edge[1]).or_default().push(edge[0]);
    }
    let is_end = |&(&vertex, neighbours): &(&u32, &Vec<u32>)| {
        let &[before, after] = &neighbours[..] else { return true };
        let [a, b, c] = [before, vertex, after].map(|v| points[v as usize]);
        is_sharp((b - a).angle(&(c - b)), (b - a).norm().min((c - b).norm()), tolerance)
    };
    let ends: Vec<u32> = unused.iter().filter(is_end).map(|(&vertex, _)| vertex).collect();
    // What is left once the lines from the ends are taken are closed loops.
    let starts: Vec<u32> = ends.iter().chain(unused.keys()).copied().collect();
    let mut lines = Vec::new();
    for start in starts {
        while !unused[&start].is_empty() {
            let (mut line, mut last) = (vec![start], start);
            while let Some(next) = unused.get_mut(&last).and_then(Vec::pop) {
                unused.entry(next).or_default().retain(|&other| other != last);
                line.push(next);
                last = next;
                if ends.binary_search(&next).is_ok() {
                    break;
                }
            }
            lines.push(line);
        }
    }
    lines
}
