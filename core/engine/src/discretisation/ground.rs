//! What a discretisation remembers of its survey: all that another must share to be sampled on it.

use std::collections::BTreeMap;

use lithowave_mesh::{Link, Mesh};
use lithowave_sdk::{Result, Treatment};
use serde::{Deserialize, Serialize};

use crate::geometry::Horizons;
use crate::meshing::MeshedHorizons;
use crate::survey::Survey;

/// The surface is compared at the corners of this many cells a side, in 2D and in 3D. Saved
/// discretisations depend on these numbers.
const SURFACE_CELLS: [u32; 2] = [1024, 64];

/// Lengths that differ by less than this share of the domain's size differ by round-off.
const ROUND_OFF: f64 = 1e-7;

/// The geometry that a mesh was made for. Files hold these fields by name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ground {
    /// The domain's low and high corners.
    domain: [[f64; 3]; 2],
    /// The surface's heights, with x running fastest.
    surface: Vec<f64>,
    /// Under each boundary's name, what the mesh does there.
    treatments: BTreeMap<String, String>,
    /// Under each boundary's name, its number in the mesh.
    numbers: BTreeMap<String, usize>,
    /// The names of the regions of a user's mesh.
    regions: Vec<String>,
    /// The [outline](Horizons::outline) of the uneven horizons that the mesh follows, if any.
    horizons: Option<Vec<f64>>,
}

impl Ground {
    pub fn of(survey: &Survey, horizons: Option<&MeshedHorizons>) -> Result<Self> {
        let setting = &survey.setting;
        let points = setting.domain.map_points(SURFACE_CELLS[survey.dimension().count() - 2]);
        let treatments = survey.boundaries.iter().map(|rule| {
            let treatment = match rule.treatment {
                Treatment::Plain => "plain",
                Treatment::Periodic => "periodic",
                Treatment::Layer(_) => "layer",
            };
            (rule.name.clone(), treatment.to_owned())
        });
        Ok(Self {
            domain: [setting.domain.low, setting.domain.high],
            surface: points.map(|[x, y]| setting.surface.height(x, y)).collect::<Result<_>>()?,
            treatments: treatments.collect(),
            numbers: survey
                .boundaries
                .iter()
                .map(|rule| (rule.name.clone(), rule.number))
                .collect(),
            regions: survey.mesh.iter().flat_map(|user| user.regions.clone()).collect(),
            horizons: horizons.map(MeshedHorizons::outline),
        })
    }

    /// Refuses a survey for which the mesh would be the wrong one. The numbers of a user's mesh's
    /// boundaries follow the order of the survey's keys, so the mesh takes this survey's.
    pub fn adopt(&mut self, survey: &Survey, mesh: &mut Mesh) -> Result<()> {
        let other = Self::of(survey, None)?;
        let differences = [
            (
                "domain",
                "domain",
                self.differ(self.domain.as_flattened(), other.domain.as_flattened()),
            ),
            ("domain", "topography", self.differ(&self.surface, &other.surface)),
            (
                "boundaries",
                "set of absorbing and periodic sides",
                self.treatments != other.treatments,
            ),
            ("mesh", "mesh file", self.regions != other.regions),
        ];
        if let Some((section, what, _)) = differences.into_iter().find(|&(.., differs)| differs) {
            let cause = format!("the discretisation was made for another {what}");
            return Err(survey.place_of(section).error(format!("{cause}; plan this survey anew")));
        }
        let renumbered: BTreeMap<_, _> =
            self.numbers.values().zip(other.numbers.values()).collect();
        for id in mesh.faces() {
            if let Link::Boundary(old) = mesh.link(id)
                && let Some(&&new) = renumbered.get(&old)
            {
                mesh.set_boundary(id, new);
            }
        }
        self.numbers = other.numbers;
        Ok(())
    }

    /// The survey's horizons in the mesh. If they are not the ones that it follows, its regions say
    /// nothing about the model, and only the surface is still where the mesh has it.
    pub fn horizons(&self, survey: &Survey, mesh: &Mesh) -> Result<Option<MeshedHorizons>> {
        let Some(followed) = &self.horizons else { return Ok(None) };
        let own = Horizons::new(survey)?;
        let have_moved = self.differ(followed, &own.outline());
        let horizons = if have_moved { Horizons::outer(survey)? } else { own };
        Ok(Some(MeshedHorizons::new(horizons, mesh)))
    }

    fn differ(&self, a: &[f64], b: &[f64]) -> bool {
        let [low, high] = self.domain;
        let size = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        a.len() != b.len() || a.iter().zip(b).any(|(a, b)| (a - b).abs() > ROUND_OFF * size)
    }
}
