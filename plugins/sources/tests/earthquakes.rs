//! Faults, frames, and the sources that come from files, against the textbook's formulas.

use std::f64::consts::PI;

use lithowave_host::Sandbox;
use lithowave_sdk::{Bounds, Dimension, Emitter, Result, Tensor};
use tempfile::TempDir;

const WAVELET: &str = "wavelet: {type: gaussian_step, sigma: 0.05}";

/// Where latitude 46.197, longitude −122.186 lies in UTM zone 10, and where true north is there.
const SITE: [f64; 2] = [562_805.755_4, 5_116_257.922_7];
const NORTH: f64 = -0.587_502_4;

/// The model's Lamé constants.
const LAMBDA: f64 = 2.1e10;
const MU: f64 = 1.3e10;

/// Ground at z = 1400 around [`SITE`], and a folder whose `source.txt` holds a text.
fn site(text: &str) -> (Sandbox, TempDir) {
    let domain = Bounds { low: [5.5e5, 5.11e6, -9000.0], high: [5.7e5, 5.12e6, 1400.0] };
    let plugins = [lithowave_sources::plugin(), lithowave_materials::plugin()];
    let (mut sandbox, folder) = (Sandbox::new(plugins, domain).unwrap(), TempDir::new().unwrap());
    std::fs::write(folder.path().join("source.txt"), text).unwrap();
    let model = format!("{{type: isotropic, lambda: {LAMBDA}, mu: {MU}, rho: 2400}}");
    sandbox.setting.model = Some(sandbox.material(&model).unwrap()).into();
    (sandbox.setting.crs, sandbox.folder) = ("EPSG:32610".into(), folder.path().into());
    (sandbox, folder)
}

fn emitters(keys: &str, text: &str) -> Result<Vec<Emitter>> {
    site(text).0.source(&format!("{{file: source.txt, {keys}}}"))?.emitters([0.0; 3])
}

fn moment(dimension: Dimension, keys: &str) -> Result<(Tensor, usize)> {
    let (mut sandbox, _folder) = site("");
    sandbox.setting.dimension = dimension;
    let source = sandbox.source(&format!("{{type: moment_tensor, {keys}, {WAVELET}}}"))?;
    Ok((source.emitters([0.0; 3])?[0].moment, sandbox.journal.warnings().len()))
}

/// The double couple in north, east and down, turned into x east, y north and z up.
fn double_couple(strike: f64, dip: f64, rake: f64, size: f64) -> Tensor {
    let [s, d, r] = [strike, dip, rake].map(f64::to_radians);
    let (lateral, thrust) = (d.sin() * r.cos(), (2.0 * d).sin() * r.sin());
    let nn = -(lateral * (2.0 * s).sin() + thrust * s.sin().powi(2));
    let ne = lateral * (2.0 * s).cos() + 0.5 * thrust * (2.0 * s).sin();
    let nd = -(d.cos() * r.cos() * s.cos() + (2.0 * d).cos() * r.sin() * s.sin());
    let ee = lateral * (2.0 * s).sin() - thrust * s.cos().powi(2);
    let ed = -(d.cos() * r.cos() * s.sin() - (2.0 * d).cos() * r.sin() * s.cos());
    [ee, nn, thrust, -nd, -ed, ne].map(|m| m * size)
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    let scale = expected.iter().fold(0.0, |most, value| value.abs().max(most));
    let is_near = |k: usize| (found[k] - expected[k]).abs() <= tolerance * scale;
    assert!((0..N).all(is_near), "{found:?} is not {expected:?}");
}

#[test]
fn a_faults_angles_and_magnitude_give_its_double_couple() {
    for [strike, dip, rake] in [[0.0, 90.0, 0.0], [128.0, 70.0, 147.0], [305.0, 12.0, -80.0]] {
        let angles = format!("strike: {strike}, dip: {dip}, rake: {rake}");
        for (size, newton_metres) in
            [("magnitude: 4.6", 1e16), ("moment: 3e20, units: dyne-cm", 3e13)]
        {
            let found = moment(Dimension::Three, &format!("{angles}, {size}")).unwrap().0;
            assert_near(found, double_couple(strike, dip, rake, newton_metres), 1e-13);
        }
    }
}

#[test]
fn the_components_names_choose_the_frame() {
    for keys in [
        "moment: {nn: -9, ee: 5, dd: 8, ne: 7, nd: -3, ed: 4}",
        "moment: {rr: 8e7, tt: -9e7, pp: 5e7, rt: -3e7, rp: -4e7, tp: -7e7}, units: dyne-cm",
    ] {
        assert_near(
            moment(Dimension::Three, keys).unwrap().0,
            [5.0, -9.0, 8.0, 3.0, -4.0, 7.0],
            1e-15,
        );
    }
}

