//! Horizons from rasters: placement, reprojection, cover and no-data.

use gdal::raster::Buffer;
use gdal::spatial_ref::SpatialRef;
use gdal::{DriverManager, GeoTransform, GeoTransformEx};
use lithowave_sdk::Bounds;

use crate::fixture::*;

const FILE: &str = "{file: dem.tif}";
const PIXELS: usize = 40;
const NO_DATA: f64 = -32768.0;

/// A raster that spans x = 1000 to 1800 and y = 5000 to 6200, and a domain inside it.
const NORTH_UP: GeoTransform = [1000.0, 20.0, 0.0, 6200.0, 0.0, -30.0];
const DOMAIN: Bounds = Bounds { low: [1300.0, 5450.0, -900.0], high: [1500.0, 5750.0, 0.0] };

/// Writes `dem.tif`, with `field` of each pixel's centre.
fn write_dem(
    survey: &Survey,
    frame: GeoTransform,
    epsg: Option<u32>,
    field: impl Fn(f64, f64) -> f64,
) {
    let (driver, size) = (DriverManager::get_driver_by_name("GTiff").unwrap(), (PIXELS, PIXELS));
    let mut dataset =
        driver.create_with_band_type::<f64, _>(survey.path("dem.tif"), PIXELS, PIXELS, 1).unwrap();
    dataset.set_geo_transform(&frame).unwrap();
    if let Some(code) = epsg {
        dataset.set_spatial_ref(&SpatialRef::from_epsg(code).unwrap()).unwrap();
    }
    let centre = |k: usize| frame.apply((k % PIXELS) as f64 + 0.5, (k / PIXELS) as f64 + 0.5);
    let values = (0..PIXELS * PIXELS).map(centre).map(|(x, y)| field(x, y)).collect();
    let mut band = dataset.rasterband(1).unwrap();
    band.set_no_data_value(Some(NO_DATA)).unwrap();
    band.write((0, 0), size, &mut Buffer::new(size, values)).unwrap();
}

fn plane(x: f64, y: f64) -> f64 {
    300.0 + 0.21 * (x - 1400.0) - 0.13 * (y - 5600.0)
}

#[test]
fn a_bilinear_surface_is_exact_in_the_domain_and_its_margin() {
    let survey = Survey::new(DOMAIN);
    let saddle = |x, y| plane(x, y) + 3e-4 * (x - 1400.0) * (y - 5600.0);
    for frame in [NORTH_UP, [1800.0, -20.0, 0.0, 5000.0, 0.0, 30.0]] {
        write_dem(&survey, frame, Some(32632), saddle);
        let horizon = survey.horizon(FILE);
        for [x, y] in [[1300.0, 5450.0], [1417.0, 5603.0], [1011.0, 5155.0], [1789.0, 6049.0]] {
            assert_height(&horizon, [x, y], saddle(x, y), 1e-10);
        }
        assert_height(&horizon, [9000.0, 5603.0], saddle(1790.0, 5603.0), 1e-10);
    }
    let in_feet = survey.horizon("{file: dem.tif, units: ft}");
    assert_height(&in_feet, [1400.0, 5600.0], 300.0 * 0.3048, 1e-10);
}

#[test]
fn a_rotated_raster_keeps_its_plane_and_its_peak() {
    let survey = Survey::new(DOMAIN);
    let frame = [800.0, 24.0, 7.0, 5940.0, 7.0, -24.0];
    write_dem(&survey, frame, None, plane);
    let horizon = survey.horizon(FILE);
    DOMAIN.map_points(5).for_each(|[x, y]| assert_height(&horizon, [x, y], plane(x, y), 1e-9));
    let [lowest, highest] = horizon.extremes(&DOMAIN).unwrap();
    assert_eq!([&lowest[..2], &highest[..2]], [[1300.0, 5750.0], [1500.0, 5450.0]]);

    let peak = frame.apply(19.5, 21.5);
    write_dem(&survey, frame, None, |x, y| if (x, y) == peak { 777.0 } else { plane(x, y) });
    let [x, y, z] = survey.horizon(FILE).extremes(&DOMAIN).unwrap()[1];
    assert!((x - peak.0).hypot(y - peak.1) < 1e-6 && (z - 777.0).abs() < 1e-5, "{x} {y} {z}");
}

#[test]
fn a_geographic_raster_is_reprojected() {
    // The spherical Mercator projection has a closed form.
    const RADIUS: f64 = 6_378_137.0;
    let angles = |x: f64, y: f64| [x / RADIUS, (y / RADIUS).sinh().atan()].map(f64::to_degrees);
    let ground = |[east, north]: [f64; 2]| 900.0 + 4e3 * (east + 113.0) - 7e3 * (north - 37.0);
    let domain = Bounds { low: [-12_582e3, 4_437e3, -900.0], high: [-12_577e3, 4_441e3, 0.0] };
    let mut survey = Survey::new(domain);
    for turn in [0.0, 360.0] {
        let frame = [turn - 113.1, 0.005, 0.0, 37.1, 0.0, -0.005];
        write_dem(&survey, frame, Some(4326), |east, north| ground([east - turn, north]));
        survey.sandbox.setting.crs = "EPSG:3857".into();
        let horizon = survey.horizon(FILE);
        for [x, y] in domain.map_points(7) {
            assert_height(&horizon, [x, y], ground(angles(x, y)), 1e-4);
        }
    }
    for (crs, cause) in [
        ("", "geographic (WGS 84), so it needs a `domain.crs`"),
        ("EPSG:4326", "must be a projection in metres"),
        ("site grid", "`site grid` is no known reference system"),
        ("EPSG:3832", "which in the raster's system (WGS 84) is x = "),
    ] {
        survey.sandbox.setting.crs = crs.into();
        survey.assert_no_horizon(FILE, &[cause]);
    }
}

