//! `layered` from the file of a 1D model.

use lithowave_host::Sandbox;
use lithowave_sdk::{AnyMaterial, Interface, Properties, Result};

use crate::{entry, plane, sample};

const ND: &str = "\
0.0 1.5 0.0 1.02 57822 0
0.1 1.5 0.0 1.02 57822 0
seafloor
0.1 2.0 1.0 2.1 60 30
0.5 3.0 1.5 2.5 120 60
0.5 5.5 3.0 2.75 400 200
";

const TABLE: &str = "depth,vp,vs,rho\n0,1500,0,1020\n100,1500,0,1020\n100,2000,1000,2100\n\
                     500,3000,1500,2500\n500,5500,3000,2750\n";

fn build(mut sandbox: Sandbox, name: &str, text: &str, keys: &str) -> Result<AnyMaterial> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    sandbox.folder = folder.path().into();
    sandbox.material(&entry("layered", &format!("file: {name}; {keys}")))
}

fn jumps(material: &AnyMaterial) -> Vec<f64> {
    let level = |interface| match interface {
        Interface::Horizon(horizon) => horizon.level().unwrap(),
        Interface::Plane { .. } => None,
    };
    material.interfaces().unwrap().into_iter().filter_map(level).collect()
}

#[test]
fn every_format_gives_the_same_gradients_and_jumps() {
    let elastic =
        ND.lines().filter(|line| line.len() > 8).map(|line| line.rsplitn(3, ' ').last().unwrap());
    let rows = elastic.collect::<Vec<_>>().join("\r\n");
    let files = [
        ("crust.nd", ND.into(), "attenuation: false"),
        ("CRUST.TVEL", format!("\u{feff}crust P\r\ncrust S\r\n{rows}"), ""),
        ("crust.csv", TABLE.into(), ""),
        ("crust.txt", format!("Depth Vp Vs Density\n{rows}"), "units: km"),
    ];
    let expected = [
        (1500.0, 0.0, 1020.0),
        (2000.0, 1000.0, 2100.0),
        (2250.0, 1125.0, 2200.0),
        (5500.0, 3000.0, 2750.0),
    ];
    for (name, text, keys) in files {
        let material = build(plane(), name, &text, keys).unwrap();
        let found = sample(&material, &[40.0, -100.0, -200.0, -9000.0]);
        assert_eq!(
            found,
            expected.map(|(vp, vs, rho)| Properties::isotropic(vp, vs, rho)),
            "{name}"
        );
        assert_eq!((jumps(&material), material.detail()), (vec![-100.0, -500.0], Ok(400.0)));
    }
}

#[test]
fn losses_are_interpolated_and_the_datum_shifts_the_model() {
    let material = build(plane(), "crust.nd", ND, "datum: 30; reference_frequency: 1.5").unwrap();
    let [water, rock] = sample(&material, &[-69.0, -270.0])[..] else { unreachable!() };
    assert_eq!((water.qs, rock.reference_frequency), (f64::INFINITY, 1.5));
    assert!((rock.qp - 80.0).abs() < 1e-12 && (rock.qs - 40.0).abs() < 1e-12, "{rock:?}");
}

#[test]
fn rows_with_tops_are_uniform_layers() {
    let table = "top,vp,vs,rho\n0,1800,600,1900\n-250,3100,1700,2400\n";
    let material = build(plane(), "layers.csv", table, "").unwrap();
    let densities: Vec<_> =
        sample(&material, &[-249.0, -250.0]).iter().map(|p| p.density).collect();
    assert_eq!((densities, jumps(&material)), (vec![1900.0, 2400.0], vec![-250.0]));
    assert_eq!(material.detail(), Ok(f64::INFINITY));
}

#[test]
fn slips_are_given_their_line() {
    for (name, text, good, bad, message) in [
        ("a.nd", ND, "0.5 3.0", "0.05 3.0", "a.nd:5: rows must descend"),
        ("a.nd", ND, "0.1 2.0", "0.2 2.0", "a.nd:4: a fluid cannot grade into a solid"),
        ("a.nd", ND, "2.0 1.0", "1.0 2.0", "a.nd:4: no material has vp = 1000, vs = 2000"),
        ("a.nd", ND, "60 30", "60 0.02", "a.nd:4: expected a Q of 3 or more"),
        ("a.nd", ND, "2.75", "2,75", "a.nd:6: `2,75` is not a number"),
        ("a.nd", ND, ND, "mantle", "this file has no rows"),
        ("a.csv", TABLE, "depth", "z", "a.csv:3: rows must descend"),
        ("a.csv", TABLE, "rho", "rh", "a.csv:2: there is no column `rho` or `density`"),
    ] {
        let error = build(plane(), name, &text.replace(good, bad), "").err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
    let stray = plane().material("type: layered\nlayers: []\ndatum: 5").err().unwrap();
    assert!(stray.message().contains("`datum` goes with `file`"), "{stray}");
}

#[test]
fn a_table_in_km_is_queried() {
    let sandbox = plane();
    let journal = sandbox.journal.clone();
    build(sandbox, "a.csv", "depth,vp,vs,rho\n0,5.8,3.2,2.6\n", "").unwrap();
    assert!(journal.warnings()[0].message().contains("`units: km`"));
}
