//! The paper's exact solutions. Errors are relative, so their overall sizes do not matter.

use std::f64::consts::{PI, SQRT_2, TAU};

use lithowave_solver::Material;
use nalgebra::Complex;

use crate::waves::{Exact, I, Layer, Wave};

#[cfg(test)]
mod tests;

/// u = cos(√2 π t) (cos πx sin πz, −sin πx cos πz), which leaves the unit square's sides free.
pub fn harmonic() -> Exact {
    let wave = |k: [f64; 2]| Wave::shear(real(-0.25 / PI), k.map(real), SQRT_2 * PI);
    let waves = [[PI, PI], [PI, -PI], [-PI, PI], [-PI, -PI]].map(wave);
    Exact::uniform(Material::from_lame(1.0, 1.0, 1.0), waves.into())
}

/// The wave of length 1 that runs towards −z along the free surface x = 0, for λ = ρ = 1.
///
/// A Rayleigh wave of speed ξ √μ. The ξ that the paper prints for μ = 1 is the one for μ = 0.1.
pub fn rayleigh(mu: f64) -> Exact {
    // The S and the P part decay as exp(−k a x) and exp(−k b x).
    let constants = |xi: f64| {
        let [a, b] = [1.0, mu / (1.0 + 2.0 * mu)].map(|ratio| (1.0 - ratio * xi * xi).sqrt());
        (a, b, xi * xi / 2.0 - 1.0)
    };
    let xi = root([0.5, 1.0], |xi| {
        let (a, b, g) = constants(xi);
        a * b - g * g
    });
    let ((a, b, g), k) = (constants(xi), TAU);
    let omega = -k * xi * mu.sqrt();
    let waves = vec![
        Wave::shear(-I, [I * k * a, real(k)], omega),
        Wave::pressure(real(-g / b), [I * k * b, real(k)], omega),
    ];
    Exact::uniform(Material::from_lame(1.0, mu, 1.0), waves)
}

/// The symmetric mode of length 1, with ω near 13.137, of the free plate |z| < 1/2.
pub fn lamb() -> Exact {
    let (k, vp, vs) = (TAU, 2.0, 1.0);
    let across = |omega: f64| [vp, vs].map(|speed: f64| ((omega / speed).powi(2) - k * k).sqrt());
    // The sizes of the P and the S part that leave no shear traction on the plate's faces.
    let sizes =
        |[p, q]: [f64; 2]| [(k * k - q * q) * (q / 2.0).sin(), 2.0 * k * p * (p / 2.0).sin()];
    let omega = root([13.0, 13.3], |omega| {
        let ([p, q], [b1, b2]) = (across(omega), sizes(across(omega)));
        (k * k - q * q) * b1 * (p / 2.0).cos() + 2.0 * k * q * b2 * (q / 2.0).cos()
    });
    let ([p, q], [b1, b2]) = (across(omega), sizes(across(omega)));
    let pair = |sign: f64| {
        [
            Wave::pressure(real(b1), [k, sign * p].map(real), omega),
            Wave::shear(real(sign * b2), [k, sign * q].map(real), omega),
        ]
    };
    Exact::uniform(Material::from_speeds(vp, vs, 1.0), [pair(1.0), pair(-1.0)].concat())
}

/// The wave of length 2π along the welded interface z = 0.
///
/// The speed and the potentials are the paper's, but for the sign of B₁.
pub fn stoneley() -> Exact {
    const SPEED: f64 = 0.546_981_324_213_884;
    let layer = |side: f64, modulus: f64, density: f64, [p, s]: [Complex<f64>; 2]| {
        let k =
            |modulus: f64| [real(1.0), I * side * (1.0 - SPEED * SPEED * density / modulus).sqrt()];
        Layer {
            material: Material::from_lame(modulus, modulus, density),
            waves: vec![
                Wave::pressure(p, k(3.0 * modulus), SPEED),
                Wave::shear(-s, k(modulus), SPEED),
            ],
        }
    };
    Exact {
        positive: layer(1.0, 3.0, 10.0, [I * -0.295_217_362_662_4, real(-0.679_879_520_847_3)]),
        negative: layer(-1.0, 1.0, 1.0, [I * 0.522_004_493_121_2, real(-0.933_963_968_869_7)]),
    }
}

/// u = (cos π(x − 2t), cos π(x − t)): a P wave, then an S wave, for λ = 2 and μ = ρ = 1.
pub fn plane_waves() -> Exact {
    let k = [PI, 0.0].map(real);
    let waves = vec![Wave::pressure(-I / PI, k, 2.0 * PI), Wave::shear(I / PI, k, PI)];
    Exact::uniform(Material::from_lame(2.0, 1.0, 1.0), waves)
}

fn real(x: f64) -> Complex<f64> {
    x.into()
}

/// Where a function changes sign within an interval, by bisection.
fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        if function(middle) * function(low) > 0.0 { low = middle } else { high = middle }
    }
    low
}
