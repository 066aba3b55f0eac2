//! Rasters: a map, a section in x and z, or a volume of one band a slice.

use gdal::raster::{ColorInterpretation, RasterBand};
use gdal::{Dataset, GeoTransformEx};
use lithowave_sdk::Dimension;

use super::array::{Geometry, Run};
use super::packing::Packing;
use super::{Array, Map, Outcome, Request, check_claim};
use crate::axis::Axis;

/// An opened raster, with whatever masks it.
pub struct Raster {
    dataset: Dataset,
    /// The file beside it that has a mask for each band, or one for all.
    masks: Option<Dataset>,
    /// Whether it is one band of values and one of their opacity, as `gdalwarp -dstalpha` writes.
    has_alpha: bool,
}

impl Raster {
    pub fn new(dataset: Dataset, masks: Option<Dataset>) -> Self {
        let is_alpha =
            |band: RasterBand| band.color_interpretation() == ColorInterpretation::AlphaBand;
        let has_alpha = dataset.raster_count() == 2 && dataset.rasterband(2).is_ok_and(is_alpha);
        Self { dataset, masks, has_alpha }
    }

    /// The number of bands of values.
    fn count(&self) -> usize {
        self.dataset.raster_count() - usize::from(self.has_alpha)
    }

    fn chosen_band(&self, wanted: Option<usize>) -> Outcome<usize> {
        let count = self.count();
        match wanted {
            Some(band) if band <= count => Ok(band),
            Some(band) => Err(format!("it has no band {band}; the last is {count}").into()),
            None if count <= 1 => Ok(1),
            None => Err(format!("it has {count} bands; choose one with `band`").into()),
        }
    }

    /// Fills `line` with a row's unpacked values, from column `first` on.
    fn read_row(&self, number: usize, first: usize, row: usize, line: &mut [f64]) -> Outcome<()> {
        let (band, size) = (self.dataset.rasterband(number)?, (line.len(), 1));
        let corner = (first as isize, row as isize);
        band.read_into_slice(corner, size, size, line, None)?;
        let packing = Packing::of_band(&band);
        line.iter_mut().for_each(|value| *value = packing.unpack(*value));

        let mask = match &self.masks {
            Some(masks) => masks.rasterband(number.min(masks.raster_count()))?,
            None if self.has_alpha => self.dataset.rasterband(2)?,
            None if band.mask_flags().is_ok_and(|f| f.is_per_dataset() && !f.is_alpha()) => {
                band.open_mask_band()?
            }
            None => return Ok(()),
        };
        let opacities = mask.read_as::<f32>(corner, size, size, None)?;
        let masked = line.iter_mut().zip(opacities.data()).filter(|(_, opacity)| **opacity == 0.0);
        masked.for_each(|(value, _)| *value = f64::NAN);
        Ok(())
    }
}

pub fn array(file: Raster, request: &Request) -> Outcome<Array> {
    let dataset = &file.dataset;
    let (columns, rows) = dataset.raster_size();
    let bands = match (request.choice.band, request.dimension) {
        (None, Dimension::Three) => (1..=file.count()).collect(),
        (band, _) => vec![file.chosen_band(band)?],
    };
    let sizes = vec![columns, rows, bands.len()];
    check_claim(&sizes)?;
    let (geometry, unit_label) =
        (geometry(dataset, request.dimension), dataset.rasterband(bands[0])?.unit());
    let array = Array::new(sizes, geometry, move |window, samples| {
        let mut line = vec![0.0; window[0].len()];
        for &number in &bands[window[2].clone()] {
            for row in window[1].clone() {
                file.read_row(number, window[0].start, row, &mut line)?;
                samples.extend(line.iter().map(|&value| value as f32));
            }
        }
        Ok(())
    });
    Ok(Array { unit_label, ..array })
}

/// One band as a map. A rotated one has its pixels' numbers for coordinates.
pub fn map(file: Raster, band: Option<usize>) -> Outcome<Map> {
    let (dataset, band) = (&file.dataset, file.chosen_band(band)?);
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
        read_row: Box::new(move |columns, row, line| file.read_row(band, columns.start, row, line)),
    })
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
        geometry.crs = dataset.spatial_ref().ok();
        if let Some(crs) = &geometry.crs {
            for run in &mut geometry.runs {
                (run.is_angle, run.metres) = (crs.is_geographic(), crs.linear_units());
            }
        }
        geometry.runs.push(Run::along(2));
    }
    Ok(geometry)
}
