//! The element size that an accuracy calls for. `docs/accuracy.md` explains the model.

use lithowave_element::Dimension;
use lithowave_mesh::Vector;
use nalgebra::Matrix3;

use crate::spectrum::Spectrum;

/// The share of the accuracy that the elements' size may use up. Layers, attenuation and point
/// sources need the rest.
const BUDGET: f64 = 0.6;

/// Surface and interface waves travel at about this share of the slowest body wave's speed.
pub const SURFACE_WAVE_SHARE: f64 = 0.9;

/// What the traces ask of the mesh.
pub struct Demand {
    /// The body waves' spectrum.
    pub spectrum: Spectrum,
    pub accuracy: f64,
    /// The longest time for which a wave travels, s.
    pub duration: f64,
}

impl Demand {
    /// The longest time that the slowest wave may take to cross an element's [`extent`], s.
    ///
    /// Across an extent L, polynomials of degree N miss a wave of wavenumber k by
    /// ε = 2 (k L / 4)^(N+1) / (N + 1)!. That much shows at the source and at the receiver, and
    /// (N + 1) ε² of dispersion and dissipation gathers in every element on the way.
    pub fn crossing_time(&self, order: usize) -> f64 {
        // Surface waves spread less than body waves, and are half a derivative sharper.
        let spectrum = self.spectrum.tilted(0.5);
        let error = |crossing: f64| {
            spectrum.norm(|omega| {
                let quarter_phase = omega * crossing / 4.0;
                let local =
                    2.0 * (1..=order + 1).map(|n| quarter_phase / n as f64).product::<f64>();
                let gathered = (order + 1) as f64 * local * local * self.duration / crossing;
                (local + gathered).min(1.5)
            })
        };
        let scale = spectrum.centre().recip();
        greatest(1e-9 * scale, 20.0 * scale, |crossing| error(crossing) <= BUDGET * self.accuracy)
    }
}

/// The greatest number in a positive range that `is_allowed`, given that all below it are.
pub fn greatest(mut low: f64, mut high: f64, is_allowed: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..24 {
        let middle = (low * high).sqrt();
        *(if is_allowed(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The length L of a simplex for the wave that it resolves worst.
///
/// In a Bloch analysis of the scheme, L along a direction is close to the root sum of squares of
/// the edges' lengths along it, times a constant.
pub fn extent(dimension: Dimension, corners: &[Vector]) -> f64 {
    let edges =
        corners.iter().enumerate().flat_map(|(k, a)| corners[..k].iter().map(move |b| a - b));
    let spread: Matrix3<f64> = edges.map(|edge| edge * edge.transpose()).sum();
    let constant = if dimension == Dimension::Two { 0.69 } else { 0.52 };
    constant * spread.symmetric_eigenvalues().max().sqrt()
}
