//! MATLAB's `.mat` format of level 5, which `save -v6`, `save -v7`, Octave and SciPy write.
//!
//! After a header comes an element for each variable, perhaps compressed. An element is a type, a
//! length and its contents; those of a variable are its class, shape, name and samples, in that order.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::ZlibDecoder;

use crate::error::bad_header;
use crate::npy::Array;
use crate::{ByteOrder, Encoding, Error, Result, SampleType, Storage, choose};

/// The bytes with which a file starts.
pub const MAGIC: &[u8] = b"MATLAB 5.0";

const HEADER_SIZE: usize = 128;
const VARIABLE: u64 = 14;
const COMPRESSED: u64 = 15;
/// The classes from `double` to `uint64`.
const NUMERIC: std::ops::RangeInclusive<u64> = 6..=15;
const COMPLEX: u64 = 0x800;
/// In bytes, of a variable's class, shape or name.
const LONGEST_LABEL: u64 = 4096;

/// Reads the array called `variable`, or else the only grid, unless it has over `most_bytes`.
pub fn open(path: &Path, variable: Option<&str>, most_bytes: f64) -> Result<Array> {
    read(&File::open(path)?, variable, most_bytes).map_err(|error| match error {
        Error::Io(cause) => bad_header(format!("it is not a whole .mat file: {cause}")),
        other => other,
    })
}

fn read(mut file: &File, variable: Option<&str>, most_bytes: f64) -> Result<Array> {
    let mut header = [0; HEADER_SIZE];
    file.read_exact(&mut header)?;
    let order = if header.ends_with(b"IM") { ByteOrder::Little } else { ByteOrder::Big };
    let (mut names, mut starts, mut start) = (Vec::new(), Vec::new(), HEADER_SIZE as u64);
    while start < file.metadata()?.len() {
        let (mut stream, next) = Stream::at(file, start, order)?;
        if let Some((name, _)) = stream.grid()? {
            names.push(name);
            starts.push(start);
        }
        start = next;
    }
    let (mut stream, _) = Stream::at(file, starts[choose(&names, variable)?], order)?;
    let (_, sizes) = stream.grid()?.unwrap_or_default();
    Ok(Array { storage: stream.samples(&sizes, most_bytes)?, is_fortran_order: true })
}

/// The elements of one variable.
struct Stream<'f> {
    bytes: Box<dyn Read + 'f>,
    order: ByteOrder,
}

struct Tag {
    kind: u64,
    length: u64,
    /// The bytes after the contents, up to a multiple of 8.
    padding: u64,
}

impl<'f> Stream<'f> {
    /// That of the variable at an offset, and the offset of the next.
    fn at(mut file: &'f File, start: u64, order: ByteOrder) -> Result<(Self, u64)> {
        file.seek(SeekFrom::Start(start))?;
        let Tag { mut kind, length, .. } = Self { bytes: Box::new(file), order }.tag()?;
        let contents = BufReader::new(file.take(length));
        let is_compressed = kind == COMPRESSED;
        let bytes: Box<dyn Read> =
            if is_compressed { Box::new(ZlibDecoder::new(contents)) } else { Box::new(contents) };
        let mut stream = Self { bytes, order };
        if is_compressed {
            kind = stream.tag()?.kind;
        }
        match kind {
            VARIABLE => Ok((stream, start + 8 + length)),
            _ => Err(bad_header(format!("it is damaged: there is no variable at byte {start}"))),
        }
    }

    /// The variable's name and sizes, if it has real numbers and is more than a row or a column.
    fn grid(&mut self) -> Result<Option<(String, Vec<usize>)>> {
        let order = self.order;
        let flags = self.label()?.get(..4).map_or(0, |bytes| order.unsigned(bytes));
        if !NUMERIC.contains(&(flags & 0xFF)) || flags & COMPLEX != 0 {
            return Ok(None);
        }
        let sizes: Vec<_> = self.label()?.chunks(4).map(|n| order.unsigned(n) as usize).collect();
        let name = String::from_utf8_lossy(&self.label()?).into_owned();
        Ok((sizes.iter().filter(|&&size| size > 1).count() >= 2).then_some((name, sizes)))
    }

    /// MATLAB stores them in the narrowest type that holds them, whatever their class is.
    fn samples(mut self, sizes: &[usize], most_bytes: f64) -> Result<Storage> {
        let Tag { kind, length, .. } = self.tag()?;
        let sample_type = match kind {
            1 | 3 | 5 => SampleType::Signed(1 << (kind / 2)),
            2 | 4 | 6 => SampleType::Unsigned(1 << (kind / 2 - 1)),
            7 => SampleType::F32,
            9 => SampleType::F64,
            12 => SampleType::Signed(8),
            13 => SampleType::Unsigned(8),
            _ => return Err(bad_header(format!("its samples are of the unknown type {kind}"))),
        };
        let encoding = Encoding { sample_type, byte_order: self.order };
        let storage =
            Storage::unpack(self.bytes.by_ref().take(length), sizes, encoding, most_bytes)?;
        // A checksum ends a compressed stream, within the padding's reach.
        self.take(8)?;
        Ok(storage)
    }

    /// The contents of a short element.
    fn label(&mut self) -> Result<Vec<u8>> {
        let Tag { length, padding, .. } = self.tag()?;
        if length > LONGEST_LABEL {
            return Err(bad_header(format!(
                "it is damaged: a name or a shape claims {length} bytes"
            )));
        }
        let contents = self.take(length)?;
        self.take(padding)?;
        Ok(contents)
    }

    /// An element of up to four bytes has its length in the upper half of its type.
    fn tag(&mut self) -> io::Result<Tag> {
        let first = self.word()?;
        Ok(match first >> 16 {
            0 => {
                let length = self.word()?;
                Tag { kind: first, length, padding: length.next_multiple_of(8) - length }
            }
            length => Tag { kind: first & 0xFFFF, length, padding: 4u64.saturating_sub(length) },
        })
    }

    fn word(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 4];
        self.bytes.read_exact(&mut bytes)?;
        Ok(self.order.unsigned(&bytes))
    }

    /// So many bytes, or those that are left.
    fn take(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.bytes.by_ref().take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
