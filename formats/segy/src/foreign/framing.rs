//! Where a file's traces start, how long they are, and how their samples are written.

use std::fs::File;

use lithowave_arrays::{ByteOrder, Encoding, SampleType};

use super::{Error, Format, Result, extension, field, header, read_at};

const FILE_HEADER_SIZE: usize = 3600;
const TEXT_SIZE: usize = 3200;

/// The most extended text headers: as many as their 16-bit count could state.
const MOST_TEXTS: u64 = i16::MAX as u64;

const BYTE_ORDERS: [ByteOrder; 2] = [ByteOrder::Big, ByteOrder::Little];

/// Enough samples to tell in which byte order an SU file makes sense.
const GLIMPSE: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Framing {
    pub format: Format,
    pub encoding: Encoding,
    /// The offset of the first trace.
    pub start: u64,
    /// The bytes after the last.
    trailer: u64,
    /// Revision 2's headers of 240 bytes, between each trace's own and its samples.
    pub extra_headers: usize,
    pub samples: usize,
    /// From the binary header, or 0.
    pub interval: f64,
    pub is_in_feet: bool,
    /// Whether the binary header says that all traces have this length, whatever theirs state.
    is_vouched_for: bool,
}

impl Framing {
    fn new(format: Format, encoding: Encoding, start: u64, samples: usize) -> Self {
        Self {
            format,
            encoding,
            start,
            trailer: 0,
            extra_headers: 0,
            samples,
            interval: 0.0,
            is_in_feet: false,
            is_vouched_for: false,
        }
    }

    /// The framing that fits a file, and the number of its traces.
    pub fn find(file: &File, format: Format) -> Result<(Self, usize)> {
        let length = file.metadata()?.len();
        let least = header::SIZE + if format == Format::Segy { FILE_HEADER_SIZE } else { 0 };
        if length <= least as u64 {
            return Err(Error::Malformed(format, format!("its {length} bytes hold no trace")));
        }
        let candidates = match format {
            Format::Segy => segy_candidates(file, length)?,
            Format::Su => su_candidates(file, length)?,
        };
        for framing in &candidates {
            if let Some(count) = framing.count(file, length)? {
                return Ok((*framing, count));
            }
        }
        Err(Error::Malformed(format, candidates[0].misfit(length)))
    }

    pub fn offset(&self, trace: usize) -> u64 {
        self.start + trace as u64 * self.trace_size()
    }

    /// The bytes of a trace before its samples.
    pub fn headers_size(&self) -> usize {
        header::SIZE * (1 + self.extra_headers)
    }

    fn trace_size(&self) -> u64 {
        self.headers_size() as u64 + self.samples as u64 * self.encoding.width() as u64
    }

    /// The bytes of all the traces.
    fn body(&self, length: u64) -> u64 {
        length.saturating_sub(self.start).saturating_sub(self.trailer)
    }

    /// The number of traces, if they fill the file. A wrong length may do that by chance, but then
    /// later headers are not where it puts them, and do not state what the first does.
    fn count(&self, file: &File, length: u64) -> Result<Option<usize>> {
        let body = self.body(length);
        if self.samples == 0 || body == 0 || !body.is_multiple_of(self.trace_size()) {
            return Ok(None);
        }
        let count = (body / self.trace_size()) as usize;
        let stated = |trace| stated_samples(file, self.offset(trace), self.encoding.byte_order);
        let (first, later) = (stated(0)?, [stated(1.min(count - 1))?, stated(count - 1)?]);
        // Some programs fill in no trace header, or the first alone.
        let is_blank = first == 0 || first == self.samples && later == [0; 2];
        let is_confirmed = later == [first; 2]
            || later == [self.samples; 2]
            || self.format == Format::Segy && is_blank;
        Ok((is_confirmed || self.is_vouched_for).then_some(count))
    }

    fn misfit(&self, length: u64) -> String {
        let (body, size, samples) = (self.body(length), self.trace_size(), self.samples);
        match (samples, body % size) {
            (0, _) => "its headers state no number of samples".into(),
            _ if body == 0 => {
                let claimed = self.start.saturating_add(self.trailer);
                format!("its headers claim {claimed} of its {length} bytes")
            }
            (_, 0) => format!("its traces do not all state the same length, of {samples} samples"),
            (_, spare) => format!(
                "a trace of {samples} samples takes {size} bytes, and the {body} bytes of traces \
                 make {} of them and {spare} over; it may be cut short, or its traces unequal",
                body / size
            ),
        }
    }
}

/// What the binary header states, and then what is likely if that is wrong.
fn segy_candidates(file: &File, length: u64) -> Result<Vec<Framing>> {
    let bytes: [u8; FILE_HEADER_SIZE] = read_at(file, 0)?;
    let encoding = read_encoding(field(&bytes, 3225, 2))?;
    let order = encoding.byte_order;
    let get = |position, size| order.unsigned(field(&bytes, position, size));
    let [revision, minor] = match [bytes[3500], bytes[3501]] {
        // Some programs swap the two bytes as if they were one number.
        [minor @ 0, major] | [minor @ 1, major @ 2] => [major, minor],
        stated => stated,
    };
    let texts = match order.signed(field(&bytes, 3505, 2)) {
        -1 => count_texts(file, length)?,
        count => count.max(0) as u64,
    };
    let stated = Framing {
        interval: get(3217, 2) as f64,
        is_in_feet: get(3255, 2) == 2,
        ..Framing::new(Format::Segy, encoding, text_offset(texts), get(3221, 2) as usize)
    };
    let readings = match revision {
        // Before revision 1 the bytes of that count were free for any use.
        0 => vec![stated, Framing { start: text_offset(0), ..stated }],
        2 => revision_two(stated, &bytes, minor),
        _ => vec![stated],
    };

    let mut candidates = Vec::new();
    for mut framing in readings {
        let has_header = framing.body(length) >= framing.headers_size() as u64;
        // The binary header has only the most that any trace may have.
        if let Some(own) =
            has_header.then(|| extension::read(file, &framing, 0)).transpose()?.flatten()
        {
            framing.extra_headers = own.count().unwrap_or(framing.extra_headers);
        }
        candidates.push(Framing { is_vouched_for: revision > 0 && get(3503, 2) == 1, ..framing });
        if has_header {
            let samples = stated_samples(file, framing.start, order)?;
            candidates.push(Framing { samples, ..framing });
        }
    }
    candidates.sort_by_key(|framing| framing.samples == 0);
    Ok(candidates)
}

