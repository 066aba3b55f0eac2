//! Surveys on Gmsh meshes, straight and curved.

use std::fmt::Write;

use lithowave_mesh::{BoxSide, Grid, Link, Vector};
use tempfile::NamedTempFile;

use crate::*;

/// A box's mesh as a Gmsh 2.2 file, under a map of space. Every other element is turned inside
/// out; those above z = −200 are the group `cover`, the others `bed`, and the lowest side is `base`.
fn gmsh_text(
    high: Vector,
    cells: [usize; 3],
    order: usize,
    map: impl Fn(Vector) -> Vector,
) -> String {
    let mesh = Grid::uniform(Vector::new(0.0, 0.0, -400.0), high, cells).mesh().unwrap();
    let d = mesh.dimension().count();
    let (mut numbers, mut nodes, mut elements) =
        (std::collections::HashMap::new(), String::new(), Vec::new());
    let mut number = |point: Vector| {
        let next = numbers.len() + 1;
        *numbers.entry(point.map(|x| (x * 1e3).round() as i64)).or_insert_with(|| {
            let [x, y, z] = map(point).into();
            let [y, z] = if d == 2 { [z, 0.0] } else { [y, z] };
            writeln!(nodes, "{next} {x} {y} {z}").unwrap();
            next
        })
    };
    for element in 0..mesh.elements() {
        let simplex = mesh.simplex(element);
        let kind = [[2, 9, 21, 23], [4, 11, 29, 30]][d - 2][order - 1];
        let mut line = format!("{kind} 2 {} 1", if simplex.centre().z > -200.0 { 1 } else { 2 });
        for mut steps in lithowave_gmsh::lattice(d, order) {
            steps.swap(0, element % 2);
            write!(line, " {}", number(simplex.point(steps.map(|k| k as f64 / order as f64))))
                .unwrap();
        }
        elements.push(line);
    }
    let base = Link::Boundary(BoxSide { axis: 2, high: false }.boundary());
    for id in mesh.faces().filter(|&id| mesh.link(id) == base) {
        let mut corners = mesh.simplex(id.element).vertices().to_vec();
        corners.remove(id.face);
        elements.push(
            corners
                .into_iter()
                .fold(format!("{} 2 3 1", d - 1), |line, c| format!("{line} {}", number(c))),
        );
    }
    let names = format!("3\n{d} 1 \"cover\"\n{d} 2 \"bed\"\n{} 3 \"base\"", d - 1);
    let list: String = elements
        .iter()
        .enumerate()
        .fold(String::new(), |list, (n, line)| list + &format!("{} {line}\n", n + 1));
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{names}\n$EndPhysicalNames\n\
         $Nodes\n{}\n{nodes}$EndNodes\n$Elements\n{}\n{list}$EndElements\n",
        nodes.lines().count(),
        elements.len()
    )
}

/// The file, and the override that uses it.
fn saved(text: &str) -> (NamedTempFile, String) {
    let file = NamedTempFile::with_suffix(".msh").unwrap();
    std::fs::write(&file, text).unwrap();
    let assignment = format!("mesh={{file: {}}}", file.path().display());
    (file, assignment)
}

const FLAT: Vector = Vector::new(800.0, 0.0, 0.0);

const ON_GROUPS: &str = "
model:
  type: regions
  groups:
    cover: {type: isotropic, vp: 1500, vs: 0, rho: 1000}
    bed: {type: isotropic, vp: 2800, vs: 1500, rho: 2300}
boundaries: {base: rigid, sides: periodic}
time: {duration: 0.8, sample_interval: 0.004}
sources: [{type: explosion, moment: 1e9, position: {x: 213, depth: 120}, wavelet: {type: ricker, frequency: 5}}]
receivers: [{name: a, type: geophone, points: [{x: 590, depth: 0}, {x: 620, z: -200}, {x: 480, z: -310}]}]
solver: {order: 7}
";

const ON_A_BOX: [&str; 4] = [
    "domain={x: [0, 800], z: [-400, 0]}",
    "model={type: layered, layers: [{top: 0, type: isotropic, vp: 1500, vs: 0, rho: 1000}, {top: -200, type: isotropic, vp: 2800, vs: 1500, rho: 2300}]}",
    "boundaries={bottom: rigid, sides: periodic}",
    "mesh={size: 100}",
];

/// Moves points within each layer, and along its sides, so that the model stays the same.
fn stirred(p: Vector) -> Vector {
    let (across, down) = ((2.0 * PI * p.x / 800.0).sin(), (2.0 * PI * p.z / 400.0).sin());
    p + Vector::new(25.0 * across * (p.z / 90.0).cos(), 0.0, 18.0 * down * across)
}

