//! The plugins of `examples/`, loaded by the program.

use std::f64::consts::{FRAC_PI_2, TAU};

use lithowave_scheme_tests::misfit;

use super::*;

/// A sheet of forces sweeps in a column of soil on bedrock. The waves are plane S waves.
const COLUMN: &str = "
domain: {x: [0, 40], z: [-600, 0]}
model: {type: isotropic, vp: 2100, vs: 1000, rho: 2000}
boundaries:
  sides: periodic
  top: absorbing
  bottom: {type: dashpot, vp: 4500, vs: 2400, rho: 2500}
time: {duration: 1.4, sample_interval: 0.004}
sources:
  - type: plane_wave
    traction: {x: 5e3}
    spacing: 10
    position: {x: 0, depth: 400}
    wavelet: {type: sweep, from: 4, to: 9, length: 0.7, taper: 0.3}
receivers:
  - {name: spin, type: rotation, position: {x: 17, depth: 130}}
  - {name: line, type: geophone, position: {x: 17, depth: 130}}
";

#[test]
fn a_swept_plane_wave_on_dashpots_turns_the_ground_as_it_should() {
    let project = Project::new(COLUMN);
    project.run("out", &setting(&[&loading(&EXAMPLES), "solver.accuracy=0.003"]));
    let sweep = |t: f64| {
        let taper = (FRAC_PI_2 * (t.min(0.7 - t) / 0.3).clamp(0.0, 1.0)).sin().powi(2);
        taper * (TAU * (4.0 * t + 5.0 * t * t / 1.4)).sin()
    };
    // The direct wave has come 270 m and the reflected one 670 m. Both go up, so ∂/∂z = −∂/∂t / vs.
    let vx = |t: f64| 5e3 / (2.0 * 2e6) * (sweep(t - 0.27) - 0.5 * sweep(t - 0.67));
    let ry = |t: f64| -0.5 * (vx(t + 1e-6) - vx(t - 1e-6)) / 2e-6 / 1000.0;
    for (file, exact) in [("out/line_vx.sgy", &vx as &dyn Fn(f64) -> f64), ("out/spin_ry.sgy", &ry)]
    {
        let expected: Vec<_> = (0..=350).map(|n| exact(0.004 * f64::from(n))).collect();
        let misfit = misfit(&project.samples(file), &expected);
        assert!(misfit < 0.003, "{file}: {misfit:e}");
    }
    let header = lithowave_segy::read(project.path("out/spin_ry.sgy")).unwrap().text;
    assert!(header.contains("rotation rate about y in rad/s"), "{header}");
}

#[test]
#[ignore = "needs a CUDA device or scripts/with-cuda-emulator"]
fn all_examples_together_give_the_same_traces_on_cuda() {
    let (project, plugins) = (Project::with_devices(COLUMN), loading(&EXAMPLES));
    let overrides = setting(&[
        &plugins,
        "model={type: von_karman, deviation: 0.05, correlation_length: 90, \
         background: {type: compaction, vp: 1800, gradient: 0.7}}",
        "mesh.size=40",
        "solver.order=2",
        "time.duration=0.8",
    ]);
    for backend in ["cpu", "cuda"] {
        project.run(backend, &[&overrides[..], &["--backend", backend]].concat());
    }
    for file in ["spin_ry.sgy", "line_vx.sgy"] {
        let [cpu, cuda] =
            ["cpu", "cuda"].map(|folder| project.samples(&format!("{folder}/{file}")));
        assert!(misfit(&cuda, &cpu) < 1e-4, "{file}: {:e}", misfit(&cuda, &cpu));
    }
}

/// The others' surveys are run as those of new plugins.
#[test]
fn the_random_medium_scatters_by_its_seed_and_leaves_water_alone() {
    let survey = std::fs::read_to_string(checkout().join("examples/von-karman/survey.yaml"));
    let (project, plugins) = (Project::new(&survey.unwrap()), loading(&["von_karman"]));
    let model = |folder: &str, changes: &[&str]| {
        let coarse = [&plugins, "mesh.size=250", "solver.order=3", "boundaries.sides=absorbing"];
        project.run(folder, &setting(&[&coarse, changes].concat()));
        project.samples(&format!("{folder}/line_vz.sgy"))
    };
    assert!(misfit(&model("first", &[]), &model("second", &["model.seed=2"])) > 0.1);
    let water = "model.background={type: isotropic, vp: 1500, vs: 0, rho: 1000}";
    assert_eq!(model("one", &[water]), model("another", &[water, "model.seed=2"]));
}
