//! Sums of plane waves, travelling or evanescent. Every exact solution in the paper is one.

use lithowave_mesh::Vector;
use lithowave_solver::{Field, Material, Values};
use nalgebra::Complex;

pub const I: Complex<f64> = Complex::new(0.0, 1.0);

/// The displacement Re A exp i(k · x − ω t) in the (x, z) plane.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// A.
    pub amplitude: [Complex<f64>; 2],
    /// k. The wave decays along its imaginary part.
    pub wavenumber: [Complex<f64>; 2],
    /// ω.
    pub frequency: f64,
}

impl Wave {
    /// The P wave u = ∇φ of the potential φ = `potential` exp i(k · x − ω t).
    pub fn pressure(potential: Complex<f64>, k: [Complex<f64>; 2], frequency: f64) -> Self {
        Self { amplitude: k.map(|k| I * k * potential), wavenumber: k, frequency }
    }

    /// The S wave u = (∂ψ/∂z, −∂ψ/∂x) of the potential ψ = `potential` exp i(k · x − ω t).
    pub fn shear(potential: Complex<f64>, k: [Complex<f64>; 2], frequency: f64) -> Self {
        Self { amplitude: [k[1], -k[0]].map(|k| I * k * potential), wavenumber: k, frequency }
    }

    /// The velocity, or the engineering strain that the stress comes from.
    fn motion(&self, field: Field, x: Vector, t: f64) -> Values {
        let ([ax, az], [kx, kz], omega) = (self.amplitude, self.wavenumber, self.frequency);
        let slope = I * (I * (kx * x.x + kz * x.z - omega * t)).exp();
        let real = |factor: Complex<f64>| (factor * slope).re;
        match field {
            Field::Velocity => in_plane(real(-omega * ax), real(-omega * az)),
            Field::Stress => {
                Values::new(real(kx * ax), 0.0, real(kz * az), 0.0, real(kz * ax + kx * az), 0.0)
            }
        }
    }
}

/// Waves in a uniform solid.
#[derive(Clone, Debug)]
pub struct Layer {
    pub material: Material,
    pub waves: Vec<Wave>,
}

/// A solution in two half-planes that meet at z = 0.
#[derive(Clone, Debug)]
pub struct Exact {
    pub positive: Layer,
    pub negative: Layer,
}

impl Exact {
    /// The same waves on both sides.
    pub fn uniform(material: Material, waves: Vec<Wave>) -> Self {
        let layer = Layer { material, waves };
        Self { positive: layer.clone(), negative: layer }
    }

    pub fn material(&self, x: Vector) -> Material {
        self.layer(x).material
    }

    pub fn value(&self, field: Field, x: Vector, t: f64) -> Values {
        let Layer { material, waves } = self.layer(x);
        let motion = waves.iter().map(|wave| wave.motion(field, x, t)).sum();
        match field {
            Field::Velocity => motion,
            Field::Stress => material.stiffness * motion,
        }
    }

    /// The angular frequency of the first wave.
    pub fn frequency(&self) -> f64 {
        self.positive.waves[0].frequency
    }

    fn layer(&self, x: Vector) -> &Layer {
        if x.z > 0.0 { &self.positive } else { &self.negative }
    }
}

/// The values with these x and z, or xx and zz, components.
pub fn in_plane(x: f64, z: f64) -> Values {
    Values::new(x, 0.0, z, 0.0, 0.0, 0.0)
}
