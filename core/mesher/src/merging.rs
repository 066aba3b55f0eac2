//! Ending wedges and gaps that are thinner than the tolerance can tell.
//!
//! Where sheets touch, or pass close by a corner, the walls hem in slivers that no change can remove
//! while every wall keeps its own vertices. There the walls are pressed together instead.

use crate::complex::Tagged;
use crate::feature::{Feature, GAP};
use crate::triangulation::{SHORTEST_EDGE, Triangulation, VOID};

impl Triangulation<'_> {
    fn tolerance_at(&self, support: &[u32]) -> Option<f64> {
        let sheets =
            self.walls.around(support).filter_map(|wall| self.features[wall.tag as usize].sheet());
        sheets.map(|sheet| sheet.fidelity.tolerance).reduce(f64::min)
    }

    /// Whether a cell of ground around some vertices is thinner than their sheets can tell.
    pub fn is_in_gap(&self, support: &[u32]) -> bool {
        self.tolerance_at(support).is_some_and(|tolerance| {
            let is_thin =
                |cell: Tagged| self.steepness(cell.corners) * (GAP * tolerance).powi(2) > 1.0;
            self.cells.around(support).filter(|cell| cell.tag != VOID).any(is_thin)
        })
    }

    /// Whether an apex is close enough to the features of `support` to stand for it on them.
    pub fn may_merge(&self, support: &[u32], apex: u32) -> bool {
        let point = self.point(apex);
        let is_close = |feature: &Feature| match *feature {
            Feature::Plane { axis, at, .. } => point[axis] == at,
            Feature::Crease(crease, sheet) => {
                (crease.nearest(point).0 - point).norm() <= GAP * sheet.fidelity.tolerance
            }
            Feature::Sheet(sheet) => sheet.foot(point, GAP * sheet.fidelity.tolerance).is_some(),
            Feature::Pin => true,
        };
        // A corner moves no further than the shortest edge that it could have.
        let reach = SHORTEST_EDGE * self.tolerance_at(support).unwrap_or(0.0);
        let stays =
            |wall: Tagged| wall.corners.len() > 1 || self.length([support[0], apex]) <= reach;
        // The faces on a plane must still cover it, or the box would get a hole.
        let covers = |wall: Tagged| {
            !matches!(self.features[wall.tag as usize], Feature::Plane { .. })
                || self.has_wall(wall.tag, support, apex)
        };
        self.features_at(support).iter().all(is_close)
            && self.walls.around(support).all(|wall| covers(wall) && stays(wall))
            && !self.is_periodic(support)
    }

    /// Takes out the pairs of one feature's walls that have been pressed together at a vertex. Two
    /// faces enclose nothing, and so cancel.
    pub fn cancel_double_walls(&mut self, vertex: u32) {
        let sorted =
            |(slot, wall): (u32, Tagged)| (Tagged { corners: wall.corners.sorted(), ..wall }, slot);
        let mut walls: Vec<_> = self.walls.slots_around(&[vertex]).map(sorted).collect();
        walls.sort_unstable();
        for same in walls.chunk_by(|a, b| a.0 == b.0) {
            let is_face = same[0].0.corners.len() == self.dimension.count();
            let kept = if is_face { same.len() % 2 } else { 1 };
            same[kept..].iter().for_each(|&(_, slot)| self.walls.remove(slot));
        }
    }
}
