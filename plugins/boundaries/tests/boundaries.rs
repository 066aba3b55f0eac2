//! The standard boundaries, built from YAML as a survey would.

use lithowave_host::Sandbox;
use lithowave_sdk::{Bounds, DefaultFor, Face, Kind, Place, Reflection, Treatment};

const WAVELET: &str = "wavelet: {type: ricker, frequency: 8, delay: 0.2}";

const FACE: Face = Face {
    centre: [40.0, 0.0, -900.0],
    normal: [0.6, 0.0, -0.8],
    normal_impedance: 6.6e6,
    tangential_impedance: 3.3e6,
};

fn sandbox() -> Sandbox {
    let plugins = [lithowave_boundaries::plugin(), lithowave_sources::plugin()];
    Sandbox::new(plugins, Bounds { low: [0.0, 0.0, -900.0], high: [3000.0, 0.0, 0.0] }).unwrap()
}

fn both(coefficient: f64) -> Reflection {
    Reflection { normal: coefficient, tangential: coefficient }
}

#[test]
fn passive_boundaries_only_reflect() {
    for (name, coefficient) in [("free_surface", 1.0), ("absorbing", 0.0), ("{type: rigid}", -1.0)]
    {
        let boundary = sandbox().boundary(name).unwrap();
        assert_eq!(boundary.reflection(&FACE), Ok(both(coefficient)), "{name}");
        assert_eq!(boundary.treatment(), Ok(Treatment::Plain));
        assert!(boundary.drives().unwrap().is_empty());
    }
}

#[test]
fn periodic_sides_are_joined() {
    assert_eq!(sandbox().boundary("periodic").unwrap().treatment(), Ok(Treatment::Periodic));
}

#[test]
fn the_top_is_free_and_the_rest_have_layers_by_default() {
    let catalog = sandbox().catalog;
    let entry = |sides| catalog.default_entry(Kind::Boundary, sides, &Place::file("")).unwrap();
    let name = |sides| entry(sides).text().unwrap().to_owned();
    assert_eq!([DefaultFor::Top, DefaultFor::OpenSides].map(name), ["free_surface", "pml"]);
}

#[test]
fn a_pml_leaves_to_the_engine_what_the_survey_does_not_state() {
    let treatment = |entry| sandbox().boundary(entry).unwrap().treatment().unwrap();
    let usual = lithowave_sdk::Layer { matched: true, ..Default::default() };
    assert_eq!(treatment("pml"), Treatment::Layer(usual));
    assert_eq!(
        treatment("{type: pml, thickness: 340, reflection: 0.02, matched: false}"),
        Treatment::Layer(lithowave_sdk::Layer {
            matched: false,
            thickness: 340.0,
            reflection: 0.02,
        })
    );
}

#[test]
fn driven_boundaries_give_their_vector_and_wavelet() {
    let (vector, zero) = ([3.0, 0.0, -7.0], [0.0; 3]);
    for (name, coefficient, data) in
        [("velocity", -1.0, [vector, zero]), ("traction", 1.0, [zero, vector])]
    {
        let yaml = format!("type: {name}\n{name}: {{x: 3, z: -7}}\n{WAVELET}");
        let boundary = sandbox().boundary(&yaml).unwrap();
        assert_eq!(boundary.reflection(&FACE), Ok(both(coefficient)));
        let [drive] = &boundary.drives().unwrap()[..] else { panic!("{name} needs one drive") };
        assert_eq!([drive.velocity, drive.traction], data);
        assert_eq!(drive.wavelet.values(&[0.2 - drive.delay]).unwrap(), [1.0]);
    }
}

#[test]
fn bad_entries_are_refused_at_their_line() {
    for (yaml, line, cause) in [
        ("velocity", 1, "`velocity` is missing"),
        ("type: traction\ntraction: {z: 2}", 1, "`wavelet` is missing"),
        (&format!("type: traction\n{WAVELET}\ntraction: {{y: 2}}"), 3, "plane strain"),
        ("type: rigid\nvelocity: {z: 2}", 2, "unknown key `velocity`"),
    ] {
        let error = sandbox().boundary(yaml).err().expect(yaml);
        assert_eq!(error.place().unwrap().line(), Some(line), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}
