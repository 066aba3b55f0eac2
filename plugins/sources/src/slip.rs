//! A subfault's slip in time.

use std::f64::consts::TAU;

use lithowave_sdk::{Band, Wavelet};

use crate::bell::Step;

/// Beyond this many σ, a Gaussian step is 0 or 1 to round-off.
const REACH: f64 = 8.0;

/// The sum of a Gaussian step for each sample of the slip rate, from t = 0 on. It is scaled so that
/// the greatest slip is 1.
pub struct SlipHistory {
    /// The slip before each sample, and after the last.
    slips: Vec<f64>,
    interval: f64,
    sigma: f64,
}

impl SlipHistory {
    /// The history and the slip in metres that it is scaled by, unless nothing slips.
    pub fn new(rates: &[f64], interval: f64, sigma: f64) -> Option<(Self, f64)> {
        let mut slips = vec![0.0];
        rates.iter().for_each(|rate| slips.push(slips[slips.len() - 1] + rate * interval));
        let size = slips.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        slips.iter_mut().for_each(|slip| *slip /= size);
        (size != 0.0).then_some((Self { slips, interval, sigma }, size))
    }

    /// The value at which it ends.
    pub fn last(&self) -> f64 {
        self.slips[self.slips.len() - 1]
    }
}

impl Wavelet for SlipHistory {
    fn value(&self, time: f64) -> f64 {
        // Casts saturate, so these stay within the samples.
        let [first, end] = [-REACH, REACH].map(|reach| {
            (((time + reach * self.sigma) / self.interval).ceil() as usize)
                .min(self.slips.len() - 1)
        });
        let step = Step::new(self.sigma);
        let term = |n: usize| {
            (self.slips[n + 1] - self.slips[n]) * step.value(time - self.interval * n as f64)
        };
        self.slips[first] + (first..end).map(term).sum::<f64>()
    }

    fn onset(&self) -> f64 {
        Step::new(self.sigma).onset()
    }

    /// The dominant frequency is that of a Gaussian step with the same peak rate, to the octave:
    /// the engine looks at the spectrum of one wavelet of each band, and a fault has thousands.
    fn band(&self) -> Band {
        let steepest =
            self.slips.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        let own_sigma = self.interval / (steepest * TAU.sqrt());
        let octaves = (own_sigma.hypot(self.sigma) / self.sigma).log2().round();
        let smoothing = Step::new(self.sigma).band();
        Band { dominant: smoothing.dominant / octaves.exp2(), ..smoothing }
    }
}
