//! The promise of the ABI: the plugin in `tests/abi-v1` works, and the ABI grows by capabilities.

use std::fs;

use lithowave::Catalog;
use lithowave::sdk::{Bounds, Capability, Plugin};
use lithowave_host::Sandbox;
use lithowave_scheme_tests::misfit;

use super::*;

const SURVEY: &str = "
domain: {x: [0, 600], z: [-400, 0]}
mesh: {size: 100}
solver: {order: 3, precision: f64}
time: {duration: 0.6, sample_interval: 0.004}
";

const STANDARD: &str = "
model:
  type: layered
  layers:
    - {top: 0, type: isotropic, vp: 2100, vs: 1100, rho: 1900, qp: 60, qs: 40, reference_frequency: 5}
    - {top: -170, type: isotropic, vp: 3000, vs: 1700, rho: 2400}
boundaries:
  xmin: {type: velocity, velocity: {x: 2e-5}, wavelet: &w {type: ricker, frequency: 6, delay: 0.2}}
sources: [{type: force, force: {z: -1e6}, width: 25, position: {x: 230, depth: 120}, wavelet: *w}]
receivers: [{name: a, type: geophone, position: {x: 410, depth: 30}}]
";

const FROZEN: &str = "
model:
  type: v1_cover
  vp: 2100
  vs: 1100
  rho: 1900
  base: {type: v1_level, z: -170}
  below: {type: isotropic, vp: 3000, vs: 1700, rho: 2400}
boundaries:
  xmin: {type: v1_piston, speed: 2e-5, wavelet: &w {type: v1_ricker, file: ricker.csv}}
sources: [{type: v1_hammer, width: 25, at: {x: 230, depth: 120}, wavelet: *w}]
receivers:
  - {name: a, type: v1_geophone, at: {x: 410, depth: 30}}
  - {name: b, type: geophone, position: {x: 410, depth: 30}, format: v1_text}
";

#[test]
fn the_frozen_plugin_gives_the_traces_of_the_standard_ones() {
    let [standard, frozen] =
        [STANDARD, FROZEN].map(|rest| Project::new(&format!("{SURVEY}{rest}")));
    frozen.write("ricker.csv", "delay,frequency\n0.2,6\n");
    standard.run("out", &[]);
    let outcome = frozen.run("out", &setting(&[&loading(&["abi_v1"])]));
    outcome.assert_says(0, &["plugin     frozen 1.0.0", "ricker.csv has 22 bytes"]);

    let text = fs::read_to_string(frozen.path("out/b.txt")).unwrap();
    assert_eq!(text.lines().count(), 2);
    for (file, line) in ["out/a_vx.sgy", "out/a_vz.sgy"].into_iter().zip(text.lines()) {
        let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        assert_eq!(numbers[..2], [0.004, 410.0]);
        let expected = standard.samples(file);
        for found in [&frozen.samples(file), &numbers[2..]] {
            assert!(misfit(found, &expected) < 1e-6, "{file}: {:e}", misfit(found, &expected));
        }
    }
}

#[test]
fn a_frozen_material_has_no_bodies_and_may_not_hide_a_void() {
    let domain = Bounds { low: [0.0, 0.0, -400.0], high: [600.0, 0.0, 0.0] };
    let mut sandbox = Sandbox::new([], domain).unwrap();
    sandbox.catalog = lithowave::standard_plugins().unwrap();
    sandbox.catalog.load(&library("abi_v1")).unwrap();
    let cover_over = |inside: &str| {
        let rock = "type: isotropic, vp: 3000, vs: 1700, rho: 2400";
        let body = format!("{{polygon: [[100, -300], [200, -300], [150, -200]], {inside}}}");
        sandbox.material(&format!(
            "{{type: v1_cover, vp: 2100, vs: 1100, rho: 1900, base: -170,
              below: {{type: regions, background: {{{rock}}}, bodies: [{body}]}}}}"
        ))
    };
    let model = cover_over("type: isotropic, vp: 4500, vs: 2600, rho: 2200").unwrap();
    assert!(model.bodies().unwrap().is_empty());
    assert_eq!(sandbox.sample(&model, [150.0, 0.0, -250.0]).unwrap().density, 2200.0);
    assert!(sandbox.journal.warnings()[0].message().contains("the mesh may miss them"));
    let error = cover_over("type: void").err().unwrap();
    assert!(error.message().contains("does not pass on its void"), "{error}");
}

#[test]
fn a_later_engine_finds_a_capability_only_where_it_is_offered_as_it_expects() {
    let mut catalog = Catalog::default();
    catalog.load(&library("abi_v1")).unwrap();
    let plugin = &catalog.plugins()[0].plugin;
    assert_eq!(
        plugin.capability(Capability::<[f64; 2]>::optional("range")),
        Ok(Some(&[2.5, 40.0]))
    );
    assert_eq!(plugin.capability(Capability::<[f64; 2]>::optional("porosity")), Ok(None));
    let misread = plugin.capability(Capability::<[u64; 2]>::optional("range")).unwrap_err();
    assert_eq!(misread.message(), "the plugin `frozen` has another ABI for `range`");
}

#[test]
fn an_engine_refuses_a_later_plugin_only_for_an_essential_capability() {
    let later = |capability| Plugin::new("later", "3.1.0", Vec::new()).offering(capability, &0.25);
    let catalog = Catalog::of([later(Capability::optional("porosity"))]).unwrap();
    let offered = catalog.plugins()[0].plugin.capability(Capability::<f64>::optional("porosity"));
    assert_eq!(offered, Ok(Some(&0.25)));
    let refusal = Catalog::of([later(Capability::essential("porosity"))]).err().unwrap();
    assert_eq!(
        refusal.message(),
        "the plugin later 3.1.0 (compiled in) needs a newer lithowave, which has the capability `porosity`"
    );
}
