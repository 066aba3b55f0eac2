//! Sheets as a mesh has them. Its faces miss them by a little, and neither an element's material
//! nor a receiver may end up on the wrong side for that.

use lithowave_mesh::{FaceId, Link, Locator, Mesh, Vector};
use lithowave_mesher::{Fidelity, Foot, Sheet};

/// A sheet's facets lie within this share of its tolerance of the interface that they stand for.
const FACET_ERROR: f64 = 0.5;

/// A point within so many tolerances of a sheet moves with it, and the less the further it is.
const HANGING_REACH: f64 = 10.0;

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

/// A point near a sheet, moved with it to where the mesh has it. A geophone then stays on the
/// ground, and a hydrophone in the water. With `in_blur`, a point anywhere in a sheet's blur is put
/// on the sheet.
pub fn hang(
    sheets: &[Sheet],
    mesh: &Mesh,
    locator: &Locator,
    point: Vector,
    in_blur: bool,
) -> Vector {
    let near = |sheet: &Sheet| {
        let Fidelity { tolerance, blur, .. } = sheet.fidelity;
        // The sheet's facets miss the interface too, so a point that close to them lies on it.
        let on_it = 0.1 * FACET_ERROR * tolerance
            + if in_blur && blur > 0.0 { blur + tolerance } else { 0.0 };
        Some((sheet.foot(point, on_it.max(HANGING_REACH * tolerance))?, tolerance, on_it))
    };
    let nearest = sheets
        .iter()
        .filter_map(near)
        .min_by(|a, b| a.0.distance.abs().total_cmp(&b.0.distance.abs()));
    let Some((Foot { normal, distance, .. }, tolerance, on_it)) = nearest else { return point };
    let (foot, reach) = (point - normal * distance, HANGING_REACH * tolerance);
    let elements = locator.overlapping(foot.add_scalar(-reach), foot.add_scalar(reach));

    let is_wall = |&id: &FaceId| match mesh.link(id) {
        Link::Neighbour(twin) => mesh.region(twin.element) != mesh.region(id.element),
        Link::Boundary(_) => true,
    };
    let is_along =
        |id: &FaceId| mesh.simplex(id.element).normal(id.face).normalize().dot(&normal).abs() > 0.5;
    let faces = elements.iter().flat_map(|&element| {
        (0..mesh.dimension().faces()).map(move |face| FaceId { element, face })
    });
    let misses = faces
        .filter(is_wall)
        .filter(is_along)
        .filter_map(|id| mesh.pierce(id, foot, normal))
        .map(|on| on - foot);
    let miss = misses
        .filter(|miss| miss.norm() < 2.0 * reach)
        .min_by(|a, b| a.norm().total_cmp(&b.norm()));

    let moved = match miss {
        Some(miss) if distance.abs() <= on_it => foot + miss,
        Some(miss) => point + miss * (1.0 - distance.abs() / reach),
        None => point,
    };
    if distance.abs() > tolerance || !locator.locate(mesh, moved).is_empty() {
        return moved;
    }
    // At a corner, or where facets cut a hill short.
    let inside = elements.iter().filter_map(|&element| {
        let lambda = mesh.shape(element).barycentric(moved)?.map(|l| l.max(0.0));
        Some(mesh.shape(element).point(lambda.map(|l| l / lambda.iter().sum::<f64>())))
    });
    let gap = |other: &Vector| (other - moved).norm();
    inside
        .filter(|other| gap(other) < reach)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .unwrap_or(moved)
}
