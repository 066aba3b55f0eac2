//! Geometry from SPS, STATIONS and SRF files, through to the headers.

use lithowave_engine::run_to_folder;
use lithowave_segy::Trace;
use tempfile::TempDir;

use crate::*;

/// The numerics are crude: these tests compare headers, or two runs on one mesh.
const BLOCK: &str = "
domain: {x: [562000, 563200], y: [5115800, 5116700], z: [-500, 80], crs: 'EPSG:32610'}
model: {type: isotropic, vp: 2600, vs: 1450, rho: 2300}
boundaries: {sides: absorbing, bottom: absorbing}
mesh: {size: 300}
solver: {order: 2, flux: impedance, precision: f64}
time: {duration: 0.6, sample_interval: 0.01}
sources: [{type: force, force: {z: 1e9}, sps: FOLDER/s, wavelet: {type: ricker, frequency: 4}}]
receivers: [{name: a, type: hydrophone, sps: FOLDER/r, relations: FOLDER/x}]
";

/// Two shots that roll along a line of receivers, whose last lies outside the domain unused.
fn sps_folder() -> TempDir {
    let point = |kind: char, number: u32, east: f64, depth: f64| {
        let north = 5_116_000.0 + 0.75 * (east - 562_100.0);
        format!("{kind}{:10}{number:10}  1{depth:10.1}{east:21.1}{north:10.1}{:6.1}\n", 7, 83.5)
    };
    let receivers = [562_100.0, 562_300.0, 562_500.0, 562_700.0, 569_000.0].into_iter().zip(101..);
    let relation = |record: u32, shot: u32, [first, last]: [u32; 2], [from, to]: [u32; 2]| {
        format!("X{record:14}  {:10}{shot:10}1{first:5}{last:5}1{:10}{from:10}{to:10}1\n", 7, 7)
    };
    let files = [
        ("s", point('S', 1, 562_200.0, 12.0) + &point('S', 2, 562_600.0, 16.0)),
        ("r", receivers.map(|(east, number)| point('R', number, east, 0.0)).collect()),
        ("x", relation(3041, 1, [11, 12], [101, 102]) + &relation(3044, 2, [1, 3], [104, 102])),
    ];
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn load_in(folder: &TempDir, overrides: &[&str]) -> Result<Survey> {
    let resolve = |text: &str| text.replace("FOLDER", folder.path().to_str().unwrap());
    let overrides: Vec<_> = overrides.iter().map(|text| resolve(text)).collect();
    load(&resolve(BLOCK), &overrides.iter().map(String::as_str).collect::<Vec<_>>())
}

/// The traces in the group's file, and the warnings.
fn run(folder: &TempDir, overrides: &[&str]) -> (Vec<Trace>, String) {
    let (survey, output) = (load_in(folder, overrides).unwrap(), TempDir::new().unwrap());
    let plan = Plan::new(&survey).unwrap();
    run_to_folder(&plan, &Cpu::default(), output.path()).unwrap();
    let traces = lithowave_segy::read(output.path().join("a_p.sgy")).unwrap().traces;
    (traces, survey.warnings().iter().map(ToString::to_string).collect())
}

#[test]
fn relations_give_each_shot_its_channels_and_its_field_record() {
    let folder = sps_folder();
    let (traces, warnings) = run(&folder, &[]);
    let (first, second) = ([562_200.0, 5_116_075.0, 68.0], [562_600.0, 5_116_375.0, 64.0]);
    let at = |k: f64| [562_100.0 + 200.0 * k, 5_116_000.0 + 150.0 * k, 80.0];
    let expected = [
        (3041, 11, first, at(0.0)),
        (3041, 12, first, at(1.0)),
        (3044, 1, second, at(3.0)),
        (3044, 2, second, at(2.0)),
        (3044, 3, second, at(1.0)),
    ];
    let found: Vec<_> = traces.iter().map(|t| (t.shot, t.channel, t.source, t.receiver)).collect();
    assert_eq!(found, expected);
    assert!(
        warnings.contains("r:1: elevations are off the model's surface by up to 3.5 m"),
        "{warnings}"
    );

    let fixed =
        "receivers.0={name: a, type: hydrophone, position: {x: 562500, y: 5116300, depth: 0}}";
    assert_eq!(run(&folder, &[fixed]).0[1].samples, traces[3].samples);
}

#[test]
fn a_2d_survey_lays_sps_points_along_a_line() {
    let along = "{from: {x: 562020, y: 5115940}, towards: {x: 562420, y: 5116240}}";
    let [source, group] = ["sources", "receivers"].map(|list| format!("{list}.0.along={along}"));
    let section =
        ["domain={x: [0, 1000], z: [-500, 90]}", &source, &group, "sources.0.vertical=elevation"];
    let trace = run(&sps_folder(), &section).0.remove(2);
    assert_eq!((trace.source, trace.receiver), ([725.0, 0.0, 67.5], [850.0, 0.0, 90.0]));
}

#[test]
fn sps_that_does_not_fit_the_survey_is_refused_at_its_line() {
    let folder = sps_folder();
    let relations = std::fs::read_to_string(folder.path().join("x")).unwrap();
    std::fs::write(folder.path().join("few"), relations.lines().next().unwrap()).unwrap();
    std::fs::write(folder.path().join("far"), relations.replace("104       102", "105       103"))
        .unwrap();
    let lone = "sources.0={type: explosion, moment: 1, position: {x: 562200, y: 5116000, z: 0}, wavelet: {type: ricker, frequency: 4}}";
    for (change, cause) in [
        (
            "receivers.0.relations=FOLDER/few",
            "s:2: shot 2, at line 7, point 2, index 1, has no relations",
        ),
        ("receivers.0.relations=FOLDER/far", "r:5: in shot 2, receiver 1 of `a` at {x: 569000"),
        ("receivers.0.sps=FOLDER/s", "s: there are no R records here"),
        ("receivers.0.relative_to=source", "not with `sps`"),
        ("domain={x: [0, 1000], z: [-500, 90]}", "s:2: the northing changes here"),
        (lone, "shot 1 is not from an `sps` file"),
    ] {
        let outcome = load_in(&folder, &[change]).and_then(|survey| Plan::new(&survey).map(drop));
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn stations_have_latitude_first_and_in_2d_x_and_z() {
    let folder = sps_folder();
    let group = "receivers.0={name: a, type: hydrophone, stations: FOLDER/stations}";
    let section = [
        "domain={x: [0, 1000], z: [-500, 90]}",
        "sources.0={type: force, force: {z: 1}, position: {x: 9, z: 9}, wavelet: {type: ricker, frequency: 4}}",
    ];
    let cases: [(_, &[_], _); 4] = [
        ("46.197 -122.186 0 30", &[], [562_805.76, 5_116_257.92, 50.0]),
        (
            "5116100 562900 70 30",
            &["receivers.0.vertical=elevation"],
            [562_900.0, 5_116_100.0, 40.0],
        ),
        ("5116100 562900 0 -30", &["receivers.0.vertical=z"], [562_900.0, 5_116_100.0, -30.0]),
        ("800 -20 0 0", &section, [800.0, 0.0, -20.0]),
    ];
    for (columns, overrides, expected) in cases {
        std::fs::write(folder.path().join("stations"), format!("X10 DB {columns}\n")).unwrap();
        assert_eq!(run(&folder, &[&[group], overrides].concat()).0[0].receiver, expected);
    }
}

/// Each subfault slips within one sample, so its moment is a Gaussian step.
#[test]
fn a_finite_fault_is_its_subfaults_fired_in_turn() {
    let (folder, points) = (sps_folder(), [(562_400, 0.3, 0.25, 8.0), (562_480, 0.35, 0.2, 5.0)]);
    let subfault = |(x, km, start, cm): (u32, f64, f64, f64)| {
        format!("{x} 5116200 {km} 128 70 4e7 {start} 0.02\n147 {cm} 1 0 0 0 0\n{}\n", cm / 0.02)
    };
    let text = format!("1.0\nPOINTS 2\n{}", points.map(subfault).concat());
    std::fs::write(folder.path().join("srf"), text).unwrap();
    let member = |(x, km, start, cm): (u32, f64, f64, f64)| {
        format!(
            "{{type: moment_tensor, strike: 128, dip: 70, rake: 147, moment: {}, delay: {start}, \
             position: {{x: {x}, y: 5116200, depth: {}}}, wavelet: {{type: gaussian_step, sigma: 0.06, delay: 0}}}}",
            2300.0 * 1450f64.powi(2) * 4000.0 * cm / 100.0,
            1000.0 * km
        )
    };
    let group =
        "receivers.0={name: a, type: hydrophone, position: {x: 562900, y: 5116500, depth: 90}}";
    let [fault, blend] = [
        "sources=[{type: srf, file: FOLDER/srf, sigma: 0.06}]".to_owned(),
        format!("sources=[{{type: simultaneous, sources: [{}]}}]", points.map(member).join(", ")),
    ]
    .map(|source| run(&folder, &[group, &source]).0.remove(0));
    assert_eq!(fault.source, [562_480.0, 5_116_200.0, -270.0]);
    let samples = |trace: &Trace| [trace.samples.iter().map(|&sample| sample.into()).collect()];
    assert_close(&samples(&fault), &samples(&blend), 1e-6);
}
