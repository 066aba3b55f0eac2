//! SEG-Y, or Seismic Unix's variant of it.

use crate::field::{TRACE_HEADER_SIZE, file};
use crate::{Error, Result, Sampling};

/// The runs of like fields that SU shares with SEG-Y: where each ends, and its fields' size.
const SHARED_FIELDS: [(usize, usize); 6] = [(28, 4), (36, 2), (68, 4), (72, 2), (88, 4), (180, 2)];

/// How traces are stored. An SU file has no file header, and its own uses for bytes 181 to 240.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Big-endian SEG-Y.
    Segy,
    /// Little-endian SU, for a Seismic Unix that was built without XDR.
    Su,
    /// Big-endian SU, for one that was built with it.
    SuXdr,
}

impl Format {
    /// The usual end of a file's name.
    pub fn extension(self) -> &'static str {
        if self == Self::Segy { "sgy" } else { "su" }
    }

    /// Refuses a sampling that the format has no fields for.
    pub fn check_sampling(self, sampling: Sampling) -> Result<()> {
        if self != Self::Segy && !sampling.has_plain_start() {
            return Err(Error::Start(sampling.start()));
        }
        let (microseconds, count) = (sampling.microseconds(), sampling.count());
        let fits = |number: f64| number.fract() == 0.0 && number <= f64::from(u16::MAX);
        match self == Self::Segy || (fits(microseconds) && fits(count as f64)) {
            true => Ok(()),
            false => Err(Error::SuSampling { microseconds, count }),
        }
    }

    pub(crate) fn check_channels(self, channels: usize) -> Result<()> {
        if self == Self::Segy { file::TRACES_PER_SHOT.check(channels as i64) } else { Ok(()) }
    }

    /// A SEG-Y trace header as this format has it.
    pub(crate) fn trace_header(
        self,
        mut header: [u8; TRACE_HEADER_SIZE],
    ) -> [u8; TRACE_HEADER_SIZE] {
        if self == Self::Segy {
            return header;
        }
        let mut start = 0;
        for (end, size) in SHARED_FIELDS {
            if self == Self::Su {
                header[start..end].chunks_mut(size).for_each(<[u8]>::reverse);
            }
            start = end;
        }
        header[start..].fill(0);
        header
    }

    pub(crate) fn sample(self, value: f32) -> [u8; 4] {
        if self == Self::Su { value.to_le_bytes() } else { value.to_be_bytes() }
    }
}
