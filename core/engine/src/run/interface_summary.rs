//! Which interfaces a plan's mesh follows, for the user to read.

use lithowave_mesher::Sheet;
use serde::Serialize;

use super::Plan;
use crate::geometry::{self, Origin};
use crate::meshing::Followed;

/// The interfaces of the built-in mesh that reach into the domain. `run.json` has these fields by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InterfaceSummary {
    /// Whether the ground's surface is uneven.
    pub topography: bool,
    /// Both level and uneven ones.
    pub horizons: usize,
    /// Such as the sides of boxes.
    pub vertical_planes: usize,
    /// Without the voids.
    pub bodies: usize,
    /// The bodies that are empty.
    pub voids: usize,
    /// Those that were found in the material's samples.
    pub jumps: usize,
    /// The least and the greatest of the root mean square distances by which faces may miss an
    /// interface, m; nothing if the mesh was cut along none.
    pub tolerance: Option<[f64; 2]>,
}

impl InterfaceSummary {
    /// There is none for a user's mesh. The plan must be on its survey's own discretisation.
    pub fn of(plan: &Plan) -> Option<Self> {
        let survey = Some(plan.survey).filter(|survey| survey.mesh.is_none())?;
        // Planning has asked the model the same, so this cannot fail now.
        let [x, y, z] = geometry::planes(survey).unwrap_or_default().map(|planes| planes.len());
        let topography = survey.setting.surface.level() == Ok(None);
        let level = Self { topography, horizons: z, vertical_planes: x + y, ..Self::default() };
        let interfaces = match &plan.followed {
            Followed::Exactly => return Some(level),
            Followed::Draped(meshed) => return Some(Self { horizons: meshed.buried(), ..level }),
            Followed::Cut(interfaces) => interfaces,
        };
        let (low, high) = survey.domain();
        let may_reach_in = |(_, sheet): &(Origin, &Sheet)| {
            let has = |axis: usize, test: &dyn Fn(f64) -> bool| {
                sheet.points().iter().any(|point| test(point[axis]))
            };
            let overlaps = |&a: &usize| has(a, &|at| at < high[a]) && has(a, &|at| at > low[a]);
            survey.dimension().axes().iter().all(overlaps)
        };
        let inside: Vec<_> = interfaces.iter().filter(may_reach_in).collect();
        let count = |origin| inside.iter().filter(|(own, _)| *own == origin).count();
        let tolerances = inside.iter().map(|(_, sheet)| [sheet.fidelity.tolerance; 2]);
        Some(Self {
            horizons: z + count(Origin::Horizon),
            bodies: count(Origin::Body),
            voids: count(Origin::Void),
            jumps: count(Origin::Jump),
            tolerance: tolerances.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            ..level
        })
    }
}
