//! The order and the element size that an accuracy calls for.

use std::f64::consts::TAU;

use lithowave_element::Dimension;
use lithowave_sdk::Band;

/// The error of a band-limited signal is about that of one frequency at this share of its top.
const TELLING_SHARE_OF_BAND: f64 = 0.75;

/// The extent of a cell's simplices along a typical direction, in sides of the cell.
const EXTENT_IN_CELLS: f64 = 1.2;

/// Surface and interface waves travel at about this share of the slowest body wave's speed.
const SURFACE_WAVE_SHARE: f64 = 0.9;

/// The side of a cell that is crossed in the given time, where the slowest body wave has `speed`.
pub fn cell_size(speed: f64, crossing_time: f64) -> f64 {
    SURFACE_WAVE_SHARE * speed * crossing_time
}

/// The crossing time of the cell whose simplices have the given diameter.
pub fn crossing_time_of(dimension: Dimension, diameter: f64, speed: f64) -> f64 {
    diameter / (dimension.count() as f64).sqrt() / cell_size(speed, 1.0)
}

/// The order that is usually cheapest. Varying material makes high orders dearer.
pub fn usual_order(dimension: Dimension, varies: bool) -> usize {
    match (dimension, varies) {
        (Dimension::Two, false) => 7,
        (Dimension::Two, true) | (Dimension::Three, false) => 5,
        (Dimension::Three, true) => 4,
    }
}

/// The longest time that the slowest wave may take to cross a cell, s.
///
/// Across an element of extent L, polynomials of degree N miss a wave of wavenumber k by
/// ε = 2 (k L / 4)^(N+1) / (N + 1)!. That much shows at the source and at the receiver, and about
/// (N + 1) ε² more gathers in every element on the way.
pub fn crossing_time(order: usize, accuracy: f64, band: Band, duration: f64) -> f64 {
    let omega = TAU * TELLING_SHARE_OF_BAND * band.high;
    let error = |crossing: f64| {
        let quarter_phase = omega * crossing * EXTENT_IN_CELLS / 4.0;
        let local = 2.0 * (1..=order + 1).map(|n| quarter_phase / n as f64).product::<f64>();
        local + (order + 1) as f64 * local * local * duration / crossing
    };
    let mut crossing = 20.0 / omega;
    while error(crossing) > accuracy {
        crossing *= 0.99;
    }
    crossing
}
