//! A file of one value at each place on a map. It may be vast, so it is read a window at a time.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use gdal::GeoTransform;
use gdal::spatial_ref::SpatialRef;

use super::library::Opened;
use super::{Choice, Outcome, netcdf, raster, room_for};
use crate::axis::Axis;
use crate::sheet::Sheet;

/// Fills a buffer with the values in some columns of one row, as the file numbers both.
pub type RowReader = Box<dyn Fn(Range<usize>, usize, &mut [f64]) -> Outcome<()>>;

pub struct Map {
    /// Of the columns and of the rows, in the file's own coordinates.
    pub axes: [Axis; 2],
    /// From the coordinates of `crs` to the file's own, if the two differ.
    pub to_axes: Option<GeoTransform>,
    pub crs: Option<SpatialRef>,
    /// The units that the file declares for its values, or nothing.
    pub unit_label: String,
    pub(super) read_row: RowReader,
}

impl Map {
    pub fn open(path: &Path, choice: &Choice) -> Outcome<Self> {
        match choice.open(path)? {
            Some(Opened::NetCdf(dataset)) => netcdf::map(dataset, choice.variable),
            Some(Opened::Raster(file)) => raster::map(file, choice.band),
            None | Some(Opened::Hdf5(_)) => Err("not a readable GeoTIFF, netCDF, Esri ASCII or Surfer grid, which a 3D survey's horizon must be".into()),
        }
    }

    /// A window of the samples. No-data is NaN.
    pub fn read(&self, [columns, rows]: [RangeInclusive<usize>; 2]) -> Outcome<Sheet> {
        let (u, v) = (self.axes[0].part(columns)?, self.axes[1].part(rows.clone())?);
        let mut values = room_for(&[u.count(), v.count()])?;
        let mut line = vec![0.0; u.count()];
        for row in rows {
            (self.read_row)(u.in_file(), self.axes[1].stored(row), &mut line)?;
            values.extend((0..u.count()).map(|i| [line[u.stored(i)]]));
        }
        Ok(Sheet { axes: [u, v], values })
    }
}
