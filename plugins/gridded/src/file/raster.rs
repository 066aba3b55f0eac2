//! Rasters: a map, a section in x and z, or a volume of one band a slice.

use gdal::raster::RasterBand;
use gdal::{Dataset, GeoTransformEx};
use lithowave_sdk::Dimension;

use super::array::{Geometry, Run};
use super::{Array, Map, Outcome, Packing, Request, check_claim};
use crate::axis::Axis;

pub fn array(dataset: Dataset, request: &Request) -> Outcome<Array> {
    let (columns, rows) = dataset.raster_size();
    let bands = match (request.choice.band, request.dimension) {
        (None, Dimension::Three) => (1..=dataset.raster_count()).collect(),
        (band, _) => vec![chosen_band(&dataset, band)?],
    };
    let sizes = vec![columns, rows, bands.len()];
    check_claim(&sizes)?;
    let (geometry, unit_label) =
        (geometry(&dataset, request.dimension), dataset.rasterband(bands[0])?.unit());
    let array = Array::new(sizes, geometry, move |window, samples| {
        let mut line = vec![0.0; window[0].len()];
        for &number in &bands[window[2].clone()] {
            let band = dataset.rasterband(number)?;
            for row in window[1].clone() {
                read_row(&band, window[0].start, row, &mut line)?;
                samples.extend(line.iter().map(|&value| value as f32));
            }
        }
        Ok(())
    });
    Ok(Array { unit_label, ..array })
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
    check_claim(&[columns, rows])?;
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
fn geometry(dataset: &Dataset, dimension: Dimension) -> Outcome<Geometry> {
    let Ok(transform @ [_, dx, x_per_row, _, rise_per_column, rise]) = dataset.geo_transform()
    else {
        let directions: &[usize] = if dimension == Dimension::Two { &[0, 2] } else { &[] };
        return Ok(Geometry::new(directions.iter().copied().map(Run::along).collect()));
    };
    let steps = [[dx, rise_per_column], [x_per_row, rise]];
    let mut geometry = Geometry::on_plane(dimension, transform.apply(0.5, 0.5).into(), steps)?;
    if dimension == Dimension::Three {
        geometry.runs.push(Run::along(2));
        geometry.crs = dataset.spatial_ref().ok();
    }
    Ok(geometry)
}
