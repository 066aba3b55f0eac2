//! The `gaussian` and `gaussian_step` wavelets.

use std::f64::consts::{SQRT_2, TAU};

use lithowave_sdk::{Band, Configure, Context, Key, Node, Result, Shape, Wavelet};

use crate::delay::read_delay;

/// The |t − delay| / σ beyond which the Gaussian stays under a millionth of its peak.
const HALF_LENGTH: f64 = 5.26;

/// The ω σ at which the amplitude spectrum, exp(−(ω σ)² / 2), falls to 1%.
const BAND_EDGE: f64 = 3.0349;

const KEYS: &[Key] = &[
    Key::required("sigma", Shape::Number, "The Gaussian's standard deviation, s"),
    Key::optional(
        "delay",
        Shape::Number,
        "The time of the Gaussian's peak; if absent 5.26 sigma, to start from rest, s",
    ),
];

/// w = exp(−(t − delay)² / (2σ²)) / (σ √(2π)), whose integral is 1.
pub struct Pulse {
    sigma: f64,
    delay: f64,
}

impl Pulse {
    /// One that peaks at t = 0.
    pub fn new(sigma: f64) -> Self {
        Self { sigma, delay: 0.0 }
    }
}

impl Configure for Pulse {
    const NAME: &str = "gaussian";
    const SUMMARY: &str = "A Gaussian pulse of unit area";
    const KEYS: &[Key] = KEYS;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let sigma = node.require("sigma")?.positive()?;
        Ok(Self { sigma, delay: read_delay(node, HALF_LENGTH * sigma, context)? })
    }
}

impl Wavelet for Pulse {
    fn value(&self, time: f64) -> f64 {
        (-0.5 * ((time - self.delay) / self.sigma).powi(2)).exp() / (self.sigma * TAU.sqrt())
    }

    fn onset(&self) -> f64 {
        self.delay - HALF_LENGTH * self.sigma
    }

    /// The spectrum peaks at 0 Hz, which does not radiate. That of the rate peaks at ω σ = 1.
    fn band(&self) -> Band {
        let dominant = 1.0 / (TAU * self.sigma);
        Band { low: 0.0, dominant, high: BAND_EDGE * dominant }
    }
}

/// The integral of a [`Pulse`], from 0 to 1. It has the band of that pulse, which is its rate.
pub struct Step(Pulse);

impl Step {
    /// One that is half way at t = 0.
    pub fn new(sigma: f64) -> Self {
        Self(Pulse::new(sigma))
    }
}

impl Configure for Step {
    const NAME: &str = "gaussian_step";
    const SUMMARY: &str = "A smooth step from 0 to 1, such as an earthquake's moment";
    const KEYS: &[Key] = KEYS;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        Pulse::configure(node, context).map(Self)
    }
}

impl Wavelet for Step {
    fn value(&self, time: f64) -> f64 {
        0.5 * libm::erfc((self.0.delay - time) / (SQRT_2 * self.0.sigma))
    }

    fn onset(&self) -> f64 {
        self.0.onset()
    }

    fn band(&self) -> Band {
        self.0.band()
    }
}
