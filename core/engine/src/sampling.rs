//! Sampling the survey's material for the solver.

use lithowave_element::ReferenceElement;
use lithowave_mesh::{Mesh, Vector};
use lithowave_sdk::{Properties, Result, Site};
use lithowave_solver::{Material, Medium};
use nalgebra::Matrix6;
use rayon::prelude::*;

use crate::Survey;

/// The material at some points of one region.
pub fn sample(
    survey: &Survey,
    points: impl Iterator<Item = Vector>,
    region: u32,
) -> Result<Vec<Material>> {
    let site = |point: Vector| {
        let depth = survey.setting.surface.height(point.x, point.y)? - point.z;
        Ok(Site { position: point.into(), depth, region })
    };
    let sites: Vec<_> = points.map(site).collect::<Result<_>>()?;
    let mut samples = vec![Properties::default(); sites.len()];
    survey.model.value.sample(&sites, &mut samples)?;
    if samples.iter().any(|sample| sample.qp.is_finite() || sample.qs.is_finite()) {
        return Err(survey.model.place.error("this engine has no attenuation"));
    }
    let material = |sample: &Properties| Material {
        density: sample.density,
        stiffness: Matrix6::from(sample.stiffness.0),
    };
    Ok(samples.iter().map(material).collect())
}

/// Every element's material, from its quadrature points.
pub fn media(survey: &Survey, mesh: &Mesh, reference: &ReferenceElement) -> Result<Vec<Medium>> {
    let sampler = mesh.sampler(reference.quadrature.points.clone());
    let of_element = |element| {
        let mut samples =
            sample(survey, mesh.shape(element).points(&sampler).into_iter(), mesh.region(element))?;
        if survey.options.element_mean && samples.iter().any(|sample| *sample != samples[0]) {
            let weighted = || samples.iter().zip(&reference.quadrature.weights);
            let density = weighted().map(|(sample, weight)| sample.density * weight).sum();
            samples = vec![Material {
                density,
                stiffness: weighted().map(|(sample, &weight)| sample.stiffness * weight).sum(),
            }];
        }
        Ok(Medium::new(mesh.dimension(), &samples))
    };
    let media: Vec<_> = in_order((0..mesh.elements()).into_par_iter().map(of_element))?;
    if let Some(element) = media.iter().position(Medium::is_mixed) {
        let place = survey.setting.dimension.describe(mesh.simplex(element).centre().into());
        survey.journal.warn(survey.model.place.error(format!(
            "fluid meets solid inside elements, as near {place}; the traces will be less accurate there"
        )));
    }
    Ok(media)
}

/// Collects parallel results. The error is always the first, however the threads ran.
pub fn in_order<T: Send>(
    results: impl IndexedParallelIterator<Item = Result<T>>,
) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
