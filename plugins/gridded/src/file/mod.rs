//! Reading a quantity's or a horizon's file, in whichever format it is.

mod layout;
mod map;
mod netcdf;
mod raster;
mod raw;

use std::path::Path;

use gdal::errors::GdalError;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use lithowave_sdk::{Dimension, Error, Node, Result};

use crate::grid::Grid;
pub use layout::Layout;
pub use map::Map;

/// Formats that are known by their first bytes and hold their own data. That leaves out VRT and
/// its kin, which can name a URL, and ENVI, which claims any file that has a `.hdr` beside it.
const RASTER_DRIVERS: &[&str] = &["GTiff", "AAIGrid", "GSAG", "GSBG", "GS7BG"];

/// A failure that does not yet name its file.
pub type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What a file holds for one quantity.
pub struct Contents {
    /// In the order stored; no-data is NaN.
    pub samples: Vec<f32>,
    /// The units that the file declares, or nothing.
    pub unit_label: String,
}

/// Reads the file that `entry` names. `shared` is the layout of the model as a whole.
pub fn read(
    path: &Path,
    entry: &Node,
    shared: Option<&Layout>,
    dimension: Dimension,
) -> Result<(Grid, Contents)> {
    let own = entry.optional("layout", |layout| Layout::new(layout, dimension))?;
    let request = Request {
        choice: Choice::new(entry)?,
        layout: own.as_ref().or(shared),
        overrides_geometry: own.is_some(),
        dimension,
    };
    request.read(path).map_err(|cause| blame(entry, path, &*cause))
}

/// A failure as an error at the entry that names the file.
pub fn blame(entry: &Node, path: &Path, cause: &(dyn std::error::Error + 'static)) -> Error {
    let cause = match cause.downcast_ref() {
        Some(GdalError::CplError { msg, .. }) => format!("GDAL cannot read it: {msg}"),
        _ => cause.to_string(),
    };
    entry.error(format!("{}: {cause}", path.display()))
}

/// The size in metres of a unit of length, however it is spelt.
pub fn metres_in(unit: &str) -> Option<f64> {
    match unit.trim().to_lowercase().trim_end_matches('s') {
        "" | "m" | "metre" | "meter" => Some(1.0),
        "km" | "kilometre" | "kilometer" => Some(1000.0),
        "ft" | "foot" | "feet" => Some(0.3048),
        "us survey foot" | "us_survey_foot" => Some(1200.0 / 3937.0),
        _ => None,
    }
}

/// Which of a file's arrays the survey asks for.
#[derive(Default)]
pub struct Choice<'a> {
    band: Option<usize>,
    variable: Option<&'a str>,
}

/// A file that GDAL has opened.
pub enum Opened {
    NetCdf(Dataset),
    Raster(Dataset),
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
            return Ok(Some(Opened::NetCdf(dataset)));
        }
        if self.variable.is_some() {
            return Err("`variable` is for netCDF files, and this is not a readable one".into());
        }
        match open(path, GdalOpenFlags::GDAL_OF_RASTER, RASTER_DRIVERS) {
            None if self.band.is_some() => {
                Err("`band` is for rasters, and this is not a readable one".into())
            }
            dataset => Ok(dataset.map(Opened::Raster)),
        }
    }
}

/// What the survey says about a file.
struct Request<'a> {
    choice: Choice<'a>,
    layout: Option<&'a Layout>,
    overrides_geometry: bool,
    dimension: Dimension,
}

impl Request<'_> {
    fn read(&self, path: &Path) -> Outcome<(Grid, Contents)> {
        match self.choice.open(path)? {
            Some(Opened::NetCdf(dataset)) => return netcdf::read(&dataset, self),
            Some(Opened::Raster(dataset)) => return raster::read(&dataset, self),
            None => {}
        }
        let layout = self.layout.ok_or(
            "not a readable GeoTIFF, netCDF, Esri ASCII or Surfer grid; raw binary needs `layout`",
        )?;
        let samples = raw::read(path, layout)?;
        Ok((layout.grid()?, Contents { samples, unit_label: String::new() }))
    }

    /// The grid of an array that has these sizes, the fastest first. `own_grid` gives the file's
    /// geometry, if it has any.
    fn grid(
        &self,
        sizes: &[usize],
        own_grid: impl FnOnce() -> Outcome<Option<Grid>>,
    ) -> Outcome<Grid> {
        if !self.overrides_geometry
            && let Some(grid) = own_grid()?
        {
            return Ok(grid);
        }
        let layout = self.layout.ok_or("it does not say where its samples lie; give a `layout`")?;
        layout.check_sizes(sizes)?;
        layout.grid()
    }
}

fn open(path: &Path, open_flags: GdalOpenFlags, drivers: &[&str]) -> Option<Dataset> {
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

/// How stored numbers become values: value = scale × stored + offset.
struct Packing {
    scale: Option<f64>,
    offset: Option<f64>,
    no_data: Option<f64>,
}

impl Packing {
    fn unpack(&self, stored: f64) -> f64 {
        // Files often declare in double precision the marker that they store in single.
        if self.no_data.is_some_and(|marker| marker as f32 == stored as f32) {
            return f64::NAN;
        }
        self.scale.unwrap_or(1.0) * stored + self.offset.unwrap_or(0.0)
    }
}

/// An empty vector with room for an array of these sizes. A header can claim any size at all.
fn room_for<T>(sizes: &[usize]) -> Outcome<Vec<T>> {
    let mut room = Vec::new();
    match sizes.iter().try_fold(1usize, |count, &size| count.checked_mul(size)) {
        Some(0) => Err("it has no samples".into()),
        Some(count) if room.try_reserve_exact(count).is_ok() => Ok(room),
        _ => Err(format!("{} samples do not fit in memory", describe_sizes(sizes)).into()),
    }
}

fn describe_sizes(sizes: &[usize]) -> String {
    sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}
