//! Degrees to metres.

use lithowave_geometry::{Coordinates, Map};

fn map(stated: Option<Coordinates>, crs: &str, point: [f64; 2]) -> Result<[f64; 3], String> {
    let map = Map::new(stated, crs, [point].into_iter())?;
    let [x, y] = map.place(point)?;
    Ok([x, y, map.north(point)?])
}

/// The values are those of pyproj 3.7.2. EPSG:2193 puts north first.
#[test]
fn points_and_north_agree_with_proj() {
    for (crs, point, expected) in [
        ("EPSG:32610", [-122.186, 46.197], [562_805.755_4, 5_116_257.922_7, -0.587_502]),
        ("epsg:32610+5703", [237.814, 46.197], [562_805.755_4, 5_116_257.922_7, -0.587_502]),
        ("EPSG:32756", [151.21, -33.87], [334_435.706_1, 6_250_816.397_8, -0.997_813]),
        ("EPSG:2193", [172.64, -43.53], [1_570_910.445_8, 5_180_263.926_8, -0.247_946]),
        (
            "+proj=aeqd +lat_0=46 +lon_0=8 +datum=WGS84",
            [8.3, 46.2],
            [23_155.110_0, 22_274.309_8, -0.216_287],
        ),
    ] {
        let found = map(None, crs, point).unwrap();
        assert!((0..3).all(|k| (found[k] - expected[k]).abs() < 2e-4), "{crs}: {found:?}");
    }
}

/// The values are those of pyproj 3.7.2, and need no grid. Indian 1975 has shifts that are 187 m apart.
#[test]
fn a_datum_is_shifted_as_proj_shifts_it() {
    for (crs, point, [x, y]) in [
        ("EPSG:24047", [100.0, 13.0], [608_960.729, 1_436_996.324]),
        ("EPSG:2100", [23.7, 38.0], [473_511.081, 4_205_569.560]),
    ] {
        let found = map(None, crs, point).unwrap();
        assert!((found[0] - x).hypot(found[1] - y) < 2e-3, "{crs}: {found:?}");
    }
}

#[test]
fn what_could_be_degrees_is_never_taken_for_metres_unasked() {
    assert_eq!(map(None, "EPSG:32610", [67000.0, 40.0]), Ok([67000.0, 40.0, 0.0]));
    assert_eq!(map(Some(Coordinates::Metres), "", [70.0, 40.0]), Ok([70.0, 40.0, 0.0]));
    for (crs, point, cause) in [
        ("", [70.0, 40.0], "need a `domain.crs`"),
        ("EPSG:32610", [46.2, -122.2], "swapped"),
        ("EPSG:4326", [8.0, 46.0], "must be a projection in metres"),
        ("EPSG:2227", [-122.0, 37.0], "must be a projection in metres"),
        ("UTM 10", [-122.0, 37.0], "write an EPSG code or a PROJ string"),
    ] {
        let error = map(None, crs, point).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
