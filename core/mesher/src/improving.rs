//! Making the mesh cheap to step, by local changes that each lower its cost.
//!
//! A cell costs Σ|∇λ|², the sum of its inverse squared altitudes, which is about the square of the
//! rate at which it must be stepped. The sum over the mesh is least for few, large, equilateral
//! cells, and a sliver dominates it. A change must also leave the cells within the size field, and
//! the walls on their features.

use lithowave_mesh::Vector;
use nalgebra::Matrix3;

use crate::Sheet;
use crate::complex::{Corners, Tagged};
use crate::feature::Feature;
use crate::triangulation::{Triangulation, VOID};

/// A change must save at least this share of what the cells that it replaces cost.
const LEAST_SAVING: f64 = 0.03;
const SURFACE_SAVING: f64 = 0.15;

/// A change that leaves under this share of the cost removes a sliver.
const SLIVER_SHARE: f64 = 0.3;

/// Removing a very thin sliver is worth a cell this many times too large, even in the last pass.
const LEAST_LEEWAY: f64 = 1.19;

/// Cells in the air are dropped, but must stay in good enough shape to let their neighbours change.
const VOID_WEIGHT: f64 = 0.01;

/// Flips are tried for cells whose longest edge squared times their cost is over this, in 2D and
/// in 3D. An equilateral triangle has 4, and a regular tetrahedron 6.
const POOR_SHAPE: [f64; 2] = [5.0, 14.0];

/// Around a small feature the field varies over short distances, so sizes must grow gradually from
/// it: a cell's edges differ by at most this factor.
pub const MOST_TAPER: f64 = 3.0;

const MOST_SWEEPS: usize = 8;

