//! Grids that are turned against the survey's axes, or in another reference system.

use gdal::spatial_ref::SpatialRef;
use gdal::{GeoTransform, GeoTransformEx};
use lithowave_sdk::{AnyHorizon, AnyMaterial, Interface, Point};

use crate::fixture::*;
use crate::segy::Draft;

const SIDE: usize = 24;
const TIFF: &str = "{file: vp.tif}";

/// Pixels of 10 by 8 m around a centre, turned by an angle in degrees.
fn turned_by(angle: f64, [x, y]: [f64; 2]) -> GeoTransform {
    let (sin, cos) = angle.to_radians().sin_cos();
    let (along, down, half) =
        ([10.0 * cos, 10.0 * sin], [8.0 * sin, -8.0 * cos], SIDE as f64 / 2.0);
    let corner = [x - half * (along[0] + down[0]), y - half * (along[1] + down[1])];
    [corner[0], along[0], down[0], corner[1], along[1], down[1]]
}

fn centres(frame: GeoTransform) -> impl Iterator<Item = (f64, f64)> {
    (0..SIDE * SIDE).map(move |n| frame.apply((n % SIDE) as f64 + 0.5, (n / SIDE) as f64 + 0.5))
}

fn write_section(survey: &Survey, name: &str, angle: f64, field: impl Fn(Point) -> f64) {
    let frame = turned_by(angle, [130.0, -20.0]);
    let values: Vec<_> = centres(frame).map(|(x, z)| field([x, 0.0, z])).collect();
    survey.write_bands(name, Some(frame), (SIDE, SIDE), &values);
}

fn write_volume(survey: &Survey, name: &str, field: impl Fn(Point) -> f64) -> gdal::Dataset {
    let (frame, field) = (turned_by(25.0, [130.0, -20.0]), &field);
    let values = Z.iter().flat_map(|&z| centres(frame).map(move |(x, y)| field([x, y, z])));
    survey.write_bands(name, Some(frame), (SIDE, SIDE), &values.collect::<Vec<_>>())
}

const BANDS: &str = "layout: {origin: {z: -10}, spacing: {z: 10}}";

#[track_caller]
fn assert_ramp_at(material: &AnyMaterial, y: f64) {
    for point in [[91.0, y, -29.0], [133.0, 0.0, -17.5], [169.0, y, -10.0]] {
        assert_rounded(material, point, [ramp(point), 1100.0, 2150.0]);
    }
}

fn sea_floor(material: &AnyMaterial) -> AnyHorizon {
    let [Interface::Horizon(floor)] = &material.interfaces().unwrap()[..] else {
        panic!("no floor")
    };
    floor.clone()
}

#[test]
fn a_section_may_be_turned_by_any_angle() {
    let survey = Survey::new(SECTION);
    for angle in [7.0, -30.0, 45.0, 90.0, 160.0, 250.0] {
        write_section(&survey, "vp.tif", angle, ramp);
        assert_ramp_at(&survey.material(&with_vp(TIFF, "")), 0.0);
    }
}

#[test]
fn a_turned_grid_must_cover_the_domain_and_agree_with_the_others() {
    let mut survey = Survey::new(SECTION);
    write_section(&survey, "vp.tif", 30.0, ramp);
    write_section(&survey, "rho.tif", 0.0, |_| 2150.0);
    let both = with_vp(TIFF, "").replace("2150", "{file: rho.tif}");
    survey.assert_error(&both, 4, &["turned by 0.000 degrees", "by 30.000"]);
    // This corner lies in the box around the grid, but not in the grid.
    survey.sandbox.setting.domain.high = [240.0, 0.0, 90.0];
    survey.assert_error(
        &with_vp(TIFF, ""),
        2,
        &["a box turned by 30.0 degrees", "% of it is covered"],
    );
}

#[test]
fn a_turned_cube_of_bands_or_of_traces_lies_where_it_says() {
    let survey = Survey::new(VOLUME);
    write_volume(&survey, "vp.tif", ramp);
    assert_ramp_at(&survey.material(&with_vp(TIFF, BANDS)), -55.0);

    let at = |n: i64| {
        [130 + 8 * (n % 30 - 15) - 6 * (n / 30 - 15), 6 * (n % 30 - 15) + 8 * (n / 30 - 15)]
    };
    let values = (0..900).map(at).flat_map(|[x, y]| Z.map(|z| ramp([x as f64, y as f64, z])));
    let fields = |n| vec![(181, 4, at(n)[0]), (185, 4, at(n)[1])];
    survey.write("vp.sgy", Draft::new(&values.collect::<Vec<_>>(), Z.len(), fields).segy());
    assert_ramp_at(&survey.material(&with_vp("{file: vp.sgy}", BANDS)), -55.0);
}

#[test]
fn the_sea_floor_turns_with_its_grid() {
    let marine = |more: &str| with_vp("2900", more).replace("1100", "{file: vs.tif}");
    let (survey, slope) = (Survey::new(SECTION), 10f64.to_radians().tan());
    let floor = |x: f64| -20.0 + slope * (x - 130.0);
    write_section(&survey, "vs.tif", 10.0, |[x, _, z]| if z > floor(x) { 0.0 } else { 1100.0 });
    let material = survey.material(&marine(""));
    for x in [95.0, 163.0] {
        assert_height(&sea_floor(&material), [x, 0.0], floor(x), 1e-9);
        assert_speeds(&material, [x, 0.0, floor(x) + 0.01], [2900.0, 0.0, 2150.0]);
        assert_speeds(&material, [x, 0.0, floor(x) - 0.01], [2900.0, 1100.0, 2150.0]);
    }

    let survey = Survey::new(VOLUME);
    let floor = |y: f64| if y > -20.0 { -15.0 } else { -25.0 };
    write_volume(&survey, "vs.tif", |[_, y, z]| if z > floor(y) { 0.0 } else { 1100.0 });
    let found = sea_floor(&survey.material(&marine(BANDS)));
    for [x, y] in [[92.0, -6.0], [92.0, -34.0], [168.0, -6.0], [168.0, -34.0]] {
        assert_height(&found, [x, y], floor(y), 1e-9);
    }
}

#[test]
fn a_volume_in_another_reference_system_is_reprojected() {
    let mut survey = Survey::new(VOLUME);
    let zone = SpatialRef::from_epsg(32632).unwrap();
    write_volume(&survey, "vp.tif", ramp).set_spatial_ref(&zone).unwrap();
    for own in ["", "EPSG:32632"] {
        survey.sandbox.setting.crs = own.into();
        assert_ramp_at(&survey.material(&with_vp(TIFF, BANDS)), -55.0);
    }

    // The same zone in feet, with its origin 300 m east and 700 m south.
    let feet = "+proj=tmerc +lon_0=9 +k=0.9996 +x_0=499700 +y_0=700 +datum=WGS84 +units=ft";
    let mut dataset = write_volume(&survey, "vp.tif", ramp);
    let mut frame = dataset.geo_transform().unwrap();
    (frame[0], frame[3]) = (frame[0] - 300.0, frame[3] + 700.0);
    dataset.set_geo_transform(&frame.map(|metres| metres / 0.3048)).unwrap();
    dataset.set_spatial_ref(&SpatialRef::from_proj4(feet).unwrap()).unwrap();
    drop(dataset);
    assert_ramp_at(&survey.material(&with_vp(TIFF, BANDS)), -55.0);

    drop(write_volume(&survey, "vs.tif", |_| 1100.0));
    let mixed = with_vp(TIFF, BANDS).replace("1100", "{file: vs.tif}");
    survey.assert_error(&mixed, 2, &["is not that of another of the model's grids"]);
}
