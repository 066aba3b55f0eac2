//! The solver's time axis, and the ways onto it and off it.
//!
//! Leapfrog at the angular frequency ω behaves exactly as continuous time does at
//! (2/Δt) sin(ω Δt/2). Moving each frequency of the sources one way, and of the recordings back,
//! therefore removes its whole time error (Koene et al. 2018, "Eliminating time dispersion from
//! seismic wave modelling").

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use crate::spectrum::{Remap, Times, fade};
use crate::{Field, Integrator};

/// The highest ω Δt that is kept. Leapfrog's limit is 2, where waves stop moving.
const BAND_EDGE: f64 = 1.5;

/// The share of a band below which it is passed untouched.
const PASS_BAND: f64 = 0.8;

/// The steps of one shot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// The integrator.
    pub integrator: Integrator,
    /// The time of the initial state, s.
    pub start: f64,
    /// Δt, s.
    pub step: f64,
    /// The number of steps.
    pub steps: usize,
    /// How many of the last steps serve only to fade the recordings out.
    pub fading: usize,
}

impl Clock {
    /// The clock for traces that end at `end`, sampled every `interval`. It runs on past the end,
    /// because a series that is cut off abruptly rings when it is resampled.
    pub fn covering(
        integrator: Integrator,
        start: f64,
        end: f64,
        step: f64,
        interval: f64,
    ) -> Self {
        let needed = ((end - start) / step).ceil();
        // Remapping smears a sample over about the cube root of its number.
        let clearance = (4.0 * needed.cbrt()).ceil();
        let fading = (16.0 * (interval / step).max(PI / BAND_EDGE)).max(clearance).ceil();
        Self {
            integrator,
            start,
            step,
            steps: (needed + clearance + fading) as usize,
            fading: fading as usize,
        }
    }

    /// The longest step that treats frequencies up to `frequency` (Hz) faithfully.
    pub fn longest_step(frequency: f64) -> f64 {
        0.5 * BAND_EDGE / (TAU * frequency)
    }

    /// The highest frequency (Hz) that comes through resampling to `interval` untouched.
    pub fn highest_frequency(interval: f64) -> f64 {
        PASS_BAND / (2.0 * interval)
    }

    /// How old the jumps and the memory variables are when a rate uses them, s.
    pub fn lag(&self) -> f64 {
        self.integrator.penalty_lag() * self.step
    }

    /// The time after some steps.
    pub fn time(&self, steps: usize) -> f64 {
        self.start + self.step * steps as f64
    }

    /// A source's amplitude at each evaluation of each step. `signal` gives its values at a batch
    /// of times. A `lagged` source is one that enters through a penalty.
    pub fn amplitudes<E>(
        &self,
        field: Field,
        lagged: bool,
        signal: impl FnOnce(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<f64>, E> {
        let lag = if lagged { self.integrator.penalty_lag() } else { 0.0 };
        let offsets = self.integrator.evaluation_times(field);
        let of_step =
            |n| offsets.iter().map(move |offset| self.time(n) + self.step * (offset - lag));
        let values = signal(&(0..self.steps).flat_map(of_step).collect::<Vec<_>>())?;
        if self.integrator != Integrator::Leapfrog {
            return Ok(values);
        }
        let (times, cutoff) =
            (self.series(offsets[0] - lag), 2.0 / self.step * (BAND_EDGE / 2.0).asin());
        let remap = Remap::new(times, times, cutoff, |omega| {
            (2.0 / self.step * (omega * self.step / 2.0).sin(), low_pass(omega / cutoff).into())
        });
        Ok(remap.apply(self.faded(values.into_iter())))
    }

    /// The way from a field's recordings to `count` samples from t = 0, `interval` apart, after
    /// `derivative` differentiations in time; a negative number integrates. Nothing aliases.
    pub fn resampler(
        &self,
        field: Field,
        derivative: i32,
        interval: f64,
        count: usize,
    ) -> Resampler {
        // A running sum of samples is an integral up to half a step after the last of them.
        let sums = (-derivative).max(0);
        let from = self.series(1.0 + self.integrator.lead(field) + 0.5 * f64::from(sums));
        let to = Times { first: -self.start, interval, count };
        let cutoff = (PI / interval).min(BAND_EDGE / self.step);
        let remap = Remap::new(from, to, cutoff, |omega| {
            let source = match self.integrator {
                Integrator::Leapfrog => 2.0 / self.step * (omega * self.step / 2.0).asin(),
                Integrator::Rk4 => omega,
            };
            let sum_error = if omega == 0.0 {
                1.0
            } else {
                2.0 * (source * self.step / 2.0).sin() / (omega * self.step)
            };
            let derivatives = Complex64::new(0.0, omega).powi(derivative + sums);
            (source, derivatives * (sum_error * self.step).powi(sums) * low_pass(omega / cutoff))
        });
        Resampler { clock: *self, sums, remap }
    }

    /// One time for each step, measured from the start.
    fn series(&self, offset: f64) -> Times {
        Times { first: offset * self.step, interval: self.step, count: self.steps }
    }

    fn faded(&self, series: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let (begin, length) = ((self.steps - self.fading) as f64, self.fading.max(1) as f64);
        series.enumerate().map(move |(n, value)| value * fade((n as f64 - begin) / length))
    }
}

fn low_pass(share_of_band: f64) -> f64 {
    fade((share_of_band - PASS_BAND) / (1.0 - PASS_BAND))
}

/// Turns recordings, one sample a step, into traces. [`Clock::resampler`] makes it.
pub struct Resampler {
    clock: Clock,
    sums: i32,
    remap: Remap,
}

impl Resampler {
    /// The trace for one probe's recording.
    pub fn apply(&self, recording: &[f64]) -> Vec<f64> {
        let mut series = recording.to_vec();
        for _ in 0..self.sums {
            (1..series.len()).for_each(|n| series[n] += series[n - 1]);
        }
        self.remap.apply(self.clock.faded(series.into_iter()))
    }
}
