//! From a survey to its discrete problem: the order, the mesh, the material and the boundaries.

use lithowave_element::ReferenceElement;
use lithowave_mesh::Mesh;
use lithowave_sdk::{Band, Face, Place, Result, Treatment};
use lithowave_solver::packing::Sizes;
use lithowave_solver::{ElementKind, Field, Integrator, PerField, Problem, Reflection};
use rayon::prelude::*;

use crate::meshing::Scan;
use crate::resolution::{crossing_time, crossing_time_of, usual_order};
use crate::survey::{Blame, Options};
use crate::{Survey, limits, sampling};

pub fn discretise(survey: &Survey, band: Band) -> Result<Problem> {
    let (options, dimension) = (&survey.options, survey.dimension());
    let varies = survey.model.value.detail()?.is_finite() && !options.element_mean;
    let kind = ElementKind { varies: PerField::new(|_| varies), ..ElementKind::default() };
    let bytes_each = |order| element_bytes(options, &ReferenceElement::new(dimension, order), kind);
    let allowed_crossing = |order| crossing_time(order, options.accuracy, band, survey.duration());

    let mut order = options.order.unwrap_or(usual_order(dimension, varies));
    let (mut mesh, place) = match &survey.mesh {
        Some(user) => (user.mesh.clone(), &user.place),
        None => (
            Scan::new(survey)?.mesh(survey, allowed_crossing(order), bytes_each(order))?,
            survey.place_of("mesh"),
        ),
    };
    if survey.mesh.is_some() || options.size.is_some() {
        order = order_for(survey, longest_crossing(survey, &mesh)?, allowed_crossing);
        limits::require_mesh(mesh.elements() as f64, bytes_each(order), place)?;
    }
    join_periodic_sides(survey, &mut mesh, place)?;

    let reference = ReferenceElement::new(dimension, order);
    let media = sampling::media(survey, &mesh, &reference)?;
    let mut problem =
        Problem::new(reference, mesh, media, options.flux.unwrap_or(Options::USUAL_FLUX));
    apply_boundaries(survey, &mut problem)?;
    Ok(problem)
}

/// The order for a mesh that the user has sized: the user's, or the lowest that is enough.
fn order_for(survey: &Survey, crossing: f64, allowed_crossing: impl Fn(usize) -> f64) -> usize {
    let highest = survey.dimension().max_order();
    let enough = (1..=highest).find(|&order| allowed_crossing(order) >= crossing);
    let order = survey.options.order.or(enough).unwrap_or(highest);
    let excess = crossing / allowed_crossing(order);
    if excess > 1.1 {
        let message = format!(
            "at order {order}, the accuracy calls for elements {excess:.1} times smaller than the coarsest"
        );
        survey.journal.warn(survey.place_of("mesh").error(message));
    }
    order
}

fn longest_crossing(survey: &Survey, mesh: &Mesh) -> Result<f64> {
    let of_element = |element| {
        let centre = mesh.shape(element).point([1.0 / mesh.dimension().faces() as f64; 4]);
        let slowest = sampling::sample(survey, [centre].into_iter(), mesh.region(element))?[0]
            .speeds(mesh.dimension())[0];
        Ok(crossing_time_of(mesh.dimension(), mesh.simplex(element).diameter(), slowest))
    };
    Ok(sampling::in_order((0..mesh.elements()).into_par_iter().map(of_element))?
        .into_iter()
        .fold(0.0, f64::max))
}

fn join_periodic_sides(survey: &Survey, mesh: &mut Mesh, place: &Place) -> Result<()> {
    let periodic = survey.boundaries.iter().filter(|rule| rule.treatment == Treatment::Periodic);
    for side in periodic.filter_map(|rule| rule.side).filter(|side| side.high) {
        mesh.join_periodic(side.opposite().boundary(), side.boundary())
            .map_err(|error| survey.mesh_error(place, &error))?;
    }
    Ok(())
}

fn apply_boundaries(survey: &Survey, problem: &mut Problem) -> Result<()> {
    for rule in &survey.boundaries {
        for id in problem.mesh.boundary_faces(rule.number).collect::<Vec<_>>() {
            let (simplex, impedance) = (problem.mesh.simplex(id.element), problem.impedance(id));
            let normal = simplex.normal(id.face).normalize();
            let normal_impedance = normal.dot(&(impedance * normal));
            let tangents = (problem.dimension().count() - 1) as f64;
            let face = Face {
                centre: simplex.face_centre(id.face).into(),
                normal: normal.into(),
                normal_impedance,
                tangential_impedance: (impedance.trace() - normal_impedance).max(0.0) / tangents,
            };
            let r = rule.boundary.reflection(&face).blame(&rule.entry.place)?;
            if !(r.normal.abs() <= 1.0 && r.tangential.abs() <= 1.0) {
                return Err(rule.entry.error(format!("the boundary's {r:?} would create energy")));
            }
            problem.set_reflection(id, Reflection { normal: r.normal, tangential: r.tangential });
        }
    }
    Ok(())
}

/// One element's share of the backend's arrays and of the problem behind them.
pub fn element_bytes(options: &Options, reference: &ReferenceElement, kind: ElementKind) -> f64 {
    const MESH_AND_FACES: usize = 700;
    let sizes = Sizes::of(reference);
    let both = |of: &dyn Fn(Field) -> usize| of(Field::Velocity) + of(Field::Stress);
    let sums = if options.integrator == Some(Integrator::Rk4) {
        both(&|field| sizes.field(field))
    } else {
        0
    };
    let medium = size_of::<f64>() * both(&|field| sizes.weights(field, kind));
    (options.precision.bytes() * (sizes.total(kind) + sums) + medium + MESH_AND_FACES) as f64
}
