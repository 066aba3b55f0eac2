//! The `file` wavelet.

use lithowave_sdk::{Band, Configure, Context, Header, Key, Node, Result, Shape, Wavelet};

use crate::delay::read_delay;
use crate::spectrum::{band_of, sinc};

/// The interpolation's reach to either side, in samples.
const REACH: f64 = 16.0;

/// The window's shape. With [`REACH`] it keeps the error under 1e-5 up to [`CLEAN_BAND`].
const SHARPNESS: f64 = 12.0;

/// The share of the Nyquist frequency that is interpolated well.
const CLEAN_BAND: f64 = 0.75;

/// The share of the peak above which a first or last sample is a jump.
const ABRUPT: f64 = 0.01;

/// The share of an interval by which a time may be off its step: files round their numbers.
const SLACK: f64 = 0.1;

/// Even samples, with zeros before and after them, joined by a windowed sinc. Unlike a spline it
/// adds no frequencies, which differentiation would bring out.
pub struct Recorded {
    samples: Vec<f64>,
    /// The time of the first sample.
    start: f64,
    interval: f64,
    peak: f64,
    band: Band,
}

impl Configure for Recorded {
    const NAME: &str = "file";
    const SUMMARY: &str = "Even samples from a CSV file, such as a measured signature";
    const KEYS: &[Key] = &[
        Key::required("file", Shape::Path, "A CSV file with the columns time (s) and amplitude"),
        Key::optional("interval", Shape::Number, "The step in a file of amplitudes alone, s"),
        Key::optional(
            "delay",
            Shape::Number,
            "Added to the file's times; if absent, just enough that none is negative, s",
        ),
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let (file, interval) = (node.require("file")?, node.optional("interval", Node::positive)?);
        let columns = if interval.is_some() { &["amplitude"][..] } else { &["time", "amplitude"] };
        let rows = context.table(file, columns, Header::Optional)?;
        let samples = column(&rows, "amplitude")?;
        let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        if samples.len() < 2 || !(1e-100..1e100).contains(&peak) {
            return Err(
                file.error("a wavelet needs two or more samples, and a peak from 1e-100 to 1e100")
            );
        }
        let (first, interval) =
            interval.map_or_else(|| even_times(&rows), |step| Ok((0.0, step)))?;
        let start = first + read_delay(node, -first, context)?;
        let wavelet = Self { band: band_of(&samples, interval), samples, start, interval, peak };
        if let Some(warning) = wavelet.flaw(context.setting().sampling.duration()) {
            context.warn(file, warning);
        }
        Ok(wavelet)
    }
}

fn column(rows: &[Node], name: &str) -> Result<Vec<f64>> {
    rows.iter().map(|row| row.require(name)?.number()).collect()
}

/// The first of two or more times, and their step.
fn even_times(rows: &[Node]) -> Result<(f64, f64)> {
    let times = column(rows, "time")?;
    if let Some(n) = (1..times.len()).find(|&n| times[n] <= times[n - 1]) {
        return Err(rows[n].error(format!(
            "times must rise, but {} follows {}",
            times[n],
            times[n - 1]
        )));
    }
    let interval = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let miss = |&n: &usize| ((times[n] - times[0]) / interval - n as f64).abs();
    // The worst miss lies beside a lost row.
    match (0..times.len()).max_by(|a, b| miss(a).total_cmp(&miss(b))) {
        Some(n) if miss(&n) > SLACK || !interval.is_finite() => Err(rows[n].error(format!(
            "times must be evenly spaced, but {} is off the mean step of {interval:.3e} s",
            times[n]
        ))),
        _ => Ok((times[0], interval)),
    }
}

impl Recorded {
    /// The likeliest flaw of the samples, for a record that ends at `end`.
    fn flaw(&self, end: f64) -> Option<String> {
        let last = self.samples.len() - 1;
        let jump = |(verb, n): (&str, usize)| {
            let share = self.samples[n].abs() / self.peak;
            (share > ABRUPT && self.start + self.interval * n as f64 <= end).then(|| {
                let percent = 100.0 * share;
                format!("the wavelet {verb} abruptly, at {percent:.0}% of its peak, and is 0 beyond; taper it, or the jump will ring and need a fine mesh")
            })
        };
        let nyquist = 0.5 / self.interval;
        if let Some(jump) = [("starts", 0), ("ends", last)].into_iter().find_map(jump) {
            Some(jump)
        } else if self.band.dominant * end < 0.1 || self.onset() > end {
            Some("the wavelet is far slower or later than the record: times are in seconds".into())
        } else {
            (self.band.high > CLEAN_BAND * nyquist).then(|| {
                format!("the wavelet is strong close to its Nyquist frequency, {nyquist:.4} Hz; filter it, or sample it more finely")
            })
        }
    }
}

impl Wavelet for Recorded {
    fn value(&self, time: f64) -> f64 {
        let at = (time - self.start) / self.interval;
        // Casts saturate, so the range is empty far from the samples.
        let near =
            (at - REACH).ceil() as usize..((at + REACH).ceil() as usize).min(self.samples.len());
        let term = |n: usize| {
            let x = at - n as f64;
            let window = (SHARPNESS * ((1.0 - (x / REACH).powi(2)).max(0.0).sqrt() - 1.0)).exp();
            self.samples[n] * sinc(x) * window
        };
        near.map(term).sum()
    }

    /// Between the samples, w may stir before the first of them that is not negligible.
    fn onset(&self) -> f64 {
        let first = self.samples.iter().position(|sample| sample.abs() > 1e-7 * self.peak);
        let earliest = self.start + (first.unwrap_or(0) as f64 - REACH) * self.interval;
        let step = self.interval / 4.0;
        let times =
            (0..4 * (self.samples.len() + REACH as usize)).map(|n| earliest + step * n as f64);
        times
            .take_while(|&time| self.value(time).abs() < 1e-6 * self.peak)
            .last()
            .unwrap_or(earliest)
    }

    fn band(&self) -> Band {
        self.band
    }
}
