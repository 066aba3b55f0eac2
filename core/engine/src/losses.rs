//! Choosing the relaxation mechanisms.

use std::f64::consts::TAU;

use lithowave_solver::{MOST_MECHANISMS, Relaxation};

use crate::resolution::Demand;

/// The share of the accuracy that the fit of a constant Q may use up.
const BUDGET: f64 = 0.25;

/// The fewest mechanisms that are enough for ground whose Q is nowhere under `q`.
///
/// A modulus that is off by δ puts a wave off by ω t δ / 2 after the time t. By then the loss
/// itself has moved the spectrum down, so the weights cover early arrivals and late ones.
pub fn relaxation(demand: &Demand, q: f64) -> Relaxation {
    let after = |time: f64| {
        let lowest = demand.spectrum.lines[0].0;
        let mut spectrum =
            demand.spectrum.filtered(|omega| ((lowest - omega) * time / (2.0 * q)).exp());
        spectrum.lines.iter_mut().for_each(|(omega, weight)| *weight *= *omega * time / (2.0 * q));
        spectrum
    };
    let mut weights = after(demand.duration);
    [4.0, 16.0].iter().for_each(|part| weights.cover(&after(demand.duration / part)));
    let size = weights.norm(|_| 1.0);
    // The floor keeps the fit sound where the spectrum has a gap.
    let band: Vec<_> =
        weights.lines.iter().map(|&(omega, w)| (omega / TAU, w / size + 1e-4)).collect();

    let mut best = Relaxation::fitted(&band, 1);
    for count in 2..=MOST_MECHANISMS {
        if size * best.error(q) <= BUDGET * demand.accuracy {
            break;
        }
        let finer = Relaxation::fitted(&band, count);
        if finer.error(q) < best.error(q) {
            best = finer;
        }
    }
    best
}
