//! Finding sources and receivers in the mesh.

use lithowave_mesh::{FaceId, Link, Location, Vector};
use lithowave_sdk::{Error, Point, Result, Side};
use lithowave_solver::Reflection;

use crate::Plan;

impl Plan<'_> {
    /// The elements that share a point. On the sea floor, only those on the wanted side do.
    pub(crate) fn locate(
        &self,
        point: Point,
        side: Side,
        what: impl FnOnce() -> String,
    ) -> Result<Vec<Location>> {
        let mut holders = self.locator.locate(&self.problem.mesh, point.into());
        if holders.is_empty() {
            return Err(self.outside(point, &what()));
        }
        let is_wanted = |at: &Location| match side {
            Side::Both => true,
            Side::Fluid => self.problem.media[at.element].is_fluid(),
            Side::Solid => !self.problem.media[at.element].is_fluid(),
        };
        if holders.iter().any(is_wanted) {
            holders.retain(is_wanted);
        }
        Ok(holders)
    }

    /// Whether a point lies on a fluid's free surface, where the pressure is always zero.
    pub(crate) fn is_on_pressure_release(&self, holders: &[Location]) -> bool {
        let problem = &self.problem;
        holders.iter().filter(|at| problem.media[at.element].is_fluid()).any(|at| {
            let touched = (0..problem.dimension().faces()).filter(|&face| at.lambda[face] < 1e-7);
            touched.map(|face| FaceId { element: at.element, face }).any(|id| {
                matches!(problem.mesh.link(id), Link::Boundary(_))
                    && problem.reflection(id) == Reflection::FREE
            })
        })
    }

    fn outside(&self, point: Point, what: &str) -> Error {
        let (dimension, (low, high)) = (self.survey.setting.dimension, self.problem.mesh.bounds());
        let fits = |p: Point| Vector::from(p) >= low && Vector::from(p) <= high;
        let [x, y, z] = point;
        let hint = if fits([y, x, z]) {
            "; are x and y swapped?"
        } else if z > 0.0 && fits([x, y, high.z - z]) {
            "; z grows upwards, so did you mean `depth`?"
        } else {
            ""
        };
        let [point, low, high] = [point, low.into(), high.into()].map(|p| dimension.describe(p));
        Error::new(format!(
            "{what} at {point} lies outside the mesh, which reaches from {low} to {high}{hint}"
        ))
    }
}
