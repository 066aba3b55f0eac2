//! The header fields in use, at the byte positions of the standard, which count from 1.

use crate::{Error, Result};

/// The bytes of the text header.
pub const TEXT_SIZE: usize = 3200;
/// The bytes of the text header and the binary header.
pub const FILE_HEADER_SIZE: usize = 3600;
/// The bytes of a trace's header.
pub const TRACE_HEADER_SIZE: usize = 240;

/// A big-endian integer in a header.
#[derive(Clone, Copy)]
pub struct Field {
    start: usize,
    size: usize,
    least: i64,
    most: i64,
    name: &'static str,
}

impl Field {
    const fn signed(position: usize, size: usize, name: &'static str) -> Self {
        let most = i64::MAX >> (64 - 8 * size);
        Self { start: position - 1, size, least: -most - 1, most, name }
    }

    const fn unsigned(position: usize, size: usize, name: &'static str) -> Self {
        Self { start: position - 1, size, least: 0, most: (1 << (8 * size)) - 1, name }
    }

    /// Refuses a value that the field cannot hold.
    pub fn check(self, value: i64) -> Result<()> {
        if (self.least..=self.most).contains(&value) {
            Ok(())
        } else {
            Err(Error::Range { name: self.name, value, most: self.most })
        }
    }

    /// The field's value in `header`.
    pub fn get(self, header: &[u8]) -> i64 {
        let bytes = &header[self.start..][..self.size];
        let sign = if self.least < 0 && bytes[0] >= 0x80 { -1 } else { 0 };
        bytes.iter().fold(sign, |value, &byte| value << 8 | i64::from(byte))
    }
}

/// Checks each value and stores it in its field of `header`.
pub fn fill(header: &mut [u8], values: &[(Field, i64)]) -> Result<()> {
    for &(field, value) in values {
        field.check(value)?;
        header[field.start..][..field.size].copy_from_slice(&value.to_be_bytes()[8 - field.size..]);
    }
    Ok(())
}

/// The binary header. Positions count from the start of the file.
pub mod file {
    use super::Field;

    pub const TRACES_PER_SHOT: Field = Field::signed(3213, 2, "the number of traces in a shot");
    pub const INTERVAL: Field = Field::unsigned(3217, 2, "the interval in microseconds");
    pub const SAMPLES: Field = Field::unsigned(3221, 2, "the number of samples");
    pub const FORMAT: Field = Field::signed(3225, 2, "the sample format");
    pub const FOLD: Field = Field::signed(3227, 2, "the fold");
    pub const SORTING: Field = Field::signed(3229, 2, "the sorting code");
    pub const LENGTH_UNIT: Field = Field::signed(3255, 2, "the unit of length");
    pub const POLARITY: Field = Field::signed(3257, 2, "the polarity code");
    pub const EXTENDED_SAMPLES: Field = Field::signed(3269, 4, "the number of samples");
    /// The bits of a double, in microseconds.
    pub const EXTENDED_INTERVAL: Field = Field::signed(3273, 8, "the extended interval");
    pub const BYTE_ORDER: Field = Field::signed(3297, 4, "the byte order mark");
    pub const REVISION: Field = Field::unsigned(3501, 1, "the revision");
    pub const FIXED_LENGTH: Field = Field::signed(3503, 2, "the fixed length flag");
    /// Revision 2's field. Revision 1 leaves these bytes free, so it can have the count too.
    pub const TRACES: Field = Field::signed(3513, 8, "the number of traces");

    /// The [`FORMAT`] of 4-byte IEEE floats.
    pub const IEEE_FLOAT: i64 = 5;
}

/// A trace's header.
pub mod trace {
    use super::Field;

    pub const NUMBER_IN_LINE: Field = Field::signed(1, 4, "the number of traces in the file");
    pub const NUMBER_IN_FILE: Field = Field::signed(5, 4, "the number of traces in the file");
    pub const SHOT: Field = Field::signed(9, 4, "the field record number");
    pub const CHANNEL: Field = Field::signed(13, 4, "the channel number");
    pub const SOURCE_POINT: Field = Field::signed(17, 4, "the shot number");
    pub const KIND: Field = Field::signed(29, 2, "the trace kind");
    pub const OFFSET: Field = Field::signed(37, 4, "the offset");
    pub const GROUP_ELEVATION: Field = Field::signed(41, 4, "the group elevation");
    pub const SOURCE_SURFACE: Field = Field::signed(45, 4, "the surface elevation");
    pub const SOURCE_DEPTH: Field = Field::signed(49, 4, "the source depth");
    pub const ELEVATION_SCALAR: Field = Field::signed(69, 2, "the elevation scalar");
    pub const COORDINATE_SCALAR: Field = Field::signed(71, 2, "the coordinate scalar");
    pub const SOURCE_X: Field = Field::signed(73, 4, "the source X");
    pub const SOURCE_Y: Field = Field::signed(77, 4, "the source Y");
    pub const GROUP_X: Field = Field::signed(81, 4, "the group X");
    pub const GROUP_Y: Field = Field::signed(85, 4, "the group Y");
    pub const COORDINATE_UNIT: Field = Field::signed(89, 2, "the coordinate unit");
    pub const DELAY: Field = Field::signed(109, 2, "the time of the first sample");
    pub const SAMPLES: Field = Field::unsigned(115, 2, "the number of samples");
    pub const INTERVAL: Field = Field::unsigned(117, 2, "the interval in microseconds");
    pub const MIDPOINT_X: Field = Field::signed(181, 4, "the midpoint X");
    pub const MIDPOINT_Y: Field = Field::signed(185, 4, "the midpoint Y");
    pub const SAMPLE_UNIT: Field = Field::signed(203, 2, "the samples' unit");
    pub const TIME_SCALAR: Field = Field::signed(215, 2, "the time scalar");
}
