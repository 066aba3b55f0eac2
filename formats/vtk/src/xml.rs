//! What both kinds of file need of XML.

use std::io::{Error, ErrorKind, Result, Write};

/// Binary data are in this machine's byte order, which ParaView converts.
pub const BYTE_ORDER: &str = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };

/// Opens the root element.
pub fn begin_file(out: &mut impl Write, kind: &str) -> Result<()> {
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="{kind}" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">"#
    )
}

/// Text as the value of an attribute in double quotes.
pub fn escape(text: &str) -> Result<String> {
    require(!text.contains(char::is_control), || format!("{text:?} has a control character"))?;
    Ok(text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;"))
}

/// Undoes [`escape`].
pub fn unescape(text: &str) -> String {
    text.replace("&quot;", "\"").replace("&gt;", ">").replace("&lt;", "<").replace("&amp;", "&")
}

/// Refuses a time that no reader could parse.
pub fn check_time(time: f64) -> Result<()> {
    require(time.is_finite(), || format!("the time is {time}"))
}

/// Refuses an argument that a file cannot hold.
pub fn require(holds: bool, cause: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::InvalidInput, cause())) }
}
