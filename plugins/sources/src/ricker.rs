//! The `ricker` wavelet.

use std::f64::consts::PI;

use lithowave_sdk::{Band, Configure, Context, Key, Node, Result, Shape, Wavelet};

use crate::delay::read_delay;

/// The |a| beyond which |w| stays under a millionth.
const HALF_LENGTH: f64 = 4.17;

/// The ratios x = f / frequency at which the amplitude spectrum, x² exp(1 − x²), falls to 1%.
const BAND_EDGES: [f64; 2] = [0.06076, 2.7638];

/// w = (1 − 2a²) exp(−a²), with a = π frequency (t − delay).
pub struct Ricker {
    frequency: f64,
    delay: f64,
}

impl Ricker {
    /// One that peaks at t = 0.
    pub fn new(frequency: f64) -> Self {
        Self { frequency, delay: 0.0 }
    }
}

impl Configure for Ricker {
    const NAME: &str = "ricker";
    const SUMMARY: &str = "The second derivative of a Gaussian, with a peak of +1";
    const KEYS: &[Key] = &[
        Key::required("frequency", Shape::Number, "The peak of the spectrum, Hz"),
        Key::optional(
            "delay",
            Shape::Number,
            "The time of the peak; if absent 1.33 / frequency, to start from rest, s",
        ),
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let frequency = node.require("frequency")?.positive()?;
        Ok(Self { frequency, delay: read_delay(node, lead(frequency), context)? })
    }
}

/// Seconds from the onset to the peak.
fn lead(frequency: f64) -> f64 {
    HALF_LENGTH / (PI * frequency)
}

impl Wavelet for Ricker {
    fn value(&self, time: f64) -> f64 {
        let square = (PI * self.frequency * (time - self.delay)).powi(2);
        (1.0 - 2.0 * square) * (-square).exp()
    }

    fn onset(&self) -> f64 {
        self.delay - lead(self.frequency)
    }

    fn band(&self) -> Band {
        let [low, high] = BAND_EDGES.map(|ratio| ratio * self.frequency);
        Band { low, dominant: self.frequency, high }
    }
}
