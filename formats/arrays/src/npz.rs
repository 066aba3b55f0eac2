//! NumPy's `.npz` format: a ZIP archive of `.npy` files, which may be compressed.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::bad_header;
use crate::npy::{Array, Header, read_header};
use crate::{Result, Storage, choose};

/// The bytes with which a file starts.
pub const MAGIC: &[u8] = b"PK\x03\x04";

/// Reads the array called `variable`, or else the only grid, unless it has over `most_bytes`.
pub fn open(path: &Path, variable: Option<&str>, most_bytes: f64) -> Result<Array> {
    let damaged = |cause: ZipError| bad_header(format!("it is not a whole .npz file: {cause}"));
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    let (mut names, mut grids) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).trim_end_matches(".npy").to_owned();
        match read_header(member) {
            Ok(header) if header.sizes.len() >= 2 => {
                names.push(name);
                grids.push((index, header));
            }
            Err(cause) if variable == Some(&name) => return Err(cause),
            _ => {}
        }
    }
    let (index, Header { length, sizes, encoding, is_fortran_order }) =
        grids.swap_remove(choose(&names, variable)?);
    let mut member = archive.by_index(index).map_err(damaged)?;
    io::copy(&mut member.by_ref().take(length as u64), &mut io::sink())?;
    Ok(Array { storage: Storage::unpack(member, &sizes, encoding, most_bytes)?, is_fortran_order })
}
