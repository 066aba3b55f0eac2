//! The one place where a text file that a user wrote is decoded.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use lithowave_sdk::{Place, Result};

/// Reads a file in UTF-8, or in the encoding that its byte-order mark names, with `\n` line ends.
pub fn read_text(path: &Path) -> Result<String> {
    let place = Place::file(path);
    let bytes =
        std::fs::read(path).map_err(|cause| place.error(format!("cannot read: {cause}")))?;
    let (encoding, mark_length) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_foreign = |c: char| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER);
    match text.lines().position(|line| line.contains(is_foreign)) {
        Some(index) => Err(place
            .at(index as u32 + 1, 0)
            .error(format!("this line is not {} text; save the file as UTF-8", encoding.name()))),
        None => Ok(text),
    }
}
