//! Geophones and hydrophones, from their entries to their files.

use std::path::Path;

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyReceiver, Bounds, Dimension, Gather, Result, Sampling, Side, Station, Tap};
use lithowave_segy::{TraceKind, read};

const SAMPLES: usize = 3;

const STATIONS: [Station; 2] =
    [Station::new(1, [120.5, 0.0, -15.25], 8.0), Station::new(2, [480.0, 0.0, 6.5], 6.5)];

fn source(number: u32) -> Station {
    Station::new(number, [200.0 * f64::from(number), 0.0, -42.5], 7.5)
}

fn sandbox(dimension: Dimension) -> Sandbox {
    let domain = Bounds { low: [0.0, -500.0, -900.0], high: [3000.0, 500.0, 8.0] };
    let mut sandbox = Sandbox::new([lithowave_receivers::plugin()], domain).unwrap();
    sandbox.setting.dimension = dimension;
    sandbox.setting.sampling = Sampling { interval: 0.004, count: SAMPLES };
    sandbox.setting.crs = "EPSG:32632".into();
    sandbox
}

fn files(receiver: &AnyReceiver, format: &str) -> Vec<String> {
    let format = sandbox(Dimension::Two).format(format).unwrap();
    format.files("line", &receiver.components().unwrap()).unwrap()
}

/// What each component reads at the second station of a uniform wavefield.
fn readings(receiver: &AnyReceiver) -> Vec<(String, f64)> {
    let (velocity, stress) = ([2.0, -3.0, 5.0], [-6.0, -18.0, -12.0, 7.0, 11.0, 13.0]);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let read = |tap: &Tap| {
        assert_eq!(tap.position, STATIONS[1].position);
        dot(&tap.velocity, &velocity) + dot(&tap.stress, &stress)
    };
    let reading =
        |component| receiver.taps(component, &STATIONS, 1).unwrap().iter().map(read).sum();
    files(receiver, "segy").into_iter().zip((0..).map(reading)).collect()
}

/// Writes one shot for each set of samples, from two geophones in 2D.
fn record(folder: &Path, shots: &[Vec<f64>]) -> Result<()> {
    let paths = ["x", "z"].map(|name| folder.join(name).to_str().unwrap().to_owned());
    let sandbox = sandbox(Dimension::Two);
    let components = sandbox.receiver("geophone")?.components()?;
    let mut writer = sandbox.format("segy")?.open(&[&paths[0], &paths[1]], &components)?;
    for (samples, number) in shots.iter().zip(1..) {
        writer.write(&Gather::new(source(number), &STATIONS, samples, SAMPLES))?;
    }
    writer.finish()
}

fn ramp(start: u32) -> Vec<f64> {
    (start..).take(2 * STATIONS.len() * SAMPLES).map(f64::from).collect()
}

#[test]
fn each_file_gets_its_component_of_the_wavefield() {
    let cases: [(_, _, &[_]); 4] = [
        (Dimension::Two, "geophone", &[("vx", 2.0), ("vz", 5.0)]),
        (Dimension::Three, "geophone", &[("vx", 2.0), ("vy", -3.0), ("vz", 5.0)]),
        (Dimension::Two, "hydrophone", &[("p", 9.0)]),
        (Dimension::Three, "hydrophone", &[("p", 12.0)]),
    ];
    for (dimension, name, expected) in cases {
        let file = |&(component, value)| (format!("line_{component}.sgy"), value);
        let expected: Vec<_> = expected.iter().map(file).collect();
        assert_eq!(readings(&sandbox(dimension).receiver(name).unwrap()), expected);
    }
}

#[test]
fn the_quantity_and_the_format_name_the_files() {
    for (yaml, format, file, unit, time_derivative) in [
        ("{type: geophone, quantity: displacement}", "segy", "line_ux.sgy", "m", -1),
        ("{type: geophone, quantity: acceleration}", "su", "line_ax.su", "m/s2", 1),
        ("{type: das, gauge_length: 8}", "su_xdr", "line_strain_rate.su", "1/s", 0),
        ("{type: das, gauge_length: 8, quantity: strain}", "segy", "line_strain.sgy", "1", -1),
    ] {
        let receiver = sandbox(Dimension::Two).receiver(yaml).unwrap();
        let component = receiver.components().unwrap().remove(0);
        assert_eq!(files(&receiver, format)[0], file);
        assert_eq!((component.unit(), component.time_derivative), (unit, time_derivative));
    }
}

#[test]
fn the_instrument_chooses_the_side_unless_the_survey_does() {
    for (yaml, unit, side) in [
        ("geophone", "m/s", Side::Solid),
        ("{type: geophone, side: fluid}", "m/s", Side::Fluid),
        ("hydrophone", "Pa", Side::Fluid),
        ("{type: hydrophone, side: solid}", "Pa", Side::Solid),
    ] {
        let components = sandbox(Dimension::Two).receiver(yaml).unwrap().components().unwrap();
        assert_eq!((components[0].unit(), components[0].side), (unit, side), "{yaml}");
    }
}

