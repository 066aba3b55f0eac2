//! What each instrument records, against the exact field of a line force.

use lithowave_mesh::Vector;

use crate::*;

pub const ROCK: &str = "
domain: {x: [-150, 520], z: [-420, 150]}
model: {type: isotropic, vp: 2600, vs: 1450, rho: 2300}
boundaries: {top: pml}
time: {duration: 0.6, sample_interval: 0.004}
sources: [{type: force, force: {x: 3e9, z: -7e9}, position: {x: 0, z: 0}, wavelet: {type: ricker, frequency: 10, delay: 0.12}}]
";

const FORCE: Vector = Vector::new(3e9, 0.0, -7e9);

/// The displacement at `x` from the line force `force · w(t)` at the origin of [`ROCK`].
pub fn line_force(x: Vector, force: Vector, w: impl Fn(f64) -> f64, t: f64) -> Vector {
    let (r, along) = (x.norm(), x.normalize() * x.normalize().dot(&force));
    let wave = |speed: f64, own: Vector, other: Vector| {
        let weighted = |of: fn(f64) -> f64| {
            integral(0.0, 3.0, 300, |s| of(s).powi(2) * w(t - r / speed * s.cosh()))
        };
        (own * weighted(f64::cosh) - other * weighted(f64::sinh)) / (speed * speed)
    };
    (wave(2600.0, along, force - along) + wave(1450.0, force - along, along)) / (2.0 * PI * 2300.0)
}

/// A group of one `type` with more keys, as an override.
fn group(keys: &str) -> String {
    format!("receivers=[{{name: a, type: {keys}}}]")
}

#[test]
fn a_geophone_records_displacement_velocity_or_acceleration() {
    let u = |axis: usize| {
        move |t| line_force(Vector::new(380.0, 0.0, -270.0), FORCE, ricker(10.0, 0.12), t)[axis]
    };
    let exact = [
        ("displacement", [0, 2].map(|axis| sampled(0.004, 151, u(axis)))),
        ("velocity", [0, 2].map(|axis| sampled(0.004, 151, derivative(u(axis), 1e-5)))),
        (
            "acceleration",
            [0, 2].map(|i| sampled(0.004, 151, derivative(derivative(u(i), 1e-5), 1e-5))),
        ),
    ];
    for (quantity, exact) in exact {
        let keys = format!("geophone, quantity: {quantity}, position: {{x: 380, z: -270}}");
        assert_close(&model(ROCK, &[&group(&keys)], 2)[0], &exact, 0.01);
    }
}

/// At 20 ms the filter passes 20 Hz, and the wavelet has 40% of its peak at the Nyquist frequency.
#[test]
fn coarse_samples_do_not_alias() {
    let geophone = group("geophone, position: {x: 380, z: -270}");
    let overrides = [&geophone, "sources.0.wavelet.frequency=15", "sources.0.wavelet.delay=0.6"];
    let trace = |interval: f64| {
        let time = format!("time={{duration: 1.6, sample_interval: {interval}}}");
        model(ROCK, &[&overrides[..], &[&time]].concat(), 2).remove(0).remove(1)
    };
    let spectrum = |trace: &[f64], interval: f64| {
        let line = |hertz: f64, wave: fn(f64) -> f64| {
            let term = |(n, v): (usize, &f64)| v * wave(2.0 * PI * hertz * interval * n as f64);
            trace.iter().enumerate().map(term).sum::<f64>() * interval
        };
        [12.0, 15.0, 18.0].map(|hertz| vec![line(hertz, f64::cos), line(hertz, f64::sin)])
    };
    let (fine, coarse) = (trace(0.004), trace(0.02));
    assert_close(&spectrum(&coarse, 0.02), &spectrum(&fine, 0.004), 2e-3);
    let decimated: Vec<_> = fine.iter().copied().step_by(5).collect();
    assert!(misfit(&spectrum(&decimated, 0.02).concat(), &spectrum(&fine, 0.004).concat()) > 0.1);
}

/// The mean axial strain between the distances `ends` along a broken line. On each straight piece,
/// that is the change of its length.
fn stretch(corners: &[Vector], ends: [f64; 2], u: impl Fn(Vector) -> Vector) -> f64 {
    let (mut passed, mut change, mut length) = (0.0, 0.0, 0.0);
    for leg in corners.windows(2) {
        let (tangent, whole) = ((leg[1] - leg[0]).normalize(), (leg[1] - leg[0]).norm());
        let [from, to] = ends.map(|end| (end - passed).clamp(0.0, whole));
        if to > from {
            change += tangent.dot(&(u(leg[0] + tangent * to) - u(leg[0] + tangent * from)));
        }
        (passed, length) = (passed + whole, length + to - from);
    }
    change / length
}

