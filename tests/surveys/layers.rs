//! Absorbing layers: what they return, and that they stay bounded.

use crate::*;

const SHALLOW: &str = "
domain: {x: [0, 1280], z: [-160, 0]}
mesh: {size: 80}
model: {type: isotropic, vp: 2900, vs: 1650, rho: 2250}
time: {duration: 1.3, sample_interval: 0.004}
sources: [{type: force, force: {x: 3e8, z: -9e8}, position: {x: 130, z: -22}, wavelet: {type: ricker, frequency: 7}}]
receivers: [{name: a, type: geophone, points: [{x: 410, z: 0}, {x: 1230, z: 0}, {x: 1190, z: -145}]}]
solver: {order: 7}
";

/// Both meshes have the same elements around the receivers, and in the large one nothing comes
/// back in time. What differs is what the small one's layers return.
#[track_caller]
fn assert_little_returns(changes: &[&str], top: f64) {
    let large = format!("domain={{x: [-1760, 2560], z: [-1920, {top}]}}");
    let open = ["boundaries.sides=absorbing", "boundaries.bottom=absorbing", &large];
    let expected = model(SHALLOW, &[changes, &open].concat(), 2);
    for (found, expected) in model(SHALLOW, changes, 2).iter().zip(&expected) {
        assert_close(found, expected, 0.002);
    }
}

#[test]
fn surface_waves_and_grazing_ones_do_not_return() {
    assert_little_returns(&[], 0.0);
}

#[test]
fn tilted_anisotropy_returns_as_little() {
    let shale = "model={type: thomsen, vp: 2500, vs: 1400, rho: 2250, epsilon: 0.22, delta: 0.05, tilt: 35}";
    assert_little_returns(&[shale, "boundaries.top=pml", "solver.accuracy=0.004"], 1920.0);
}

#[test]
fn water_on_lossy_rock_returns_as_little() {
    let sea = "model={type: layered, layers: [{type: isotropic, vp: 1490, vs: 0, rho: 1020}, \
               {top: -80, type: isotropic, vp: 2700, vs: 1450, rho: 2200, qp: 60, qs: 35}]}";
    assert_little_returns(&[sea, "sources.0.position.z=-110", "receivers.0.points.0.z=-50"], 0.0);
}

const SMALL: &str = "
domain: {x: [0, 260], z: [-260, 0]}
time: {duration: 15, sample_interval: 0.01}
sources: [{type: force, force: {x: 7e8, z: 9e8}, position: {x: 30, depth: 105}, width: 25, wavelet: {type: ricker, frequency: 4}}]
receivers: [{name: a, type: geophone, points: [{x: 255, depth: 4}, {x: 255, depth: 255}]}]
solver: {accuracy: 0.05}
";

/// The steps taken, and the peaks of the traces' first, middle and last thirds.
fn decay(changes: &[&str]) -> (usize, [f64; 3]) {
    let survey = load(SMALL, changes).unwrap();
    let traces = model_with(&survey, 0, &[2], &mut ()).concat().concat();
    let peak = |third: usize| {
        let samples =
            traces.iter().flat_map(|t| &t[t.len() * third / 3..t.len() * (third + 1) / 3]);
        samples.fold(0.0, |peak, sample| sample.abs().max(peak))
    };
    (Plan::new(&survey).unwrap().summary().steps, [0, 1, 2].map(peak))
}

#[test]
fn layers_with_water_and_losses_stay_bounded_for_200_000_steps() {
    let ground = "model={type: layered, layers: [{type: isotropic, vp: 1490, vs: 0, rho: 1020}, \
                  {top: -80, type: isotropic, vp: 2100, vs: 950, rho: 1900, qp: 150, qs: 90}, \
                  {top: -170, type: isotropic, vp: 3600, vs: 2000, rho: 2400}]}";
    let (steps, [first, _, last]) = decay(&[ground, "time.duration=270"]);
    assert!(steps >= 200_000, "{steps}");
    assert!(last < 1e-5 * first, "{first:e} {last:e}");
}

/// A perfectly matched layer alone grows in each of these.
#[test]
fn waveguides_and_awkward_crystals_get_layers_that_are_stable() {
    let soft_on_hard = "model={type: layered, layers: [{type: isotropic, vp: 1500, vs: 400, rho: 1700}, \
                        {top: -150, type: isotropic, vp: 5000, vs: 2900, rho: 2700}]}";
    let crystal = "model={type: anisotropic, rho: 2500, stiffness: [[4e9, 7.5e9, 0], [7.5e9, 2e10, 0], [0, 0, 2e9]]}";
    let rock = "model={type: isotropic, vp: 3000, vs: 1700, rho: 2300}";
    let plate = [rock, "boundaries.bottom=free_surface"];
    for changes in [&[soft_on_hard][..], &[crystal, "solver.order=3"], &plate] {
        let (_, [first, middle, last]) = decay(changes);
        assert!(
            last < middle.max(1e-6 * first) && middle < 0.3 * first,
            "{changes:?}: {first:e} {middle:e} {last:e}"
        );
    }
}

/// Slow modes would grow here if the damping were much greater than the frequency shift.
#[test]
fn a_mesh_much_finer_than_the_waves_need_stays_bounded() {
    let rock = "model={type: isotropic, vp: 3000, vs: 1700, rho: 2300}";
    let (_, [first, _, last]) = decay(&[rock, "mesh.size=40", "solver.order=3", "time.duration=9"]);
    assert!(last < 1e-4 * first, "{first:e} {last:e}");
}

#[test]
fn a_layer_that_is_too_thin_is_named_and_one_is_no_place_for_a_receiver() {
    let survey = load(SHALLOW, &["boundaries.bottom={type: pml, thickness: 20}"]).unwrap();
    let layers = Plan::new(&survey).unwrap().summary().layers;
    assert_eq!(layers.iter().find(|layer| layer.side == "zmin").unwrap().thickness, 20.0);
    assert!(
        survey.warnings().iter().any(|w| w.to_string().contains("the layer on `zmin` may return"))
    );
    let absurd = refusal(SHALLOW, &["boundaries.bottom={type: pml, thickness: 3e8}"]);
    assert!(absurd.contains("wavelengths thick"), "{absurd}");
    let message = refusal(SHALLOW, &["receivers.0.points.1.x=1290"]);
    assert!(message.contains("receiver 2 of `a` at {x: 1290, z: 0} lies outside"), "{message}");
}
