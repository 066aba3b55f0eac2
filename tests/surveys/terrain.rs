//! Topography and uneven horizons.

use lithowave_mesh::Vector;
use nalgebra::Rotation3;

use crate::*;

/// A survey of a half-space, under `water` metres of it if that is not 0, turned about the origin
/// so that its surface has the given slopes. Returns the traces, turned back.
fn turned(slopes: [f64; 2], water: f64, is_3d: bool, accuracy: f64) -> Vec<Vec<Vec<f64>>> {
    let normal = Vector::new(-slopes[0], -slopes[1], 1.0);
    let turn = Rotation3::rotation_between(&Vector::z(), &normal).unwrap();
    let spelt = |v: Vector| format!("{{x: {}, y: {}, z: {}}}", v.x, v.y, v.z);
    let place =
        |x: f64, y: f64, z: f64| spelt(turn * Vector::new(x, if is_3d { y } else { 0.0 }, z));
    let plane = |z: f64| {
        format!(
            "{{type: hills, slopes: {{x: {}, y: {}}}, z: {}}}",
            slopes[0],
            slopes[1],
            z * normal.norm()
        )
    };
    let rock = "type: isotropic, vp: 2900, vs: 1650, rho: 2250";
    let ground = match water > 0.0 {
        true => format!(
            "{{type: layered, layers: [{{type: isotropic, vp: 1490, vs: 0, rho: 1020}}, {{top: {}, {rock}}}]}}",
            plane(-water)
        ),
        false => format!("{{{rock}}}"),
    };
    let (across, frequency, reach) =
        if is_3d { ("y: [-60, 200],", 3.5, 390.0) } else { ("", 7.0, 900.0) };
    let survey = format!(
        "
domain: {{x: [-120, {}], {across} z: [-480, surface], topography: {}}}
model: {ground}
time: {{duration: 1.0, sample_interval: 0.004}}
sources: [{{type: force, force: {}, position: {}, wavelet: {{type: ricker, frequency: {frequency}}}}}]
receivers: [{{name: a, type: geophone, points: [{}, {}]}}]
solver: {{accuracy: {accuracy}}}",
        reach + 100.0,
        plane(0.0),
        place(3e8, 2e8, -9e8),
        place(0.0, 0.0, -water - 35.0),
        place(reach, 110.0, -water - 1e-3),
        place(0.8 * reach, 40.0, -260.0),
    );
    let axes = if is_3d { &[0, 1, 2][..] } else { &[0, 2] };
    let back = |station: Vec<Vec<f64>>| {
        let along = |&i: &usize| {
            let sample = |n: usize| {
                axes.iter().zip(&station).map(|(&j, trace)| turn[(j, i)] * trace[n]).sum()
            };
            (0..station[0].len()).map(sample).collect()
        };
        axes.iter().map(along).collect()
    };
    model(&survey, &[], axes.len()).into_iter().map(back).collect()
}

#[test]
fn a_slope_is_a_half_space_turned() {
    for water in [0.0, 130.0] {
        let level = turned([0.0; 2], water, false, 0.001);
        for slope in [0.35, -0.12] {
            let found = turned([slope, 0.0], water, false, 0.01);
            found.iter().zip(&level).for_each(|(found, level)| assert_close(found, level, 0.01));
        }
    }
}

#[test]
fn so_is_a_mountainside() {
    let (level, found) = (turned([0.0; 2], 0.0, true, 0.02), turned([0.1, -0.06], 0.0, true, 0.02));
    found.iter().zip(&level).for_each(|(found, level)| assert_close(found, level, 0.02));
}

const HILLS: &str = "
domain: {x: [0, 900], z: [-400, surface], topography: {type: hills, height: 35, wavelength: 410}}
model:
  type: layered
  layers:
    - {type: isotropic, vp: 2100, vs: 1100, rho: 1950}
    - {top: {type: hills, z: -170, height: 30, wavelength: 530}, type: gradient}
time: {duration: 1.1, sample_interval: 0.004}
sources: [{type: force, force: {x: 1e9}, position: {x: 130, depth: 0}, wavelet: {type: ricker, frequency: 6}}]
receivers: [{name: a, type: geophone, position: {x: 770, depth: 0}}]
";

#[test]
fn curved_elements_follow_hills_to_the_accuracy_asked_for() {
    // The mesh is cut along the hills, or with periodic sides draped over them.
    for sides in ["boundaries.sides=pml", "boundaries.sides=periodic"] {
        let summary = Plan::new(&load(HILLS, &[sides]).unwrap()).unwrap().summary();
        assert!(summary.curved_elements > 0 && 3 * summary.curved_elements < summary.elements);
        let finer = model(HILLS, &[sides, "solver.accuracy=0.001"], 2);
        assert_close(&model(HILLS, &[sides], 2)[0], &finer[0], 0.01);
    }
}

#[test]
fn source_and_receiver_can_change_places_in_rough_3d_ground() {
    let (here, there) = ("{x: 130, y: 70, depth: 0}", "{x: 470, y: 260, depth: 45}");
    let shot = |force: &str, at: &str| {
        format!(
            "{{type: force, force: {force}, position: {at}, wavelet: {{type: ricker, frequency: 4}}}}"
        )
    };
    let changes = [
        "domain.x=[0,600]".to_owned(),
        "domain.y=[0,330]".into(),
        "mesh.size=150".into(),
        "solver={order: 3, accuracy: 0.1, local_stepping: false}".into(),
        "boundaries={sides: {type: pml, thickness: 150}, bottom: {type: pml, thickness: 150}}"
            .into(),
        format!("sources=[{}, {}]", shot("{x: 1e9}", here), shot("{z: 1e9}", there)),
        format!("receivers.0={{name: a, type: geophone, points: [{here}, {there}]}}"),
    ];
    let coarse = load(HILLS, &changes.each_ref().map(String::as_str)).unwrap();
    // The identity holds on any mesh, but only where every element takes every step.
    let survey = coarse.with_overrides(&["solver.accuracy=5e-5".into()]).unwrap();
    let plan = Plan::on(&survey, Plan::new(&coarse).unwrap().discretisation()).unwrap();
    assert!(plan.summary().curved_elements > 0);
    let mut modeller = Modeller::new(&plan, &Cpu::default()).unwrap();
    let [out, back] = [(0, "vz", 1), (1, "vx", 0)].map(|(shot, component, station)| {
        modeller.shot(shot, &mut ()).unwrap().trace("a", component, station).unwrap().to_vec()
    });
    assert_close(&[out], &[back], 1e-6);
}

#[test]
fn a_point_in_the_air_is_named() {
    for sides in ["boundaries.sides=pml", "boundaries.sides=periodic"] {
        let message = refusal(HILLS, &[sides, "receivers.0.position={x: 307.5, z: 10}"]);
        assert!(message.contains("lies above the ground, which is at z = -29.874"), "{message}");
    }
}

#[test]
fn a_layer_that_pinches_out_is_followed_by_a_cut_mesh_and_named_by_a_draped_one() {
    let outcrop = "model.layers.1.top={type: hills, z: -20, height: 60, wavelength: 820}";
    let warnings = |sides: &str| {
        let survey = load(HILLS, &[outcrop, sides]).unwrap();
        Plan::new(&survey).unwrap();
        survey.warnings().iter().map(ToString::to_string).collect::<String>()
    };
    assert_eq!(warnings("boundaries.sides=pml"), "");
    assert!(warnings("boundaries.sides=periodic").contains("too thin for the mesh to follow"));
}
