//! The `ormsby` wavelet.

use std::f64::consts::PI;

use lithowave_sdk::{Band, Configure, Context, Key, Node, Result, Shape, Wavelet};

use crate::delay::read_delay;
use crate::spectrum::{band_of, sinc};

/// The default length, times the width in Hz of the narrower flank. The taper then rounds the
/// corners of the spectrum by 3.5% of its plateau, or 7% where two meet.
const LENGTH: f64 = 4.0;

/// The lengths allowed, in periods of the highest frequency.
const PERIODS: std::ops::RangeInclusive<f64> = 2.0..=1e5;

/// The zero-phase wavelet of peak 1 whose spectrum is a trapezium with the corners f₁ to f₄:
///
/// w ∝ (g(f₄) − g(f₃)) / (f₄ − f₃) − (g(f₂) − g(f₁)) / (f₂ − f₁), with g(f) = f² sinc²(f (t − delay)).
///
/// Its tails fall only as 1/t², so the outer half of each side is tapered to zero by a cosine².
pub struct Ormsby {
    corners: [f64; 4],
    length: f64,
    delay: f64,
    band: Band,
}

impl Configure for Ormsby {
    const NAME: &str = "ormsby";
    const SUMMARY: &str = "A zero-phase wavelet with a trapezium for a spectrum, and a peak of +1";
    const KEYS: &[Key] = &[
        Key::required(
            "frequencies",
            Shape::List(&Shape::Number),
            "The four corners: low cut, low pass, high pass, high cut, Hz",
        ),
        Key::optional(
            "length",
            Shape::Number,
            "From end to end, of which the middle half is untapered; if absent 4 / the narrower flank's width, s",
        ),
        Key::optional(
            "delay",
            Shape::Number,
            "The time of the peak; if absent half the length, to start from rest, s",
        ),
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let frequencies = node.require("frequencies")?;
        let corners @ [f1, f2, f3, f4] = read_corners(frequencies)?;
        let length =
            node.optional("length", Node::positive)?.unwrap_or(LENGTH / (f2 - f1).min(f4 - f3));
        if !PERIODS.contains(&(length * f4)) {
            return Err(node
                .get("length")
                .unwrap_or(frequencies)
                .error(format!("a `length` of {length} s is not 2 to 1e5 periods of {f4} Hz")));
        }
        let delay = read_delay(node, length / 2.0, context)?;
        if node.get("delay").is_none() && delay > context.setting().sampling.duration() / 2.0 {
            let cause = format!(
                "the wavelet peaks only at {delay:.3} s; give a `delay` or a shorter `length`"
            );
            context.warn(node, cause);
        }
        let interval = 0.125 / f4;
        let time = |n: usize| n as f64 * interval - length / 2.0;
        let samples: Vec<_> =
            (0..=(length / interval) as usize).map(|n| tapered(corners, length, time(n))).collect();
        // The plateau has no peak but its ripples.
        let band = Band { dominant: f2.midpoint(f3), ..band_of(&samples, interval) };
        Ok(Self { corners, length, delay, band })
    }
}

fn read_corners(node: &Node) -> Result<[f64; 4]> {
    let numbers = node.items()?.iter().map(Node::non_negative).collect::<Result<Vec<_>>>()?;
    match numbers[..] {
        [f1, f2, f3, f4] if f1 < f2 && f2 <= f3 && f3 < f4 => Ok([f1, f2, f3, f4]),
        [_, _, _, _] => {
            Err(node.error("the frequencies must rise; only the middle two may be equal"))
        }
        _ => Err(node.expected("four frequencies, as in [5, 10, 40, 50]")),
    }
}

/// w at `time` from its peak.
fn tapered([f1, f2, f3, f4]: [f64; 4], length: f64, time: f64) -> f64 {
    let share = 2.0 * time.abs() / length;
    if share >= 1.0 {
        return 0.0;
    }
    // The difference of squares as a product, which does not cancel on a steep flank.
    let flank = |a: f64, b: f64| (a + b) * sinc((a + b) * time) * sinc((b - a) * time);
    let taper = (PI * (share - 0.5).max(0.0)).cos().powi(2);
    taper * (flank(f3, f4) - flank(f1, f2)) / (f3 + f4 - f1 - f2)
}

impl Wavelet for Ormsby {
    fn value(&self, time: f64) -> f64 {
        tapered(self.corners, self.length, time - self.delay)
    }

    fn onset(&self) -> f64 {
        self.delay - self.length / 2.0
    }

    fn band(&self) -> Band {
        self.band
    }
}
