//! The set-up behind each published figure.

use std::f64::consts::PI;

use lithowave_element::{Dimension, ReferenceElement};
use lithowave_mesh::{BoxSide, FaceId, Mesh};
use lithowave_solver::{Field, Flux, Medium, PerField, Problem, Reflection};

use crate::meshes::{X, Z, chequered_square, rectangle, warped};
use crate::physics::Physics;
use crate::{Case, Figure, FluxKind, Quantity, Run, exact};

/// How the start becomes polynomials.
#[derive(Clone, Copy)]
pub enum Start {
    /// At the Warp & Blend nodes.
    Interpolated,
    /// With the scheme's own quadrature.
    Projected,
}

/// All that defines a run but its order and its kind of flux.
pub struct Setup {
    pub physics: Physics,
    pub mesh: Mesh,
    /// The sides that move with the exact velocity. The others are free or periodic.
    pub driven: Vec<BoxSide>,
    /// τ_v and τ_σ, for the penalty flux.
    pub tau: PerField<f64>,
    pub start: Start,
    pub duration: f64,
}

impl Setup {
    pub fn of(run: Run) -> Self {
        let (n, mu) = (run.h.recip().round() as usize, run.mu.unwrap_or(1.0));
        let square = |periodic| rectangle([-1.0, 1.0], [-1.0, 1.0], [n, n], periodic);
        let plate = || rectangle([-1.0, 1.0], [-0.5, 0.5], [2 * n, n], &[X]);
        let strip = |rows| rectangle([-PI, PI], [-2.0, 2.0], [3 * n, rows], &[]);
        match (run.case, run.flux) {
            (Case::Harmonic, _) => {
                Self::usual(Physics::Waves(exact::harmonic()), chequered_square(2 * n))
            }
            (Case::Rayleigh, _) => Self::rayleigh(mu, n),
            (Case::RayleighIncompressible, _) => {
                Self { duration: 0.25 / mu.sqrt(), ..Self::rayleigh(mu, n) }
            }
            // The text has τ_v = 1.
            (Case::Lamb, _) => {
                Self { tau: PerField { velocity: 1.0 / 3.0, stress: 1.0 }, ..Self::lamb(plate()) }
            }
            // The text has [0, 2] × [0, 1], whose outline the warp would move.
            (Case::LambCurved, _) => Self::lamb(warped(&plate(), run.order)),
            (Case::StoneleyFitted, _) => Self::stoneley(strip(2 * n)),
            // An odd number of rows puts the interface through the middle one.
            (Case::StoneleyUnfitted, FluxKind::Central) => Self::stoneley(strip(2 * n + 1)),
            // The mesh behind these figures is not known. This one is on the text's domain.
            (Case::StoneleyUnfitted, FluxKind::Penalty) => {
                Self::stoneley(rectangle([-1.0, 1.0], [-5.0, 5.0], [n + 1, 5 * (n + 1)], &[]))
            }
            (Case::Manufactured, _) => Self {
                start: Start::Projected,
                ..Self::usual(Physics::Manufactured(exact::plane_waves()), square(&[X, Z]))
            },
            (Case::Reference, _) => {
                Self { duration: 0.5, ..Self::usual(Physics::Smooth, square(&[])) }
            }
        }
    }

    /// The discrete problem, with the paper's quadrature of degree 2N + 1.
    pub fn problem(&self, order: usize, flux: FluxKind) -> Problem {
        let reference = ReferenceElement::with_quadrature(Dimension::Two, order, 2 * order + 1);
        let sampler = self.mesh.sampler(reference.quadrature.points.clone());
        let medium = |element| {
            let points = self.mesh.shape(element).points(&sampler);
            let samples: Vec<_> = points.into_iter().map(|x| self.physics.material(x)).collect();
            Medium::new(Dimension::Two, &samples)
        };
        let media = (0..self.mesh.elements()).map(medium).collect();
        let flux = match flux {
            FluxKind::Central => Flux::CENTRAL,
            FluxKind::Penalty => Flux::Penalty { tau: self.tau },
        };
        let mut problem = Problem::new(reference, self.mesh.clone(), media, flux);
        self.driven_faces().for_each(|id| problem.set_reflection(id, Reflection::RIGID));
        problem
    }

    pub fn driven_faces(&self) -> impl Iterator<Item = FaceId> {
        self.driven.iter().flat_map(|side| self.mesh.boundary_faces(side.boundary()))
    }

    fn usual(physics: Physics, mesh: Mesh) -> Self {
        let tau = PerField::new(|_| 1.0);
        Self { physics, mesh, driven: Vec::new(), tau, start: Start::Interpolated, duration: 5.0 }
    }

    fn rayleigh(mu: f64, n: usize) -> Self {
        let mesh = rectangle([0.0, 2.0], [0.0, 1.0], [2 * n, n], &[Z]);
        let driven = vec![BoxSide { axis: X, high: true }];
        Self { driven, ..Self::usual(Physics::Waves(exact::rayleigh(mu)), mesh) }
    }

    fn lamb(mesh: Mesh) -> Self {
        Self::usual(Physics::Waves(exact::lamb()), mesh)
    }

    /// The text has τ = 1, and the domain [−1, 1] × [−5, 5] throughout.
    fn stoneley(mesh: Mesh) -> Self {
        Self {
            driven: BoxSide::all(Dimension::Two).collect(),
            tau: PerField::new(|_| 0.5),
            start: Start::Projected,
            ..Self::usual(Physics::Waves(exact::stoneley()), mesh)
        }
    }
}

impl Figure {
    /// Whether the error covers a row of a field's coefficients.
    pub(crate) fn covers(&self, field: Field, row: usize) -> bool {
        const SHEAR: usize = 2;
        match self.quantity {
            // The Rayleigh plots leave the normal stresses out.
            Quantity::All => {
                self.run.case != Case::Rayleigh || field == Field::Velocity || row == SHEAR
            }
            Quantity::Velocity => field == Field::Velocity,
            Quantity::Stress => field == Field::Stress,
        }
    }
}