/// The readings of the fields that revision 2 adds, the likeliest first.
fn revision_two(plain: Framing, bytes: &[u8], minor: u8) -> Vec<Framing> {
    let order = plain.encoding.byte_order;
    let get = |position, size| order.unsigned(field(bytes, position, size));
    let given = |position, size| Some(get(position, size)).filter(|&value| value > 0);
    let sampled = Framing {
        samples: given(3269, 4).map_or(plain.samples, |count| count as usize),
        interval: Some(f64::from_bits(get(3273, 8)))
            .filter(|&dt| dt > 0.0)
            .unwrap_or(plain.interval),
        ..plain
    };
    let placed = Framing {
        start: given(3521, 8).unwrap_or(plain.start),
        trailer: order.signed(field(bytes, 3529, 4)).max(0) as u64 * TEXT_SIZE as u64,
        ..sampled
    };
    // Revision 2.0 counts the extra headers in four bytes. Revision 2.1 gives the last two to the
    // survey's type, and so do some files that say 2.0.
    let wide = Some(get(3507, 4)).filter(|&count| minor == 0 && count <= u16::MAX.into());
    let counts = wide.into_iter().chain([get(3507, 2)]).map(|count| count as usize);
    let readings = |extra_headers| [placed, sampled].map(|each| Framing { extra_headers, ..each });
    counts.flat_map(readings).collect()
}

/// The format's code is small, so it shows the byte order too.
fn read_encoding(code: &[u8]) -> Result<Encoding> {
    let in_order = |byte_order: ByteOrder| {
        let sample_type = match byte_order.unsigned(code) {
            1 => SampleType::Ibm,
            5 => SampleType::F32,
            6 => SampleType::F64,
            8 => SampleType::Signed(1),
            3 => SampleType::Signed(2),
            7 => SampleType::Signed(3),
            2 => SampleType::Signed(4),
            9 => SampleType::Signed(8),
            16 => SampleType::Unsigned(1),
            11 => SampleType::Unsigned(2),
            15 => SampleType::Unsigned(3),
            10 => SampleType::Unsigned(4),
            12 => SampleType::Unsigned(8),
            _ => return None,
        };
        Some(Encoding { sample_type, byte_order })
    };
    BYTE_ORDERS.into_iter().find_map(in_order).ok_or_else(|| {
        let code = ByteOrder::Big.unsigned(code);
        malformed(format!("its sample format {code} is not a supported one, in either byte order"))
    })
}

/// The number of extended text headers, of which the last has the stanza `((SEG: EndText))`.
fn count_texts(file: &File, length: u64) -> Result<u64> {
    const ASCII: &[u8] = b"endtext";
    const EBCDIC: &[u8] = b"\x85\x95\x84\xA3\x85\xA7\xA3";
    // In either code, one bit tells a letter's cases apart.
    let is_end = |word: &[u8]| {
        word.eq_ignore_ascii_case(ASCII)
            || word.iter().map(|c| c & !0x40).eq(EBCDIC.iter().copied())
    };
    for count in (1..=MOST_TEXTS).take_while(|&count| text_offset(count) <= length) {
        let text: [u8; TEXT_SIZE] = read_at(file, text_offset(count - 1))?;
        if text.windows(ASCII.len()).any(is_end) {
            return Ok(count);
        }
    }
    Err(malformed("no `((SEG: EndText))` closes its extended text headers".into()))
}

/// The offset of whatever follows this many extended text headers.
fn text_offset(count: u64) -> u64 {
    FILE_HEADER_SIZE as u64 + count * TEXT_SIZE as u64
}

/// Both byte orders. A length such as 257 reads the same in each, so first comes that in which
/// fewer samples are wild: swapping makes an exponent of a number's last digits.
fn su_candidates(file: &File, length: u64) -> Result<Vec<Framing>> {
    let mut candidates = Vec::new();
    for byte_order in BYTE_ORDERS {
        let encoding = Encoding { sample_type: SampleType::F32, byte_order };
        let samples = stated_samples(file, 0, byte_order)?;
        candidates.push(Framing::new(Format::Su, encoding, 0, samples));
    }
    let shortest = candidates[0].samples.min(candidates[1].samples).min(GLIMPSE);
    let offsets = (header::SIZE as u64..length - 3).step_by(4).take(shortest);
    let words = offsets.map(|at| read_at::<4>(file, at)).collect::<std::io::Result<Vec<_>>>()?;
    let is_wild = |sample: &f32| *sample != 0.0 && !(1e-15..1e15).contains(&sample.abs());
    candidates.sort_by_key(|framing| {
        (framing.encoding.decode(words.as_flattened()).filter(is_wild).count(), framing.samples)
    });
    Ok(candidates)
}

fn stated_samples(file: &File, header_offset: u64, order: ByteOrder) -> Result<usize> {
    Ok(header::stated_samples(&read_at(file, header_offset)?, order))
}

fn malformed(cause: String) -> Error {
    Error::Malformed(Format::Segy, cause)
}
