//! What each problem solves: its material, its start and, where one is known, its solution.

use std::f64::consts::{PI, TAU};

use lithowave_mesh::Vector;
use lithowave_solver::{Field, Material, Values};

use crate::waves::{Exact, in_plane};

/// The continuous problem, but for its domain.
pub enum Physics {
    /// Waves in their own material.
    Waves(Exact),
    /// Waves in their own material with [`excess_lambda`] added, under [`manufactured_source`].
    Manufactured(Exact),
    /// A smoothly varying solid that starts without stress. No solution is known.
    Smooth,
}

impl Physics {
    pub fn exact(&self) -> Option<&Exact> {
        match self {
            Self::Waves(exact) | Self::Manufactured(exact) => Some(exact),
            Self::Smooth => None,
        }
    }

    pub fn material(&self, x: Vector) -> Material {
        match self {
            Self::Waves(exact) => exact.material(x),
            Self::Manufactured(exact) => {
                let (uniform, excess) =
                    (exact.material(x), Material::from_lame(excess_lambda(x), 0.0, 0.0));
                Material { stiffness: uniform.stiffness + excess.stiffness, ..uniform }
            }
            Self::Smooth => {
                let [(sin_x, cos_x), (sin_z, cos_z)] = sines_and_cosines(x);
                Material::from_lame(1.0 + sin_x * sin_z / 4.0, 1.0 + cos_x * cos_z / 4.0, 1.0)
            }
        }
    }

    /// A field at t = 0.
    pub fn initial(&self, field: Field, x: Vector) -> Values {
        match (self.exact(), field) {
            (Some(exact), _) => exact.value(field, x, 0.0),
            (None, Field::Velocity) => {
                let [(sin_x, cos_x), (sin_z, cos_z)] = sines_and_cosines(x);
                in_plane(cos_x * sin_z, -sin_x * cos_z)
            }
            (None, Field::Stress) => Values::zeros(),
        }
    }
}

/// −L div v on the normal stresses' rates, for the v of [`crate::exact::plane_waves`]. It is added
/// after the multiplication by C, and not before as the paper has it.
pub fn manufactured_source(x: Vector, t: f64) -> Values {
    let divergence = 2.0 * PI * PI * (PI * (x.x - 2.0 * t)).cos();
    in_plane(1.0, 1.0) * -excess_lambda(x) * divergence
}

/// L.
fn excess_lambda(x: Vector) -> f64 {
    (TAU * x.x).sin() * (TAU * x.z).sin() / 2.0
}

fn sines_and_cosines(x: Vector) -> [(f64, f64); 2] {
    [x.x, x.z].map(|coordinate| (PI * coordinate).sin_cos())
}
