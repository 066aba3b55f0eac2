//! Plugins from their shared libraries. This program links the engine and no plugin at all.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};

use lithowave_engine::{Catalog, Cpu, Plan, Survey, run_to_folder};
use lithowave_scheme_tests::misfit;

const STANDARD: [&str; 5] = ["materials", "gridded", "sources", "boundaries", "receivers"];

/// Cargo leaves the libraries beside the test's own program.
fn library(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"))
}

fn standard() -> Catalog {
    let mut catalog = Catalog::default();
    STANDARD
        .iter()
        .for_each(|name| catalog.load(&library(&format!("lithowave_plugin_{name}"))).unwrap());
    catalog
}

/// Uses every standard type. All its layers are the same rock, each described in another way.
const EVERY_TYPE: &str = "
domain: {x: [0, 400], y: [0, 200], z: [-400, 0]}
model:
  type: layered
  layers:
    - {top: 0, type: isotropic, vp: 2000, vs: 1000, rho: 2500}
    - {top: -100, type: thomsen, vp: 2000, vs: 1000, rho: 2500, tilt: 30}
    - top: -200
      type: regions
      background:
        type: anisotropic
        rho: 2500
        stiffness: [[10e9, 5e9, 5e9, 0, 0, 0], [5e9, 10e9, 5e9, 0, 0, 0], [5e9, 5e9, 10e9, 0, 0, 0],
                    [0, 0, 0, 2.5e9, 0, 0], [0, 0, 0, 0, 2.5e9, 0], [0, 0, 0, 0, 0, 2.5e9]]
    - top: -300
      type: gridded
      layout: {shape: {x: 2, y: 2, z: 2}, fastest: [x, y, z], origin: {x: 0, y: 0, z: 0}, spacing: {x: 400, y: 200, z: 400}}
      vp: {file: vp.bin}
      vs: 1000
      rho: 2500
boundaries:
  xmin: {type: velocity, velocity: {x: 1e-4}, wavelet: {type: half_sine, duration: 0.2}}
  xmax: {type: traction, traction: {z: 300}, wavelet: {type: ricker, frequency: 4}}
  ymin: periodic
  ymax: periodic
  bottom: rigid
mesh: {size: 100}
solver: {order: 2, precision: f64}
time: {duration: 0.5, sample_interval: 0.01}
sources:
  - {type: force, force: {z: 1e8}, position: {x: 130, y: 70, depth: 50}, wavelet: &w {type: ricker, frequency: 4}}
  - {type: explosion, moment: 1e10, width: 20, position: {x: 200, y: 100, depth: 200}, wavelet: *w}
  - {type: moment_tensor, moment: {xz: 1e10}, position: {x: 230, y: 70, depth: 150}, wavelet: *w}
receivers:
  - {name: a, type: geophone, line: {from: {x: 50, y: 20, depth: 0}, to: {x: 350, y: 20, depth: 0}, count: 3}}
  - {name: b, type: hydrophone, position: {x: 310, y: 150, depth: 330}}
";

fn model(folder: &Path, overrides: &[&str]) -> Vec<f64> {
    let overrides: Vec<_> = overrides.iter().map(|text| text.to_string()).collect();
    let survey = Survey::load(&folder.join("survey.yaml"), &overrides, standard()).unwrap();
    assert!(survey.catalog().plugins().iter().all(|loaded| loaded.library.is_some()));
    let files = run_to_folder(&Plan::new(&survey).unwrap(), &Cpu::default(), &folder.join("out"))
        .unwrap()
        .files;
    let names: Vec<_> = files.iter().map(|file| file.file_name().unwrap()).collect();
    assert_eq!(names, ["a_vx.sgy", "a_vy.sgy", "a_vz.sgy", "b_p.sgy", "run.json"]);
    let traces = lithowave_segy::read(&files[2]).unwrap().traces;
    assert_eq!(traces.len(), 3 * 3);
    traces.into_iter().flat_map(|trace| trace.samples).map(f64::from).collect()
}

#[test]
fn a_survey_runs_with_every_standard_plugin_loaded_from_its_library() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("survey.yaml"), EVERY_TYPE).unwrap();
    fs::write(folder.path().join("vp.bin"), 2000f32.to_le_bytes().repeat(8)).unwrap();
    let open = "boundaries.bottom=absorbing";
    let [layered, absorbing] = [&[][..], &[open]].map(|overrides| model(folder.path(), overrides));
    let uniform = model(folder.path(), &["model={type: isotropic, vp: 2000, vs: 1000, rho: 2500}"]);
    assert!(misfit(&layered, &uniform) < 1e-6);
    assert!(misfit(&absorbing, &uniform) > 1e-3);
}

#[test]
fn a_survey_names_a_third_partys_library() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("survey.yaml"), EVERY_TYPE).unwrap();
    fs::copy(library("rippled"), folder.path().join("theirs.so")).unwrap();
    let rippled = |amplitude| {
        let model = format!(
            "model={{type: rippled, rho: 2500, lambda: 5e9, mu: 2.5e9, amplitude: {amplitude}, wavelength: 400}}"
        );
        self::model(folder.path(), &["plugins=[theirs.so]", &model])
    };
    let uniform = model(folder.path(), &["model={type: isotropic, vp: 2000, vs: 1000, rho: 2500}"]);
    assert!(misfit(&rippled(0.0), &uniform) < 1e-6 && misfit(&rippled(1e9), &uniform) > 1e-2);
}

#[test]
fn what_cannot_be_loaded_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (text, copy) = (folder.path().join("notes.so"), folder.path().join("copy.so"));
    fs::write(&text, "not a library").unwrap();
    fs::copy(library("lithowave_plugin_sources"), &copy).unwrap();
    let message = |path: &Path| standard().load(path).unwrap_err().to_string();
    assert!(message(&text).contains("notes.so: cannot load this plugin"));
    let clash = message(&copy);
    assert!(
        ["`force`", "copy.so", "lithowave_plugin_sources"].iter().all(|part| clash.contains(part)),
        "{clash}"
    );
}
