//! The Gaussian, Ormsby and file wavelets, against their formulas and their spectra.

use std::f64::consts::{PI, TAU};

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyWavelet, Bounds, Result};

/// A wavelet whose `w.csv` holds `table`, and its warnings.
fn build(keys: &str, table: &str) -> Result<(AnyWavelet, Vec<String>)> {
    let domain = Bounds { low: [0.0, 0.0, -900.0], high: [700.0, 0.0, 0.0] };
    let (mut sandbox, folder) =
        (Sandbox::new([lithowave_sources::plugin()], domain)?, tempfile::tempdir().unwrap());
    sandbox.folder = folder.path().into();
    std::fs::write(folder.path().join("w.csv"), table).unwrap();
    let wavelet = sandbox.wavelet(&format!("{{type: {keys}}}"))?;
    Ok((wavelet, sandbox.journal.warnings().iter().map(ToString::to_string).collect()))
}

fn quiet(keys: &str, table: &str) -> AnyWavelet {
    let (wavelet, warnings) = build(keys, table).unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    wavelet
}

fn at(wavelet: &AnyWavelet, time: f64) -> f64 {
    wavelet.values(&[time]).unwrap()[0]
}

/// The amplitude spectrum of a wavelet that lies within the first second.
fn amplitude(wavelet: &AnyWavelet, frequency: f64) -> f64 {
    let times = (0..1000).map(|n| 1e-3 * f64::from(n));
    let part = |wave: fn(f64) -> f64| {
        times.clone().map(|t| at(wavelet, t) * wave(TAU * frequency * t)).sum::<f64>()
    };
    1e-3 * part(f64::cos).hypot(part(f64::sin))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_gaussian_has_unit_area_and_is_its_step_s_rate() {
    let [pulse, step] = ["gaussian", "gaussian_step"]
        .map(|name| quiet(&format!("{name}, sigma: 0.04, delay: 0.45"), ""));
    let band = pulse.band().unwrap();
    assert_near(amplitude(&pulse, 0.0), 1.0, 1e-12);
    assert_near(amplitude(&pulse, band.high), 0.01, 1e-5);
    assert_near(amplitude(&pulse, band.dominant), (-0.5_f64).exp(), 1e-12);
    assert_eq!(step.band(), Ok(band));
    assert_near(at(&step, 0.49), 0.841_344_746_068_543, 1e-14);
    assert_eq!(at(&step, 9.0), 1.0);
    for time in [0.33, 0.45, 0.52] {
        assert_near(
            (at(&step, time + 1e-6) - at(&step, time - 1e-6)) / 2e-6,
            at(&pulse, time),
            1e-7,
        );
    }
}

#[test]
fn without_a_delay_each_starts_from_rest() {
    for (keys, peak) in [
        ("gaussian, sigma: 0.04", 1.0 / (0.04 * TAU.sqrt())),
        ("gaussian_step, sigma: 0.04", 1.0),
        ("ormsby, frequencies: [5, 10, 40, 50]", 1.0),
    ] {
        let wavelet = quiet(keys, "");
        assert_eq!(wavelet.onset(), Ok(0.0));
        assert_near(at(&wavelet, 0.0), 0.0, 1e-6 * peak);
    }
}

#[test]
fn an_ormsby_s_spectrum_is_its_trapezium() {
    let wavelet = quiet("ormsby, frequencies: [6, 11, 40, 55]", "");
    assert_eq!([0.4, 0.8, 3.0].map(|time| at(&wavelet, time)), [1.0, 0.0, 0.0]);
    let plateau = 1.0 / (55.0 + 40.0 - 11.0 - 6.0);
    let share = |f: f64| amplitude(&wavelet, f) / plateau;
    for f in (0..140).map(|n| 0.5 * f64::from(n)) {
        assert_near(share(f), ((f - 6.0) / 5.0).min((55.0 - f) / 15.0).clamp(0.0, 1.0), 0.04);
    }
    assert_near(share(25.0), 1.0, 1e-3);
    let band = wavelet.band().unwrap();
    assert!(share(band.low) < 0.0102 && share(band.low + 0.3) > 0.01, "{band:?}");
    assert!(share(band.high) < 0.0102 && share(band.high - 0.3) > 0.01, "{band:?}");
    assert_eq!(
        quiet("ormsby, frequencies: [0, 3, 9, 20], length: 0.5, delay: 0.1", "").onset(),
        Ok(-0.15)
    );
}

fn ricker(time: f64) -> f64 {
    let square = (PI * 25.0 * time).powi(2);
    -7.0 * (1.0 - 2.0 * square) * (-square).exp()
}

/// A row for every 4 ms from `from` to 0.1 s.
fn table(header: &str, from: i32, row: impl Fn(f64, f64) -> String) -> String {
    let rows = (from..=25).map(|n| 0.004 * f64::from(n)).map(|t| row(t, ricker(t)) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

#[test]
fn a_file_gives_the_wavelet_and_its_rate_between_its_samples() {
    let file = "file, file: w.csv";
    for (keys, table) in [
        (file, table("Amplitude,Time\n", -25, |t, w| format!("{w:e},{t:.3}"))),
        (file, table("t (s);w\n", -25, |t, w| format!("{t:.3};{w:e}").replace('.', ","))),
        (file, table("# by the gun\n", -25, |t, w| format!("  {t:.3}   {w:e}"))),
        ("file, file: w.csv, interval: 0.004", table("", -25, |_, w| format!("{w:e}"))),
    ] {
        let wavelet = quiet(keys, &table);
        for time in (0..230).map(|n| 0.00093 * f64::from(n)) {
            assert_near(at(&wavelet, time), ricker(time - 0.1), 1e-4);
            let rate = |w: &dyn Fn(f64) -> f64| (w(time + 1e-6) - w(time - 1e-6)) / 2e-6;
            assert_near(rate(&|t| at(&wavelet, t)), rate(&|t| ricker(t - 0.1)), 0.05);
        }
        let (band, onset) = (wavelet.band().unwrap(), wavelet.onset().unwrap());
        assert_near(band.low, 0.06076 * 25.0, 0.1);
        assert_near(band.dominant, 25.0, 0.1);
        assert_near(band.high, 2.7638 * 25.0, 0.1);
        assert_near(onset, 0.1 - 4.17 / (PI * 25.0), 1e-3);
    }
    let delayed =
        quiet("file, file: w.csv, delay: 0.3", &table("", -25, |t, w| format!("{t},{w}")));
    assert_near(at(&delayed, 0.3), -7.0, 1e-9);
}

#[test]
fn doubtful_files_get_a_warning() {
    for (table, cause) in [
        (&*table("", 0, |t, w| format!("{t},{w}")), "starts abruptly, at 100%"),
        ("0,0\n0.1,4\n0.2,1\n", "ends abruptly, at 25%"),
        ("0,0\n0.1,4\n0.2,0\n", "Nyquist"),
        (&table("", -25, |t, w| format!("{},{w}", 1e3 * t)), "times are in seconds"),
    ] {
        let (_, warnings) = build("file, file: w.csv", table).unwrap();
        assert!(warnings[0].contains(cause), "{warnings:?}");
    }
}

#[test]
fn bad_wavelets_are_refused() {
    let file = "file, file: w.csv";
    for (keys, table, cause) in [
        ("gaussian, sigma: 0", "", "above 0"),
        ("ormsby, frequencies: [5, 10, 40]", "", "four frequencies"),
        ("ormsby, frequencies: [5, 5, 40, 50]", "", "must rise"),
        ("ormsby, frequencies: [5, 10, 40, 50], length: 0.01", "", "periods of 50 Hz"),
        (file, "", "no rows of numbers"),
        (file, "0,0\n1,0\n", "a peak from"),
        (file, "0\n1\n0\n", "w.csv:1: this row has 1 cells, not 2 (time, amplitude)"),
        (file, "0,0\n2,1\n1,0\n", "w.csv:3: times must rise"),
        (file, "0,0\n1,1\n2,2\n4,0\n", "w.csv:3: times must be evenly spaced"),
        (file, "0,O\n1,1\n", "w.csv:1: `O` under `amplitude`"),
        ("file, file: w.csv, interval: 1", "0,0\n1,1\n", "w.csv:1: this row has 2 cells"),
    ] {
        let error = build(keys, table).err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
