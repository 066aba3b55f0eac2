//! What is fired: its sign, its size and its time.

use lithowave_mesh::Vector;

use crate::receivers::{ROCK, line_force};
use crate::*;

const STATION: Vector = Vector::new(380.0, 0.0, -270.0);
const GEOPHONE: &str = "receivers=[{name: a, type: geophone, position: {x: 380, z: -270}}]";
const WAVELET: &str = "wavelet: {type: ricker, frequency: 10, delay: 0.12}";

/// The exact vx and vz of a force and a moment `[xx, zz, xz]` at `from`, fired `delay` later.
fn exact(from: Vector, force: Vector, [xx, zz, xz]: [f64; 3], delay: f64) -> Vec<Vec<f64>> {
    let (w, x) = (derivative(ricker(10.0, 0.12 + delay), 1e-5), STATION - from);
    let dipole = |force, along: Vector, t| {
        line_force(x - along * 0.05, force, w, t) - line_force(x + along * 0.05, force, w, t)
    };
    let v = |t| {
        line_force(x, force, w, t)
            + dipole(Vector::new(xx, 0.0, xz) * 10.0, Vector::x(), t)
            + dipole(Vector::new(xz, 0.0, zz) * 10.0, Vector::z(), t)
    };
    [0, 2].map(|axis| sampled(0.004, 151, |t| v(t)[axis])).into()
}

/// A thrust that dips 30° to the east shortens x and lengthens z.
#[test]
fn every_mechanism_has_the_right_sign_and_size_on_each_component() {
    let (still, thrust) = (Vector::zeros(), 4e11 * 60f64.to_radians().sin());
    for (keys, force, moment) in [
        ("force, force: {x: 3e9}", Vector::x() * 3e9, [0.0; 3]),
        ("force, force: {z: 7e9}", Vector::z() * 7e9, [0.0; 3]),
        ("explosion, moment: 2e11", still, [2e11, 2e11, 0.0]),
        ("moment_tensor, moment: {xz: 5e11}", still, [0.0, 0.0, 5e11]),
        (
            "moment_tensor, strike: 0, dip: 30, rake: 90, moment: 4e11",
            still,
            [-thrust, thrust, -2e11],
        ),
    ] {
        let source = format!("sources=[{{type: {keys}, position: {{x: 0, z: 0}}, {WAVELET}}}]");
        let found = model(ROCK, &[GEOPHONE, &source, "solver.accuracy=0.004"], 2).remove(0);
        for (found, exact) in found.into_iter().zip(exact(still, force, moment, 0.0)) {
            assert_close(&[found], &[exact], 0.01);
        }
    }
}

/// Neither a lone delay nor a start before t = 0 moves time zero, or shortens the record.
#[test]
fn simultaneous_sources_add_up_with_their_delays() {
    let member = |keys: &str| format!("{{type: {keys}, {WAVELET}}}");
    let blend = [
        member("force, force: {z: 7e9}, position: {x: 0, z: 0}, delay: 0.07"),
        member("explosion, moment: 4e11, position: {x: -60, z: -110}, delay: -0.15"),
    ];
    let array = [
        blend[0].clone(),
        member("explosion, moment: 4e11, offset: {x: -80, z: 40}, delay: -0.15"),
    ];
    let late = exact(Vector::zeros(), Vector::z() * 7e9, [0.0; 3], 0.07);
    let early = exact(Vector::new(-60.0, 0.0, -110.0), Vector::zeros(), [4e11, 4e11, 0.0], -0.15);
    let sum = |k: usize| late[k].iter().zip(&early[k]).map(|(a, b)| a + b).collect();
    let both = vec![sum(0), sum(1)];
    for (members, keys, expected) in [
        (&blend[..1], "", &late),
        (&blend, "", &both),
        (&array, "position: {x: 20, z: -150},", &both),
    ] {
        let source =
            format!("sources=[{{type: simultaneous, {keys} sources: [{}]}}]", members.join(", "));
        assert_close(&model(ROCK, &[GEOPHONE, &source], 2)[0], expected, 0.01);
    }
    let twice = format!(
        "sources=[{{type: simultaneous, position: {{x: 9, z: 9}}, sources: [{}]}}]",
        blend[0]
    );
    assert!(
        refusal(ROCK, &[GEOPHONE, &twice])
            .contains("knows where it stands, so it takes no `position`")
    );
}

#[test]
fn a_record_can_start_as_early_as_its_source_and_a_warning_says_when_it_should() {
    let early = [
        "sources.0.wavelet.delay=-0.16",
        "sources.0.force={z: 7e9}",
        "time.duration=0.3",
        GEOPHONE,
    ];
    let warnings = |more: &[&str]| {
        let survey = load(ROCK, &[&early, more].concat()).unwrap();
        Plan::new(&survey).unwrap();
        survey.warnings().iter().map(ToString::to_string).collect::<String>()
    };
    assert!(warnings(&[]).contains("add `start: -0.296` to `time`"), "{}", warnings(&[]));
    assert_eq!(warnings(&["time.start=-0.296"]), "");
    // This pulse is still on its way at t = 0.
    assert_eq!(warnings(&["sources.0.wavelet.delay=0"]), "");

    let (survey, folder) = (
        load(ROCK, &[&early[..], &["time.start=-0.3"]].concat()).unwrap(),
        tempfile::tempdir().unwrap(),
    );
    lithowave_engine::run_to_folder(&Plan::new(&survey).unwrap(), &Cpu::default(), folder.path())
        .unwrap();
    let record = lithowave_segy::read(folder.path().join("a_vz.sgy")).unwrap();
    assert_eq!((record.sampling.start(), record.sampling.count()), (-0.3, 151));
    assert!(record.text.contains("the first sample is at t = -0.3 s"));
    let found = record.traces[0].samples.iter().map(|&sample| sample.into()).collect();
    assert_close(&[found], &exact(Vector::zeros(), Vector::z() * 7e9, [0.0; 3], 0.02)[1..], 0.01);

    assert!(refusal(ROCK, &[GEOPHONE, "time.start=0.1"]).contains("a time of 0 or before it"));
    let su = [GEOPHONE, "time.start=-0.0005", "receivers.0.format=su"];
    assert!(refusal(ROCK, &su).contains("choose whole milliseconds"));
}

#[test]
fn a_moment_is_echoed_in_the_surveys_frame_with_its_magnitude() {
    let source = format!(
        "sources=[{{type: moment_tensor, moment: {{rt: 1e23}}, units: dyne-cm, {WAVELET}, \
         points: [{{x: 0, y: 0, z: 0}}, {{x: 9, y: 0, z: 0}}]}}]"
    );
    let in_3d = ["domain.y=[-90,90]", GEOPHONE, "receivers.0.position.y=0", &source];
    let expected = "shot 1: Mw 4.60, M0 1.000e16 N m, \
                    {xx: 0.000e0, yy: 0.000e0, zz: 0.000e0, yz: -1.000e16, xz: 0.000e0, xy: 0.000e0}";
    assert_eq!(load(ROCK, &in_3d).unwrap().describe_moments().unwrap(), [expected]);
}