#[test]
fn a_2d_survey_keeps_what_moves_in_its_plane_and_says_if_there_was_more() {
    let fault = |rake: f64| {
        moment(Dimension::Two, &format!("strike: 180, dip: 30, rake: {rake}, moment: 4e9"))
    };
    for (rake, warnings) in [(90.0, 0), (50.0, 1)] {
        let [xx, _, zz, _, xz, _] = double_couple(180.0, 30.0, rake, 4e9);
        let (found, given) = fault(rake).unwrap();
        assert_near(found, [xx, 0.0, zz, 0.0, xz, 0.0], 1e-14);
        assert_eq!(given, warnings);
    }
    assert!(fault(0.0).unwrap_err().message().contains("moves nothing in x and z"));
}

#[test]
fn a_mechanism_that_is_unclear_is_refused() {
    for (keys, cause) in [
        ("moment: {xx: 1, rr: 2}", "keep to one frame"),
        ("moment: {xx: 1}, dip: 30", "a tensor or a fault's angles"),
        ("moment: 1e9, strike: 10, dip: 30", "`rake` is missing"),
        ("strike: 10, dip: 30, rake: 5", "give `moment`, or"),
        ("strike: 10, dip: 130, rake: 5, magnitude: 3", "0 to 90"),
        ("strike: 10, dip: 30, rake: 5, magnitude: 1e18", "from -20 to 10"),
    ] {
        let error = moment(Dimension::Three, keys).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

const WHERE: &str =
    "time shift: 0.7\nhalf duration: 0.4\nlatitude: 46.197\nlongitude: -122.186\ndepth: 5.5\n";

fn cmt() -> String {
    let [xx, yy, zz, yz, xz, xy] = double_couple(40.0, 65.0, -110.0, 2e22);
    format!("PDE\n{WHERE}Mrr: {zz}\nMtt: {yy}\nMpp: {xx}\nMrt: {}\nMrp: {xz}\nMtp: {}\n", -yz, -xy)
}

#[test]
fn a_cmtsolution_is_projected_turned_to_the_grid_and_keeps_its_time_shift() {
    let emitter = emitters("type: cmtsolution, time_shift: 0.05", &cmt()).unwrap().remove(0);
    assert_near(emitter.position, [SITE[0], SITE[1], -4100.0], 1e-10);
    assert_near(emitter.moment, double_couple(40.0 + NORTH, 65.0, -110.0, 2e15), 1e-7);
    assert_eq!(emitter.delay, 0.75);
    let specfem = [-0.3, 0.0, 0.1].map(|t: f64| 0.5 + 0.5 * libm::erf(1.628 * t / 0.4));
    assert_near(
        emitter.wavelet.values(&[-0.3, 0.0, 0.1]).unwrap().try_into().unwrap(),
        specfem,
        1e-14,
    );
    for (vertical, z) in [("elevation", -5500.0), ("z", 5.5)] {
        let keys = format!("type: cmtsolution, vertical: {vertical}");
        assert_eq!(emitters(&keys, &cmt()).unwrap()[0].position[2], z);
    }
}

#[test]
fn a_forcesolution_has_specfems_time_functions() {
    let (t, scale) = (0.3, 0.4 / 1.628);
    let ricker = (PI * 0.4 * t).powi(2);
    let functions = [
        (-(t / scale).powi(2)).exp() / (PI.sqrt() * scale),
        (1.0 - 2.0 * ricker) * (-ricker).exp(),
        0.5 + 0.5 * libm::erf(t / scale),
    ];
    for (number, expected) in functions.into_iter().enumerate() {
        let direction =
            ["E: 0", "N: 3", "Z_UP: -4"].map(|end| format!("component dir vect source {end}\n"));
        let text = format!(
            "FORCE\n{WHERE}source time function: {number}\nfactor force source: 5d9\n{}",
            direction.concat()
        );
        let emitter = emitters("type: forcesolution", &text).unwrap().remove(0);
        let (sin, cos) = NORTH.to_radians().sin_cos();
        assert_near(emitter.force, [3e9 * sin, 3e9 * cos, -4e9], 1e-7);
        assert_near([emitter.wavelet.values(&[t]).unwrap()[0]], [expected], 1e-14);
    }
}

#[test]
fn the_last_line_names_a_time_function_which_keeps_its_final_value() {
    let step = |t: f64| 1.5 * libm::erfc((0.3 - t) / 0.06);
    let (sandbox, folder) = site("");
    let write = |name: &str, text: String| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("DATA")).unwrap();
    write("DATA/CMTSOLUTION", cmt().replace("shift: 0.7", "shift: 0") + "./DATA/stf.txt\n");
    let source =
        |keys| sandbox.source(&format!("{{type: cmtsolution, file: DATA/CMTSOLUTION, {keys}}}"));
    let refusal = |keys| source(keys).map(drop).unwrap_err().to_string();
    assert!(refusal("").contains("CMTSOLUTION:13: there is no `./DATA/stf.txt`"));
    source(WAVELET).unwrap();

    let rows = |row: &dyn Fn(f64) -> String| (0..150).map(|n| row(0.004 * f64::from(n))).collect();
    let amplitudes: String = rows(&|t| format!("{:e}\n", step(t)));
    for (text, keys) in [
        (rows(&|t| format!("{t} {:e}\n", step(t))), ""),
        (format!("4.d-3\n{amplitudes}"), "interval: 0.004"),
        (format!("! moment\n{amplitudes}"), "interval: 0.004"),
    ] {
        write("DATA/stf.txt", text);
        let wavelet = source(keys).unwrap().emitters([0.0; 3]).unwrap().remove(0).wavelet;
        let times = [-1.0, 0.253, 0.331, 0.595, 40.001];
        assert_near(wavelet.values(&times).unwrap().try_into().unwrap(), times.map(step), 1e-6);
        // The rate's spectrum is exp(−(0.06 π f)²), which falls to 1% here.
        assert_near([wavelet.band().unwrap().high], [11.385], 0.01);
    }
    assert!(sandbox.journal.warnings().is_empty());
    assert!(sandbox.journal.inputs().contains(&folder.path().join("DATA/stf.txt")));
    assert!(refusal("").contains("give SPECFEM's DT as `interval`"));
}

/// 12 cm along the rake, 5 cm across it and 2 cm of opening on 2500 m², after a point that rests.
fn srf(material: &str) -> String {
    let site = |start| format!("-122.186 46.197 3.9 128 70 2.5e7 {start} 0.02 {material}");
    format!(
        "2.0\nPOINTS 2\n{}\n131 0 0 0 0 0 0\n{}\n147 12 4 5 1 2 2\n0 300 200 100\n250\n50 50\n",
        site(0.1),
        site(0.45)
    )
}

#[test]
fn a_subfault_is_a_moment_of_rigidity_times_area_times_slip() {
    for (material, rigidity) in [("-1 -1", MU), ("3e5 2.7", 2700.0 * 9e6)] {
        let found = emitters("type: srf", &srf(material)).unwrap();
        let shear =
            |rake, slip: f64| double_couple(128.0 + NORTH, 70.0, rake, rigidity * 2500.0 * slip);
        assert_near(found[0].moment, shear(147.0, 0.12), 1e-7);
        assert_near(found[1].moment, shear(237.0, 0.05), 1e-7);
        let ((sin, cos), dip) = ((128.0 + NORTH).to_radians().sin_cos(), 70f64.to_radians());
        let n = [dip.sin() * cos, -dip.sin() * sin, dip.cos()];
        let crack = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
            .map(|(i, j)| 50.0 * (LAMBDA * f64::from(i == j) + 2.0 * MU * n[i] * n[j]));
        assert_near(found[2].moment, crack, 1e-7);
        assert_near(found[0].position, [SITE[0], SITE[1], -2500.0], 1e-10);
        assert_eq!((found.len(), found[0].delay), (3, 0.45));
    }
}

#[test]
fn slip_is_its_samples_smoothed_by_a_gaussian() {
    let wavelet = emitters("type: srf, sigma: 0.03", &srf("-1 -1")).unwrap().remove(0).wavelet;
    let times: Vec<_> = (-40..60).map(|n| 0.007 * f64::from(n)).collect();
    let step = |t: f64| 0.5 + 0.5 * libm::erf(t / (0.03 * 2f64.sqrt()));
    for (t, found) in times.iter().zip(wavelet.values(&times).unwrap()) {
        let expected = (3.0 * step(t - 0.02) + 2.0 * step(t - 0.04) + step(t - 0.06)) / 6.0;
        assert!((found - expected).abs() < 1e-14, "at {t} s: {found}");
    }
    assert!(wavelet.values(&[wavelet.onset().unwrap()]).unwrap()[0] < 1e-6);
}

#[test]
fn a_files_faults_are_given_with_their_line() {
    let (cmt, srf) = (cmt(), srf("-1 -1"));
    for (keys, text, place, cause) in [
        ("cmtsolution", cmt.replace("5.5", "5500"), "source.txt:1", "lies outside the domain"),
        ("cmtsolution", cmt.replace("0.4", "0"), "source.txt:1", "so give a `wavelet`"),
        ("cmtsolution", cmt.replace("0.7", "0,7"), "source.txt:2", "`time shift` is `0,7`"),
        ("srf", srf.replace("250\n", "250 3\n"), "source.txt:8", "expected 1 slip rates"),
        (
            "srf",
            srf.replace("POINTS 2", "POINTS 1"),
            "sandbox.yaml:1:1",
            "nothing in this file radiates",
        ),
        ("srf, sigma: 0.01", srf.clone(), "sandbox.yaml:1:38", "at least the file's DT, 0.02 s"),
    ] {
        let error = emitters(&format!("type: {keys}"), &text).map(drop).unwrap_err().to_string();
        assert!(error.contains(&format!("{place}: ")) && error.contains(cause), "{error}");
    }
    let (sandbox, _folder) = site(&format!("{}1 2 3\n", srf.replace("147 12", "147 21")));
    sandbox.source("{type: srf, file: source.txt}").unwrap();
    let lines: Vec<_> =
        sandbox.journal.warnings().iter().map(|w| w.place().unwrap().line()).collect();
    assert_eq!(lines, [Some(10), Some(5)]);
}
