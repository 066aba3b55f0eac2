//! A shot's geometry, and its place in the trace headers.

use crate::field::{TRACE_HEADER_SIZE, fill, trace};
use crate::{Error, Format, Result};

/// The standard's divisors that keep a centimetre or better, finest first.
const DIVISORS: [i16; 3] = [10_000, 1_000, 100];

/// One shot's source and receivers.
#[derive(Clone, Debug)]
pub struct Shot {
    /// The shot's number.
    pub number: u32,
    /// Its field record's.
    pub record: u32,
    /// The source's position.
    pub source: [f64; 3],
    /// The z of the surface above the source.
    pub surface: f64,
    /// The receivers, in the order of their traces.
    pub channels: Vec<Channel>,
}

/// One receiver of a shot.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    /// Its number.
    pub number: u32,
    /// Its position.
    pub position: [f64; 3],
    /// Whether it records; if not, its trace is marked dead.
    pub is_live: bool,
}

impl Shot {
    /// Refuses a shot that the headers cannot hold, as the last of a file that also has all the
    /// lower shot numbers.
    pub fn check(&self, format: Format) -> Result<()> {
        format.check_channels(self.channels.len())?;
        let headers = self.trace_headers(false)?;
        trace::NUMBER_IN_FILE.check(i64::from(self.number) * headers.len() as i64)
    }

    /// Each channel's header with its geometry filled in. All share one pair of scalars.
    pub(crate) fn trace_headers(&self, is_line: bool) -> Result<Vec<[u8; TRACE_HEADER_SIZE]>> {
        let points = || self.channels.iter().map(|channel| channel.position).chain([self.source]);
        let flat = Scale::finest(points().flat_map(|[x, y, _]| [x, y]))?;
        let depth = self.surface - self.source[2];
        let up = Scale::finest(points().map(|[.., z]| z).chain([self.surface, depth]))?;
        self.channels.iter().map(|channel| self.trace_header(channel, flat, up, is_line)).collect()
    }

    fn trace_header(
        &self,
        channel: &Channel,
        flat: Scale,
        up: Scale,
        is_line: bool,
    ) -> Result<[u8; TRACE_HEADER_SIZE]> {
        let ([source_x, source_y, source_z], [x, y, z]) = (self.source, channel.position);
        let offset = if is_line { x - source_x } else { (x - source_x).hypot(y - source_y) };
        let values = [
            (trace::SHOT, self.record.into()),
            (trace::SOURCE_POINT, self.number.into()),
            (trace::CHANNEL, channel.number.into()),
            (trace::OFFSET, offset.round() as i64),
            (trace::ELEVATION_SCALAR, up.scalar()),
            (trace::GROUP_ELEVATION, up.apply(z)),
            (trace::SOURCE_SURFACE, up.apply(self.surface)),
            // Surface minus depth then gives the source's z with one rounding error, not two.
            (trace::SOURCE_DEPTH, up.apply(self.surface) - up.apply(source_z)),
            (trace::COORDINATE_SCALAR, flat.scalar()),
            (trace::COORDINATE_UNIT, 1), // A length, not an angle.
            (trace::SOURCE_X, flat.apply(source_x)),
            (trace::SOURCE_Y, flat.apply(source_y)),
            (trace::GROUP_X, flat.apply(x)),
            (trace::GROUP_Y, flat.apply(y)),
            (trace::MIDPOINT_X, flat.apply(source_x.midpoint(x))),
            (trace::MIDPOINT_Y, flat.apply(source_y.midpoint(y))),
        ];
        let mut header = [0; TRACE_HEADER_SIZE];
        fill(&mut header, &values)?;
        Ok(header)
    }
}

/// Header units in a metre.
#[derive(Clone, Copy)]
struct Scale(i16);

impl Scale {
    /// The finest at which all `lengths` fit 32 bits, with a unit to spare for rounding.
    fn finest(mut lengths: impl Iterator<Item = f64>) -> Result<Self> {
        lengths.try_fold(Self(DIVISORS[0]), |finest, length| {
            let fits =
                |&divisor: &i16| (length * f64::from(divisor)).abs() < f64::from(i32::MAX - 1);
            let divisor = DIVISORS.into_iter().find(fits).ok_or(Error::Coordinate(length))?;
            Ok(Self(divisor.min(finest.0)))
        })
    }

    fn apply(self, length: f64) -> i64 {
        (length * f64::from(self.0)).round() as i64
    }

    /// A negative scalar tells the reader to divide.
    fn scalar(self) -> i64 {
        -i64::from(self.0)
    }
}
