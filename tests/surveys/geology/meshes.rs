//! The cut mesh itself: its sizes, its volumes, and that it is always the same.

use std::f64::consts::SQRT_2;

use lithowave_engine::Discretisation;

use super::*;

/// Hills with a lake, a bed that crops out, a lens across the bed's base, and a tunnel.
const VALLEY: &str = "
domain: {x: [0, 900], z: [-480, surface], topography: {type: hills, height: 45, wavelength: 560}, sea_level: -15}
model:
  type: regions
  background:
    type: layered
    layers:
      - {type: isotropic, vp: 2100, vs: 1150, rho: 1950, qp: 70, qs: 45}
      - {top: {type: hills, z: 50, slopes: {x: -0.33}}, type: isotropic, vp: 3000, vs: 1700, rho: 2350}
  bodies:
    - {polygon: [[520, -130], [700, -90], [760, -250], [590, -300]], type: isotropic, vp: 4300, vs: 2450, rho: 2160}
    - {polygon: [[210, -210], [290, -210], [290, -160], [210, -160]], type: void}
time: {duration: 0.7, sample_interval: 0.008}
sources: [{type: force, force: {x: 3e5, z: 1e6}, position: {x: 110, depth: 40}, wavelet: {type: ricker, frequency: 4}}]
receivers: [{name: a, type: geophone, points: [{x: 430, z: seafloor}, {x: 670, depth: 0}, {x: 250, z: -210}]}]
solver: {order: 4}";

/// The longest edges of the elements outside the PML whose centres lie between two heights.
fn diameters(change: &str, heights: std::ops::Range<f64>) -> Vec<f64> {
    let survey = load(VALLEY, &[change]).unwrap();
    let plan = Plan::new(&survey).unwrap();
    let problem = plan.problem();
    let inner = (0..problem.mesh.elements()).filter(|&e| problem.stretch(e).is_none());
    let cells = inner.map(|e| problem.mesh.simplex(e)).filter(|s| heights.contains(&s.centre().z));
    let mut diameters: Vec<_> = cells.map(|cell| cell.diameter()).collect();
    diameters.sort_by(f64::total_cmp);
    diameters
}

/// A cell's simplices are as long as its diagonal. A cut may leave longer ones that are thinner.
#[test]
fn a_given_size_and_a_grading_hold_on_a_cut_mesh() {
    let grading = "mesh.grading=[{depth: 130, size: 20}, {depth: 280, size: 80}]";
    for (change, heights, size) in [
        ("mesh.size=25", -480.0..50.0, 25.0),
        ("mesh.size=60", -480.0..50.0, 60.0),
        (grading, -80.0..50.0, 20.0),
        (grading, -480.0..-400.0, 80.0),
    ] {
        let found = diameters(change, heights);
        let [median, most] = [found.len() / 2, found.len() - 1].map(|k| found[k] / (SQRT_2 * size));
        assert!((0.7..1.001).contains(&median) && most < 1.25, "{change}: {median}, {most}");
    }
}

fn saved(plan: &Plan, files: &Files) -> Vec<u8> {
    plan.discretisation().save(&files.path("saved")).unwrap();
    std::fs::read(files.path("saved")).unwrap()
}

#[test]
fn the_mesh_is_the_same_for_any_number_of_threads() {
    let files = Files::new();
    let found_in_samples = ["model={type: boulder}", "domain.x=[-200, 900]"];
    for changes in [&[][..], &found_in_samples] {
        let [one, several] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| saved(&Plan::new(&load(VALLEY, changes).unwrap()).unwrap(), &files))
        });
        assert!(one == several, "{changes:?}");
    }
}

