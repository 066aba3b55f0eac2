//! A wavelet plugin: a vibrator's linear sweep, as it is before correlation.

use std::f64::consts::{FRAC_PI_2, TAU};

use lithowave_sdk::{Band, Configure, Context, Key, Node, Result, Shape, Wavelet};

lithowave_sdk::plugin!("sweep", wavelets: [LinearSweep]);
lithowave_sdk::export!(plugin);

/// w = sin(2π (from + (to − from) t / 2T) t) for t from 0 to T, with a sin² taper at each end.
struct LinearSweep {
    from: f64,
    to: f64,
    length: f64,
    taper: f64,
}

impl Configure for LinearSweep {
    const NAME: &str = "sweep";
    const SUMMARY: &str = "A sine of unit amplitude whose frequency changes evenly";
    const KEYS: &[Key] = &[
        Key::required("from", Shape::Number, "The frequency at the start, Hz"),
        Key::required("to", Shape::Number, "The frequency at the end, Hz"),
        Key::required("length", Shape::Number, "How long it lasts, s"),
        Key::optional("taper", Shape::Number, "Of each end; a fifth of `length` if absent, s"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let length = node.require("length")?.positive()?;
        let fitting = |node: &Node| {
            node.number_that(|t| 0.0 < t && t <= length / 2.0, "a time up to half of `length`")
        };
        Ok(Self {
            from: node.require("from")?.positive()?,
            to: node.require("to")?.positive()?,
            length,
            taper: node.optional("taper", fitting)?.unwrap_or(length / 5.0),
        })
    }
}

impl Wavelet for LinearSweep {
    fn value(&self, time: f64) -> f64 {
        let rise = (time.min(self.length - time) / self.taper).clamp(0.0, 1.0);
        let mean_frequency = self.from + (self.to - self.from) * time / (2.0 * self.length);
        (FRAC_PI_2 * rise).sin().powi(2) * (TAU * mean_frequency * time).sin()
    }

    fn onset(&self) -> f64 {
        0.0
    }

    /// The mesh is chosen for `high`, so it must allow for what the tapers leak.
    fn band(&self) -> Band {
        let leak = 1.5 / self.taper;
        Band {
            low: (self.from.min(self.to) - leak).max(0.0),
            dominant: self.from.midpoint(self.to),
            high: self.from.max(self.to) + leak,
        }
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::Sandbox;
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn the_spectrum_is_flat_inside_the_band_and_small_outside() -> Result<()> {
        let sandbox = Sandbox::new([plugin()], Bounds { low: [-1.0; 3], high: [1.0; 3] })?;
        let wavelet = sandbox.wavelet("{type: sweep, from: 12, to: 48, length: 4, taper: 0.3}")?;
        let times: Vec<_> = (-500..4500).map(|n| 0.001 * f64::from(n)).collect();
        let values = wavelet.values(&times)?;
        let amplitude = |frequency: f64| {
            let sum = |part: fn(f64) -> f64| -> f64 {
                times.iter().zip(&values).map(|(t, w)| w * part(TAU * frequency * t)).sum()
            };
            0.001 * sum(f64::cos).hypot(sum(f64::sin))
        };
        // By stationary phase it is 1 / (2 √rate), and the rate is 9 Hz/s.
        assert!([20.0, 30.0, 40.0].iter().all(|&f| (6.0 * amplitude(f) - 1.0).abs() < 0.02));
        let Band { low, high, .. } = wavelet.band()?;
        assert!([low, high].iter().all(|&f| 6.0 * amplitude(f) < 0.01));
        Ok(())
    }
}
