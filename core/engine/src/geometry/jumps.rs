//! Looking for interfaces in the model's samples.

use std::sync::OnceLock;

use lithowave_element::Dimension;
use lithowave_jumps::{Ground, Jump, Sample, Search};
use lithowave_mesh::Vector;
use lithowave_sdk::{AnyHorizon, Error, Interface, Properties, Result};

use super::{Interfaces, Section, Trace};
use crate::survey::Survey;
use crate::survey::material::{elastic, sample_or_edge};

struct Model<'a> {
    survey: &'a Survey,
    known: &'a Interfaces,
    planes: &'a [Vec<f64>; 3],
    /// The facets of a rough horizon miss it, so the search asks the horizon itself too.
    horizons: Vec<AnyHorizon>,
    /// What the material refused, if anything. It is reported once the search is over.
    failure: OnceLock<Error>,
}

/// The jumps in a box that lie on none of the `known` interfaces and `planes`.
pub fn find(
    survey: &Survey,
    known: &Interfaces,
    planes: &[Vec<f64>; 3],
    (low, high): (Vector, Vector),
    frequency: f64,
) -> Result<Vec<Jump>> {
    let grid_spacing = Some(survey.model.value.detail()?).filter(|detail| detail.is_finite());
    let dimension = survey.dimension();
    let search = Search { dimension, low: low.into(), high: high.into(), frequency, grid_spacing };
    let model = Model::new(survey, known, planes);
    let jumps = lithowave_jumps::find(&model, &search);
    model.failure.into_inner().map_or(Ok(jumps), Err)
}

/// The same on one section of a 3D survey, which costs its area and not the domain's volume. Each
/// trace comes with its jump's blur. There are none where the material fails.
pub fn traces_of_jumps(
    survey: &Survey,
    known: &Interfaces,
    planes: &[Vec<f64>; 3],
    section: &Section,
    frequency: f64,
) -> Vec<(Trace, f64)> {
    let grid_spacing = survey.model.value.detail().ok().filter(|detail| detail.is_finite());
    let [low, high] = section.flattened(survey.domain());
    let search = Search { dimension: Dimension::Two, low, high, frequency, grid_spacing };
    let model = Model::new(survey, known, planes);
    let mut traces = Vec::new();
    for Jump { points, facets, blur, .. } in lithowave_jumps::find(&Slice(model, section), &search)
    {
        let ends = facets.iter().map(|&[a, b, _]| [a, b].map(|k| points[k as usize]));
        traces.extend(ends.filter_map(|ends| Some((section.trace_of_segment(ends)?, blur))));
    }
    traces
}

/// A section of a 3D model, as a 2D one.
struct Slice<'a>(Model<'a>, &'a Section);

impl Ground for Slice<'_> {
    fn sample(&self, points: &[[f64; 3]]) -> Vec<Option<Sample>> {
        self.0.sample(&points.iter().map(|&point| self.1.lift(point).into()).collect::<Vec<_>>())
    }

    fn is_known(&self, point: [f64; 3], within: f64) -> bool {
        self.0.is_known(self.1.lift(point).into(), within)
    }
}

impl<'a> Model<'a> {
    fn new(survey: &'a Survey, known: &'a Interfaces, planes: &'a [Vec<f64>; 3]) -> Self {
        // Had the material refused to list them, no interfaces would be known.
        let listed = survey.model.value.interfaces().unwrap_or_default();
        let horizons = listed.into_iter().filter_map(|interface| match interface {
            Interface::Horizon(horizon) => Some(horizon),
            Interface::Plane { .. } => None,
        });
        Self { survey, known, planes, horizons: horizons.collect(), failure: OnceLock::new() }
    }

    fn is_ground(&self, point: Vector) -> bool {
        let surface = self.survey.setting.surface.height(point.x, point.y);
        surface.is_ok_and(|surface| point.z <= surface) && !self.known.is_in_void(point)
    }

    /// The speeds along z stand for an anisotropic material's.
    fn isotropic(properties: &Properties) -> Sample {
        let speed = |k: usize| (properties.stiffness.0[k][k] / properties.density).sqrt();
        let vs = if elastic(properties).is_fluid() { 0.0 } else { speed(4) };
        Sample { rho: properties.density, vp: speed(2), vs }
    }
}

impl Ground for Model<'_> {
    fn sample(&self, points: &[[f64; 3]]) -> Vec<Option<Sample>> {
        let points = || points.iter().map(|&point| Vector::from(point));
        let is_ground: Vec<_> = points().map(|point| self.is_ground(point)).collect();
        let inside: Vec<_> =
            points().zip(&is_ground).filter(|(_, is)| **is).map(|(p, _)| p).collect();
        let samples = sample_or_edge(self.survey, &inside).unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            Vec::new()
        });
        let mut samples = samples.iter().map(Self::isotropic);
        is_ground.iter().map(|&is_ground| if is_ground { samples.next() } else { None }).collect()
    }

    fn is_known(&self, point: [f64; 3], within: f64) -> bool {
        let is_near =
            |axis: usize| self.planes[axis].iter().any(|at| (point[axis] - at).abs() <= within);
        let [x, y, z] = point;
        let passes = |horizon: &AnyHorizon| {
            let steps = [(within, 0.0), (-within, 0.0), (0.0, within), (0.0, -within)];
            let heights =
                || steps.iter().filter_map(|(dx, dy)| horizon.height(x + dx, y + dy).ok());
            heights().any(|height| height >= z - within)
                && heights().any(|height| height <= z + within)
        };
        self.survey.dimension().axes().iter().any(|&axis| is_near(axis))
            || self.horizons.iter().any(passes)
            || self.known.pass_near(point.into(), within)
    }
}