#[test]
fn files_hold_the_shots_in_order_with_their_geometry() {
    let folder = tempfile::tempdir().unwrap();
    record(folder.path(), &[ramp(0), ramp(100)]).unwrap();
    let vertical = read(folder.path().join("z")).unwrap();
    let summary: Vec<_> =
        vertical.traces.iter().map(|t| (t.shot, t.channel, t.offset, t.samples[0])).collect();
    let expected =
        [(1, 1, -80.0, 6.0), (1, 2, 280.0, 9.0), (2, 1, -280.0, 106.0), (2, 2, 80.0, 109.0)];
    assert_eq!(summary, expected);
    let trace = &vertical.traces[2];
    assert_eq!((trace.source, trace.surface), (source(2).position, 7.5));
    assert_eq!((trace.receiver, trace.kind), (STATIONS[0].position, TraceKind::Vertical));
    assert_eq!(vertical.sampling.interval(), 0.004);
    assert!(vertical.text.contains("EPSG:32632") && vertical.text.contains("m/s, positive up"));

    let horizontal = &read(folder.path().join("x")).unwrap().traces[1];
    assert_eq!((horizontal.kind, &*horizontal.samples), (TraceKind::InLine, &[3.0, 4.0, 5.0][..]));
}

#[test]
fn a_sample_that_is_no_f32_fails_the_write() {
    let (folder, mut samples) = (tempfile::tempdir().unwrap(), ramp(0));
    samples[10] = 4e38;
    let error = record(folder.path(), &[samples]).unwrap_err();
    assert_eq!(error.place().unwrap().path(), folder.path().join("z"));
    assert!(error.message().contains("shot 1, channel 2 is 4e38 at 0.004"), "{error}");
}

#[test]
fn sampling_is_judged_when_the_entry_is_read() {
    let configure = |interval, count| {
        let mut sandbox = sandbox(Dimension::Two);
        sandbox.setting.sampling = Sampling { interval, count };
        let outcome = sandbox.format("\ntype: segy");
        outcome
            .map(|_| sandbox.journal.warnings().iter().map(ToString::to_string).collect::<String>())
    };
    assert_eq!(configure(2e-5, 32767).unwrap(), "");
    assert!(configure(2e-5, 32768).unwrap().contains("32768 samples"));
    assert!(configure(1e-7, 500).unwrap().contains("revision 2"));
    let error = configure(2e-5, 1 << 31).unwrap_err().to_string();
    assert!(error.starts_with("sandbox.yaml:2:") && error.contains("number of samples"), "{error}");
}

#[test]
fn geometry_is_judged_before_the_run() {
    let format = sandbox(Dimension::Two).format("\ntype: segy").unwrap();
    assert_eq!(format.check(&source(3), &STATIONS), Ok(()));
    let far = [Station { position: [3.25e7, 0.0, 0.0], ..STATIONS[0] }];
    for (stations, cause) in
        [(&far[..], "32500000 m"), (&vec![STATIONS[0]; 32768], "at most 32767")]
    {
        let error = format.check(&source(3), stations).unwrap_err().to_string();
        assert!(
            error.starts_with("sandbox.yaml:2:1: in shot 3") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn seg_polarity_reverses_pressure_and_vertical_motion_and_says_so() {
    let (sandbox, folder) = (sandbox(Dimension::Two), tempfile::tempdir().unwrap());
    let components = ["geophone", "hydrophone"]
        .map(|name| sandbox.receiver(name).unwrap().components().unwrap());
    let paths = ["x", "z", "p"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let samples = [2.5, 0.0, -4.0].repeat(3 * STATIONS.len());
    for (polarity, code, signs, ways) in [
        (
            "physical",
            2,
            [1.0, 1.0, 1.0],
            ["positive east", "positive up", "positive in compression"],
        ),
        ("seg", 1, [1.0, -1.0, -1.0], ["positive east", "negative up", "negative in compression"]),
    ] {
        let format = sandbox.format(&format!("{{type: segy, polarity: {polarity}}}")).unwrap();
        let mut writer =
            format.open(&paths.each_ref().map(String::as_str), &components.concat()).unwrap();
        writer.write(&Gather::new(source(1), &STATIONS, &samples, SAMPLES)).unwrap();
        writer.finish().unwrap();
        for ((path, sign), way) in paths.iter().zip(signs).zip(ways) {
            let record = read(path).unwrap();
            assert_eq!(record.traces[1].samples, [2.5 * sign, 0.0, -4.0 * sign]);
            assert_eq!(std::fs::read(path).unwrap()[3256..3258], [0, code]);
            assert!(record.text.contains(way), "{}", record.text);
            assert_eq!(record.text.contains("SEG field standard"), polarity == "seg");
        }
    }
}
