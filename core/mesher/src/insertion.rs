//! Making vertices of the sheets' corners, and edges of their creases.

use lithowave_element::Barycentric;
use lithowave_mesh::Vector;

use crate::complex::{Corners, Tagged};
use crate::feature::Feature;
use crate::triangulation::Triangulation;
use crate::{Crease, Sheet};

/// A point joins a face, an edge or a vertex that is nearer than this share of the tolerance.
pub const SNAP: f64 = 0.05;

/// A walk through the mesh that takes more steps than this is going round in circles.
const MOST_STEPS: usize = 100_000;

impl<'g> Triangulation<'g> {
    /// Inserts the parts of a crease that lie in the box, and pins their ends.
    pub fn insert_crease(&mut self, crease: &'g Crease, sheet: &'g Sheet) {
        let snap = SNAP * sheet.fidelity.tolerance;
        let tag = self.add_feature(Feature::Crease(crease, sheet));
        if let [corner] = crease.points[..]
            && self.clipped(corner, corner).is_some()
        {
            let vertex = self.insert_point(corner, snap);
            self.pin(vertex);
        }
        let mut last: Option<(u32, Vector)> = None;
        for ends in crease.points.windows(2) {
            let Some([from, to]) = self.clipped(ends[0], ends[1]) else { continue };
            let start = match last {
                Some((vertex, point)) if (point - from).norm() < snap => vertex,
                _ => {
                    let start = self.insert_point(from, snap);
                    last.iter().map(|end| end.0).chain([start]).for_each(|end| self.pin(end));
                    start
                }
            };
            last = Some((self.insert_segment(start, to, tag, snap), to));
        }
        last.into_iter().for_each(|(end, _)| self.pin(end));
    }

    /// Keeps a vertex where it is.
    pub fn pin(&mut self, vertex: u32) {
        let tag = self.add_feature(Feature::Pin);
        self.walls.add(Tagged { corners: Corners::of(&[vertex]), tag });
        self.is_open[vertex as usize] = true;
    }

    /// The part of a segment that lies in the box.
    fn clipped(&self, from: Vector, to: Vector) -> Option<[Vector; 2]> {
        let ((low, high), along) = (self.bounds, to - from);
        let (mut first, mut last) = (0.0f64, 1.0f64);
        for &axis in self.dimension.axes() {
            if along[axis] != 0.0 {
                let [a, b] = [low, high].map(|side| (side[axis] - from[axis]) / along[axis]);
                (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
            } else if from[axis] < low[axis] || from[axis] > high[axis] {
                return None;
            }
        }
        (first <= last).then(|| [first, last].map(|t| (from + along * t).sup(&low).inf(&high)))
    }

    fn insert_point(&mut self, point: Vector, snap: f64) -> u32 {
        let cell = self.locate(point);
        self.insert_in(cell, self.simplex(cell).barycentric(point), snap)
    }

    /// The cell that holds a point of the box, by a walk from the newest vertex.
    fn locate(&self, point: Vector) -> Corners {
        let lowest = |cell: Corners| {
            let lambda = self.simplex(cell).barycentric(point);
            cell.iter()
                .zip(lambda)
                .map(|(&v, l)| (l, v))
                .fold((f64::MAX, 0), |a, b| if b.0 < a.0 { b } else { a })
        };
        let mut next = self.cells.around(&[self.points.len() as u32 - 1]).next();
        for _ in 0..MOST_STEPS {
            let Some(Tagged { corners: cell, .. }) = next else { break };
            let (lambda, behind) = lowest(cell);
            if lambda > -1e-9 {
                return cell;
            }
            next = self.cells.around(&cell.without(behind)).find(|other| other.corners != cell);
        }
        let cells = self.cells.all().map(|(_, cell)| (lowest(cell.corners).0, cell.corners));
        cells.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the mesh has cells").1
    }

    /// The vertex at a point of a cell: an old one within `snap` of it, or else a new one.
    fn insert_in(&mut self, cell: Corners, lambda: Barycentric, snap: f64) -> u32 {
        let simplex = self.simplex(cell);
        let (point, count) = (simplex.point(lambda), cell.len());
        if let Some(&near) = cell.iter().find(|&&vertex| (self.point(vertex) - point).norm() < snap)
        {
            return near;
        }
        // Dropping a coordinate moves the point by up to that share of the cell's diameter.
        let least = (snap / simplex.diameter()).min(0.1);
        let kept = lambda.map(|l| if l < least { 0.0 } else { l });
        let support: Corners = (0..count).filter(|&k| kept[k] > 0.0).map(|k| cell[k]).collect();
        let (origin, total) = (self.point(support[0]), kept[..count].iter().sum::<f64>());
        let shift: Vector = (0..count).map(|k| (self.point(cell[k]) - origin) * kept[k]).sum();
        if support.len() == 1 { support[0] } else { self.split(&support, origin + shift / total) }
    }

    /// Makes edges all the way from a vertex to a point, and gives the vertex there.
    fn insert_segment(&mut self, mut vertex: u32, to: Vector, tag: u32, snap: f64) -> u32 {
        for _ in 0..MOST_STEPS {
            if (self.point(vertex) - to).norm() < snap {
                break;
            }
            // The segment enters the cell in which it heads away from every face at the vertex.
            let heading = |cell: Tagged| {
                let (simplex, corners) = (self.simplex(cell.corners), cell.corners);
                let faces = simplex.gradients().iter().zip(corners.iter());
                let inwards =
                    faces.filter(|&(_, &other)| other != vertex).map(|(g, _)| g.normalize());
                (
                    inwards.map(|n| n.dot(&(to - self.point(vertex)))).fold(f64::MAX, f64::min),
                    corners,
                )
            };
            let best = self.cells.around(&[vertex]).map(heading).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, cell)) = best else { break };
            let mut lambda = self.simplex(cell).barycentric(to);
            let own = cell.iter().position(|&other| other == vertex).unwrap_or(0);
            let arrives = lambda[own] >= 0.0;
            if !arrives {
                let share = (1.0 - lambda[own]).recip();
                lambda = lambda.map(|l| l * share);
                lambda[own] = 0.0;
            }
            let next = self.insert_in(cell, lambda, snap);
            if next == vertex || self.walls.around(&[vertex, next]).any(|wall| wall.tag == tag) {
                break;
            }
            self.walls.add(Tagged { corners: Corners::of(&[vertex, next]), tag });
            vertex = next;
            if arrives {
                break;
            }
        }
        vertex
    }
}
