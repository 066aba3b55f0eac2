//! What must hold whatever the model: reciprocity, continuity in position, and scaling.

use crate::*;

const GROUND: &str = "
domain: {x: [0, 800], z: [-400, 0]}
mesh: {size: 50}
boundaries: {sides: absorbing, bottom: absorbing}
model:
  type: layered
  layers:
    - {top: 0, type: thomsen, vp: 2200, vs: 1200, rho: 2000, epsilon: 0.2, delta: 0.08, tilt: 25}
    - {top: -150, type: gradient}
time: {duration: 0.8, sample_interval: 0.004}
sources: [{type: force, force: {x: 6e8, z: -8e8}, position: {x: 200, depth: 100}, wavelet: {type: ricker, frequency: 6}}]
receivers: [{name: a, type: geophone, position: {x: 600, depth: 250}}]
solver: {order: 6}
";

#[test]
fn source_and_receiver_can_change_places() {
    let (here, there) = ("{x: 200, depth: 100}", "{x: 600, depth: 250}");
    let sources = format!(
        "sources=[{{type: force, force: {{x: 1e9}}, position: {here}, wavelet: &w {{type: ricker, frequency: 6}}}}, \
         {{type: force, force: {{z: 1e9}}, position: {there}, wavelet: *w}}]"
    );
    let receivers = format!("receivers=[{{name: a, type: geophone, points: [{here}, {there}]}}]");
    let survey = load(GROUND, &[&sources, &receivers, "solver.accuracy=5e-5"]).unwrap();
    let [out, back] = [0, 1].map(|shot| model_with(&survey, shot, &[2], &mut ()).remove(0));
    assert_close(&out[1][1..], &back[0][..1], 1e-8);
}

/// A millimetre away, the point lies inside a single element.
#[test]
fn a_point_on_a_vertex_an_edge_or_the_surface_counts_once() {
    for key in ["sources.0", "receivers.0"] {
        let x = if key == "sources.0" { 200.0 } else { 600.0 };
        for (x, depth) in [(x, 100.0), (x + 25.0, 75.0), (x, 0.0)] {
            let at = |x, depth| {
                model(
                    GROUND,
                    &[
                        "solver.accuracy=0.001",
                        "time.duration=0.6",
                        &format!("{key}.position={{x: {x}, depth: {depth}}}"),
                    ],
                    2,
                )
                .remove(0)
            };
            assert_close(&at(x, depth), &at(x + 0.001, depth + 0.0003), 1e-3);
        }
    }
}

#[test]
fn single_precision_serves_any_scale() {
    let at_scale = |length: f64, east: f64, moment: f64| {
        let survey = format!(
            "
domain: {{x: [{east}, {}], z: [{}, 0]}}
model: {{type: isotropic, vp: 3000, vs: 1700, rho: 2300}}
time: {{duration: {}, sample_interval: {}}}
sources: [{{type: explosion, moment: {moment:e}, position: {{x: {}, depth: {}}}, wavelet: {{type: ricker, frequency: {}}}}}]
receivers: [{{name: a, type: hydrophone, position: {{x: {}, depth: {}}}}}]",
            east + 900.0 * length, -500.0 * length, 0.6 * length, 0.004 * length, east + 210.0 * length,
            130.0 * length, 8.0 / length, east + 730.0 * length, 70.0 * length
        );
        vec![
            model(&survey, &[], 1)[0][0]
                .iter()
                .map(|p| p * length * length / moment)
                .collect::<Vec<_>>(),
        ]
    };
    let usual = at_scale(1.0, 0.0, 1e9);
    assert_close(&at_scale(1.0, 612_345.678, 1e25), &usual, 1e-4);
    assert_close(&at_scale(2.5e-5, 0.0, 1e-20), &usual, 1e-4);
}
