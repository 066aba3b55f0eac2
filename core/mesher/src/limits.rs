//! What a change must leave as it is: the walls on their features, and the cells within their sizes.

use crate::complex::Tagged;
use crate::triangulation::{Triangulation, VOID};

/// Around a small feature the field varies over short distances, so sizes must grow gradually from
/// it: a cell's edges differ by at most this factor.
pub const MOST_TAPER: f64 = 3.0;

impl Triangulation<'_> {
    /// Whether a feature has a wall that holds both `support` and an apex.
    pub fn has_wall(&self, tag: u32, support: &[u32], apex: u32) -> bool {
        self.walls.around(support).any(|wall| wall.tag == tag && wall.corners.contains(&apex))
    }

    /// Whether an apex lies in a wall of each feature that `support` lies on.
    pub fn keeps_walls(&self, support: &[u32], apex: u32) -> bool {
        self.walls.around(support).all(|wall| self.has_wall(wall.tag, support, apex))
            && !self.is_periodic(support)
    }

    /// Whether a vertex has an edge that lies on all its features, and so is no corner or junction.
    pub fn can_slide(&self, vertex: u32) -> bool {
        self.walls.ring(&[vertex]).iter().any(|&other| self.keeps_walls(&[vertex], other))
    }

    /// Two walls of one sheet that close on each other would squeeze out what lies between.
    pub fn doubles_a_wall(&self, support: &[u32], apex: u32) -> bool {
        let is_double =
            |wall: Tagged| self.walls.around(&wall.corners).any(|old| old.tag == wall.tag);
        self.walls.reconnected(support, apex).any(is_double)
    }

    /// Whether a change that removes no sliver keeps to all limits, or is no worse than before.
    pub fn is_sound(&self, support: &[u32], apex: u32) -> bool {
        let taper =
            self.cells.reconnected(support, apex).map(|new| self.taper(new)).fold(0.0, f64::max);
        (taper <= MOST_TAPER || self.cells.around(support).any(|old| taper <= self.taper(old)))
            && !self.doubles_a_wall(support, apex)
            && self.fits(support, apex, 1.0)
    }

    /// Whether the cells and walls that would replace those around `support` are within `limit`
    /// times what is asked, or no worse than the old ones.
    pub fn fits(&self, support: &[u32], apex: u32, limit: f64) -> bool {
        let mut old_excess = None;
        let is_small = |cell: Tagged| {
            let worst =
                || self.cells.around(support).map(|old| self.excess(old)).fold(0.0, f64::max);
            let excess = self.excess(cell);
            excess <= limit || excess <= *old_excess.get_or_insert_with(worst)
        };
        self.cells.reconnected(support, apex).all(is_small) && self.walls_fit(support, apex, limit)
    }

    /// The ratio of a cell's longest edge to its shortest. A cell that spans a thin layer from wall
    /// to wall has no choice in it, and counts for nothing.
    pub fn taper(&self, cell: Tagged) -> f64 {
        let is_held = |&vertex: &u32| self.walls.around(&[vertex]).next().is_some();
        if cell.tag == VOID || cell.corners.iter().all(is_held) {
            return 0.0;
        }
        let lengths = || cell.corners.edges().map(|edge| self.length(edge));
        lengths().fold(0.0, f64::max) / lengths().fold(f64::MAX, f64::min)
    }

    fn walls_fit(&self, support: &[u32], apex: u32, limit: f64) -> bool {
        let made: Vec<_> = self.walls.reconnected(support, apex).collect();
        let old_facets =
            || self.walls.around(support).map(|wall| self.facet_misfit(wall)).fold(limit, f64::max);
        if made
            .iter()
            .map(|&wall| self.facet_misfit(wall))
            .any(|misfit| misfit > limit && misfit > old_facets())
        {
            return false;
        }
        let mut ends: Vec<u32> =
            made.iter().flat_map(|wall| wall.corners.without(apex).to_vec()).collect();
        ends.sort_unstable();
        ends.dedup();
        let mut old_misfit = None;
        ends.into_iter().all(|end| {
            let edge = [apex, end];
            let new_walls = made.iter().copied().filter(|wall| wall.corners.contains(&end));
            let features = self.features_of(new_walls.chain(self.walls.around(&edge)));
            if features.len() == self.features_at(&edge).len() {
                return true;
            }
            let worst = || {
                let edges = self.walls.around(support).flat_map(|wall| wall.corners.edges());
                edges
                    .filter(|e| e.contains(&support[0]))
                    .map(|e| self.edge_misfit(e))
                    .fold(0.0, f64::max)
            };
            let misfit = self.misfit(edge.map(|vertex| self.point(vertex)), &features);
            misfit <= limit || misfit <= *old_misfit.get_or_insert_with(worst)
        })
    }
}
