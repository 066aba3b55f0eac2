//! Every boundary, and water on rock, against d'Alembert's plane waves in a periodic column.

use crate::*;

const COLUMN: &str = "
domain: {x: [0, 60], z: [-900, 0]}
model: {type: isotropic, vp: 3100, vs: 1700, rho: 2400}
boundaries: {sides: periodic, top: {type: traction, traction: {x: 2e3, z: -5e3}, wavelet: {type: ricker, frequency: 8, delay: 0.15}}}
time: {duration: 1.5, sample_interval: 0.004}
receivers: [{name: a, type: geophone, position: {x: 17, depth: 380}}]
solver: {accuracy: 0.001}
";

/// The velocity at 380 m under a unit wave that bounces between the bottom and the top.
fn echoes(speed: f64, amplitude: f64, [top, bottom]: [f64; 2]) -> Vec<f64> {
    let w = ricker(8.0, 0.15);
    let trip = |n: i32, t: f64| {
        let start = t - f64::from(n) * 1800.0 / speed;
        (top * bottom).powi(n) * (w(start - 380.0 / speed) + bottom * w(start - 1420.0 / speed))
    };
    sampled(0.004, 376, |t| amplitude * (0..4).map(|n| trip(n, t)).sum::<f64>())
}

#[test]
fn driven_tops_and_passive_bottoms_match_plane_waves() {
    let velocity = "boundaries.top={type: velocity, velocity: {x: 0.3, z: -0.7}, wavelet: {type: ricker, frequency: 8, delay: 0.15}}";
    let tops = [
        ("time.duration=1.5", 1.0, [2e3 / (2400.0 * 1700.0), -5e3 / (2400.0 * 3100.0)]),
        (velocity, -1.0, [0.3, -0.7]),
    ];
    for (top, top_reflection, [vx, vz]) in tops {
        for (bottom, reflection) in [("absorbing", 0.0), ("rigid", -1.0), ("free_surface", 1.0)] {
            let exact = [
                echoes(1700.0, vx, [top_reflection, reflection]),
                echoes(3100.0, vz, [top_reflection, reflection]),
            ];
            for choice in [
                "solver.integrator=leapfrog",
                "solver.integrator=rk4",
                "solver.flux=penalty",
                "solver.flux=central",
            ] {
                assert_close(
                    &model(COLUMN, &[top, &format!("boundaries.bottom={bottom}"), choice], 2)[0],
                    &exact,
                    0.002,
                );
            }
        }
    }
}

#[test]
fn a_3d_column_gives_the_same() {
    let found = model(
        COLUMN,
        &[
            "domain.y=[0,50]",
            "receivers.0.position.y=31",
            "boundaries.top.traction={y: 2e3, z: -5e3}",
        ],
        3,
    );
    let exact = [
        vec![0.0; 376],
        echoes(1700.0, 2e3 / (2400.0 * 1700.0), [0.0; 2]),
        echoes(3100.0, -5e3 / (2400.0 * 3100.0), [0.0; 2]),
    ];
    assert_close(&found[0], &exact, 0.002);
}

/// A shear wave from below is wholly reflected, and the water slips over it.
#[test]
fn on_the_sea_floor_a_geophone_takes_the_rock_and_a_hydrophone_the_water() {
    let survey = "
domain: {x: [0, 60], z: [-900, 0]}
model:
  type: layered
  layers:
    - {top: 0, type: isotropic, vp: 1480, vs: 0, rho: 1030}
    - {top: -437, type: isotropic, vp: 3100, vs: 1700, rho: 2400}
boundaries: {sides: periodic, top: absorbing, bottom: {type: velocity, velocity: {x: 0.3, z: 0.7}, wavelet: {type: ricker, frequency: 8, delay: 0.15}}}
time: {duration: 0.44, sample_interval: 0.004}
receivers:
  - {name: node, type: geophone, position: {x: 17, z: -437}}
  - {name: phone, type: hydrophone, position: {x: 17, z: -437}}
solver: {accuracy: 0.001}
";
    let (rock, water, w) = (3100.0 * 2400.0, 1480.0 * 1030.0, ricker(8.0, 0.15));
    let vx = sampled(0.004, 111, |t| 2.0 * 0.3 * w(t - 463.0 / 1700.0));
    let vz = sampled(0.004, 111, |t| 2.0 * rock / (rock + water) * 0.7 * w(t - 463.0 / 3100.0));
    let pressure: Vec<_> = vz.iter().map(|v| water * v).collect();
    for flux in ["solver.flux=impedance", "solver.flux=penalty"] {
        let traces = model_with(&load(survey, &[flux]).unwrap(), 0, &[2, 1], &mut ());
        assert_close(&traces[0][0], &[vx.clone(), vz.clone()], 0.002);
        assert_close(&traces[1][0], std::slice::from_ref(&pressure), 0.002);
    }
}
