//! From a survey to its discrete problem: the order, the mesh, the material and the boundaries.

use lithowave_element::{Dimension, ReferenceElement};
use lithowave_mesh::Mesh;
use lithowave_sdk::{Face, Place, Result, Treatment};
use lithowave_solver::packing::Sizes;
use lithowave_solver::{ElementKind, Field, Integrator, Material, PerField, Problem, Reflection};

use crate::acquisition::Acquisition;
use crate::layers::{Layers, SideLayer};
use crate::meshing::{self, Meshed, Relief};
use crate::resolution::{Demand, extent};
use crate::survey::{Blame, Options};
use crate::{Survey, limits, sampling};

/// The problem, its absorbing layers, and its horizons if they are uneven.
pub fn discretise(
    survey: &Survey,
    needs: (&Demand, &Acquisition),
    dominant_frequency: f64,
) -> Result<(Problem, Vec<SideLayer>, Option<Relief>)> {
    let (options, dimension, demand) = (&survey.options, survey.dimension(), needs.0);
    let varies = survey.model_varies()?;
    let kind = ElementKind { varies: PerField::new(|_| varies), ..ElementKind::default() };
    let bytes_each = |order| element_bytes(options, &ReferenceElement::new(dimension, order), kind);
    let at_centres = |mesh: &Mesh| -> Result<Vec<Material>> {
        Ok(sampling::at_centres(survey, mesh)?.iter().map(sampling::elastic).collect())
    };

    let orders = options.order.map_or_else(|| likely_orders(dimension), |order| vec![order]);
    let place = survey.mesh.as_ref().map_or(survey.place_of("mesh"), |user| &user.place);
    let mut meshed = match &survey.mesh {
        Some(user) => {
            let materials = at_centres(&user.mesh)?;
            let order = order_for(survey, demand, &user.mesh, &materials);
            let layers = Layers::inside(survey, needs, (&user.mesh, order), &materials)?;
            let mesh = user.mesh.straightened(layers.pinned(&user.mesh));
            Meshed { mesh, order, layers, relief: None }
        }
        None if options.grading.is_some() => {
            // The order follows from the elements, and the layers and the curves from the order.
            let first = meshing::build(survey, needs, &orders[..1], &bytes_each)?;
            match order_for(survey, demand, &first.mesh, &at_centres(&first.mesh)?) {
                order if order == first.order => first,
                order => meshing::build(survey, needs, &[order], &bytes_each)?,
            }
        }
        None => meshing::build(survey, needs, &orders, &bytes_each)?,
    };
    let reference = ReferenceElement::new(dimension, meshed.order);
    let elements = meshed.mesh.elements() as f64;
    limits::require_mesh(elements, element_bytes(options, &reference, kind), place)?;
    join_periodic_sides(survey, &mut meshed.mesh, place)?;

    let (media, rates) =
        sampling::media(survey, &meshed, &reference, (demand, dominant_frequency))?;
    let Meshed { mesh, layers, relief, .. } = meshed;
    let mut problem =
        Problem::new(reference, mesh, media, options.flux.unwrap_or(Options::USUAL_FLUX));
    problem.relaxation_rates = rates;
    apply_boundaries(survey, &mut problem)?;
    layers.apply(survey, &mut problem);
    Ok((problem, layers.sides, relief))
}

/// The orders that are ever the cheapest, starting from the one that most often is.
fn likely_orders(dimension: Dimension) -> Vec<usize> {
    match dimension {
        Dimension::Two => vec![7, 5, 6, 8, 4, 3],
        Dimension::Three => vec![6, 5, 7, 4, 3],
    }
}

/// The order for a mesh that the user has sized: the user's, or the lowest that is enough.
fn order_for(survey: &Survey, demand: &Demand, mesh: &Mesh, materials: &[Material]) -> usize {
    let dimension = mesh.dimension();
    let crossing_of = |(element, material): (usize, &Material)| {
        let slowest = material.speeds(dimension)[0];
        extent(dimension, mesh.simplex(element).vertices()) / slowest
    };
    let crossing = materials.iter().enumerate().map(crossing_of).fold(0.0, f64::max);
    let enough =
        (1..=dimension.max_order()).find(|&order| demand.crossing_time(order, 0.0) >= crossing);
    let order = survey.options.order.or(enough).unwrap_or(dimension.max_order());
    let excess = crossing / demand.crossing_time(order, 0.0);
    if excess > 1.1 {
        let message = format!(
            "at order {order}, the accuracy calls for elements {excess:.1} times smaller than the coarsest"
        );
        survey.journal.warn(survey.place_of("mesh").error(message));
    }
    order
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
        both(&|field| sizes.field(field) + sizes.memory(field, kind))
    } else {
        0
    };
    let medium = size_of::<f64>() * both(&|field| sizes.weights(field, kind));
    let numbers = sizes.total(kind) + sizes.divergence() + sums;
    (options.precision.bytes() * numbers + medium + MESH_AND_FACES) as f64
}
