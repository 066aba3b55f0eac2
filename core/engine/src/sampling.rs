//! Sampling the survey's material for the solver.

use std::sync::LazyLock;

use lithowave_element::ReferenceElement;
use lithowave_mesh::{Mesh, Vector};
use lithowave_sdk::{Properties, Result, Site};
use lithowave_solver::{Material, Medium, Quality};
use nalgebra::Matrix6;
use rayon::prelude::*;

use crate::averaging::Averages;
use crate::meshing::Meshed;
use crate::resolution::Demand;
use crate::survey::Sampling;
use crate::{Survey, losses};

/// The material at some points of one region.
pub fn sample(
    survey: &Survey,
    points: impl Iterator<Item = Vector>,
    region: u32,
) -> Result<Vec<Properties>> {
    let region = if survey.mesh.is_some() { region } else { 0 };
    let site = |point: Vector| {
        let depth = survey.setting.surface.height(point.x, point.y)? - point.z;
        Ok(Site { position: point.into(), depth, region })
    };
    let sites: Vec<_> = points.map(site).collect::<Result<_>>()?;
    let mut samples = vec![Properties::default(); sites.len()];
    survey.model.value.sample(&sites, &mut samples)?;
    Ok(samples)
}

/// A sample without its losses.
pub fn elastic(sample: &Properties) -> Material {
    Material { density: sample.density, stiffness: Matrix6::from(sample.stiffness.0) }
}

/// The material at each element's centre, or at the nearest point of the domain.
pub fn at_centres(survey: &Survey, mesh: &Mesh) -> Result<Vec<Properties>> {
    let sampler = mesh.sampler(vec![[1.0 / mesh.dimension().faces() as f64; 4]]);
    in_order((0..mesh.elements()).into_par_iter().map(|element| {
        let centre = in_domain(survey, mesh.shape(element).points(&sampler)[0]);
        Ok(sample(survey, [centre].into_iter(), mesh.region(element))?[0])
    }))
}

/// The nearest point that lies just inside the domain's box.
pub fn in_domain(survey: &Survey, point: Vector) -> Vector {
    let (low, high) =
        (Vector::from(survey.setting.domain.low), Vector::from(survey.setting.domain.high));
    let hair = (high - low) * 1e-9;
    point.sup(&(low + hair)).inf(&(high - hair))
}

/// Every element's medium, from its quadrature points, and the rates of any relaxation mechanisms.
/// A material with no reference frequency of its own has `dominant`.
pub fn media(
    survey: &Survey,
    meshed: &Meshed,
    reference: &ReferenceElement,
    (demand, dominant): (&Demand, f64),
) -> Result<(Vec<Medium>, Vec<f64>)> {
    let (mesh, dimension) = (&meshed.mesh, meshed.mesh.dimension());
    let relaxation = LazyLock::new(|| {
        let centres = at_centres(survey, mesh).unwrap_or_default();
        losses::relaxation(demand, centres.iter().map(|c| c.qp.min(c.qs)).fold(1e3, f64::min))
    });
    let medium = |samples: &[Properties]| {
        let is_uniform = samples.iter().all(|sample| *sample == samples[0]);
        let samples = if is_uniform { &samples[..1] } else { samples };
        if samples.iter().all(|sample| sample.qp.min(sample.qs).is_infinite()) {
            return Medium::new(dimension, &samples.iter().map(elastic).collect::<Vec<_>>());
        }
        let of_run = |run: &[Properties]| {
            let Properties { qp: p, qs: s, reference_frequency: given, .. } = run[0];
            let quality =
                Quality { p, s, reference_frequency: if given > 0.0 { given } else { dominant } };
            vec![relaxation.apply(dimension, &elastic(&run[0]), quality); run.len()]
        };
        Medium::lossy(
            dimension,
            &samples.chunk_by(|a, b| a == b).flat_map(of_run).collect::<Vec<_>>(),
        )
    };

    let sampler = mesh.sampler(reference.quadrature.points.clone());
    let averages = Averages::new(mesh, reference, survey.model.value.detail()?);
    let of_element = |element| {
        let region = mesh.region(element);
        let in_stratum = |point| match &meshed.relief {
            Some(relief) => relief.strata.inside(region as usize, point),
            None => point,
        };
        let medium_at = |place: &dyn Fn(Vector) -> Vector| {
            let at = |sampler| {
                let points = mesh.shape(element).points(sampler).into_iter();
                sample(survey, points.map(in_stratum).map(place), region)
            };
            let averaged = match (survey.options.sampling, averages.of(element)) {
                (Sampling::Projection, Some(average)) => {
                    average.apply(&at(&average.sampler)?, survey.setting.dimension)
                }
                (Sampling::ElementMean, _) => {
                    Some(vec![mean(&at(&sampler)?, &reference.quadrature.weights)])
                }
                _ => None,
            };
            Ok(medium(&averaged.map_or_else(|| at(&sampler), Ok)?))
        };
        match medium_at(&|point| point) {
            Ok(medium) if !medium.is_mixed() => Ok(medium),
            // A model need make no sense outside its domain. There its edge values then serve.
            _ if meshed.layers.holds(mesh, element) => medium_at(&|point| in_domain(survey, point)),
            other => other,
        }
    };
    let media: Vec<_> = in_order((0..mesh.elements()).into_par_iter().map(of_element))?;
    if let Some(element) = media.iter().position(Medium::is_mixed) {
        let place = survey.setting.dimension.describe(mesh.simplex(element).centre().into());
        survey.journal.warn(survey.model.place.error(format!(
            "fluid meets solid inside elements, as near {place}; the traces will be less accurate there"
        )));
    }
    let is_lossy = media.iter().any(|medium| medium.kind().mechanisms > 0);
    Ok((media, if is_lossy { relaxation.rates.clone() } else { Vec::new() }))
}

/// The mean of the density, the stiffness and 1/Q.
fn mean(samples: &[Properties], weights: &[f64]) -> Properties {
    if samples.iter().all(|sample| *sample == samples[0]) {
        return samples[0];
    }
    let of = |part: &dyn Fn(&Properties) -> f64| {
        samples.iter().zip(weights).map(|(s, w)| part(s) * w).sum::<f64>()
    };
    let mut mean = samples[0];
    mean.density = of(&|sample| sample.density);
    mean.stiffness.0 =
        std::array::from_fn(|i| std::array::from_fn(|j| of(&|sample| sample.stiffness.0[i][j])));
    (mean.qp, mean.qs) =
        (of(&|sample| sample.qp.recip()).recip(), of(&|sample| sample.qs.recip()).recip());
    mean
}

/// Collects parallel results. The error is always the first, however the threads ran.
pub fn in_order<T: Send>(
    results: impl IndexedParallelIterator<Item = Result<T>>,
) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