#[test]
fn a_mesh_in_km_needs_its_units_and_is_told_so() {
    let (_metres, in_metres) = saved(&gmsh_text(FLAT, [8, 0, 4], 2, stirred));
    let (_km, in_km) = saved(&gmsh_text(FLAT, [8, 0, 4], 2, |point| stirred(point) / 1e3));
    let traces =
        |keys: &[&str]| model(ON_GROUPS, &[keys, &["solver.order=3"]].concat(), 2).concat();
    assert_close(&traces(&[&in_km, "mesh.units=km"]), &traces(&[&in_metres]), 1e-5);

    let said = |keys: &[&str]| match load(ON_GROUPS, keys) {
        Ok(survey) => survey.warnings().iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    };
    let inside = ["sources.0.position={x: 0.2, z: -0.1}", "receivers.0.points=[{x: 0.5, z: -0.3}]"];
    assert!(said(&[&in_km]).contains("add `units: km`"));
    assert!(said(&[&in_km, inside[0], inside[1]]).contains("add `units: km`"));
    assert_eq!(said(&[&in_km, inside[0], inside[1], "mesh.units=m"]) + &said(&[&in_metres]), "");
    assert!(
        refusal(ON_GROUPS, &[&ON_A_BOX[..], &["mesh.units=km"]].concat())
            .contains("goes with `file`")
    );
}

#[test]
fn a_gmsh_mesh_gives_what_the_built_in_one_gives() {
    let expected = model(ON_GROUPS, &ON_A_BOX, 2).concat();
    for (order, map, tolerance) in
        [(1, std::convert::identity as fn(_) -> _, 1e-5), (2, stirred, 2e-3), (4, stirred, 2e-3)]
    {
        let (_file, mesh) = saved(&gmsh_text(FLAT, [8, 0, 4], order, map));
        let survey = load(ON_GROUPS, &[&mesh]).unwrap();
        assert_eq!(Plan::new(&survey).unwrap().summary().curved_elements > 0, order > 1);
        assert_close(&model_with(&survey, 0, &[2], &mut ())[0].concat(), &expected, tolerance);
    }
}

/// The boundaries' numbers follow the order of their keys, which is no part of a survey's identity.
#[test]
fn a_discretisation_knows_a_meshs_boundaries_by_name() {
    let (_file, mesh) = saved(&gmsh_text(FLAT, [8, 0, 4], 2, stirred));
    let [first, second] =
        ["base: rigid, others: absorbing", "others: absorbing, base: rigid"].map(|rules| {
            let boundaries = format!("boundaries={{sides: periodic, {rules}}}");
            load(ON_GROUPS, &[&mesh, &boundaries, "solver.order=3"]).unwrap()
        });
    let plan = Plan::new(&first).unwrap();
    let reused = Plan::on(&second, plan.discretisation()).unwrap();
    let [expected, found] = [&plan, &reused]
        .map(|plan| Modeller::new(plan, &Cpu::default()).unwrap().shot(0, &mut ()).unwrap());
    assert!(found.traces() == expected.traces());
}

#[test]
fn a_layer_of_a_stated_thickness_lies_inside_a_mesh() {
    let (_file, mesh) = saved(&gmsh_text(FLAT, [16, 0, 8], 2, stirred));
    let water = [
        "model={type: isotropic, vp: 1500, vs: 0, rho: 1000}",
        "sources.0={type: explosion, moment: 1e9, position: {x: 313, depth: 120}, wavelet: {type: ricker, frequency: 12}}",
        "receivers.0={name: a, type: hydrophone, position: {x: 540, depth: 160}}",
        "boundaries={}",
    ];
    let expected = model(
        ON_GROUPS,
        &[&water[..], &["domain={x: [0, 800], z: [-400, 0]}", "solver.accuracy=0.002"]].concat(),
        1,
    );
    let layers = "boundaries={sides: &p {type: pml, thickness: 200}, bottom: *p}";
    let inside = [&water[..], &[&mesh, layers]].concat();
    assert_close(&model(ON_GROUPS, &inside, 1)[0], &expected[0], 0.01);
    let message = refusal(ON_GROUPS, &[&inside[..], &["receivers.0.position.x=700"]].concat());
    assert!(message.contains("lies in an element of an absorbing layer"), "{message}");

    let unstated = load(ON_GROUPS, &[&water[..], &[&mesh]].concat()).unwrap();
    assert_eq!(Plan::new(&unstated).unwrap().summary().layer_elements, 0);
    assert!(unstated.warnings().iter().any(|w| w.to_string().contains("need a `thickness`")));
}

