//! Once all cuts are made: which cells are ground, and which walls part anything.

use lithowave_mesh::Vector;
use rayon::prelude::*;

use crate::complex::{Corners, Tagged};
use crate::feature::Feature;
use crate::triangulation::{Triangulation, VOID};

impl Triangulation<'_> {
    /// Numbers the regions of ground between walls, and counts them. Whether one is void is asked in
    /// its thickest cell, since a sliver's centre can lie on the wrong side of a curved sheet.
    pub fn find_regions(&mut self) -> u32 {
        let mut regions = 0;
        let mut is_seen = vec![false; self.cells.capacity()];
        for seed in self.cells.all().collect::<Vec<_>>() {
            if std::mem::replace(&mut is_seen[seed.0 as usize], true) {
                continue;
            }
            let (mut region, mut visited) = (vec![seed], 0);
            while let Some(&(_, cell)) = region.get(visited) {
                visited += 1;
                for face in cell.corners.faces().filter(|f| self.walls.around(f).next().is_none()) {
                    let across = self.cells.slots_around(&face);
                    region.extend(
                        across.filter(|c| !std::mem::replace(&mut is_seen[c.0 as usize], true)),
                    );
                }
            }
            let costs = region.iter().map(|(_, cell)| (self.steepness(cell.corners), cell.corners));
            let thickest = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(seed.1.corners, |c| c.1);
            let tag = if self.ground.is_void(self.centre(&thickest)) { VOID } else { regions };
            region.into_iter().for_each(|(slot, _)| self.cells.set_tag(slot, tag));
            regions += u32::from(tag != VOID);
        }
        regions
    }

    /// Takes down the walls that have the same ground on both sides, as a horizon has where it runs
    /// through a body or the air, and pins the rims of those that stand.
    pub fn drop_idle_walls(&mut self) {
        let is_face = |wall: &(u32, Tagged)| wall.1.corners.len() == self.dimension.count();
        let faces: Vec<_> = self.walls.all().filter(is_face).collect();
        let (idle, standing): (Vec<_>, Vec<_>) =
            faces.into_par_iter().partition(|w| self.is_idle(w.1));
        idle.into_iter().for_each(|(slot, _)| self.walls.remove(slot));

        let is_on_a_face = |corners: Corners| {
            let is_face = |wall: &Tagged| wall.corners.len() == self.dimension.count();
            self.features_of(self.walls.around(&corners).filter(is_face))
                .iter()
                .any(|f| f.sheet().is_some())
        };
        let loose: Vec<_> = self
            .walls
            .all()
            .filter(|w| w.1.corners.len() < self.dimension.count() && !is_on_a_face(w.1.corners))
            .collect();
        loose.into_iter().for_each(|(slot, _)| self.walls.remove(slot));

        let sides = |(_, wall): &(u32, Tagged)| {
            let tag = wall.tag;
            wall.corners.faces().map(move |side| (tag, side))
        };
        let mut sides: Vec<_> = standing.iter().flat_map(sides).collect();
        sides.par_sort_unstable();
        for of_feature in sides.chunk_by(|a, b| a.0 == b.0) {
            let tag = self.add_feature(Feature::Pin);
            for rim in of_feature.chunk_by(|a, b| a == b).filter(|sharers| sharers.len() != 2) {
                self.walls.add(Tagged { corners: rim[0].1, tag });
            }
        }
    }

    fn is_idle(&self, wall: Tagged) -> bool {
        let parts_ground_at = |point: Vector| {
            let (foot, step) = match self.features[wall.tag as usize] {
                Feature::Plane { axis, .. } => {
                    (point, Vector::ith(axis, 1e-8 * (self.bounds.1 - self.bounds.0).norm()))
                }
                feature => {
                    let Some(sheet) = feature.sheet() else { return true };
                    let Some(foot) = sheet.nearest(point) else { return false };
                    let clear = sheet.fidelity.blur + sheet.fidelity.tolerance;
                    (point - foot.normal * foot.distance, foot.normal * clear)
                }
            };
            self.ground.differs(foot - step, foot + step)
        };
        if matches!(self.features[wall.tag as usize], Feature::Plane { is_interface: false, .. }) {
            return false;
        }
        let centre = self.centre(&wall.corners);
        let halfway = wall.corners.iter().map(|&vertex| centre.lerp(&self.point(vertex), 0.5));
        match self.cells.around(&wall.corners).filter(|cell| cell.tag == VOID).count() {
            0 => ![centre].into_iter().chain(halfway).any(parts_ground_at),
            voids => voids == 2,
        }
    }
}
