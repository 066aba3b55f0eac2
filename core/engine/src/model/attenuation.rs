//! Choosing the relaxation mechanisms of the generalised Zener body that stands for a constant Q.

use std::f64::consts::TAU;

use lithowave_mesh::Mesh;
use lithowave_solver::{MOST_MECHANISMS, Relaxation};

use crate::discretisation::Mechanisms;
use crate::sizing::Demand;
use crate::survey::Survey;
use crate::survey::material::at_centres;

/// The share of the accuracy that the fit of a constant Q may use up.
const BUDGET: f64 = 0.25;

/// The least Q at any element's centre, up to 1000.
pub fn least_q(survey: &Survey, mesh: &Mesh) -> f64 {
    // A faulty model is refused when it is sampled in full.
    let centres = at_centres(survey, mesh).unwrap_or_default();
    centres.iter().map(|centre| centre.qp.min(centre.qs)).fold(1e3, f64::min)
}

/// The fewest mechanisms that are enough for ground whose Q is nowhere under `q`.
///
/// A modulus that is off by δ puts a wave off by ω t δ / 2 after the time t. By then attenuation
/// itself has moved the spectrum down, so the weights cover early arrivals and late ones.
pub fn fit_mechanisms(demand: &Demand, q: f64) -> Mechanisms {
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
    Mechanisms { rates: best.rates, band }
}
