//! Making the mesh cheap to step, by local changes that each lower its cost.
//!
//! A cell costs Σ|∇λ|², the sum of its inverse squared altitudes, which is about the square of the
//! rate at which it must be stepped. The sum over the mesh is least for few, large, equilateral
//! cells, and a sliver dominates it. A change must also leave the cells within the size field, and
//! the walls on their features.

use lithowave_mesh::Vector;

use crate::complex::{Corners, Tagged};
use crate::triangulation::{Triangulation, VOID};

/// A change must save at least this share of what the cells that it replaces cost.
pub const LEAST_SAVING: f64 = 0.03;

/// A change that leaves under this share of the cost removes a sliver.
const SLIVER_SHARE: f64 = 0.3;

/// Removing a very thin sliver is worth a cell this many times too large, even in the last pass.
const LEAST_LEEWAY: f64 = 1.19;

/// Cells in the air are dropped, but must stay in good enough shape to let their neighbours change.
pub const VOID_WEIGHT: f64 = 0.01;

/// Flips are tried for cells whose longest edge squared times their cost is over this, in 2D and
/// in 3D. An equilateral triangle has 4, and a regular tetrahedron 6.
const POOR_SHAPE: [f64; 2] = [5.0, 14.0];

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

    pub fn cost(&self, cell: Tagged) -> f64 {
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
}
