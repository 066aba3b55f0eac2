//! What takes the place of `library.rs` in a build without GDAL. It knows GDAL's formats by their
//! first bytes, so that none is mistaken for raw binary.

use std::path::Path;

use lithowave_sdk::{Node, Result};

use super::{Array, Outcome, Request, starts_with};

/// Of TIFF and BigTIFF in both byte orders, netCDF, HDF5, MATLAB's HDF5, Esri ASCII and Surfer.
const MARKS: [&[u8]; 14] = [
    b"II*\0",
    b"MM\0*",
    b"II+\0",
    b"MM\0+",
    b"CDF\x01",
    b"CDF\x02",
    b"CDF\x05",
    b"\x89HDF",
    b"MATLAB 7.3",
    b"ncols",
    b"NCOLS",
    b"DSAA",
    b"DSBB",
    b"DSRB",
];

pub const NEEDS_GDAL: &str = "this needs GDAL, and the gridded plugin in use was built without it; \
    for a packaged lithowave, `lithowave plugins` names the library to install";

/// No file that can be read has one.
#[derive(Clone)]
pub enum Crs {}

pub enum Opened {}

#[derive(Default)]
pub struct Choice<'a>(Option<&'a Node>);

impl<'a> Choice<'a> {
    pub fn new(entry: &'a Node) -> Result<Self> {
        Ok(Self(entry.get("band").or(entry.get("variable"))))
    }

    pub fn open(&self, path: &Path) -> Outcome<Option<Opened>> {
        match self.0.is_some() || MARKS.iter().any(|mark| starts_with(path, mark).unwrap_or(false))
        {
            true => Err(NEEDS_GDAL.into()),
            false => Ok(None),
        }
    }
}

impl Opened {
    pub fn array(self, _: &Request) -> Outcome<Array> {
        match self {}
    }
}
