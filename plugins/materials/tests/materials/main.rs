//! The standard materials, built from YAML as a survey would.

mod bodies;
mod layered;
mod profile;
mod quality;
mod regions;
mod thomsen;
mod uniform;

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyMaterial, Bounds, Properties, Site};

/// A domain 3 km wide under z = 0. It is 2D if `breadth` is 0.
fn sandbox(breadth: f64) -> Sandbox {
    let domain = Bounds { low: [0.0, 0.0, -900.0], high: [3000.0, breadth, 0.0] };
    Sandbox::new([lithowave_materials::plugin()], domain).unwrap()
}

fn plane() -> Sandbox {
    sandbox(0.0)
}

fn volume() -> Sandbox {
    sandbox(2000.0)
}

fn sample(material: &AnyMaterial, heights: &[f64]) -> Vec<Properties> {
    let site = |&z: &f64| Site { position: [70.0, 0.0, z], depth: -z, region: 0 };
    let mut properties = vec![Properties::default(); heights.len()];
    material.sample(&heights.iter().map(site).collect::<Vec<_>>(), &mut properties).unwrap();
    properties
}

/// A material of type `name` with `keys` from line 2 on, one a line where `;` parts them.
fn entry(name: &str, keys: &str) -> String {
    format!("type: {name}\n{}", keys.replace("; ", "\n"))
}

fn properties(sandbox: &Sandbox, name: &str, keys: &str) -> Properties {
    sample(&sandbox.material(&entry(name, keys)).unwrap(), &[-40.0])[0]
}

/// Asserts that each case's keys are refused at its line, with its cause.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, name: &str, cases: &[(&str, u32, &str)]) {
    for &(keys, line, cause) in cases {
        let error = sandbox.material(&entry(name, keys)).err().expect(keys);
        assert_eq!(error.place().unwrap().line(), Some(line), "{keys}: {error}");
        assert!(error.message().contains(cause), "{keys}: {error}");
    }
}