#[test]
fn x_is_east_in_a_system_that_puts_north_first() {
    // Gauss-Kruger zone 3 has its central meridian, 9 degrees east, at x = 3500 km.
    let domain = Bounds { low: [3_499e3, 5_539e3, -900.0], high: [3_501e3, 5_541e3, 0.0] };
    let mut survey = Survey::new(domain);
    survey.sandbox.setting.crs = "epsg:31467".into();
    write_dem(&survey, [8.8, 0.01, 0.0, 50.2, 0.0, -0.01], None, |east, _| 70.0 * east);
    survey.assert_no_horizon(FILE, &["covers x = 8.8 to 9.2", "give its `crs`"]);
    let horizon = survey.horizon("{file: dem.tif, crs: 'EPSG:4314'}");
    assert_height(&horizon, [3_500e3, 5_540.3e3], 630.0, 1e-6);
}

#[test]
fn a_raster_must_cover_the_domain_unless_extended() {
    let survey = Survey::new(Bounds { high: [1801.0, 5750.0, 0.0], ..DOMAIN });
    write_dem(&survey, NORTH_UP, None, plane);
    let extents = ["covers x = 1000 to 1800, y = 5000 to 6200", "spans x = 1300 to 1801, y = 5450"];
    survey.assert_no_horizon(FILE, &extents);
    let horizon = survey.horizon("{file: dem.tif, outside: extend}");
    assert_height(&horizon, [1801.0, 5500.0], plane(1790.0, 5500.0), 1e-10);
    survey.write("top.csv", "x,z\n0,1\n");
    survey.assert_no_horizon("{file: top.csv}", &["not a readable GeoTIFF"]);
}

#[test]
fn no_data_matters_only_where_the_domain_needs_it() {
    let survey = Survey::new(DOMAIN);
    let with_gap = |x, y| if (x, y) == (1410.0, 5555.0) { NO_DATA } else { plane(x, y) };
    write_dem(&survey, NORTH_UP, None, with_gap);
    survey.assert_no_horizon(FILE, &["dem.tif", "column 20, row 21", "{x: 1410.0, y: 5555.0}"]);

    write_dem(&survey, NORTH_UP, None, |x, y| if x > 1500.0 { NO_DATA } else { plane(x, y) });
    let horizon = survey.horizon(FILE);
    for x in [1490.0, 1500.0, 1633.0, 4000.0] {
        assert_height(&horizon, [x, 5603.0], plane(1490.0, 5603.0), 1e-10);
    }
    let island =
        |x: f64, y: f64| if (x - 1400.0).hypot(y - 5600.0) < 250.0 { 41.7 } else { NO_DATA };
    write_dem(&survey, NORTH_UP, None, island);
    assert_eq!(survey.horizon(FILE).level(), Ok(Some(41.7)));
}

#[test]
fn a_netcdf_grid_mapping_is_honoured() {
    // UTM's zone 32 south is zone 32 north with 10,000 km added to y.
    let [low, high] = [DOMAIN.low, DOMAIN.high].map(|[x, y, z]| [x, y + 1e7, z]);
    let mut survey = Survey::new(Bounds { low, high });
    survey.sandbox.setting.crs = "EPSG:32732".into();
    write_dem(&survey, NORTH_UP, Some(32632), plane);
    let driver = DriverManager::get_driver_by_name("netCDF").unwrap();
    let tiff = gdal::Dataset::open(survey.path("dem.tif")).unwrap();
    tiff.create_copy(&driver, survey.path("dem.nc"), &Default::default()).unwrap();
    let horizon = survey.horizon("{file: dem.nc}");
    assert_height(&horizon, [1417.0, 5603.0 + 1e7], plane(1417.0, 5603.0), 1e-6);
}

/// Each raster's heights are its longitudes or its latitudes, so they tell where it has landed.
#[test]
fn a_station_and_a_raster_land_in_the_same_place_on_any_datum() {
    for (crs, station) in [
        ("EPSG:24047", [100.0, 13.0]),
        ("EPSG:26714", [-98.5, 31.2]),
        ("EPSG:31467", [9.2, 48.8]),
        ("EPSG:27700", [-1.5, 53.1]),
        ("+proj=utm +zone=14 +datum=NAD27", [-98.5, 31.2]),
    ] {
        let map = lithowave_geometry::Map::new(None, crs, [station].into_iter()).unwrap();
        let [x, y] = map.place(station).unwrap();
        let mut survey = Survey::new(Bounds {
            low: [x - 90.0, y - 70.0, -50.0],
            high: [x + 60.0, y + 80.0, 0.0],
        });
        survey.sandbox.setting.crs = crs.into();
        let frame = [station[0] - 0.02, 0.001, 0.0, station[1] + 0.02, 0.0, -0.001];
        for d in 0..2 {
            write_dem(&survey, frame, Some(4326), |east, north| [east, north][d]);
            // A centimetre.
            assert_height(&survey.horizon(FILE), [x, y], station[d], 1e-7);
        }
    }
}
