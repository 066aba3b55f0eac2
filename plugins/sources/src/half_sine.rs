//! The `half_sine` wavelet.

use std::f64::consts::PI;

use lithowave_sdk::{Band, Configure, Context, Key, Node, Result, Shape, Wavelet};

/// The f · duration beyond which the amplitude spectrum's envelope, 1 / (4 (f duration)² − 1), is
/// under 1% of its peak.
const BAND_EDGE: f64 = 5.03;

/// w = sin(π (t − delay) / duration) for one `duration` after the delay, and 0 otherwise.
pub struct HalfSine {
    duration: f64,
    delay: f64,
}

impl Configure for HalfSine {
    const NAME: &str = "half_sine";
    const SUMMARY: &str = "One positive lobe of a sine, such as a hammer blow's";
    const KEYS: &[Key] = &[
        Key::required("duration", Shape::Number, "The length of the lobe, s"),
        Key::optional("delay", Shape::Number, "The time at which it starts; 0 if absent, s"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let delay = node.optional("delay", Node::number)?.unwrap_or(0.0);
        Ok(Self { duration: node.require("duration")?.positive()?, delay })
    }
}

impl Wavelet for HalfSine {
    fn value(&self, time: f64) -> f64 {
        let share = (time - self.delay) / self.duration;
        if (0.0..1.0).contains(&share) { (PI * share).sin() } else { 0.0 }
    }

    fn onset(&self) -> f64 {
        self.delay
    }

    fn band(&self) -> Band {
        Band { low: 0.0, dominant: 0.5 / self.duration, high: BAND_EDGE / self.duration }
    }
}
