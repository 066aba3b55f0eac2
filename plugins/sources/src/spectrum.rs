//! The band of a wavelet that has no formula for it.

use lithowave_sdk::Band;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

/// The spectrum is found this many times more finely than the samples resolve it.
const PADDING: usize = 8;

/// The band of even samples, not all of which are zero.
pub fn band_of(samples: &[f64], interval: f64) -> Band {
    let count = (PADDING * samples.len().max(512)).next_power_of_two();
    let mut lines: Vec<_> = samples.iter().map(|&sample| Complex::from(sample)).collect();
    lines.resize(count, Complex::ZERO);
    FftPlanner::new().plan_fft_forward(count).process(&mut lines);
    let amplitudes: Vec<_> = lines[..=count / 2].iter().map(|line| line.norm()).collect();

    let floor = 0.01 * amplitudes.iter().copied().fold(0.0, f64::max);
    let first = amplitudes.iter().position(|&a| a >= floor).unwrap_or(0);
    let last = amplitudes.iter().rposition(|&a| a >= floor).unwrap_or(0);
    // A pulse is strongest at 0 Hz, which does not radiate, so its rate is judged instead.
    let is_pulse = amplitudes[0] > 50.0 * floor;
    let strength = |&k: &usize| amplitudes[k] * if is_pulse { k as f64 } else { 1.0 };
    let strongest = (1..=last).max_by(|a, b| strength(a).total_cmp(&strength(b))).unwrap_or(1);
    let hertz = |line: usize| line as f64 / (count as f64 * interval);
    Band {
        low: hertz(first.saturating_sub(1)),
        dominant: hertz(strongest),
        high: hertz((last + 1).min(count / 2)),
    }
}

/// sin(π x) / (π x).
pub fn sinc(x: f64) -> f64 {
    let angle = std::f64::consts::PI * x;
    if angle == 0.0 { 1.0 } else { angle.sin() / angle }
}
