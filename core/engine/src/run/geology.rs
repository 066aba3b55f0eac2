//! A survey's ground and its interfaces as pictures show them, which takes no mesh.

use std::sync::Arc;

use lithowave_element::Dimension;
use lithowave_mesh::{Locator, Vector};
use lithowave_mesher::Fidelity;
use lithowave_sdk::{Point, Properties, Result};
use rayon::prelude::*;

use super::Plan;
use crate::geometry::{self, Acuity, Interfaces, Section, Trace};
use crate::meshing::Followed;
use crate::sizing::Requirements;
use crate::survey::material::{elastic, sample, sample_ground, sample_or_edge};
use crate::survey::{Survey, Timing};

/// A sheet lies within this share of its tolerance from the interface that it stands for.
const SHEET_ERROR: f64 = 0.3;

/// The tolerance and the least size of a picture's horizons in 3D, as shares of the domain's diagonal.
const COARSENESS: [f64; 2] = [1e-3, 0.02];

/// Materials that differ by less than this share are one.
const ROUND_OFF: f64 = 1e-6;

/// The material at any point, and the interfaces that were found in it.
pub struct Geology<'s> {
    survey: &'s Survey,
    interfaces: Arc<Interfaces>,
    planes: [Vec<f64>; 3],
    /// Of a user's mesh, whose regions the material may depend on.
    locator: Option<Locator>,
    /// The highest frequency that matters, if jumps are still to be sought on each section, Hz.
    search_frequency: Option<f64>,
}

impl<'s> Geology<'s> {
    /// Finds a survey's interfaces without planning it. None are sought in a user's mesh.
    pub fn find(survey: &'s Survey) -> Result<Self> {
        let mut geology = Self::with(survey, Arc::default())?;
        if let Some(user) = &survey.mesh {
            return Ok(Self { locator: Some(Locator::new(&user.mesh)), ..geology });
        }
        let timings = survey.shots.iter().map(|shot| Timing::of_shot(survey, shot));
        let timing = Timing::covering(&timings.collect::<Result<Vec<_>>>()?);
        let mut acuity = Requirements::new(survey, timing)?.acuity();
        if survey.dimension() == Dimension::Three {
            geology.search_frequency = Some(acuity.frequency);
            acuity = for_sections(survey)?;
        }
        let interfaces = Interfaces::find(survey, &geology.planes, survey.domain(), acuity)?;
        Ok(Self { interfaces: interfaces.into(), ..geology })
    }

    /// The interfaces that a plan has found.
    pub fn of(plan: &Plan<'s>) -> Result<Self> {
        match &plan.followed {
            Followed::Cut(interfaces) => Self::with(plan.survey, interfaces.clone()),
            Followed::Exactly if plan.survey.mesh.is_none() => {
                Self::with(plan.survey, Arc::default())
            }
            _ => Self::find(plan.survey),
        }
    }

    fn with(survey: &'s Survey, interfaces: Arc<Interfaces>) -> Result<Self> {
        let planes =
            if survey.mesh.is_none() { geometry::planes(survey)? } else { Default::default() };
        Ok(Self { survey, interfaces, planes, locator: None, search_frequency: None })
    }

