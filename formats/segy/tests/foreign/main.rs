//! Other programs' SEG-Y and SU, as the tests write them by the standard's byte positions.

mod fixture;
mod framing;
mod lattice;
mod properties;

use std::io::Write;

use lithowave_segy::foreign::{Format, Result, Traces};
use tempfile::NamedTempFile;

fn open(bytes: &[u8], format: Format) -> Result<Traces> {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    Traces::open(file, format)
}
