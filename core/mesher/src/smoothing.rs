//! Moving a vertex to where the cells around it cost less.

use lithowave_mesh::Vector;
use nalgebra::Matrix3;

use crate::Sheet;
use crate::feature::Feature;
use crate::improving::{LEAST_SAVING, VOID_WEIGHT};
use crate::triangulation::{Triangulation, VOID};

/// Judging a move along a surface takes many searches of its sheet, so it must save this share.
const SURFACE_SAVING: f64 = 0.15;

impl Triangulation<'_> {
    /// Moves a vertex down the gradient of the cost, along its features.
    pub fn smooth(&mut self, vertex: u32) -> bool {
        let (features, from) = (self.features_at(&[vertex]), self.point(vertex));
        // A rim that lies on no second feature has nothing to slide along.
        let pins = features.iter().filter(|feature| matches!(feature, Feature::Pin)).count();
        if pins > 0 && features.len() < pins + 2 {
            return false;
        }
        if self.is_periodic(&[vertex]) || !(features.is_empty() || self.can_slide(vertex)) {
            return false;
        }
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