/// Gauges of a hundredth of an element and of a wavelength, at the fibre's ends and round its bend.
#[test]
fn a_bent_fibre_records_the_exact_strain_over_its_gauge() {
    let corners =
        [[250.0, -350.0], [370.0, -190.0], [480.0, -190.0]].map(|[x, z]| Vector::new(x, 0.0, z));
    let path = "path: [{x: 250, z: -350}, {x: 370, z: -190}, {x: 480, z: -190}], spacing: 48";
    let w = ricker(10.0, 0.12);
    for (gauge, quantity) in [(0.8, "strain_rate"), (110.0, "strain_rate"), (24.0, "strain")] {
        let w = |t| if quantity == "strain" { w(t) } else { derivative(w, 1e-5)(t) };
        let keys = format!("das, gauge_length: {gauge}, quantity: {quantity}, {path}");
        let traces = model(ROCK, &[&group(&keys)], 1);
        assert_eq!(traces.len(), 7);
        for (channel, trace) in traces.iter().enumerate() {
            let ends = [-0.5, 0.5].map(|half| 48.0 * channel as f64 + half * gauge);
            let exact = |t| stretch(&corners, ends, |x| line_force(x, FORCE, w, t));
            assert_close(trace, &[sampled(0.004, 151, exact)], 0.01);
        }
    }
}

const LAYERS: &str = "
domain: {x: [0, 700], z: [-400, 0]}
model:
  type: layered
  layers:
    - {type: isotropic, vp: 1490, vs: 0, rho: 1020}
    - {top: {type: hills, z: -100, height: 16, wavelength: 370}, type: isotropic, vp: 1900, vs: 900, rho: 1950}
    - {top: -253, type: isotropic, vp: 3400, vs: 2000, rho: 2400}
time: {duration: 0.9, sample_interval: 0.004}
sources: [{type: force, force: {x: 5e8, z: -7e8}, position: {x: 60, z: -170}, wavelet: {type: ricker, frequency: 6}}]
";

/// Whatever the strain does on the way, it adds up to the ends' relative motion.
#[test]
fn a_gauge_across_an_interface_or_along_the_sea_floor_agrees_with_geophones_at_its_ends() {
    let lines = [
        ("from: {x: 400, z: -230}, to: {x: 400, z: -290}", 60.0),
        ("from: {x: 448, z: seafloor}, to: {x: 478, z: seafloor}", 40.0),
        ("from: {x: 262, z: seafloor}, to: {x: 292, z: seafloor}", 40.0),
    ];
    for (line, gauge) in lines {
        let line = format!("line: {{{line}, count: 3}}");
        let receivers = format!(
            "receivers=[{{name: a, type: das, gauge_length: {gauge}, {line}}}, {{name: b, type: geophone, {line}}}]"
        );
        let survey = load(LAYERS, &[&receivers]).unwrap();
        let plan = Plan::new(&survey).unwrap();
        let record = Modeller::new(&plan, &Cpu::default()).unwrap().shot(0, &mut ()).unwrap();
        let geophones = record.gather(1);
        let at = |k: usize| Vector::from(geophones.stations()[k].position);
        let v = |k, n: usize| Vector::new(geophones.trace(0, k)[n], 0.0, geophones.trace(1, k)[n]);
        let length = (at(1) - at(0)).norm() + (at(2) - at(1)).norm();
        let leg = |k: usize, n| (at(k + 1) - at(k)).normalize().dot(&(v(k + 1, n) - v(k, n)));
        let expected: Vec<_> = (0..226).map(|n| (leg(0, n) + leg(1, n)) / length).collect();
        assert_close(&[record.gather(0).trace(0, 1).to_vec()], &[expected], 0.02);
    }
}

#[test]
fn what_a_fibre_or_a_file_cannot_be_is_refused_before_the_run() {
    let (das, path) = ("das, gauge_length: 10", "path: [{x: 9, z: -9}, {x: 90, z: -9}]");
    let cases = [
        (format!("{das}, position: {{x: 9, z: -9}}"), "two or more distinct points"),
        (format!("{das}, {path}"), "`spacing` is missing"),
        (format!("{das}, {path}, spacing: 1e-9"), "up to 10000000 channels on 81.0 m"),
        (format!("{das}, {path}, spacing: 3, relative_to: source"), "takes no `relative_to`"),
        (format!("{das}, points: [{{x: 9, z: 151}}, {{x: 90, z: 151}}]"), "lies outside the mesh"),
        (
            "geophone, line: {from: {x: 9, z: -9}, to: {x: 90, z: -9}, count: 32768}".into(),
            "at most 32767",
        ),
    ];
    for (keys, cause) in cases {
        let message = refusal(ROCK, &[&group(&keys)]);
        assert!(message.contains(cause), "{message}");
    }
    let su = group("geophone, format: su, position: {x: 9, z: -9}");
    assert!(refusal(ROCK, &[&su, "time.sample_interval=1e-7"]).contains("SU holds up to 65535"));
}