#[test]
fn curved_tetrahedra_carry_a_plane_wave() {
    let survey = "
model: {type: isotropic, vp: 3100, vs: 1700, rho: 2400}
boundaries: {sides: periodic, top: absorbing, base: {type: traction, traction: {y: 2e3, z: 5e3}, wavelet: {type: ricker, frequency: 6, delay: 0.2}}}
time: {duration: 0.6, sample_interval: 0.004}
receivers: [{name: a, type: geophone, position: {x: 31, y: 58, z: -130}}]
solver: {order: 4}
";
    let sway = |p: Vector| {
        p + Vector::new(
            0.0,
            0.0,
            9.0 * (PI * p.z / 400.0).sin() * (2.0 * PI * (p.x + p.y) / 140.0).cos(),
        )
    };
    let (_file, mesh) = saved(&gmsh_text(Vector::new(140.0, 140.0, 0.0), [2, 2, 6], 3, sway));
    let wave = |traction: f64, speed: f64| {
        sampled(0.004, 151, |t| traction / (2400.0 * speed) * ricker(6.0, 0.2)(t - 270.0 / speed))
    };
    assert_close(
        &model(survey, &[&mesh], 3)[0],
        &[vec![0.0; 151], wave(2e3, 1700.0), wave(5e3, 3100.0)],
        0.005,
    );
}

#[test]
fn depths_are_measured_from_a_curved_top() {
    let hill = |x: f64| 60.0 * (1.0 - (x / 400.0 - 1.0).powi(2));
    let (_file, mesh) = saved(&gmsh_text(FLAT, [4, 0, 2], 3, |p| {
        p + Vector::z() * hill(p.x) * (1.0 + p.z / 400.0)
    }));
    let survey = load(
        ON_GROUPS,
        &[&mesh, "time.duration=0.1", "domain={crs: EPSG:32632}", "solver.order=2"],
    )
    .unwrap();
    let plan = Plan::new(&survey).unwrap();
    let record = Modeller::new(&plan, &Cpu::default()).unwrap().shot(0, &mut ()).unwrap();
    assert!((record.gather(0).stations()[0].position[2] - hill(590.0)).abs() < 1e-6);
    assert!((record.gather(0).source().position[2] - (hill(213.0) - 120.0)).abs() < 1e-6);
}

#[test]
fn faults_of_a_mesh_are_named_and_located() {
    let at = |x: f64, z: f64, by: Vector| {
        move |p: Vector| if p == Vector::new(x, 0.0, z) { p + by } else { p }
    };
    let sound = gmsh_text(FLAT, [4, 0, 2], 1, |p| p);
    let cases = [
        (gmsh_text(FLAT, [4, 0, 2], 1, at(200.0, -200.0, Vector::x() * 330.0)), "", "an element is inverted"),
        (gmsh_text(FLAT, [4, 0, 2], 2, at(100.0, -200.0, Vector::z() * 190.0)), "", "a curved element is inverted at {x: "),
        (gmsh_text(FLAT, [4, 0, 2], 1, at(800.0, -200.0, Vector::x() * 90.0)), "boundaries={}", "the outer face at {x: 845, z: -300}"),
        (sound.clone(), "boundaries={bas: rigid}", "unknown boundary `bas`; did you mean `base`?"),
        (sound.clone(), "boundaries={base: periodic}", "only opposite sides of the box"),
        (sound, "domain={x: [0, 1], y: [0, 1], z: [0, 1]}", "the mesh is 2D"),
        (
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 0 0 0\n2 9 0 0\n3 0 9 0\n4 9 9 0\n7 9 0 0\n$EndNodes\n\
             $Elements\n2\n1 2 0 1 2 3\n2 2 0 7 4 3\n$EndElements\n".into(),
            "",
            "nodes 2 and 7 coincide but are not joined (try Gmsh's `Coherence`) at {x: 9, z: 0}, by element",
        ),
    ];
    for (text, assignment, cause) in cases {
        let (_file, mesh) = saved(&text);
        let message =
            refusal(ON_GROUPS, &[&mesh, if assignment.is_empty() { &mesh } else { assignment }]);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_void_is_refused_on_a_gmsh_mesh() {
    let (_file, mesh) = saved(&gmsh_text(FLAT, [4, 0, 2], 1, |point| point));
    let survey = "
model:
  type: regions
  background: {type: isotropic, vp: 3000, vs: 1700, rho: 2400}
  bodies: [{polygon: [[100, -90], [160, -90], [130, -40]], type: void}]
time: {duration: 1, sample_interval: 0.004}";
    assert!(refusal(survey, &[&mesh]).contains("a void cannot be cut out of a Gmsh mesh"));
}
