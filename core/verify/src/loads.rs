//! Boundary data and sources, all of which have a single frequency.

use std::convert::Infallible;
use std::f64::consts::FRAC_PI_2;

use lithowave_element::face_to_volume;
use lithowave_mesh::{FaceId, Vector};
use lithowave_solver::{BoundaryData, Clock, Coefficients, Entry, Field, Load, Problem};
use nalgebra::DVector;

use crate::nodes::lobatto;
use crate::physics::{Physics, manufactured_source};
use crate::sampling::{interpolation, project};
use crate::setup::Setup;
use crate::waves::Exact;

/// All that drives a run, for an integrator whose penalties do not lag.
pub fn loads(setup: &Setup, problem: &Problem, clock: &Clock) -> Vec<Load> {
    match &setup.physics {
        Physics::Waves(exact) if !setup.driven.is_empty() => {
            let of_field = |field| {
                oscillating(clock, field, Entry::Residual, exact.frequency(), |t| {
                    let of_face =
                        |id: FaceId| (id.element, driven_term(problem, id, field, exact, t));
                    setup.driven_faces().map(of_face).collect()
                })
            };
            Field::BOTH.into_iter().flat_map(of_field).collect()
        }
        // Only the first wave, the P wave, has a divergence.
        Physics::Manufactured(exact) => {
            Vec::from(oscillating(clock, Field::Stress, Entry::Rate, exact.frequency(), |t| {
                let rates = project(problem, Field::Stress, |x| manufactured_source(x, t));
                rates.into_iter().enumerate().collect()
            }))
        }
        Physics::Waves(_) | Physics::Smooth => Vec::new(),
    }
}

/// Terms of one frequency as two loads: f(t) = f(0) cos ωt + f(π / 2ω) cos(ωt − π/2).
fn oscillating(
    clock: &Clock,
    field: Field,
    entry: Entry,
    omega: f64,
    terms_at: impl Fn(f64) -> Vec<(usize, Coefficients)>,
) -> [Load; 2] {
    [0.0, FRAC_PI_2].map(|phase| {
        let Ok(amplitudes) = clock.amplitudes(field, false, |times| {
            Ok::<_, Infallible>(times.iter().map(|t| (omega * t - phase).cos()).collect())
        });
        Load { field, entry, terms: terms_at(phase / omega), amplitudes }
    })
}

/// A field's residual from the exact velocity on one face, interpolated at its Lobatto nodes.
fn driven_term(problem: &Problem, id: FaceId, field: Field, exact: &Exact, t: f64) -> Coefficients {
    let (nodes, shape) = (lobatto(problem.reference.order), problem.mesh.shape(id.element));
    let to_modes = interpolation(&problem.reference.face_basis, &nodes);
    let velocity =
        |node| exact.value(Field::Velocity, shape.point(face_to_volume(id.face, node)), t);
    let of_axis = |&axis: &usize| {
        let values = DVector::from_fn(nodes.len(), |k, _| velocity(nodes[k])[axis]);
        let given = BoundaryData::new(Field::Velocity, Vector::ith(axis, 1.0));
        problem.boundary_data_residual(id, field, given, &(&to_modes * values))
    };
    problem.dimension().axes().iter().map(of_axis).sum()
}
