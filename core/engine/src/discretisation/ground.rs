//! What a discretisation remembers of its survey: all that another must share to be sampled on it.

use std::collections::BTreeMap;

use lithowave_element::Dimension;
use lithowave_mesh::{Link, Mesh};
use lithowave_mesher::{Fidelity, Sheet};
use lithowave_sdk::{Result, Treatment};
use serde::{Deserialize, Serialize};

use crate::geometry::{Horizons, Interfaces, Origin};
use crate::meshing::{Followed, MeshedHorizons};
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
    /// The [outline](Horizons::outline) of the uneven horizons that the mesh is draped over.
    horizons: Option<Vec<f64>>,
    /// The interfaces that the mesh was cut along.
    #[serde(default)]
    sheets: Vec<SavedSheet>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SavedSheet {
    origin: Origin,
    points: Vec<[f64; 3]>,
    facets: Vec<[u32; 3]>,
    tolerance: f64,
    blur: f64,
}

impl SavedSheet {
    fn of((origin, sheet): (Origin, &Sheet)) -> Self {
        let points = sheet.points().iter().map(|&point| point.into()).collect();
        let Fidelity { tolerance, blur, .. } = sheet.fidelity;
        Self { origin, points, facets: sheet.facets().to_vec(), tolerance, blur }
    }

    /// There is none if a facet names a point that is missing.
    fn sheet(&self, dimension: Dimension) -> Option<Sheet> {
        let mut corners = self.facets.iter().flat_map(|facet| &facet[..dimension.count()]);
        let points = self.points.iter().map(|&point| point.into()).collect();
        let fidelity = Fidelity { tolerance: self.tolerance, least_size: 0.0, blur: self.blur };
        corners
            .all(|&k| (k as usize) < self.points.len())
            .then(|| Sheet::smooth(dimension, points, &self.facets, fidelity))
    }
}

impl Ground {
    pub fn of(survey: &Survey, followed: &Followed) -> Result<Self> {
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
            horizons: match followed {
                Followed::Draped(horizons) => Some(horizons.outline()),
                _ => None,
            },
            sheets: match followed {
                Followed::Cut(interfaces) => interfaces.iter().map(SavedSheet::of).collect(),
                _ => Vec::new(),
            },
        })
    }

    /// Refuses a survey for which the mesh would be the wrong one. The numbers of a user's mesh's
    /// boundaries follow the order of the survey's keys, so the mesh takes this survey's.
    pub fn adopt(&mut self, survey: &Survey, mesh: &mut Mesh) -> Result<()> {
        let other = Self::of(survey, &Followed::Exactly)?;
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

    /// What the mesh follows. If the survey's horizons are not the ones that it is draped over, its
    /// regions say nothing about the model, and only the surface is still where the mesh has it.
    pub fn followed(&self, survey: &Survey, mesh: &Mesh) -> Result<Followed> {
        if !self.sheets.is_empty() {
            let mut interfaces = Interfaces::default();
            self.sheets
                .iter()
                .for_each(|saved| interfaces.add(saved.origin, saved.sheet(mesh.dimension())));
            return Ok(Followed::Cut(interfaces.into()));
        }
        let Some(followed) = &self.horizons else { return Ok(Followed::Exactly) };
        let own = Horizons::new(survey)?;
        let have_moved = self.differ(followed, &own.outline());
        let horizons = if have_moved { Horizons::outer(survey)? } else { own };
        Ok(Followed::Draped(MeshedHorizons::new(horizons, mesh)))
    }

    fn differ(&self, a: &[f64], b: &[f64]) -> bool {
        let [low, high] = self.domain;
        let size = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        a.len() != b.len() || a.iter().zip(b).any(|(a, b)| (a - b).abs() > ROUND_OFF * size)
    }
}
