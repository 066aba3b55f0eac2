//! `mesh.units`. A Gmsh file does not say what its coordinates are in.

use lithowave_sdk::{Error, Node, Result, Setting};

use super::UserMesh;
use super::material::elastic;

const UNITS: [(&str, f64); 5] =
    [("m", 1.0), ("km", 1e3), ("cm", 0.01), ("mm", 1e-3), ("ft", 0.3048)];

/// A wave crosses a model a few times within a record, and a thousand times that if km are read as m.
const MOST_CROSSINGS: f64 = 200.0;

/// The metres in the mesh file's unit, if the survey states one.
pub fn read(survey: &Node) -> Result<Option<f64>> {
    let Some(section) = survey.get("mesh") else { return Ok(None) };
    if let (Some(units), None) = (section.get("units"), section.get("file")) {
        return Err(units.error("`units` goes with `file`; all other lengths are in metres"));
    }
    section.optional("units", |name| name.choice(&UNITS))
}

/// A warning, if no unit is stated and the mesh is far too small for its record.
pub fn check(survey: &Node, user: &UserMesh, setting: &Setting) -> Option<Error> {
    let section = survey.get("mesh").filter(|section| section.get("units").is_none())?;
    let material = setting.material_at(user.mesh.simplex(0).centre().into()).ok()?;
    let ((low, high), [_, speed]) =
        (user.mesh.bounds(), elastic(&material).speeds(user.mesh.dimension()));
    let size = (high - low).max();
    let crossings = speed * setting.sampling.duration() / size;
    (crossings > MOST_CROSSINGS).then(|| {
        section.error(format!(
            "the mesh is only {} m across, which a wave crosses {crossings:.0} times in this \
             record; if its file is in km, add `units: km` here and give all positions in metres, \
             or else add `units: m`",
            size as f32
        ))
    })
}

/// An error with that warning as its likely cause. A refused survey's warnings go unseen.
pub fn explained(error: Error, warning: Option<&Error>) -> Error {
    match (warning, error.place()) {
        (Some(warning), Some(place)) => {
            place.error(format!("{} ({})", error.message(), warning.message()))
        }
        _ => error,
    }
}
