//! Cutting the mesh along a sheet, by splitting every edge that crosses it.
//!
//! A split is always valid, so a cut cannot fail. The slivers that it leaves are removed later.

use lithowave_mesh::Vector;
use rayon::prelude::*;

use crate::Sheet;
use crate::complex::{Corners, Tagged};
use crate::feature::Feature;
use crate::insertion::SNAP;
use crate::triangulation::Triangulation;

/// Edges that pass through a sheet and back are split, and the new edges looked at, so many times.
const PIERCING_ROUNDS: usize = 6;

/// An edge is searched for such a passage in steps of at least this share of the least that
/// the sheet resolves.
const LEAST_STEP: f64 = 0.5;

struct Cut<'m, 'g> {
    mesh: &'m mut Triangulation<'g>,
    sheet: &'g Sheet,
    /// Each vertex's signed distance from the sheet: 0 on it, and none where no edge can reach it.
    distances: Vec<Option<f64>>,
}

impl<'g> Triangulation<'g> {
    /// Makes walls along a sheet.
    pub fn cut(&mut self, sheet: &'g Sheet) {
        let distances = (0..self.points.len() as u32).into_par_iter().map(|vertex| {
            let at = self.point(vertex);
            let squares = |cell: Tagged| {
                cell.corners
                    .iter()
                    .map(|&v| (self.point(v) - at).norm_squared())
                    .fold(0.0, f64::max)
            };
            let reach = self.cells.around(&[vertex]).map(squares).fold(0.0, f64::max).sqrt();
            Some(self.snapped(vertex, sheet, sheet.foot(at, reach)?.distance))
        });
        let mut cut = Cut { distances: distances.collect(), mesh: self, sheet };
        let mut first_new = 0;
        // Edges graze a rough horizon everywhere, but it bounds nothing thin.
        for _ in 0..if sheet.fidelity.least_size > 0.0 { 1 } else { PIERCING_ROUNDS } {
            let edges = cut.edges_from(first_new);
            first_new = cut.mesh.points.len() as u32;
            cut.split_piercing_edges(&edges);
        }
        cut.split_crossing_edges();
        cut.raise_walls();
    }

    /// A vertex's distance from a sheet, or 0 if it counts as lying on it. A vertex of another
    /// sheet does so from further away, which ends a wedge that is too thin to matter.
    fn snapped(&self, vertex: u32, sheet: &Sheet, distance: f64) -> f64 {
        let is_held = self.walls.around(&[vertex]).next().is_some();
        let reach = sheet.fidelity.tolerance * if is_held { 1.0 } else { SNAP };
        if distance.abs() <= reach { 0.0 } else { distance }
    }
}

impl Cut<'_, '_> {
    fn distance(&self, vertex: u32) -> Option<f64> {
        self.distances[vertex as usize]
    }

    fn distance_at(&self, point: Vector) -> f64 {
        self.sheet.nearest(point).map_or(f64::MAX, |foot| foot.distance)
    }

    /// The edges near the sheet that have a vertex from `first` on.
    fn edges_from(&self, first: u32) -> Vec<[u32; 2]> {
        let is_near = |&vertex: &u32| self.distance(vertex).is_some();
        let vertices = (first..self.mesh.points.len() as u32).into_par_iter().filter(is_near);
        let edges = vertices.flat_map_iter(|b| {
            let earlier = self.mesh.cells.ring(&[b]).into_iter().filter(move |&a| a < b);
            earlier.filter(is_near).map(move |a| [a, b])
        });
        edges.collect()
    }

    fn split(&mut self, edge: [u32; 2], point: Vector, distance: f64) {
        self.mesh.split(&edge, point);
        self.distances.push(Some(distance));
        // Neighbours that were out of reach have a new edge, which may cross the sheet.
        for vertex in self.mesh.cells.ring(&[self.distances.len() as u32 - 1]) {
            if distance != 0.0 && self.distance(vertex).is_none() {
                let distance = self.distance_at(self.mesh.point(vertex));
                self.distances[vertex as usize] =
                    Some(self.mesh.snapped(vertex, self.sheet, distance));
            }
        }
    }

    /// Gives a thin body, or the inside of a corner, vertices of its own.
    fn split_piercing_edges(&mut self, edges: &[[u32; 2]]) {
        let pierced = |&edge: &[u32; 2]| Some((edge, self.deepest_point(edge)?));
        let found: Vec<_> = edges.par_iter().filter_map(pierced).collect();
        for (edge, (point, distance)) in found {
            self.split(edge, point, distance);
        }
    }