    /// The survey.
    pub fn survey(&self) -> &'s Survey {
        self.survey
    }

    /// The material at some points; nothing in the air, in a void or outside the domain.
    pub fn materials(&self, points: &[Point]) -> Result<Vec<Option<Properties>>> {
        let points: Vec<_> = points.iter().map(|&point| Vector::from(point)).collect();
        let regions: Vec<_> = points.iter().map(|&point| self.region_at(point)).collect();
        let mut materials = Vec::with_capacity(points.len());
        for run in regions.chunk_by(|a, b| a == b) {
            let points = points[materials.len()..][..run.len()].iter().copied();
            match run[0] {
                Some(region) => {
                    materials.extend(sample(self.survey, points, region)?.into_iter().map(Some))
                }
                None => materials.extend(points.map(|_| None)),
            }
        }
        Ok(materials)
    }

    /// Segments along which the interfaces cross a rectangle that is square to the axes, wherever
    /// they part different ground. Their ends are right to about `resolution`, in metres.
    pub fn outlines(&self, low: Point, high: Point, resolution: f64) -> Vec<[Point; 2]> {
        let section = Section::new(self.survey.dimension(), low.into(), high.into());
        let pieces = self.traces(&section).into_iter().flat_map(|(trace, blur, tolerance)| {
            // The short reach sees a thin body, and the long one a horizon that its facets miss.
            let reaches = [1e-3 * resolution, (SHEET_ERROR * tolerance).max(0.5 * resolution)];
            trace.pieces(resolution).map(move |piece| (piece, reaches.map(|reach| blur + reach)))
        });
        let shows = |(piece, reaches): &(Trace, [f64; 2])| {
            reaches.iter().any(|&reach| self.changes(piece.middle(), piece.normal * reach))
        };
        let shown = pieces.collect::<Vec<_>>().into_par_iter().filter(shows);
        shown.map(|(piece, _)| piece.ends.map(Into::into)).collect()
    }

    /// Those of all interfaces on a section, each with its blur and its tolerance.
    fn traces(&self, section: &Section) -> Vec<(Trace, f64, f64)> {
        let Self { survey, interfaces, planes, .. } = self;
        let mut traces = Vec::new();
        for (axis, levels) in planes.iter().enumerate() {
            let crossing = levels.iter().filter_map(|&at| section.trace_of_plane(axis, at));
            traces.extend(crossing.map(|trace| (trace, 0.0, 0.0)));
        }
        for sheet in &interfaces.sheets {
            let Fidelity { blur, tolerance, .. } = sheet.fidelity;
            traces.extend(section.traces_of_sheet(sheet).map(|trace| (trace, blur, tolerance)));
        }
        if let Some(frequency) = self.search_frequency {
            let jumps = geometry::traces_of_jumps(survey, interfaces, planes, section, frequency);
            traces.extend(jumps.into_iter().map(|(trace, blur)| (trace, blur, 0.0)));
        }
        traces
    }

    /// The region of the ground that holds a point of the domain.
    fn region_at(&self, point: Vector) -> Option<u32> {
        if let (Some(user), Some(locator)) = (&self.survey.mesh, &self.locator) {
            return Some(user.mesh.region(locator.locate(&user.mesh, point).first()?.element));
        }
        let (low, high) = self.survey.domain();
        let is_inside = low <= point && point <= high;
        (is_inside && !self.is_in_air(point) && !self.interfaces.is_in_void(point)).then_some(0)
    }

    /// The surface's height tells more quickly than its sheet.
    fn is_in_air(&self, point: Vector) -> bool {
        self.survey.setting.surface.height(point.x, point.y).is_ok_and(|surface| point.z > surface)
    }

    /// Whether the ground changes between a step before a point and a step beyond it, by more than
    /// a gradient on either side explains.
    fn changes(&self, point: Vector, step: Vector) -> bool {
        let points = [-3.0, -1.0, 1.0, 3.0].map(|steps| point + step * steps);
        if self.is_in_air(points[1]) || self.is_in_air(points[2]) {
            return false;
        }
        match [1, 2].map(|k| self.interfaces.is_in_void(points[k])) {
            [false, false] => sample_or_edge(self.survey, &points).is_ok_and(|samples| {
                let [before, across, beyond] =
                    [0, 1, 2].map(|k| contrast(&samples[k], &samples[k + 1]));
                across > 2.0 * before.min(beyond) + ROUND_OFF
            }),
            [before, beyond] => before != beyond,
        }
    }
}

/// An acuity at which a 3D survey of any size takes little time: that of a picture's pixels, and with
/// no frequency to search the whole volume for jumps at.
fn for_sections(survey: &Survey) -> Result<Acuity> {
    let (low, high) = survey.domain();
    let middle = sample_ground(survey, [low.lerp(&high, 0.5)].into_iter())?;
    let crossing = (high - low).norm() / elastic(&middle[0]).speeds(Dimension::Three)[0];
    let [tolerance, least_size] = COARSENESS.map(|share| share * crossing);
    Ok(Acuity { tolerance, least_size, frequency: 0.0 })
}

/// The sum of the relative differences in density and in stiffness, and of those in 1 / Q.
fn contrast(a: &Properties, b: &Properties) -> f64 {
    let [first, second] = [a, b].map(|sample| elastic(sample).stiffness);
    (a.density - b.density).abs() / (a.density + b.density)
        + (first - second).norm() / (first + second).norm()
        + (a.qp.recip() - b.qp.recip()).abs()
        + (a.qs.recip() - b.qs.recip()).abs()
}
