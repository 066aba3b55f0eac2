//! Measuring how well the finished walls follow the sheets, in both directions.

use lithowave_element::Barycentric;
use lithowave_mesh::Vector;
use rayon::prelude::*;

use crate::complex::Tagged;
use crate::curving::Bends;
use crate::feature::Feature;
use crate::triangulation::{SHORTEST_EDGE, Triangulation};
use crate::{Departure, Sheet};

/// A sheet is compared with the walls at about so many points.
const PROBES: usize = 2000;

/// No point of a sheet lies further from its straight wall than this share of the wall's size.
const MOST_SAG: f64 = 0.15;

impl Triangulation<'_> {
    /// How far each curved wall lies from its sheet.
    pub fn departures(&self, bends: &Bends) -> Vec<Departure> {
        let (d, walls) = (self.dimension.count(), self.walls.all().collect::<Vec<_>>());
        // Each point lies halfway from the wall's centre to a vertex, and the last at the centre.
        let station = |k: usize| -> Barycentric {
            let share = if k < d { 0.5 } else { 0.0 };
            [0, 1, 2, 3].map(|j| (1.0 - share) / d as f64 + if j == k { share } else { 0.0 })
        };
        let departure = |(_, wall): &(u32, Tagged)| {
            let Feature::Sheet(sheet) = self.features[wall.tag as usize] else { return None };
            let (face, position) = (wall.corners.sorted(), self.centre(&wall.corners));
            let offset = bends.within(face);
            let squares = (0..=d).map(station).filter_map(|lambda| {
                let chord: Vector =
                    face.iter().zip(lambda).map(|(&v, l)| (self.point(v) - position) * l).sum();
                let bend = offset.as_ref().map_or(Vector::zeros(), |offset| offset(lambda));
                Some(sheet.nearest(position + chord + bend)?.distance.powi(2))
            });
            let distance = (squares.sum::<f64>() / (d + 1) as f64).sqrt();
            let size = face.edges().map(|edge| self.length(edge)).fold(0.0, f64::max);
            let is_curved = face.edges().all(|edge| self.may_bend(&edge));
            is_curved.then_some(Departure {
                position,
                size,
                distance,
                tolerance: sheet.fidelity.tolerance,
            })
        };
        walls.par_iter().filter_map(departure).collect()
    }

    /// A point where a sheet parts different ground and no wall follows it, as at a crack that is
    /// thinner than the tolerance.
    pub fn lost_part(&self) -> Option<Vector> {
        let faces = self
            .walls
            .all()
            .map(|(_, wall)| wall)
            .filter(|wall| wall.corners.len() == self.dimension.count());
        let faces: Vec<_> = faces.collect();
        let facets: Vec<_> = faces
            .iter()
            .map(|wall| [0, 1, wall.corners.len() - 1].map(|k| wall.corners[k]))
            .collect();
        let fidelity = self.geometry.sheets.first()?.fidelity;
        let walls = Sheet::smooth(self.dimension, self.points.clone(), &facets, fidelity);
        let on_sheets =
            faces.iter().filter(|wall| self.features[wall.tag as usize].sheet().is_some());
        let edges = on_sheets.flat_map(|wall| wall.corners.edges());
        let longest = edges
            .filter(|edge| self.may_curve(self.centre(edge)))
            .map(|e| self.length(e))
            .fold(0.0, f64::max);
        self.geometry.sheets.iter().find_map(|sheet| {
            let (tolerance, blur) = (sheet.fidelity.tolerance, sheet.fidelity.blur);
            let is_lost = |&point: &Vector| {
                (self.bounds.0 <= point && point <= self.bounds.1 && self.may_curve(point))
                    && walls.foot(point, MOST_SAG * longest + SHORTEST_EDGE * tolerance).is_none()
                    && sheet.nearest(point).is_some_and(|foot| {
                        let beside = |by: f64| [-by, by].map(|by| point + foot.normal * by);
                        let ([a, b], close) = (beside(blur + tolerance), beside(0.01 * tolerance));
                        match close.map(|point| self.ground.is_void(point)) {
                            // A grid's jump has no sure place, and in a gradient all ground differs.
                            [false, false] => blur == 0.0 && self.ground.differs(a, b),
                            [one, other] => one != other,
                        }
                    })
            };
            self.probes(sheet).into_par_iter().find_first(is_lost)
        })
    }

    /// Points all over a sheet's facets, about as many on each.
    fn probes(&self, sheet: &Sheet) -> Vec<Vector> {
        let facets = sheet.facets();
        let on_facet = |facet: &[u32; 3]| {
            let [a, b, c] =
                [0, 1, self.dimension.count() - 1].map(|k| sheet.points()[facet[k] as usize]);
            let count = PROBES.div_ceil(facets.len());
            (0..count).map(move |k| {
                let (along, across) =
                    ((k as f64 + 0.5) / count as f64, (0.5 + 0.618 * k as f64).fract());
                a.lerp(&b.lerp(&c, across), along)
            })
        };
        facets.iter().step_by(facets.len() / PROBES + 1).flat_map(on_facet).collect()
    }
}
