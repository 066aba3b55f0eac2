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

    let unit = |name: &str| format!("H20 Description of grid units   {name};\n");
    for (header, foot) in [
        (unit("INTERNATIONAL FEET"), 0.3048),
        (unit("Feet").replace("H20 ", "H200"), 0.3048),
        (unit("U.S. survey foot"), 1200.0 / 3937.0),
        (unit("Clarke's feet") + "H201Factor to meter               0.30479727;\n", 0.304_797_27),
        (unit("METRES"), 1.0),
    ] {
        assert_eq!(point(&header).unwrap().coordinates, [1000.0 * foot, 2500.0 * foot], "{header}");
    }
    assert!(point(&unit("Clarke's feet")).unwrap_err().cause.contains("need a header H201"));
    let stale = point("H00 SPS format version num.     SPS001,08OCT1990\n").unwrap();
    assert_eq!((stale.name, stale.coordinates), (plain.name, plain.coordinates));
}

#[test]
fn sps_revision_one_is_known_with_or_without_its_header() {
    let records = "\
SLINE               412251E1  -312.5 12018 7.5 326177.3 2528912.5 106.6113071245
RLINE                 2251G1   0 0.0  10 0     326260.1 2529068.5 106.8113071245
RLINE                 2261G1   0 1.5  10 0     326300.8 2529039.3 106.9113071245
X100      711LINE               412251  11  132LINE                 226     2251
";
    for header in ["", "H00 SPS format version num.     SPS001,02.10.90;\n"] {
        for line in ["91LW1117", "1117"] {
            let text =
                header.to_owned() + &records.replace("LINE            ", &format!("{line:16}"));
            let source = sps::sources(&text).unwrap().remove(0);
            assert_eq!(source.name.to_string(), format!("line {line}, point 41225, index 1"));
            assert_eq!((source.coordinates, source.elevation), ([326_177.3, 2_528_912.5], 106.6));
            assert_eq!((source.depth, source.water_depth), (12.5, 7.5));
            let (receivers, relations) = (sps::receivers(&text), sps::relations(&text));
            let spread = sps::Spread::new(&receivers.unwrap(), relations.unwrap()).unwrap();
            let expected = sps::Patch { record: 7, channels: vec![(11, 1), (13, 0)] };
            assert_eq!(spread.patch(source.name), Ok(Some(expected)));
        }
    }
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
fn a_forces_direction_is_normalised() {
    let text = fixture::FORCE;
    let source = solution::forces(text).unwrap().remove(0);
    assert_eq!(source.mechanism.vector.map(f64::round), [4e5, -6e5, 1.2e6]);
    assert_eq!((source.coordinates, source.mechanism.function), ([70.0, 30.0], None));
}

#[test]
fn a_key_that_is_not_known_is_the_one_that_is_due() {
    let expected = solution::forces(fixture::FORCE);
    for (usual, other) in [("longorUTM", "lonorUTM"), ("time shift", "t0"), ("Z_up", "Z")] {
        assert_eq!(solution::forces(&fixture::FORCE.replace(usual, other)), expected);
    }
    let stray = fixture::FORCE.replace("depth", "height: 12\ndepth");
    let error = solution::forces(&stray).unwrap_err().to_string();
    assert_eq!(error, "line 7: expected `factor force source:`, found `depth: 0.1`");
}

#[test]
fn a_line_after_a_source_names_the_file_of_its_time_function() {
    let force = fixture::FORCE;
    let text = format!("{force}./DATA/stf.txt\n{force}{}b.txt\n", force.replace(" 001", ""));
    let files: Vec<_> =
        solution::forces(&text).unwrap().into_iter().map(|s| s.function_file).collect();
    assert_eq!(files, [Some((11, "./DATA/stf.txt".into())), None, Some((32, "b.txt".into()))]);
    assert_eq!(solution::forces(&format!("{force}FORCE 002\n")).unwrap_err().line, 11);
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

#[test]
fn version_two_may_leave_out_the_material_of_all_its_points_but_not_of_some() {
    let point =
        |material| format!("118 37 1.5 90 20 2e10 3 0.05 {material}\n45 10 1 0 0 0 0\n200\n");
    let parse = |second| srf::parse(&format!("2.0\nPOINTS 2\n{}{}", point(""), point(second)));
    let last = parse("").unwrap().subfaults.remove(1);
    assert_eq!((last.rigidity, last.area, last.interval), (None, 2e6, 0.05));
    assert_eq!(parse("3e5 2.7").unwrap_err().line, 6);
}
