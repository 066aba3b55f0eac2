//! The files of a towed survey, as other people's programs read them.

use std::process::Command;

use lithowave_engine::run_to_folder;

use crate::*;

const LINE: &str = "
domain: {x: [612000, 613100], z: [-200, 3]}
model: {type: isotropic, vp: 1490, vs: 0, rho: 1020}
time: {duration: 0.6, sample_interval: 0.004}
sources:
  - type: explosion
    moment: 3e8
    line: {from: {x: 612620.25, depth: 9.5}, to: {x: 612940.25, depth: 9.5}, count: 3}
    wavelet: {type: ricker, frequency: 7}
receivers:
  - &streamer
    name: segy
    type: hydrophone
    relative_to: source
    line: {from: {x: -160, depth: 14}, to: {x: -460, depth: 20}, count: 4}
  - {<<: *streamer, name: su, format: su}
  - {<<: *streamer, name: su_xdr, format: su_xdr}
";

#[test]
#[ignore = "needs LITHOWAVE_TEST_PYTHON, a Python with tests/readers/requirements.txt"]
fn segyio_and_obspy_find_the_geometry_and_the_samples() {
    let python = std::env::var_os("LITHOWAVE_TEST_PYTHON")
        .expect("LITHOWAVE_TEST_PYTHON must name a Python with tests/readers/requirements.txt");
    let (survey, folder) = (load(LINE, &[]).unwrap(), tempfile::tempdir().unwrap());
    let plan = Plan::new(&survey).unwrap();
    run_to_folder(&plan, &Cpu::default(), folder.path()).unwrap();
    let mut expected = Vec::new();
    for shot in 0..3 {
        for (channel, trace) in model_with(&survey, shot, &[1], &mut ())[0].iter().enumerate() {
            let (s, c) = (shot as f64, channel as f64);
            let (x, offset) = (612_620.25 + 160.0 * s, -160.0 - 100.0 * c);
            let header = [s + 1.0, c + 1.0, offset, x, -6.5, x + offset, -11.0 - 2.0 * c, 4000.0];
            let samples = trace[0].iter().map(|&sample| f64::from(sample as f32));
            expected.push(header.into_iter().chain(samples).collect::<Vec<_>>());
        }
    }

    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/readers/dump.py");
    for reader in ["segyio", "obspy"] {
        for (format, file) in [("segy", "segy_p.sgy"), ("su", "su_p.su"), ("su_xdr", "su_xdr_p.su")]
        {
            let mut command = Command::new(&python);
            let output = command.arg(&script).args([reader, format]).arg(folder.path().join(file));
            let output = output.output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
            let found: Vec<Vec<f64>> =
                str::from_utf8(&output.stdout).unwrap().lines().map(numbers).collect();
            assert_eq!(found, expected, "{reader} on {file}");
        }
    }
}
