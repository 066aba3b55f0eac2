//! A mesh's faces miss its sheets by a little, and no element may take its material from the far
//! side for that.

use lithowave_mesh::{Mesh, Vector};
use lithowave_mesher::Sheet;

/// A sheet's facets lie within this share of its tolerance of the interface that they stand for.
const FACET_ERROR: f64 = 0.5;

/// The sheets that bound one element, each with the sign of the distance on the element's side.
pub struct Sides<'a>(Vec<(&'a Sheet, f64)>);

impl<'a> Sides<'a> {
    pub fn of(sheets: &'a [Sheet], mesh: &Mesh, element: usize) -> Self {
        let simplex = mesh.simplex(element);
        let (centre, diameter) = (simplex.centre(), simplex.diameter());
        let side_of = |sheet: &'a Sheet| {
            sheet.foot(centre, diameter + sheet.fidelity.blur)?;
            let middle = mesh.shape(element).point([1.0 / mesh.dimension().faces() as f64; 4]);
            let side = sheet.nearest(middle)?.distance.signum();
            // Where a sheet parts nothing, it runs through elements.
            let slack = (2.0 * sheet.fidelity.tolerance).max(0.02 * diameter);
            let is_across = |&vertex: &Vector| {
                sheet.nearest(vertex).is_some_and(|f| side * f.distance < -slack)
            };
            (!simplex.vertices().iter().any(is_across)).then_some((sheet, side))
        };
        Self(sheets.iter().filter_map(side_of).collect())
    }

    /// Moves points of the element to where the ground is surely that of its own side.
    pub fn keep(&self, points: &mut [Vector]) {
        // In a wedge, a move away from one sheet is one towards the other.
        for &(sheet, side) in self.0.iter().cycle().take((2 * self.0.len()).saturating_sub(1)) {
            let clear = sheet.fidelity.blur + FACET_ERROR * sheet.fidelity.tolerance;
            let (mut last, mut room) = (Vector::zeros(), 0.0);
            for point in points.iter_mut() {
                if (*point - last).norm() < room {
                    continue;
                }
                let Some(foot) = sheet.nearest(*point).filter(|foot| foot.overshoot == 0.0) else {
                    continue;
                };
                (last, room) = (*point, side * foot.distance - clear);
                *point -= foot.normal * (side * room.min(0.0));
            }
        }
    }
}
