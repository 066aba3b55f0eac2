//! The facets of a horizon, which is known only by its height at any point of the map.

use lithowave_element::Dimension;
use lithowave_mesh::{Knot, Lattice, Piece, Vector};

use crate::creases::on_segment;
use crate::{Fidelity, Sheet};

/// A profile's facets miss it by at most this share of the tolerance. They all cut the same side
/// of a bend, so their errors do not cancel.
const PROFILE_SHARE: f64 = 0.05;

/// The same for a map, whose facets cost more.
const MAP_SHARE: f64 = 0.25;

/// A profile is looked at in so many even steps, and closer wherever it bends.
const PROFILE_STEPS: usize = 1 << 14;

/// A map starts from so many cells along its longer side, and ends with at most so many.
const MAP_CELLS: [f64; 2] = [32.0, 1024.0];

/// A map has at most so many facets along the shortest edge of the mesh.
const FACETS_IN_EDGE: f64 = 3.0;

/// A function z(x, y) over a rectangle of the map.
pub struct Graph<'a> {
    /// The height at x and y.
    pub height: &'a (dyn Fn(f64, f64) -> f64 + Sync),
    /// The rectangle's low corner. Its z is ignored.
    pub low: Vector,
    /// The rectangle's high corner.
    pub high: Vector,
    /// The corners of the part in which elements may be curved. Elsewhere, coarser facets serve.
    pub curved: (Vector, Vector),
}

impl Graph<'_> {
    /// Its sheet.
    pub fn sheet(&self, dimension: Dimension, fidelity: Fidelity) -> Sheet {
        match dimension {
            Dimension::Two => {
                let points = self.profile(PROFILE_SHARE * fidelity.tolerance);
                let facets: Vec<_> = (1..points.len() as u32).map(|k| [k, k - 1, 0]).collect();
                Sheet::new(dimension, points, &facets, fidelity)
            }
            Dimension::Three => {
                let (points, facets) = self.map(fidelity);
                Sheet::smooth(dimension, points, &facets, fidelity)
            }
        }
    }

    fn point(&self, x: f64, y: f64) -> Vector {
        Vector::new(x, y, (self.height)(x, y))
    }

    /// The fewest points along x whose broken line misses the profile by under `error`.
    fn profile(&self, error: f64) -> Vec<Vector> {
        let length = self.high.x - self.low.x;
        let even =
            (0..=PROFILE_STEPS).map(|k| self.low.x + length * k as f64 / PROFILE_STEPS as f64);
        let mut ahead: Vec<_> = even.rev().map(|x| self.point(x, 0.0)).collect();
        let mut dense = Vec::from_iter(ahead.pop());
        while let (Some(&from), Some(&to)) = (dense.last(), ahead.last()) {
            // Halving closes in on each corner, and on both ends of a vertical step.
            let middle = self.point(from.x.midpoint(to.x), 0.0);
            let is_bent = (middle.z - from.z.midpoint(to.z)).abs() > 0.1 * error;
            match is_bent && to.x - from.x > 0.1 * error {
                true => ahead.push(middle),
                false => dense.extend(ahead.pop()),
            }
        }
        simplified(&dense, error)
    }

    /// Triangles that are halved until they lie close to the surface.
    fn map(&self, fidelity: Fidelity) -> (Vec<Vector>, Vec<[u32; 3]>) {
        let span = self.high - self.low;
        let longest = span.x.max(span.y);
        let cells = [span.x, span.y].map(|side| (side / longest * MAP_CELLS[0]).ceil() as i64);
        let [end_x, end_y] = cells.map(|count| count * Lattice::CELL);
        // A 2D lattice lies in x and z, so its z stands for y.
        let planes = [vec![0, end_x], Vec::new(), vec![0, end_y]];
        let lattice = Lattice { dimension: Dimension::Two, planes, periodic: [false; 3] };
        let position = |[i, _, j]: Knot| {
            let (x, y) = (i as f64 / end_x as f64, j as f64 / end_y as f64);
            self.point(self.low.x + x * span.x, self.low.y + y * span.y)
        };
        let least = (longest / MAP_CELLS[1]).max(fidelity.least_size / FACETS_IN_EDGE);
        let is_coarse = |piece: &Piece| {
            let [a, b, c] = [0, 1, 2].map(|k| position(piece.knots()[k]));
            let size =
                [a - b, b - c, c - a].map(|edge| edge.xy().norm()).into_iter().fold(0.0, f64::max);
            let is_curved =
                |p: &Vector| (0..2).all(|k| (self.curved.0[k]..=self.curved.1[k]).contains(&p[k]));
            let least =
                if [a, b, c].iter().any(is_curved) { least } else { FACETS_IN_EDGE * least };
            let upwards = (b - a).cross(&(c - a)).normalize().z.abs();
            let steps = (size / least).clamp(3.0, 12.0) as usize;
            let misses = |(i, j): (usize, usize)| {
                let flat = a + ((b - a) * i as f64 + (c - a) * j as f64) / steps as f64;
                let gap = ((self.height)(flat.x, flat.y) - flat.z).abs() * upwards;
                gap > MAP_SHARE * fidelity.tolerance
            };
            size > least
                && (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| (i, j))).any(misses)
        };
        let pieces = lattice.refine(&is_coarse, usize::MAX).unwrap_or_default();
        let mut knots: Vec<Knot> = pieces.iter().flat_map(Piece::knots).copied().collect();
        knots.sort_unstable();
        knots.dedup();
        let facet = |piece: &Piece| {
            let [a, b, c] = [0, 1, 2].map(|k| piece.knots()[k]);
            let is_anticlockwise = (b[0] - a[0]) * (c[2] - a[2]) > (b[2] - a[2]) * (c[0] - a[0]);
            let corners = if is_anticlockwise { [a, b, c] } else { [a, c, b] };
            corners.map(|knot| knots.partition_point(|other| *other < knot) as u32)
        };
        (knots.iter().map(|&knot| position(knot)).collect(), pieces.iter().map(facet).collect())
    }
}

/// The points that Douglas and Peucker's method keeps of a line.
fn simplified(line: &[Vector], error: f64) -> Vec<Vector> {
    let (mut kept, mut from, mut ends) = (vec![line[0]], 0, vec![line.len() - 1]);
    while let Some(&to) = ends.last() {
        let (a, b) = (line[from], line[to]);
        let gap = |k: usize| (a + (b - a) * on_segment(a, b, line[k]) - line[k]).norm();
        match (from + 1..to).map(|k| (gap(k), k)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gap, farthest)) if gap > error => ends.push(farthest),
            _ => {
                kept.push(b);
                from = to;
                ends.pop();
            }
        }
    }
    kept
}
