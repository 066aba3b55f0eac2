//! Rasters: a section in x and z, or with a `layout` a volume of one band a slice.

use gdal::Dataset;
use lithowave_sdk::Dimension;

use super::{Contents, Outcome, Packing, Request, room_for};
use crate::axis::Axis;
use crate::grid::Grid;

pub fn read(dataset: &Dataset, request: &Request) -> Outcome<(Grid, Contents)> {
    let (columns, rows) = dataset.raster_size();
    let bands = chosen_bands(dataset.raster_count(), request)?;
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
        let packing =
            Packing { scale: band.scale(), offset: band.offset(), no_data: band.no_data_value() };
        for row in 0..rows as isize {
            band.read_into_slice((0, row), (columns, 1), (columns, 1), &mut line, None)?;
            contents.samples.extend(line.iter().map(|&stored| packing.unpack(stored) as f32));
        }
        contents.unit_label = band.unit();
    }
    Ok((grid, contents))
}

fn chosen_bands(count: usize, request: &Request) -> Outcome<Vec<usize>> {
    match request.band {
        Some(band) if band <= count => Ok(vec![band]),
        Some(band) => Err(format!("it has no band {band}; the last is {count}").into()),
        None if count <= 1 || request.dimension == Dimension::Three => Ok((1..=count).collect()),
        None => Err(format!("it has {count} bands; choose one with `band`").into()),
    }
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