impl Triangulation<'_> {
    /// Σ|∇λ|² of a cell, which is infinite if it is flat or inverted.
    pub fn steepness(&self, cell: Corners) -> f64 {
        let edge = |k: usize| self.point(cell[k]) - self.point(cell[0]);
        let (a, b) = (edge(1), edge(2));
        let (determinant, squares) = match cell.len() {
            3 => (
                a.z * b.x - a.x * b.z,
                a.norm_squared() + b.norm_squared() + (a - b).norm_squared(),
            ),
            _ => {
                let c = edge(3);
                let normals = [b.cross(&c), c.cross(&a), a.cross(&b)];
                let last = normals.iter().sum::<Vector>().norm_squared();
                (a.dot(&normals[0]), normals.iter().map(Vector::norm_squared).sum::<f64>() + last)
            }
        };
        if determinant > 0.0 { squares / (determinant * determinant) } else { f64::INFINITY }
    }

    fn cost(&self, cell: Tagged) -> f64 {
        self.steepness(cell.corners) * if cell.tag == VOID { VOID_WEIGHT } else { 1.0 }
    }

    pub fn cost_around(&self, support: &[u32]) -> f64 {
        self.cells.around(support).map(|cell| self.cost(cell)).sum()
    }

    /// Sweeps over the open vertices until little changes. To remove a sliver, a cell may grow to
    /// `leeway` times its size, and an edge miss its sheet by as many times the tolerance.
    pub fn improve(&mut self, leeway: f64) {
        // Most of what a cut or a split leaves goes by collapses alone, which are the cheapest change.
        self.sweep(&|mesh, vertex, ring| mesh.collapse_short_edge(vertex, ring, leeway));
        self.sweep(&|mesh, vertex, ring| {
            let is_settling = mesh.settle(vertex);
            mesh.try_reconnecting(&[vertex], ring, leeway)
                || (mesh.flip_around(vertex, leeway) | mesh.smooth(vertex) | is_settling)
        });
    }

    /// Calls `change` with each open vertex and its ring, and again wherever it changed something.
    fn sweep(&mut self, change: &dyn Fn(&mut Self, u32, &[u32]) -> bool) {
        let mut is_due = self.is_open.clone();
        for _ in 0..MOST_SWEEPS {
            for vertex in 0..self.points.len() as u32 {
                if std::mem::take(&mut is_due[vertex as usize]) && self.is_open[vertex as usize] {
                    let ring = self.cells.ring(&[vertex]);
                    // Of the air, only the vertices that hem in the ground matter.
                    let is_by_ground =
                        |&other: &u32| self.cells.around(&[other]).any(|c| c.tag != VOID);
                    if ring.iter().any(is_by_ground) && change(self, vertex, &ring) {
                        ring.into_iter().chain([vertex]).for_each(|v| is_due[v as usize] = true);
                    }
                }
            }
        }
    }

    /// Collapses a vertex onto one of its nearest neighbours, if others are much further away.
    fn collapse_short_edge(&mut self, vertex: u32, ring: &[u32], leeway: f64) -> bool {
        let mut edges: Vec<_> =
            ring.iter().map(|&other| (self.length([vertex, other]), other)).collect();
        edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let short = edges.iter().take_while(|edge| edge.0 < 0.4 * edges[edges.len() - 1].0);
        short.take(4).any(|&(_, apex)| self.try_reconnecting(&[vertex], &[apex], leeway))
    }

    fn is_poor(&self, cell: Tagged) -> bool {
        let longest = cell.corners.edges().map(|edge| self.length(edge)).fold(0.0, f64::max);
        self.steepness(cell.corners) * longest * longest > POOR_SHAPE[self.dimension.count() - 2]
    }

    /// Flips edges and faces of the poor cells at a vertex.
    fn flip_around(&mut self, vertex: u32, leeway: f64) -> bool {
        let mut supports = Vec::new();
        for cell in self.cells.around(&[vertex]).filter(|&cell| self.is_poor(cell)) {
            supports.extend(cell.corners.edges().map(|edge| Corners::of(&edge)));
            supports.extend(cell.corners.faces());
        }
        // Each is tried from its newest vertex only.
        supports.retain(|support| support.last() == Some(&vertex));
        supports.sort_unstable();
        supports.dedup();
        let mut has_changed = false;
        for support in supports {
            has_changed |= self.try_reconnecting(&support, &self.cells.ring(&support), leeway);
        }
        has_changed
    }

    /// Joins the hole around `support` to the apex that costs least, if one is allowed and saves.
    fn try_reconnecting(&mut self, support: &[u32], apexes: &[u32], leeway: f64) -> bool {
        let cavity: Vec<_> = self.cells.around(support).collect();
        let before: f64 = cavity.iter().map(|&cell| self.cost(cell)).sum();
        let cost_with = |&apex: &u32| {
            let mut sum = 0.0;
            for cell in cavity.iter().filter(|cell| !cell.corners.contains(&apex)) {
                for &old in support {
                    sum +=
                        self.cost(Tagged { corners: cell.corners.replacing(old, apex), ..*cell });
                    if sum >= (1.0 - LEAST_SAVING) * before {
                        return None;
                    }
                }
            }
            Some((sum, apex))
        };
        let mut options: Vec<_> = apexes.iter().filter_map(cost_with).collect();
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_sound = |&(cost, apex): &(f64, u32)| {
            if cost >= SLIVER_SHARE * before {
                return self.keeps_walls(support, apex) && self.is_sound(support, apex);
            }
            let leeway = if cost < SLIVER_SHARE.powi(2) * before {
                leeway.max(LEAST_LEEWAY)
            } else {
                leeway
            };
            let keeps_walls =
                self.keeps_walls(support, apex) && !self.doubles_a_wall(support, apex);
            (keeps_walls || self.may_merge(support, apex)) && self.fits(support, apex, leeway)
        };
        let Some((_, apex)) = options.into_iter().find(is_sound) else { return false };
        self.reconnect(support, apex);
        self.cancel_double_walls(apex);
        true
    }

    /// Whether a feature has a wall that holds both `support` and an apex.
    pub fn has_wall(&self, tag: u32, support: &[u32], apex: u32) -> bool {
        self.walls.around(support).any(|wall| wall.tag == tag && wall.corners.contains(&apex))
    }

    /// Whether an apex lies in a wall of each feature that `support` lies on.
    fn keeps_walls(&self, support: &[u32], apex: u32) -> bool {
        self.walls.around(support).all(|wall| self.has_wall(wall.tag, support, apex))
            && !self.is_periodic(support)
    }

    /// Two walls of one sheet that close on each other would squeeze out what lies between.
    fn doubles_a_wall(&self, support: &[u32], apex: u32) -> bool {
        let is_double =
            |wall: Tagged| self.walls.around(&wall.corners).any(|old| old.tag == wall.tag);
        self.walls.reconnected(support, apex).any(is_double)
    }

    /// Whether a change that removes no sliver keeps to all limits, or is no worse than before.
    fn is_sound(&self, support: &[u32], apex: u32) -> bool {
        let taper =
            self.cells.reconnected(support, apex).map(|new| self.taper(new)).fold(0.0, f64::max);
        (taper <= MOST_TAPER || self.cells.around(support).any(|old| taper <= self.taper(old)))
            && !self.doubles_a_wall(support, apex)
            && self.fits(support, apex, 1.0)
    }

    /// Whether the cells and walls that would replace those around `support` are within `limit`
    /// times what is asked, or no worse than the old ones.
    fn fits(&self, support: &[u32], apex: u32, limit: f64) -> bool {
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

    /// Moves a vertex down the gradient of the cost, along its features.
    fn smooth(&mut self, vertex: u32) -> bool {
        let (features, from) = (self.features_at(&[vertex]), self.point(vertex));
        // A rim that lies on no second feature has nothing to slide along.
        let pins = features.iter().filter(|feature| matches!(feature, Feature::Pin)).count();
        if pins > 0 && features.len() < pins + 2 {
            return false;
        }
        let may_slide = |&other: &u32| self.keeps_walls(&[vertex], other);
        if self.is_periodic(&[vertex])
            || !(features.is_empty() || self.walls.ring(&[vertex]).iter().any(may_slide))
        {
            return false;
        }
        // Judging a move along a surface takes many searches of its sheet, so it must gain more.
        let is_on_surface =
            self.dimension.count() == 3 && features.iter().any(|f| f.sheet().is_some());
        let saving = if is_on_surface { SURFACE_SAVING } else { LEAST_SAVING };
        let (step, before) = (self.newton_step(vertex), self.cost_around(&[vertex]));
        // A spare vertex stands for the moved one while the move is judged.
        let trial = self.add_point(from);
        let found = [2.0, 0.7].into_iter().find_map(|share| {
            self.points[trial as usize] = self.projected(from + step * share, &features);
            let cost: f64 =
                self.cells.reconnected(&[vertex], trial).map(|cell| self.cost(cell)).sum();
            let is_better = cost < (1.0 - saving) * before
                && self.stays_on(&features, from, self.point(trial))
                && self.is_sound(&[vertex], trial);
            is_better.then(|| self.point(trial))
        });
        self.points.pop();
        self.is_open.pop();
        found.inspect(|&to| self.points[vertex as usize] = to).is_some()
    }

    /// Whether a move keeps a vertex near all its sheets, where those touch and then part.
    fn stays_on(&self, features: &[Feature], from: Vector, to: Vector) -> bool {
        let stays = |sheet: &Sheet| {
            let gap = |point| sheet.nearest(point).map_or(0.0, |foot| foot.distance.abs());
            gap(to) <= sheet.fidelity.tolerance.max(gap(from))
        };
        features.len() < 2 || features.iter().filter_map(|feature| feature.sheet()).all(stays)
    }

    /// Moving vertex k by δ changes each ∇λᵢ by −(δ · ∇λᵢ) ∇λₖ. With G = Σ ∇λᵢ ∇λᵢᵀ, a cell's cost
    /// therefore has the gradient −2 G ∇λₖ, and a Hessian of about 6 |∇λₖ|² G.
    fn newton_step(&self, vertex: u32) -> Vector {
        let (mut descent, mut hessian) = (Vector::zeros(), Matrix3::zeros());
        for cell in self.cells.around(&[vertex]) {
            let simplex = self.simplex(cell.corners);
            let weight = if cell.tag == VOID { VOID_WEIGHT } else { 1.0 };
            let metric: Matrix3<f64> =
                simplex.gradients().iter().map(|g| g * g.transpose() * weight).sum();
            let own =
                simplex.gradients()[cell.corners.iter().position(|&v| v == vertex).unwrap_or(0)];
            descent += metric * own * 2.0;
            hessian += metric * (6.0 * own.norm_squared());
        }
        // In 2D, nothing depends on y.
        hessian += Matrix3::identity() * (1e-6 * hessian.trace());
        hessian.try_inverse().map_or(Vector::zeros(), |inverse| inverse * descent)
    }
}
