//! Opening a file with GDAL, which is kept to local files in a few formats.

use std::path::Path;
use std::sync::Once;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use lithowave_sdk::{Node, Result};

use super::raster::Raster;
use super::{Array, Outcome, Request, hdf5, netcdf, raster, starts_with};

pub type Crs = gdal::spatial_ref::SpatialRef;

/// Formats that are known by their first bytes and hold their own data. That leaves out VRT and
/// its kin, which can name a URL, and ENVI, which claims any file that has a `.hdr` beside it.
const RASTER_DRIVERS: &[&str] = &["GTiff", "AAIGrid", "GSAG", "GSBG", "GS7BG"];

/// Which of a file's arrays the survey asks for.
#[derive(Default)]
pub struct Choice<'a> {
    pub(super) band: Option<usize>,
    pub(super) variable: Option<&'a str>,
}

/// A file that GDAL has opened.
pub enum Opened {
    NetCdf(Dataset),
    Hdf5(Dataset),
    Raster(Raster),
}

impl Opened {
    pub fn array(self, request: &Request) -> Outcome<Array> {
        match self {
            Self::NetCdf(dataset) => netcdf::array(dataset, request),
            Self::Hdf5(dataset) => hdf5::array(dataset, request),
            Self::Raster(file) => raster::array(file, request),
        }
    }
}

impl<'a> Choice<'a> {
    pub fn new(entry: &'a Node) -> Result<Self> {
        let band = entry.optional("band", Node::count)?;
        Ok(Self { band, variable: entry.optional("variable", Node::text)? })
    }

    /// Nothing, if the file is in none of the formats that are left to GDAL.
    pub fn open(&self, path: &Path) -> Outcome<Option<Opened>> {
        if let Some(dataset) = open(path, GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER, &["netCDF"]) {
            if self.band.is_some() {
                return Err("a netCDF file takes `variable`, not `band`".into());
            }
            netcdf::check_length(&dataset, path)?;
            return Ok(Some(Opened::NetCdf(dataset)));
        }
        if self.band.is_none()
            && (starts_with(path, b"\x89HDF")? || starts_with(path, hdf5::MATLAB)?)
        {
            // Without the prefix, GDAL would not look beyond MATLAB's header.
            let name = format!("HDF5:{}", path.display());
            let dataset = open(name.as_ref(), GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER, &["HDF5"]);
            return Ok(Some(Opened::Hdf5(
                dataset.ok_or("it is damaged: GDAL cannot read it as HDF5")?,
            )));
        }
        if self.variable.is_some() {
            return Err("`variable` is for netCDF, HDF5, .npz and .mat files, and this is not a readable one".into());
        }
        match open(path, GdalOpenFlags::GDAL_OF_RASTER, RASTER_DRIVERS) {
            None if self.band.is_some() => {
                Err("`band` is for rasters, and this is not a readable one".into())
            }
            None => Ok(None),
            Some(dataset) => Ok(Some(Opened::Raster(Raster::new(dataset, mask_beside(path)?)))),
        }
    }
}

/// The mask that GDAL keeps in a GeoTIFF of its own unless it is told otherwise.
fn mask_beside(path: &Path) -> Outcome<Option<Dataset>> {
    let mut name = path.as_os_str().to_owned();
    name.push(".msk");
    let path = Path::new(&name);
    match open(path, GdalOpenFlags::GDAL_OF_RASTER, &["GTiff"]) {
        None if path.exists() => {
            Err(format!("its mask, {}, is not readable", path.display()).into())
        }
        mask => Ok(mask),
    }
}

fn open(path: &Path, open_flags: GdalOpenFlags, drivers: &[&str]) -> Option<Dataset> {
    // The failures that matter come back as errors. GDAL would print those of every probe too.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| gdal::config::set_error_handler(|_, _, _| {}));

    // GDAL would open some side-car files with any driver, so it is shown only those of plain text.
    let name = path.file_name()?.to_str()?;
    let stem = path.file_stem()?.to_str()?;
    let side_cars = [format!("{name}.aux.xml"), format!("{stem}.tfw"), format!("{stem}.wld")];
    let present = side_cars.iter().filter(|side_car| path.with_file_name(side_car).is_file());
    let siblings: Vec<_> = present.map(String::as_str).chain([name]).collect();
    let options = DatasetOptions {
        open_flags,
        allowed_drivers: Some(drivers),
        sibling_files: Some(&siblings),
        open_options: None,
    };
    Dataset::open_ex(path, options).ok()
}
