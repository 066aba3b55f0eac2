//! The standard sources and the Ricker wavelet, built from YAML as a survey would.

use std::f64::consts::{PI, TAU};

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyWavelet, Bounds, Dimension, Emitter, Point, Side};

const POSITION: Point = [612_300.0, 0.0, -45.0];
const WAVELET: &str = "wavelet: {type: ricker, frequency: 8, delay: 0.2}";

fn sandbox(dimension: Dimension) -> Sandbox {
    let domain = Bounds { low: [6e5, -500.0, -900.0], high: [7e5, 500.0, 0.0] };
    let mut sandbox = Sandbox::new([lithowave_sources::plugin()], domain).unwrap();
    sandbox.setting.dimension = dimension;
    sandbox
}

fn emitter(dimension: Dimension, keys: &str) -> Emitter {
    let source = sandbox(dimension).source(&format!("{{{keys}, {WAVELET}}}")).unwrap();
    let mut emitters = source.emitters(POSITION).unwrap();
    assert_eq!(emitters.len(), 1);
    emitters.remove(0)
}

fn ricker(keys: &str) -> AnyWavelet {
    sandbox(Dimension::Two).wavelet(&format!("{{type: ricker, {keys}}}")).unwrap()
}

#[test]
fn a_force_keeps_its_signs_position_and_wavelet() {
    let force = emitter(Dimension::Three, "type: force, force: {x: 4e8, y: -5e8, z: -7e8}");
    assert_eq!((force.force, force.moment), ([4e8, -5e8, -7e8], [0.0; 6]));
    assert_eq!((force.position, force.delay), (POSITION, 0.0));
    assert_eq!(force.wavelet.values(&[0.2]).unwrap(), [1.0]);
    assert!(force.profile().is_none());
}

#[test]
fn an_explosion_fills_the_diagonal() {
    let moment = |dimension| emitter(dimension, "type: explosion, moment: 3e9").moment;
    assert_eq!(moment(Dimension::Two), [3e9, 0.0, 3e9, 0.0, 0.0, 0.0]);
    assert_eq!(moment(Dimension::Three), [3e9, 3e9, 3e9, 0.0, 0.0, 0.0]);
}

#[test]
fn a_moment_tensor_is_in_voigt_order() {
    let keys = "type: moment_tensor, moment: {xx: 5, xy: 7, xz: -4, yy: -9, yz: 3}";
    let tensor = emitter(Dimension::Three, keys);
    assert_eq!((tensor.force, tensor.moment), ([0.0; 3], [5.0, -9.0, 0.0, 3.0, -4.0, 7.0]));
}

#[test]
fn the_mechanism_chooses_the_side_unless_the_survey_does() {
    for (keys, side) in [
        ("type: explosion, moment: 3e9", Side::Fluid),
        ("type: explosion, moment: 3e9, side: solid", Side::Solid),
        ("type: force, force: {z: 2}", Side::Solid),
        ("type: force, force: {z: 2}, side: fluid", Side::Fluid),
        ("type: moment_tensor, moment: {xz: 2}", Side::Solid),
    ] {
        assert_eq!(emitter(Dimension::Two, keys).side, side, "{keys}");
    }
}

#[test]
fn a_gaussian_integrates_to_one_within_its_reach() {
    const CELLS: usize = 40;
    for dimension in [Dimension::Two, Dimension::Three] {
        let smooth = emitter(dimension, "type: force, force: {z: 2}, width: 35");
        let profile = smooth.profile().unwrap();
        let Bounds { low, high } = profile.reach().unwrap();
        let (mut centres, mut volume) = (vec![POSITION], 1.0);
        for &axis in dimension.axes() {
            let step = (high[axis] - low[axis]) / CELLS as f64;
            let row = |mut point: Point| {
                (0..CELLS).map(move |cell| {
                    point[axis] = low[axis] + (cell as f64 + 0.5) * step;
                    point
                })
            };
            centres = centres.into_iter().flat_map(row).collect();
            volume *= step;
        }
        let integral = volume * profile.values(&centres).unwrap().iter().sum::<f64>();
        assert!((integral - 1.0).abs() < 1e-7, "{integral}");

        let values =
            profile.values(&[POSITION, [POSITION[0] + 21.0, 0.0, POSITION[2] - 28.0]]).unwrap();
        assert!(((values[1] / values[0]).ln() + 1.0).abs() < 1e-12);
        assert_eq!(profile.detail(), Ok(35.0));
    }
}