#[test]
fn a_saved_cut_mesh_gives_the_same_bits() {
    let traces = |plan: &Plan| {
        let record = Modeller::new(plan, &Cpu::default()).unwrap().shot(0, &mut ()).unwrap();
        [0, 1, 2].map(|station| record.trace("a", "vz", station).unwrap().to_vec())
    };
    let (files, survey) = (Files::new(), load(VALLEY, &[]).unwrap());
    let plan = Plan::new(&survey).unwrap();
    let bytes = saved(&plan, &files);
    let again = Plan::on(&survey, &Discretisation::load(&files.path("saved")).unwrap()).unwrap();
    assert!(traces(&again) == traces(&plan));
    assert!(saved(&again, &files) == bytes);
}

#[test]
fn a_body_under_terrain_in_3d_has_its_volume() {
    let files = Files::new();
    let octahedron = files.write(
        "body.obj",
        "v 590 290 -230\nv 410 440 -230\nv 230 290 -230\nv 410 140 -230\nv 410 290 -100\nv 410 290 -360
f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 2 1 6\nf 3 2 6\nf 4 3 6\nf 1 4 6\n",
    );
    let survey = format!(
        "
domain: {{x: [0, 820], y: [0, 600], z: [-450, surface], topography: {{type: hills, height: 30, wavelength: 820, slopes: {{y: 0.05}}}}}}
model:
  type: regions
  background: {{type: isotropic, vp: 2700, vs: 1500, rho: 2350}}
  bodies: [{{surface: {octahedron}, type: isotropic, vp: 4300, vs: 2450, rho: 2160}}]
boundaries: {{sides: absorbing, bottom: absorbing}}
time: {{duration: 0.6, sample_interval: 0.008}}
sources: [{{type: force, force: {{z: 1e6}}, position: {{x: 110, y: 130, depth: 0}}, wavelet: {{type: ricker, frequency: 3}}}}]
receivers: [{{name: a, type: geophone, position: {{x: 640, y: 470, depth: 0}}}}]
solver: {{order: 3}}"
    );
    let survey = load(&survey, &[]).unwrap();
    let plan = Plan::new(&survey).unwrap();
    assert_eq!(plan.summary().varying_elements, 0);
    let body = volume(&plan, |material| material.density < 2200.0);
    assert!((body / (4.0 / 3.0 * 180.0 * 150.0 * 130.0) - 1.0).abs() < 0.01, "{body}");
    // The hills' waves cancel, and the slope raises the mean height by 15 m.
    let all = volume(&plan, |_| true);
    assert!((all / (820.0 * 600.0 * 465.0) - 1.0).abs() < 1e-3, "{all}");
}

/// These cells miss the hills by many tolerances, and end the wedges of water early.
#[test]
fn a_coarse_mesh_of_a_rough_coast_holds_every_geophone_on_its_surface() {
    let lines = (0..6).map(|k| {
        let y = 37 + 101 * k;
        format!(
            "{{name: l{k}, type: geophone, line: {{from: {{x: 5, y: {y}, depth: 0}}, to: {{x: 815, y: {y}, depth: 0}}, count: 60}}}}"
        )
    });
    let survey = format!(
        "
domain: {{x: [0, 820], y: [0, 600], z: [-300, surface], sea_level: 0, topography: {{type: hills, z: 25, height: 14, wavelength: 130, slopes: {{x: -0.06}}}}}}
model: {{type: isotropic, vp: 2700, vs: 1500, rho: 2350}}
boundaries: {{sides: absorbing, bottom: absorbing}}
mesh: {{size: 110}}
time: {{duration: 0.3, sample_interval: 0.008}}
sources: [{{type: force, force: {{z: 1e6}}, position: {{x: 110, y: 130, depth: 150}}, wavelet: {{type: ricker, frequency: 3}}}}]
receivers: [{}]
solver: {{order: 2}}",
        lines.collect::<Vec<_>>().join(", ")
    );
    let survey = load(&survey, &[]).unwrap();
    let plan = Plan::new(&survey).unwrap();
    assert!(!plan.problem().media.iter().any(|medium| medium.is_mixed()));
    let warnings: String = survey.warnings().iter().map(ToString::to_string).collect();
    assert!(warnings.contains("too rough for the mesh"), "{warnings}");
}
