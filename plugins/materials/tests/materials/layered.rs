//! `layered`.

use std::sync::Mutex;

use lithowave_host::Catalog;
use lithowave_sdk::{
    AnyMaterial, Configure, Context, Interface, Key, Material, Node, Properties, Result, Site,
};

use crate::{assert_refused, entry, plane, sample};

/// The sizes of the batches that [`Graded`] has been asked for.
static BATCHES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

/// Another plugin's material, whose density is its depth.
struct Graded;

impl Configure for Graded {
    const NAME: &str = "graded";
    const SUMMARY: &str = "Denser with depth";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl Material for Graded {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        BATCHES.lock().unwrap().push(sites.len());
        for (site, out) in sites.iter().zip(properties) {
            *out = Properties::isotropic(2500.0, 1200.0, site.depth);
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        12.5
    }
}

lithowave_sdk::plugin!("graded", materials: [Graded]);

fn layer(top: f64, rho: f64) -> String {
    format!("{{top: {top}, type: isotropic, vp: 3000, vs: 1500, rho: {rho}}}")
}

/// The key `layers`, whose items start on line 3.
fn stack(layers: &[String]) -> String {
    format!("layers:; - {}", layers.join("; - "))
}

fn nested(top: f64, layers: &[String]) -> String {
    format!("{{top: {top}, type: layered, layers: [{}]}}", layers.join(", "))
}

fn build(layers: &[String]) -> AnyMaterial {
    let mut sandbox = plane();
    sandbox.catalog = Catalog::of([lithowave_materials::plugin(), plugin()]).unwrap();
    sandbox.material(&entry("layered", &stack(layers))).unwrap()
}

fn densities(material: &AnyMaterial, heights: &[f64]) -> Vec<f64> {
    sample(material, heights).iter().map(|properties| properties.density).collect()
}

#[test]
fn a_top_belongs_to_the_layer_below_and_the_ends_continue() {
    let model = build(&[layer(0.0, 1800.0), layer(-40.0, 2100.0), layer(-200.0, 2300.0)]);
    let heights = [-5000.0, 60.0, -40.0, -39.999, -200.0, -199.999];
    assert_eq!(densities(&model, &heights), [2300.0, 1800.0, 2100.0, 1800.0, 2300.0, 2100.0]);
    assert_eq!(densities(&model, &[-50.0, -60.0]), [2100.0; 2]);
    assert_eq!(model.detail(), Ok(f64::INFINITY));
}

#[test]
fn a_child_gets_its_sites_in_one_batch_and_sets_the_detail() {
    let model = build(&[layer(0.0, 1800.0), "{top: -100, type: graded}".into()]);
    let heights = [-700.0, -10.0, -300.0, -20.0, -500.0];
    assert_eq!(densities(&model, &heights), [700.0, 1800.0, 300.0, 1800.0, 500.0]);
    assert_eq!(*BATCHES.lock().unwrap(), [3]);
    assert_eq!(model.detail(), Ok(12.5));
}

#[test]
fn stacks_nest_and_report_every_contact() {
    let inner = nested(-100.0, &[layer(-100.0, 2100.0), layer(-250.0, 2300.0)]);
    let model = build(&[layer(30.0, 1800.0), inner, layer(-600.0, 2600.0)]);
    assert_eq!(densities(&model, &[-150.0, -300.0, -700.0]), [2100.0, 2300.0, 2600.0]);
    let level = |interface| match interface {
        Interface::Horizon(horizon) => horizon.level().unwrap(),
        Interface::Plane { .. } => None,
    };
    let levels: Vec<_> = model.interfaces().unwrap().into_iter().map(level).collect();
    assert_eq!(levels, [-100.0, -600.0, -250.0].map(Some));
}

#[test]
fn bad_stacks_are_refused() {
    let first = || layer(0.0, 1800.0);
    let cases = [
        ("layers: []", 2, "at least one layer"),
        (&*stack(&[layer(-5.0, 1800.0)]), 3, "z = -5, below the top of the domain at z = 0"),
        (&stack(&[first(), layer(40.0, 2100.0)]), 4, "a top is not a depth"),
        (&stack(&[first(), first()]), 4, "tops must descend"),
        (&stack(&[first(), layer(-40.0, -2100.0)]), 4, "above 0"),
        (&stack(&[first(), nested(-40.0, &[layer(-50.0, 2100.0)])]), 4, "the layer that holds it"),
    ];
    assert_refused(&plane(), "layered", &cases);
}
