//! The times of the samples, and the revision that they need.

use crate::field::{Field, file, fill, trace};
use crate::foreign::scaled;
use crate::{Error, Result};

/// The standard's scalars for times, the plainest first. 0 stands for 1.
const TIME_SCALARS: [i64; 9] = [0, -10, -100, -1000, -10_000, 10, 100, 1000, 10_000];

/// The times of a trace's samples. The first is at t = 0, unless it is [moved](Self::starting_at).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    microseconds: f64,
    count: usize,
    /// The first sample's time as a trace header has it: milliseconds, and their scalar.
    delay: [i64; 2],
}

impl Sampling {
    /// `count` samples that are `interval` seconds apart, if SEG-Y can hold that.
    pub fn new(interval: f64, count: usize) -> Result<Self> {
        let exact = interval * 1e6;
        if !(exact > 0.0 && exact.is_finite() && count > 0) {
            return Err(Error::Sampling { interval, count });
        }
        file::EXTENDED_SAMPLES.check(count.try_into().unwrap_or(i64::MAX))?;
        // A decimal interval is not exact in binary, and may land just beside its whole number.
        let is_whole = (exact - exact.round()).abs() <= 1e-12 * exact;
        Ok(Self {
            microseconds: if is_whole { exact.round() } else { exact },
            count,
            delay: [0; 2],
        })
    }

    /// The same with its first sample at `start` seconds, if SEG-Y can hold that exactly.
    pub fn starting_at(self, start: f64) -> Result<Self> {
        let with = |scalar: i64| {
            let units = 1e3 * start / scaled(1.0, scalar as f64);
            let fits = (units - units.round()).abs() < 1e-6 && units.abs() <= f64::from(i16::MAX);
            fits.then(|| Self { delay: [units.round() as i64, scalar], ..self })
        };
        TIME_SCALARS.into_iter().find_map(with).ok_or(Error::Start(start))
    }

    /// The time of the first sample, s.
    pub fn start(&self) -> f64 {
        scaled(self.delay[0] as f64, self.delay[1] as f64) / 1e3
    }

    /// Whether that needs no scalar, which SU lacks.
    pub(crate) fn has_plain_start(&self) -> bool {
        self.delay[1] == 0
    }

    /// Seconds between samples.
    pub fn interval(&self) -> f64 {
        self.microseconds / 1e6
    }

    /// Samples in a trace.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether revision 1 holds the interval: whole microseconds in a signed 16-bit field.
    pub fn has_plain_interval(&self) -> bool {
        self.microseconds.fract() == 0.0 && self.microseconds <= f64::from(i16::MAX)
    }

    /// 1, or 2 if the sampling needs the extended fields.
    pub fn revision(&self) -> u8 {
        if self.has_plain_interval() && self.count <= usize::from(u16::MAX) { 1 } else { 2 }
    }

    pub(crate) fn microseconds(&self) -> f64 {
        self.microseconds
    }

    pub(crate) fn fill_file_header(&self, header: &mut [u8]) -> Result<()> {
        fill(header, &self.short_fields(file::INTERVAL, file::SAMPLES))?;
        fill(header, &[(file::REVISION, self.revision().into())])?;
        if self.revision() == 1 {
            return Ok(());
        }
        let extended = [
            (file::EXTENDED_SAMPLES, self.count as i64),
            (file::EXTENDED_INTERVAL, self.microseconds.to_bits() as i64),
            (file::BYTE_ORDER, 0x0102_0304),
        ];
        fill(header, &extended)
    }

    pub(crate) fn fill_trace_header(&self, header: &mut [u8]) -> Result<()> {
        fill(header, &[(trace::DELAY, self.delay[0]), (trace::TIME_SCALAR, self.delay[1])])?;
        fill(header, &self.short_fields(trace::INTERVAL, trace::SAMPLES))
    }

    pub(crate) fn with_start_of(self, trace_header: &[u8]) -> Self {
        Self {
            delay: [trace::DELAY, trace::TIME_SCALAR].map(|field| field.get(trace_header)),
            ..self
        }
    }

    pub(crate) fn from_file_header(header: &[u8]) -> Result<Self> {
        let (microseconds, count) = match file::REVISION.get(header) {
            1 => (file::INTERVAL.get(header) as f64, file::SAMPLES.get(header)),
            2 => (
                f64::from_bits(file::EXTENDED_INTERVAL.get(header) as u64),
                file::EXTENDED_SAMPLES.get(header),
            ),
            other => return Err(Error::Malformed(format!("its revision is {other}"))),
        };
        let checked = Self::new(microseconds / 1e6, count.try_into().unwrap_or(0))?;
        Ok(Self { microseconds, ..checked })
    }

    /// The 16-bit fields, for readers that know no others: the nearest values, or 0 if too large.
    fn short_fields(&self, interval: Field, count: Field) -> [(Field, i64); 2] {
        [(interval, self.microseconds.round() as i64), (count, self.count as i64)]
            .map(|(field, value)| (field, field.check(value).map_or(0, |()| value)))
    }
}
