//! The built-in mesh: a grid that follows the model's flat interfaces and its wavelengths.

use lithowave_mesh::{Grid, Mesh, Vector, graded_lines};
use lithowave_sdk::{Interface, Result};
use rayon::prelude::*;

use crate::resolution::cell_size;
use crate::sampling::{in_order, sample};
use crate::{Survey, limits};

/// The most points at which the model is scanned for its speeds.
const MOST_SCAN_POINTS: f64 = 2e6;

/// The model as seen along one axis.
struct AxisProfile {
    /// The domain's ends and the interfaces between them.
    stops: Vec<f64>,
    /// The slabs' edges.
    edges: Vec<f64>,
    /// The slowest speed in each slab.
    slowest: Vec<f64>,
}

impl AxisProfile {
    fn centres(&self) -> impl Iterator<Item = f64> {
        self.edges.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0)
    }

    fn slowest_at(&self, coordinate: f64) -> f64 {
        let slab = self.edges.partition_point(|&edge| edge <= coordinate);
        self.slowest[slab.clamp(1, self.slowest.len()) - 1]
    }
}

/// What the mesher needs to know of the model.
pub struct Scan([AxisProfile; 3]);

impl Scan {
    /// Looks at the model on a lattice as fine as its detail.
    pub fn new(survey: &Survey) -> Result<Self> {
        let (domain, axes) = (survey.setting.domain, survey.dimension().axes());
        let volume: f64 = axes.iter().map(|&axis| domain.high[axis] - domain.low[axis]).product();
        let coarsest = |points: f64| (volume / points).powf(1.0 / axes.len() as f64);
        // A plugin that does not state its detail still gets a fair look.
        let spacing = survey.model.value.detail()?.clamp(coarsest(MOST_SCAN_POINTS), coarsest(2e4));
        let mut profiles = stops(survey)?.map(|stops| {
            let least = (stops[stops.len() - 1] - stops[0]) / 4096.0;
            let edges = if least > 0.0 {
                graded_lines(&stops, |_| spacing.max(least))
            } else {
                vec![0.0; 2]
            };
            AxisProfile { stops, slowest: vec![f64::INFINITY; edges.len() - 1], edges }
        });

        let [xs, ys, zs] = profiles.each_ref().map(|profile| profile.centres().collect::<Vec<_>>());
        let columns = in_order((0..xs.len() * ys.len()).into_par_iter().map(|column| {
            let (x, y) = (xs[column % xs.len()], ys[column / xs.len()]);
            let materials = sample(survey, zs.iter().map(|&z| Vector::new(x, y, z)), 0)?;
            let runs = materials.chunk_by(|a, b| a == b);
            Ok(runs
                .flat_map(|run| vec![run[0].speeds(survey.dimension())[0]; run.len()])
                .collect::<Vec<_>>())
        }))?;
        for (column, speeds) in columns.iter().enumerate() {
            for (level, &speed) in speeds.iter().enumerate() {
                for (profile, slab) in
                    profiles.iter_mut().zip([column % xs.len(), column / xs.len(), level])
                {
                    profile.slowest[slab] = profile.slowest[slab].min(speed);
                }
            }
        }
        Ok(Self(profiles))
    }

    /// The mesh whose cells the slowest wave crosses in `crossing_time`, unless the survey gives a
    /// size. It is refused if its elements, at `bytes_each`, would not fit in memory.
    pub fn mesh(&self, survey: &Survey, crossing_time: f64, bytes_each: f64) -> Result<Mesh> {
        let given = survey.options.size.as_ref();
        let size = |speed: f64| given.map_or(cell_size(speed, crossing_time), |size| size.value);
        let place = given.map_or(survey.place_of("domain"), |size| &size.place);

        let cells = self.0.iter().map(|profile| {
            let slabs = profile.edges.windows(2).zip(&profile.slowest);
            slabs
                .map(|(pair, &speed)| (pair[1] - pair[0]) / size(speed))
                .sum::<f64>()
                .ceil()
                .max(1.0)
        });
        let elements = cells.product::<f64>() * Grid::simplices_in_cell(survey.dimension()) as f64;
        limits::require_mesh(elements, bytes_each, place)?;

        let lines = self
            .0
            .each_ref()
            .map(|profile| graded_lines(&profile.stops, |x| size(profile.slowest_at(x))));
        Grid { lines }.mesh().map_err(|error| survey.mesh_error(place, &error))
    }
}

/// For each axis, the coordinates that must be grid lines.
fn stops(survey: &Survey) -> Result<[Vec<f64>; 3]> {
    let mut planes: [Vec<f64>; 3] = Default::default();
    for interface in survey.model.value.interfaces()? {
        match interface {
            Interface::Plane { axis, at } => {
                planes.get_mut(usize::from(axis)).into_iter().for_each(|p| p.push(at))
            }
            Interface::Horizon(horizon) => match horizon.level()? {
                Some(z) => planes[2].push(z),
                None => survey.journal.warn(survey.model.place.error(
                    "the mesh follows level interfaces only; an uneven one will cost accuracy",
                )),
            },
        }
    }
    let domain = survey.setting.domain;
    Ok([0, 1, 2].map(|axis| {
        let (low, high) = (domain.low[axis], domain.high[axis]);
        // Interfaces that differ by round-off alone are one.
        let apart = 1e-7 * (high - low);
        let mut stops: Vec<_> = planes[axis]
            .iter()
            .copied()
            .filter(|&at| low + apart < at && at < high - apart)
            .collect();
        stops.extend([low, high]);
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|b, a| *b - *a <= apart);
        stops
    }))
}
