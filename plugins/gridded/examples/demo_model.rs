//! Writes the demo to a folder: an anticline under compacting sediment, as GeoTIFFs, and its survey.

use std::error::Error;
use std::path::{Path, PathBuf};

use gdal::DriverManager;
use gdal::raster::Buffer;

const SPACING: f64 = 10.0;
const COLUMNS: usize = 300;
const ROWS: usize = 120;

const SURVEY: &str = "\
domain: {x: [0, 3000], z: [-1200, 0]}
model:
  type: gridded
  vp: {file: vp.tif}
  vs: {file: vs.tif}
  rho: {file: rho.tif}
time: {duration: 2, sample_interval: 0.002}
sources:
  - type: force
    force: {z: -1e9}
    position: {x: 1000, depth: 10}
    wavelet: {type: ricker, frequency: 8}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 1100, depth: 0}, to: {x: 2800, depth: 0}, count: 86}
";

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give the folder to write to")?);
    std::fs::create_dir_all(&folder)?;
    write(&folder.join("vp.tif"), |vp| vp)?;
    write(&folder.join("vs.tif"), |vp| vp / 1.8)?;
    // Gardner's relation.
    write(&folder.join("rho.tif"), |vp| 310.0 * vp.powf(0.25))?;
    Ok(std::fs::write(folder.join("survey.yaml"), SURVEY)?)
}

fn p_speed(x: f64, depth: f64) -> f64 {
    let crest = 750.0 - 280.0 * (-((x - 1700.0) / 550.0).powi(2)).exp();
    2200.0 + 0.6 * depth + 450.0 * (1.0 + ((depth - crest) / 25.0).tanh())
}

/// Writes a function of vp. A raster's second axis is z, and its samples lie at the cells' centres.
fn write(path: &Path, of_vp: impl Fn(f64) -> f64) -> gdal::errors::Result<()> {
    let centre = |index: usize| SPACING * (index as f64 + 0.5);
    let sample = |n: usize| of_vp(p_speed(centre(n % COLUMNS), centre(n / COLUMNS))) as f32;
    let mut samples = Buffer::new((COLUMNS, ROWS), (0..COLUMNS * ROWS).map(sample).collect());
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    let mut raster = driver.create_with_band_type::<f32, _>(path, COLUMNS, ROWS, 1)?;
    raster.set_geo_transform(&[0.0, SPACING, 0.0, 0.0, 0.0, -SPACING])?;
    raster.rasterband(1)?.write((0, 0), (COLUMNS, ROWS), &mut samples)?;
    raster.close()
}
