//! The one place where a text file that a user wrote is decoded.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lithowave_sdk::{Place, Result};

/// In bytes. A list of a million points takes a twentieth of this.
const LONGEST_TEXT: u64 = 1 << 30;

/// How a ZIP archive starts, such as .xlsx and .ods, and how an .xls file does.
const SPREADSHEET_MARKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

/// What to say of a value that [`is_garbled`].
pub const NOT_UTF_8: &str = "is not UTF-8 text; save the file as UTF-8";

/// Reads a file in UTF-8 or UTF-16, with `\n` line ends.
///
/// A code page is never guessed. They all agree on numbers and keys, and any other letter of theirs
/// comes back as U+FFFD, which does no harm in a comment or an unused column.
pub fn read_text(path: &Path) -> Result<String> {
    let place = Place::file(path);
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    if length > LONGEST_TEXT {
        return Err(place.error(format!("it has {length} bytes, and text may have {LONGEST_TEXT}")));
    }
    // A pipe or a device has no length to go by, and may have no end.
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(LONGEST_TEXT + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| place.error(format!("cannot read: {cause}")))? as u64 > LONGEST_TEXT {
        return Err(place.error(format!("it has over {LONGEST_TEXT} bytes, which text may not")));
    }
    if SPREADSHEET_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Err(place.error("this is a spreadsheet or an archive; save it as CSV"));
    }
    let (text, _) = encoding_of(&bytes).decode_without_bom_handling(&bytes);
    // Exports pad their end with NULs or DOS's end-of-file mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1A']);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.lines().position(|line| line.contains('\0')) {
        Some(index) => Err(place
            .at(index as u32 + 1, 0)
            .error("this line has a NUL character, which no text does; save the file as UTF-8")),
        None => Ok(text),
    }
}

/// Whether some text from [`read_text`] has lost letters.
pub fn is_garbled(text: &str) -> bool {
    text.contains(char::REPLACEMENT_CHARACTER)
}

/// A number as Fortran or a word processor may write it: `1.5D3`, or with a true minus sign.
pub fn read_number(text: &str) -> Option<f64> {
    let plain = text.replace(['d', 'D'], "e").replace('\u{2212}', "-");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Without a byte-order mark, UTF-16 shows in the zero bytes of its first two characters.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ => UTF_8,
    }
}