    /// The point of an edge that lies deepest on a side of the sheet where neither end is.
    fn deepest_point(&self, edge: [u32; 2]) -> Option<(Vector, f64)> {
        let [first, last] = [self.distance(edge[0])?, self.distance(edge[1])?];
        let length = self.mesh.length(edge);
        if first * last < 0.0 || first + last == 0.0 || (first + last).abs() >= length {
            return None;
        }
        let (side, [from, to]) = ((first + last).signum(), edge.map(|v| self.mesh.point(v)));
        let (mut deepest, mut depth) = (None, SNAP * self.sheet.fidelity.tolerance);
        let least_step =
            LEAST_STEP * self.sheet.fidelity.tolerance.max(self.sheet.fidelity.least_size);
        let step = |distance: f64| distance.abs().max(least_step) / length;
        let mut t = step(first);
        while t < 1.0 - step(last) {
            let point = from + (to - from) * t;
            let foot = self.sheet.nearest(point)?;
            if -side * foot.distance > depth && foot.overshoot == 0.0 {
                (deepest, depth) = (Some((point, foot.distance)), foot.distance.abs());
            }
            t += step(foot.distance);
        }
        // An edge on another sheet is only a chord of its true course, and one that grazes a smooth
        // sheet needs no vertex. A crease needs vertices inside it however close they lie.
        let features = self.mesh.features_at(&edge);
        let is_chord = features.iter().any(|feature| feature.sheet().is_some());
        let is_at_crease = |&(point, _): &(Vector, f64)| {
            self.sheet
                .creases()
                .iter()
                .any(|crease| (crease.nearest(point).0 - point).norm() < length)
        };
        deepest.filter(|found| match is_chord {
            true => {
                depth
                    > self.sheet.fidelity.tolerance
                        + self.mesh.fitter.fit([from, to], &features).sag
            }
            false => depth > self.sheet.fidelity.tolerance || is_at_crease(found),
        })
    }

    fn split_crossing_edges(&mut self) {
        let crossed = |edge: [u32; 2]| Some((edge, self.crossing(edge)?));
        let found: Vec<_> = self.edges_from(0).into_par_iter().filter_map(crossed).collect();
        for (edge, point) in found {
            self.split(edge, point, 0.0);
        }
    }

    /// Where an edge whose ends lie on opposite sides meets the sheet, by the Illinois method.
    fn crossing(&self, edge: [u32; 2]) -> Option<Vector> {
        let mut ends = [(0.0, self.distance(edge[0])?), (1.0, self.distance(edge[1])?)];
        if ends[0].1 * ends[1].1 >= 0.0 {
            return None;
        }
        let [from, to] = edge.map(|vertex| self.mesh.point(vertex));
        for _ in 0..60 {
            let [(a, at_a), (b, at_b)] = ends;
            let t = (a * at_b - b * at_a) / (at_b - at_a);
            let distance = self.distance_at(from + (to - from) * t);
            if distance.abs() < 1e-5 * self.sheet.fidelity.tolerance {
                return Some(from + (to - from) * t);
            }
            ends = [if distance * at_b < 0.0 { ends[1] } else { (a, 0.5 * at_a) }, (t, distance)];
        }
        // Past a rim, the side can change without passing through the sheet.
        None
    }

    /// The side that a cell lies on, unless it reaches round the sheet's rim.
    fn side(&self, cell: Corners) -> Option<bool> {
        let distance =
            |&v: &u32| self.distance(v).unwrap_or_else(|| self.distance_at(self.mesh.point(v)));
        let mut sides = cell.iter().map(distance).filter(|&d| d != 0.0).map(|d| d > 0.0);
        match sides.next() {
            Some(side) => sides.all(|other| other == side).then_some(side),
            None => Some(self.distance_at(self.mesh.centre(&cell)) > 0.0),
        }
    }

    /// Makes a wall of each face that has a cell from each side.
    fn raise_walls(&mut self) {
        let is_on = |&vertex: &u32| self.distance(vertex) == Some(0.0);
        let mut faces = Vec::new();
        for (_, cell) in self.mesh.cells.all() {
            if cell.corners.iter().filter(|vertex| is_on(vertex)).count() + 1 >= cell.corners.len()
            {
                let side = self.side(cell.corners);
                let on_sheet = cell.corners.faces().filter(|face| face.iter().all(is_on));
                faces.extend(on_sheet.filter_map(|face| Some((face, side?))));
            }
        }
        faces.sort_unstable();
        let tag = self.mesh.add_feature(Feature::Sheet(self.sheet));
        for pair in faces.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        {
            self.mesh.walls.add(Tagged { corners: pair[0].0, tag });
            pair[0].0.iter().for_each(|&vertex| self.mesh.is_open[vertex as usize] = true);
        }
    }
}