#[test]
fn a_ricker_has_its_zeros_and_troughs() {
    let time = |a: f64| 0.3 + a / (PI * 12.0);
    let times = [0.0, -0.5_f64.sqrt(), 1.5_f64.sqrt()].map(time);
    let values = ricker("frequency: 12, delay: 0.3").values(&times).unwrap();
    for (value, exact) in values.into_iter().zip([1.0, 0.0, -2.0 * (-1.5_f64).exp()]) {
        assert!((value - exact).abs() < 1e-13, "{value} is not {exact}");
    }
}

#[test]
fn a_ricker_s_onset_is_where_it_reaches_a_millionth() {
    assert_eq!(ricker("frequency: 12").onset(), Ok(0.0));
    assert!(ricker("frequency: 12, delay: 0.05").onset().unwrap() < 0.0);
    for wavelet in ["frequency: 12", "frequency: 12, delay: 0.05"].map(ricker) {
        let onset = wavelet.onset().unwrap();
        let values = wavelet.values(&[onset - 0.01, onset, onset + 0.001]).unwrap();
        assert!(values[0].abs() < values[1].abs() && values[1].abs() < 1e-6, "{values:?}");
        assert!(values[2].abs() > 1e-6, "{values:?}");
    }
}

#[test]
fn a_ricker_s_band_ends_at_a_hundredth_of_its_spectrum() {
    let wavelet = ricker("frequency: 12, delay: 0");
    let times: Vec<_> = (-300..=300).map(|step| f64::from(step) * 1e-3).collect();
    let values = wavelet.values(&times).unwrap();
    let spectrum =
        |f: f64| times.iter().zip(&values).map(|(t, w)| w * (TAU * f * t).cos()).sum::<f64>();
    let band = wavelet.band().unwrap();
    let peak = spectrum(band.dominant);
    assert!(peak > spectrum(0.99 * band.dominant) && peak > spectrum(1.01 * band.dominant));
    for edge in [band.low, band.high] {
        assert!((spectrum(edge) / peak - 0.01).abs() < 1e-5, "{edge} Hz");
    }
}

#[test]
fn a_half_sine_is_one_lobe_whose_band_ends_at_a_hundredth() {
    let yaml = "{type: half_sine, duration: 0.03, delay: 0.2}";
    let wavelet = sandbox(Dimension::Two).wavelet(yaml).unwrap();
    let values = wavelet.values(&[0.199, 0.205, 0.215, 0.231, 0.275]).unwrap();
    assert!(values.iter().zip([0.0, 0.5, 1.0, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12));
    assert_eq!(wavelet.onset(), Ok(0.2));

    let times: Vec<_> = (0..3000).map(|n| 0.2 + 1e-5 * (f64::from(n) + 0.5)).collect();
    let lobe = wavelet.values(&times).unwrap();
    let amplitude = |f: f64| {
        lobe.iter().zip(&times).map(|(w, t)| w * (TAU * f * (t - 0.215)).cos()).sum::<f64>().abs()
    };
    let high = wavelet.band().unwrap().high;
    assert!((0..200).all(|k| amplitude(high + f64::from(k)) < 0.01 * amplitude(0.0)));
    assert!(amplitude(0.98 * high) > 0.01 * amplitude(0.0));
}

#[test]
fn a_delay_beyond_the_record_gets_a_warning() {
    let sandbox = sandbox(Dimension::Two);
    for (delay, warnings) in [(0.12, 0), (120.0, 1)] {
        sandbox.wavelet(&format!("{{type: ricker, frequency: 10, delay: {delay}}}")).unwrap();
        assert_eq!(sandbox.journal.warnings().len(), warnings);
    }
}

#[test]
fn bad_entries_are_refused_at_their_line() {
    let with_wavelet = |keys: &str| format!("{keys}\n{WAVELET}");
    for (yaml, line, cause) in [
        (with_wavelet("type: force\nforce: {x: 0}"), 2, "`force` is zero"),
        (with_wavelet("type: explosion\nmoment: 0"), 2, "`moment` is zero"),
        (with_wavelet("type: moment_tensor\nmoment: {}"), 2, "`moment` is zero"),
        (with_wavelet("type: force\nforce:\n  z: 2\n  y: 3"), 4, "plane strain"),
        (with_wavelet("type: explosion\nmoment: 2\nwidth: 0"), 3, "a width above 0"),
        (with_wavelet("type: explosion\nmoment: 2\nside: water"), 3, "`fluid` or `solid`"),
        ("type: explosion\nmoment: 2".into(), 1, "`wavelet` is missing"),
        ("type: explosion\nmoment: 2\nwavelet: {type: ricker, frequency: 0}".into(), 3, "above 0"),
    ] {
        let error = sandbox(Dimension::Two).source(&yaml).err().expect(cause).to_string();
        assert!(
            error.starts_with(&format!("sandbox.yaml:{line}:")) && error.contains(cause),
            "{error}"
        );
    }
}
