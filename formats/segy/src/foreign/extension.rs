//! Revision 2's Trace Header Extension 1, which repeats a trace's header with more digits.

use std::fs::File;

use lithowave_arrays::ByteOrder;

use super::header::SIZE;
use super::{Framing, Header, Result, field, read_at};
use crate::ebcdic;

/// In its last eight bytes, in ASCII or EBCDIC. A vendor's own header has another name.
const NAME: &str = "SEG00001";

pub struct Extension {
    bytes: [u8; SIZE],
    order: ByteOrder,
}

/// A trace's extension, which is the first of its extra headers if it has one.
pub fn read(file: &File, framing: &Framing, trace: usize) -> Result<Option<Extension>> {
    if framing.extra_headers == 0 {
        return Ok(None);
    }
    let bytes: [u8; SIZE] = read_at(file, framing.offset(trace) + SIZE as u64)?;
    let name = field(&bytes, 233, 8);
    let is_named =
        name == NAME.as_bytes() || name.iter().copied().map(ebcdic::decode).eq(NAME.chars());
    Ok(is_named.then_some(Extension { bytes, order: framing.encoding.byte_order }))
}

impl Extension {
    /// The trace's extra headers, this one among them, if it says.
    pub fn count(&self) -> Option<usize> {
        Some(self.order.unsigned(field(&self.bytes, 157, 2)) as usize).filter(|&count| count > 0)
    }

    /// Each of its fields that is not 0 takes the place of the header's. No scalar applies to them.
    pub fn refine(&self, header: Header) -> Header {
        let bytes = |position| field(&self.bytes, position, 8);
        let or = |position, plain: f64| {
            let value = f64::from_bits(self.order.unsigned(bytes(position)));
            if value.is_normal() { value } else { plain }
        };
        let point = |position, [x, y]: [f64; 2]| [or(position, x), or(position + 8, y)];
        Header {
            record: Some(self.order.signed(bytes(17))).filter(|&n| n != 0).unwrap_or(header.record),
            elevation: or(33, header.elevation),
            source: point(97, header.source),
            group: point(113, header.group),
            interval: or(145, header.interval),
            midpoint: point(161, header.midpoint),
            ..header
        }
    }
}
