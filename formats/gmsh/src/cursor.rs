//! Reading numbers and words, so that one parser serves both text and binary files.

use std::str::FromStr;

use crate::kind::Kind;
use crate::{Error, Place, Result};

/// How a binary file stores numbers.
#[derive(Clone, Copy)]
struct Binary {
    is_big_endian: bool,
    /// The bytes of a count or a tag: 4 or 8.
    size_width: usize,
}

/// A position in a file. Every read consumes input or fails, so no count can make a loop spin.
pub struct Cursor<'a> {
    bytes: &'a [u8],
    offset: usize,
    line: usize,
    binary: Option<Binary>,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        Self { bytes, offset: 0, line: 1, binary: None }
    }

    /// Switches to binary, in the byte order that makes the next integer 1.
    pub fn begin_binary(&mut self, size_width: usize) -> Result<()> {
        let is_big_endian = match self.rest().first_chunk() {
            Some([1, 0, 0, 0]) => false,
            Some([0, 0, 0, 1]) => true,
            _ => return Err(self.error("the mark of a binary file's byte order is missing")),
        };
        self.binary = Some(Binary { is_big_endian, size_width });
        self.offset += 4;
        Ok(())
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// Where the next value starts.
    pub fn next_place(&mut self) -> Place {
        if !self.is_binary() {
            self.take_while(u8::is_ascii_whitespace);
        }
        self.place()
    }

    /// An error at the value just read.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.place().error(cause)
    }

    /// The error for a word that is not what it should be.
    pub fn expected(&self, wanted: &str, word: &[u8]) -> Error {
        self.error(match word {
            [] => format!("the file ends where {wanted} should be"),
            _ => format!("expected {wanted}, found `{}`", excerpt(word)),
        })
    }

    /// The next run of text without spaces; empty at the file's end.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_while(u8::is_ascii_whitespace);
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// What is left of this line, trimmed. The cursor moves to the start of the next.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let text = self.take_while(|&byte| byte != b'\n');
        self.advance(self.rest().len().min(1));
        text.trim_ascii()
    }

    /// Ends a record, which in a text file fills its line.
    pub fn end_record(&mut self) -> Result<()> {
        let place = self.place();
        match if self.is_binary() { &[] } else { self.rest_of_line() } {
            [] => Ok(()),
            extra => {
                Err(place.error(format!("expected the line's end, found `{}`", excerpt(extra))))
            }
        }
    }

    /// A number that is text even in a binary file.
    pub fn text<T: FromStr>(&mut self, wanted: &str) -> Result<T> {
        let word = self.word();
        let number = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
        number.ok_or_else(|| self.expected(wanted, word))
    }

    /// A C `int`.
    pub fn int(&mut self, wanted: &str) -> Result<i32> {
        self.number(wanted, 4, |bits| bits as i32)
    }

    /// A count or a tag: a C `size_t` in version 4.1, and an `int` in 2.2.
    pub fn size(&mut self, wanted: &str) -> Result<u64> {
        self.number(wanted, self.binary.map_or(0, |binary| binary.size_width), |bits| bits)
    }

    pub fn point(&mut self) -> Result<[f64; 3]> {
        Ok([self.coordinate()?, self.coordinate()?, self.coordinate()?])
    }

    pub fn skip_coordinates(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.coordinate().map(drop))
    }

    /// An entity's dimension, from 0 to 3.
    pub fn dimension(&mut self) -> Result<usize> {
        match self.int("a dimension")? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.error(format!("expected a dimension from 0 to 3, found {other}"))),
        }
    }

    /// An element type.
    pub fn kind(&mut self) -> Result<Kind> {
        let number = self.int("an element type")?;
        Kind::of(number).ok_or_else(|| self.error(format!("unknown element type {number}")))
    }

    /// A count of records, which the rest of the file must be able to hold.
    pub fn possible(&self, count: u64, records: &str) -> Result<u64> {
        match self.rest().len() {
            bytes if count <= bytes as u64 => Ok(count),
            bytes => Err(self
                .error(format!("{count} {records} are declared, but only {bytes} bytes follow"))),
        }
    }

    /// A count, then that many `int`s.
    pub fn list(&mut self, wanted: &str) -> Result<Vec<i32>> {
        (0..self.size("a count")?).map(|_| self.int(wanted)).collect()
    }

    fn coordinate(&mut self) -> Result<f64> {
        self.number("a coordinate", 8, f64::from_bits)
    }

    fn number<T: FromStr>(&mut self, wanted: &str, width: usize, cast: fn(u64) -> T) -> Result<T> {
        let Some(binary) = self.binary else { return self.text(wanted) };
        let bytes = self.rest().get(..width).ok_or_else(|| self.expected(wanted, &[]))?.iter();
        self.offset += width;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(cast(if binary.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) }))
    }

    fn place(&self) -> Place {
        if self.is_binary() { Place::Byte(self.offset) } else { Place::Line(self.line) }
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    fn take_while(&mut self, test: impl Fn(&u8) -> bool) -> &'a [u8] {
        self.advance(self.rest().iter().take_while(|byte| test(byte)).count())
    }

    fn advance(&mut self, length: usize) -> &'a [u8] {
        let taken = &self.rest()[..length];
        self.offset += length;
        self.line += taken.iter().filter(|&&byte| byte == b'\n').count();
        taken
    }
}

/// The start of some bytes, fit to print.
pub fn excerpt(bytes: &[u8]) -> String {
    bytes[..bytes.len().min(40)].escape_ascii().to_string()
}
