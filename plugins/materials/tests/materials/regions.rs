//! `regions`.

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyMaterial, Interface, Properties, Site};

use crate::{assert_refused, entry, plane, volume};

/// A material of density `rho`, with `beside` before its own keys.
fn rock(beside: &str, rho: u32) -> String {
    format!("{{{beside} type: isotropic, vp: 3000, vs: 1500, rho: {rho}}}")
}

fn meshed() -> Sandbox {
    let mut sandbox = plane();
    sandbox.setting.regions = ["salt", "sediment", "12"].into_iter().map(Into::into).collect();
    sandbox
}

fn build(sandbox: &Sandbox, keys: &str) -> AnyMaterial {
    sandbox.material(&entry("regions", keys)).unwrap()
}

fn densities<const N: usize>(model: &AnyMaterial, sites: [([f64; 3], u32); N]) -> [f64; N] {
    let sites = sites.map(|(position, region)| Site { position, depth: -position[2], region });
    let mut properties = [Properties::default(); N];
    model.sample(&sites, &mut properties).unwrap();
    properties.map(|sample| sample.density)
}

#[test]
fn groups_lie_between_the_boxes_and_the_background() {
    let groups = format!("groups: {{12: {}, salt: {}}}", rock("", 2400), rock("", 2160));
    let rest = format!("boxes: [{}]; background: {}", rock("x: [5, 9],", 2900), rock("", 1900));
    let model = build(&meshed(), &format!("{groups}; {rest}"));
    let (outside, inside) = ([70.0, 0.0, -40.0], [7.0, 0.0, -40.0]);
    let sites = [(outside, 2), (outside, 0), (inside, 0), (outside, 1)];
    assert_eq!(densities(&model, sites), [2400.0, 2160.0, 2900.0, 1900.0]);
}

#[test]
fn later_boxes_win_and_go_on_past_the_domain() {
    let slab = rock("x: [0, 800], z: [-500, -100],", 2100);
    let pipe = rock("x: [600, 800], y: [50, 90],", 2700);
    let layers = format!("[{}, {}]", rock("top: 0,", 1800), rock("top: -700,", 1900));
    let keys = format!("boxes: [{slab}, {pipe}]; background: {{type: layered, layers: {layers}}}");
    let model = build(&volume(), &keys);
    let points = [[700, 70, -300], [700, 91, -100], [-200, 0, -300], [801, 70, -300], [0, 0, -800]];
    let sites = points.map(|point| (point.map(f64::from), 0));
    assert_eq!(densities(&model, sites), [2700.0, 2100.0, 2100.0, 1800.0, 1900.0]);

    let describe = |interface| match interface {
        Interface::Plane { axis, at } => format!("{axis}: {at}"),
        Interface::Horizon(horizon) => format!("top: {}", horizon.level().unwrap().unwrap()),
    };
    let found: Vec<_> = model.interfaces().unwrap().into_iter().map(describe).collect();
    assert_eq!(found, ["0: 600", "0: 800", "1: 50", "1: 90", "2: -500", "2: -100", "top: -700"]);
}

#[test]
fn bad_regions_are_refused() {
    let group = |name: &str| format!("groups:;   {name}: {}", rock("", 2000));
    let boxed = |range| format!("background: {}; boxes: [{}]", rock("", 2000), rock(range, 2100));
    let cases = [
        ("boxes: []", 1, "give `groups`, a `background` or both"),
        (&*group("slat"), 3, "did you mean `salt`?"),
        (&group("mantle"), 3, "the mesh's groups are salt, sediment, 12"),
        (&group("salt"), 1, "`sediment` has no material"),
        (&boxed("z: [-100, -500],"), 3, "a high end above -100"),
        (&boxed("x: [100],"), 3, "expected [low, high]"),
        (&boxed("y: [0, 10],"), 3, "has no y"),
    ];
    assert_refused(&meshed(), "regions", &cases);
    assert_refused(&plane(), "regions", &[(&group("salt"), 3, "need a `mesh.file`")]);
}
