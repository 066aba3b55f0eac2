//! Rasters: a map, a section in x and z, or with a `layout` a volume of one band a slice.

use gdal::raster::RasterBand;
use gdal::{Dataset, GeoTransformEx};
use lithowave_sdk::Dimension;

use super::{Contents, Map, Outcome, Packing, Request, room_for};
use crate::axis::Axis;
use crate::grid::Grid;

/// Along a side of a map: enough to go round the earth in steps of a metre.
const MOST_PIXELS: usize = 50_000_000;

pub fn read(dataset: &Dataset, request: &Request) -> Outcome<(Grid, Contents)> {
    let (columns, rows) = dataset.raster_size();
    let bands = match (request.choice.band, request.dimension) {
        (None, Dimension::Three) => (1..=dataset.raster_count()).collect(),
        (band, _) => vec![chosen_band(dataset, band)?],
    };
    let sizes = [columns, rows, bands.len()];
    let mut contents = Contents { samples: room_for(&sizes)?, unit_label: String::new() };
    let grid = request.grid(&sizes, || match request.dimension {
        Dimension::Two => section(dataset),
        // A geotransform places two axes only.
        Dimension::Three => Ok(None),
    })?;

    let mut line = room_for(&[columns])?;
    line.resize(columns, 0.0);
    for number in bands {
        let band = dataset.rasterband(number)?;
        for row in 0..rows {
            read_row(&band, 0, row, &mut line)?;
            contents.samples.extend(line.iter().map(|&value| value as f32));
        }
        contents.unit_label = band.unit();
    }
    Ok((grid, contents))
}

/// One band as a map. A rotated one has its pixels' numbers for coordinates.
pub fn map(dataset: Dataset, band: Option<usize>) -> Outcome<Map> {
    let band = chosen_band(&dataset, band)?;
    let frame = dataset.geo_transform().map_err(|_| "it does not say where its samples lie")?;
    let (to_axes, [left, dx, top, dy]) = match frame {
        [left, dx, 0.0, top, 0.0, dy] => (None, [left, dx, top, dy]),
        _ => (Some(frame.invert()?), [0.0, 1.0, 0.0, 1.0]),
    };
    let (columns, rows) = dataset.raster_size();
    if columns.max(rows) > MOST_PIXELS {
        return Err(format!("it claims {columns} x {rows} pixels, which is too many").into());
    }
    Ok(Map {
        axes: [Axis::even(left + dx / 2.0, dx, columns)?, Axis::even(top + dy / 2.0, dy, rows)?],
        to_axes,
        crs: dataset.spatial_ref().ok(),
        unit_label: dataset.rasterband(band)?.unit(),
        read_row: Box::new(move |columns, row, line| {
            read_row(&dataset.rasterband(band)?, columns.start, row, line)
        }),
    })
}

fn chosen_band(dataset: &Dataset, wanted: Option<usize>) -> Outcome<usize> {
    let count = dataset.raster_count();
    match wanted {
        Some(band) if band <= count => Ok(band),
        Some(band) => Err(format!("it has no band {band}; the last is {count}").into()),
        None if count <= 1 => Ok(1),
        None => Err(format!("it has {count} bands; choose one with `band`").into()),
    }
}

/// Fills `line` with a row's unpacked values, from column `first` on.
fn read_row(band: &RasterBand, first: usize, row: usize, line: &mut [f64]) -> Outcome<()> {
    let size = (line.len(), 1);
    band.read_into_slice((first as isize, row as isize), size, size, line, None)?;
    let packing =
        Packing { scale: band.scale(), offset: band.offset(), no_data: band.no_data_value() };
    line.iter_mut().for_each(|value| *value = packing.unpack(*value));
    Ok(())
}

/// The geotransform gives the outer corner of the first cell. GDAL has already allowed for files
/// that tie their coordinates to cell centres, so half a cell is added here and nothing more.
fn section(dataset: &Dataset) -> Outcome<Option<Grid>> {
    let Ok([left, dx, x_per_row, top, z_per_column, dz]) = dataset.geo_transform() else {
        return Ok(None);
    };
    if x_per_row != 0.0 || z_per_column != 0.0 {
        return Err("its geotransform is rotated; resample it along x and z with gdalwarp".into());
    }
    let (columns, rows) = dataset.raster_size();
    let x = Axis::even(left + dx / 2.0, dx, columns)?;
    let z = Axis::even(top + dz / 2.0, dz, rows)?;
    Ok(Some(Grid::new([(0, x), (2, z)])))
}
