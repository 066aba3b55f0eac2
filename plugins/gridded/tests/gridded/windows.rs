//! Vast files, of which only the part around the domain is read, and absurd ones.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use gdal::DriverManager;
use gdal::raster::RasterCreationOptions;
use lithowave_sdk::Bounds;

use crate::fixture::*;

#[test]
fn a_corner_of_a_terabyte_is_read() {
    let survey = Survey::new(SECTION);
    let (columns, first_column, first_row) = (500_000, 400_000, 300_000);
    let mut file = File::create(survey.path("vp.bin")).unwrap();
    file.set_len(4 * columns * columns).unwrap();
    let mut write = |values: &[f64]| {
        for (row, values) in (first_row..).zip(values.chunks(X.len())) {
            file.seek(SeekFrom::Start(4 * (row * columns + first_column))).unwrap();
            file.write_all(&floats(values)).unwrap();
        }
    };
    let layout = "layout: {shape: {x: 5e5, z: 5e5}, fastest: x, origin: {x: -7999900, z: 2999990}, \
                  spacing: {x: 20, z: 10}}";
    let yaml = with_vp("{file: vp.bin}", layout);
    write(&rows(ramp));
    survey.assert_ramp(&yaml);
    write(&rows(|point| if point == [140.0, 0.0, -20.0] { f64::NAN } else { ramp(point) }));
    survey.assert_error(&yaml, 2, &["sample {x: 400002, z: 300001} (counted from 0), at {x: 140"]);
}

#[test]
fn absorbing_layers_get_the_data_for_half_the_domain_s_length() {
    let survey = Survey::new(SECTION);
    let (x, z) = (steps(-500.0, 10.0, 100), steps(-200.0, 10.0, 30));
    let frame = Some([-505.0, 10.0, 0.0, -205.0, 0.0, 10.0]);
    survey.write_bands("vp.tif", frame, (100, 30), &tabulate(&[(0, &x), (2, &z)], ramp));
    let material = survey.material(&with_vp("{file: vp.tif}", ""));
    assert_speeds(&material, [51.0, 0.0, -74.0], [ramp([51.0, 0.0, -74.0]), 1100.0, 2150.0]);
    assert_speeds(&material, [400.0, 0.0, -150.0], [ramp([210.0, 0.0, -80.0]), 1100.0, 2150.0]);
}

#[test]
fn absurd_sizes_are_refused_with_the_numbers() {
    let survey = Survey::new(Bounds { low: [0.0, 0.0, -2e6], high: [2e6, 0.0, 0.0] });
    let options =
        ["TILED=YES", "BLOCKXSIZE=16384", "BLOCKYSIZE=16384", "SPARSE_OK=YES", "BIGTIFF=YES"];
    let (driver, options) = (
        DriverManager::get_driver_by_name("GTiff").unwrap(),
        RasterCreationOptions::from_iter(options),
    );
    for (columns, rows, cause) in [
        (2_000_000, 2_000_000, "2000000 x 2000000 samples around the domain need 16000.0 GB"),
        (900_000_000, 2, "it claims 900000000 x 2 x 1 samples, and an axis may have 50000000"),
    ] {
        let path = survey.path("vp.tif");
        let mut raster = driver
            .create_with_band_type_with_options::<u8, _>(path, columns, rows, 1, &options)
            .unwrap();
        raster.set_geo_transform(&[0.0, 1.0, 0.0, 0.0, 0.0, -1.0]).unwrap();
        drop(raster);
        survey.assert_error(&with_vp("{file: vp.tif}", ""), 2, &[cause]);
    }
}
