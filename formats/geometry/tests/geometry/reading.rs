//! What is written is read back, in SI units.

use lithowave_geometry::{solution, sps, srf, stations};

use crate::fixture::{self, seeded};

#[test]
fn sps_records_come_back_from_a_shared_file() {
    for (text, points, relations) in seeded().map(|mut rng| fixture::sps(&mut rng)) {
        assert_eq!(sps::receivers(&text), Ok(points), "{text}");
        assert_eq!(sps::relations(&text), Ok(relations), "{text}");
        assert_eq!(sps::sources(&text).unwrap_err().cause, "there are no S records here");
    }
}

#[test]
fn sps_takes_blank_fields_and_its_headers_unit() {
    let record = format!("S{:10}{:10}{:34.1}{:10.1}\n", 17.5, 2041.5, 1000.0, 2500.0);
    let point = |header: &str| {
        sps::sources(&format!("{header}{record}")).map(|mut points| points.remove(0))
    };
    let plain = point("").unwrap();
    assert_eq!(plain.name.to_string(), "line 17.5, point 2041.5, index 1");
    assert_eq!((plain.coordinates, plain.elevation, plain.depth), ([1000.0, 2500.0], 0.0, 0.0));

    let feet = "H20 Description of grid units   INTERNATIONAL FEET;\n";
    assert!(point(feet).unwrap_err().cause.contains("need a header H201"));
    let factor = format!("{feet}H201Factor to meter               0.30480000;\n");
    assert_eq!(point(&factor).unwrap().coordinates, [304.8, 762.0]);
    let old = point("H00 SPS format version num.     SPS001,08OCT1990\n").unwrap_err();
    assert!(old.line == 1 && old.cause.contains("not SPS 2.1"));
}

#[test]
fn stations_come_back() {
    for (text, expected) in seeded().map(|mut rng| fixture::stations(&mut rng)) {
        assert_eq!(stations::parse(&text), Ok(expected), "{text}");
    }
}

#[test]
fn moments_come_back_in_newton_metres_east_north_and_up() {
    for (text, expected) in seeded().map(|mut rng| fixture::moments(&mut rng)) {
        let mut found = solution::moments(&text).unwrap();
        for source in &mut found {
            source.mechanism = source.mechanism.map(|moment| (moment * 1e9).round() / 1e9);
        }
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn a_forces_direction_is_normalised_and_an_external_function_refused() {
    let text = fixture::FORCE;
    let source = solution::forces(text).unwrap().remove(0);
    assert_eq!(source.mechanism.vector.map(f64::round), [4e5, -6e5, 1.2e6]);
    assert_eq!((source.coordinates, source.mechanism.function), ([70.0, 30.0], None));
    let error = solution::forces(&format!("{text}./DATA/stf.txt\n")).unwrap_err();
    assert!(error.line == 11 && error.cause.contains("give that as `wavelet`"), "{error}");
    let error = solution::forces(&text.replace("depth", "dept")).unwrap_err();
    assert_eq!(error.to_string(), "line 6: expected `depth:`, found `dept: 0.1`");
}

#[test]
fn ruptures_of_both_versions_come_back_segment_by_segment() {
    for (text, expected) in seeded().map(|mut rng| fixture::rupture(&mut rng)) {
        let count = expected.len();
        assert_eq!(
            srf::parse(&text),
            Ok(srf::Rupture { subfaults: expected, surplus: None }),
            "{text}"
        );
        let twice = format!("{text}{}", &text[text.find("POINTS").unwrap()..]);
        assert_eq!(srf::parse(&twice).unwrap().subfaults.len(), 2 * count);
    }
}
