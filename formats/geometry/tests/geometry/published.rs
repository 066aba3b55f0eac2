//! Other people's files, against the values that ObsPy or a reading by eye finds in them.
//!
//! Their licences keep them out of the repository. They are looked for in `../shared/samples`
//! beside it, and each test says if they are not there.

use std::io::Write;
use std::path::Path;

use lithowave_geometry::{solution, sps, srf, stations};

fn samples<const N: usize>(names: [&str; N]) -> Option<[String; N]> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/samples/survey");
    if !folder.is_dir() {
        // The harness would swallow `eprintln!`.
        let notice = format!("SKIPPED {names:?}: there is no {}\n", folder.display());
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
        return None;
    }
    Some(names.map(|name| std::fs::read_to_string(folder.join(name)).unwrap()))
}

#[test]
fn seismic_unixs_demonstration_survey() {
    let Some([s, r, x]) = samples(["l2sall.txt", "l2rall.txt", "l2xall.txt"]) else { return };
    let (sources, receivers) = (sps::sources(&s).unwrap(), sps::receivers(&r).unwrap());
    assert_eq!((sources.len(), receivers.len()), (140, 550));
    let summary = |point: &sps::Point| (point.coordinates, point.elevation, point.depth);
    assert_eq!(summary(&sources[0]), ([338_931.7, 5_540_693.4], 78.7, 16.0));
    assert_eq!(summary(&receivers[0]), ([338_889.4, 5_540_665.8], 79.2, 0.0));

    let spread = sps::Spread::new(&receivers, sps::relations(&x).unwrap()).unwrap();
    let patches: Vec<_> = sources.iter().map(|s| spread.patch(s.name).unwrap().unwrap()).collect();
    assert_eq!(patches.iter().map(|patch| patch.channels.len()).sum::<usize>(), 6720);
    let (channel, receiver) = patches[0].channels[13];
    assert_eq!((patches[0].record, channel), (7, 14));
    assert_eq!(receivers[receiver].name.to_string(), "line 200, point 102, index 1");
}

#[test]
fn solutions_of_the_catalogue_and_of_specfem() {
    let names = ["CMTSOLUTION", "StHelens_CMTSOLUTION", "cartesian_FORCESOLUTION"];
    let Some([iran, volcano, force]) = samples(names) else { return };
    let iran = solution::moments(&iran).unwrap().remove(0);
    let squares = iran.mechanism.iter().zip([1.0, 1.0, 1.0, 2.0, 2.0, 2.0]).map(|(m, n)| n * m * m);
    assert!(((squares.sum::<f64>() / 2.0).sqrt() / 8.098_105e18 - 1.0).abs() < 1e-6);
    assert!((iran.mechanism[2] / 1.412_22e18 - 1.0).abs() < 1e-12);
    assert_eq!((iran.coordinates, iran.depth, iran.time_shift), ([58.24, 29.1], 12.8361, 5.73));
    assert_eq!(solution::moments(&volcano).unwrap()[0].coordinates, [-122.186, 46.197]);
    let force = solution::forces(&force).unwrap().remove(0).mechanism;
    assert_eq!(force.vector.map(|f| (f * 6f64.sqrt() / 1e9).round()), [1e6, -2e6, -1e6]);
    assert_eq!(force.function, Some(0));
}

#[test]
fn specfems_stations() {
    let names = ["StHelens_STATIONS", "cartesian_STATIONS", "specfem2d_STATIONS"];
    let Some(texts) = samples(names) else { return };
    let last = |stations: Vec<stations::Station>| {
        (stations.len(), stations[stations.len() - 1].coordinates)
    };
    assert_eq!(
        texts.map(|text| last(stations::parse(&text).unwrap())),
        [(8, [46.2, -122.11]), (6, [67000.0, 58625.0]), (1, [800.0, 0.0])]
    );
}

/// It has the first line of a ninth point.
#[test]
fn sw4s_rupture() {
    let Some([text]) = samples(["rtest.srf"]) else { return };
    let rupture = srf::parse(&text).unwrap();
    assert_eq!((rupture.subfaults.len(), rupture.surplus), (8, Some(53)));
    assert_eq!(rupture.subfaults[0].slips, <[srf::Slip; 3]>::default());
    for subfault in &rupture.subfaults {
        let slip = &subfault.slips[0];
        assert!((slip.rates.iter().sum::<f64>() * subfault.interval - slip.total).abs() < 1e-4);
    }
    assert_eq!((rupture.subfaults[3].rake, rupture.subfaults[3].area), (155.0, 27788.9));
}
