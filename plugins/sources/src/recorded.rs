//! The `file` wavelet.

use std::iter::once;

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
    /// Whether the last sample continues for ever, in place of the zeros.
    is_held: bool,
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
        let (first, interval) =
            interval.map_or_else(|| even_times(&rows), |step| Ok((0.0, step)))?;
        let start = first + read_delay(node, -first, context)?;
        let wavelet = Self::new(samples, start, interval, file)?;
        wavelet.warn_of_flaws(file, context);
        Ok(wavelet)
    }
}

pub fn column(rows: &[Node], name: &str) -> Result<Vec<f64>> {
    rows.iter().map(|row| row.require(name)?.number()).collect()
}

/// The first of the rows' times, and their step. Fewer than two have none, and make no wavelet.
pub fn even_times(rows: &[Node]) -> Result<(f64, f64)> {
    let times = column(rows, "time")?;
    if times.len() < 2 {
        return Ok((0.0, 0.0));
    }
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
    /// From the samples in a `file`, the first of which is at `start`.
    pub fn new(samples: Vec<f64>, start: f64, interval: f64, file: &Node) -> Result<Self> {
        let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        if samples.len() < 2 || !(1e-100..1e100).contains(&peak) {
            return Err(
                file.error("a wavelet needs two or more samples, and a peak from 1e-100 to 1e100")
            );
        }
        let band = band_of(&samples, interval);
        Ok(Self { samples, start, interval, peak, band, is_held: false })
    }

    /// The same, but if it ends far from 0, as an earthquake's moment does, it stays there. Such a
    /// step has the band of its rate.
    pub fn held(self) -> Self {
        if self.samples[self.samples.len() - 1].abs() <= ABRUPT * self.peak {
            return self;
        }
        let before = once(&0.0).chain(&self.samples);
        let rises: Vec<_> = self.samples.iter().zip(before).map(|(now, last)| now - last).collect();
        Self { band: band_of(&rises, self.interval), is_held: true, ..self }
    }

    /// The value `at` so many intervals. The weights are made to add up to 1, or a plateau would ripple.
    fn held_value(&self, at: f64) -> f64 {
        let last = (self.samples.len() - 1) as f64;
        let at = at.clamp(-REACH - 1.0, last + REACH);
        let near = (0..2 * REACH as usize).map(|k| (at - REACH).ceil() + k as f64);
        let weight = |n: f64| sinc(at - n) * window(at - n);
        let term = |n: f64| self.samples[n.min(last) as usize] * weight(n);
        near.clone().filter(|&n| n >= 0.0).map(term).sum::<f64>() / near.map(weight).sum::<f64>()
    }

    pub fn warn_of_flaws(&self, file: &Node, context: &Context) {
        if let Some(flaw) = self.flaw(context.setting().sampling.duration()) {
            context.warn(file, flaw);
        }
    }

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
        let mut ends = once(("starts", 0)).chain((!self.is_held).then_some(("ends", last)));
        if let Some(jump) = ends.find_map(jump) {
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

/// The sinc's taper, `x` samples from its middle.
fn window(x: f64) -> f64 {
    (SHARPNESS * ((1.0 - (x / REACH).powi(2)).max(0.0).sqrt() - 1.0)).exp()
}

impl Wavelet for Recorded {
    fn value(&self, time: f64) -> f64 {
        let at = (time - self.start) / self.interval;
        if self.is_held {
            return self.held_value(at);
        }
        // Casts saturate, so the range is empty far from the samples.
        let near =
            (at - REACH).ceil() as usize..((at + REACH).ceil() as usize).min(self.samples.len());
        let term = |n: usize| self.samples[n] * sinc(at - n as f64) * window(at - n as f64);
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
