//! `thomsen`, against the speeds that define its parameters.

use lithowave_materials::ThomsenParameters;
use lithowave_sdk::{Properties, Vector};

use crate::{assert_refused, plane, properties, volume};

const SHALE: &str = "vp: 3000; vs: 1500; rho: 2200; epsilon: 0.25; delta: 0.1; gamma: 0.15";

/// The Christoffel matrix of direction `n`, over the density, applied to `u`.
fn christoffel(material: &Properties, n: Vector, u: Vector) -> Vector {
    const VOIGT: [[usize; 3]; 3] = [[0, 5, 4], [5, 1, 3], [4, 3, 2]];
    [0, 1, 2].map(|i| {
        let indices = (0..27).map(|index| (index / 9, index / 3 % 3, index % 3));
        let terms = indices
            .map(|(j, k, l)| material.stiffness.0[VOIGT[i][j]][VOIGT[k][l]] * n[j] * u[k] * n[l]);
        terms.sum::<f64>() / material.density
    })
}

/// Asserts that a wave along `n`, polarised along `u`, is a mode with this speed.
#[track_caller]
fn assert_mode(material: &Properties, n: Vector, u: Vector, speed: f64) {
    for (found, u) in christoffel(material, n, u).into_iter().zip(u) {
        assert!((found / speed.powi(2) - u).abs() < 1e-13, "{found} for {speed} m/s");
    }
}

#[test]
fn speeds_along_and_across_a_tilted_axis() {
    for (sandbox, azimuth) in [(plane(), 0.0_f64), (volume(), 50.0)] {
        let shale =
            properties(&sandbox, "thomsen", &format!("{SHALE}; tilt: 30; azimuth: {azimuth}"));
        let (sin, cos) = azimuth.to_radians().sin_cos();
        let direction = |degrees: f64| {
            let (out, up) = degrees.to_radians().sin_cos();
            [out * cos, out * sin, up]
        };
        let (axis, dip, strike) = (direction(30.0), direction(120.0), [-sin, cos, 0.0]);
        assert_mode(&shale, axis, axis, 3000.0);
        assert_mode(&shale, axis, dip, 1500.0);
        assert_mode(&shale, axis, strike, 1500.0);
        for (n, other) in [(dip, strike), (strike, dip)] {
            assert_mode(&shale, n, n, 3000.0 * 1.5_f64.sqrt());
            assert_mode(&shale, n, axis, 1500.0);
            assert_mode(&shale, n, other, 1500.0 * 1.3_f64.sqrt());
        }
    }
}

/// Near the axis the P speed is vp (1 + δ θ²), however strong the anisotropy.
#[test]
fn delta_is_the_curvature_of_the_p_speed_at_the_axis() {
    let (shale, angle) = (properties(&plane(), "thomsen", SHALE), 1e-3_f64);
    let n = [angle.sin(), 0.0, angle.cos()];
    let [xx, _, xz] = christoffel(&shale, n, [1.0, 0.0, 0.0]);
    let zz = christoffel(&shale, n, [0.0, 0.0, 1.0])[2];
    let speed = (xx.midpoint(zz) + ((xx - zz) / 2.0).hypot(xz)).sqrt();
    assert!(((speed / 3000.0 - 1.0) / angle.powi(2) - 0.1).abs() < 1e-6);
}

#[test]
fn no_anisotropy_is_exactly_isotropic_at_any_tilt() {
    for vs in [0.0, 1847.5] {
        let tilted =
            ThomsenParameters { vp: 3200.0, vs, rho: 2200.0, tilt: 37.0, ..<_>::default() };
        assert_eq!(tilted.properties(), Ok(Properties::isotropic(3200.0, vs, 2200.0)));
    }
}

#[test]
fn non_physical_parameters_are_refused_at_their_key() {
    let rock = |more: &str| format!("vp: 3000; vs: 1500; rho: 2200; {more}");
    let cases = [
        (&*rock("epsilon: 0.1; delta: -0.4"), 6, "delta must be at least"),
        (&rock("epsilon: 0.1; delta: 2"), 6, "delta is too far"),
        (&rock("epsilon: -0.6"), 5, "above -0.5"),
        (&rock("epsilon: -0.4"), 5, "epsilon is too small"),
        (&rock("epsilon: 0.1; gamma: 3"), 6, "gamma is too large"),
        ("vp: 3000; vs: 2900; rho: 2200", 3, "too large"),
        ("vp: 3000; vs: 3100; rho: 2200; epsilon: 0.1", 3, "less than vp"),
        ("vp: 1500; vs: 0; rho: 1030; epsilon: 0.1", 3, "a fluid"),
        ("vp: 3000; vs: 1500; rho: -2200; epsilon: 0.1", 4, "above 0"),
    ];
    assert_refused(&volume(), "thomsen", &cases);
    assert_refused(&plane(), "thomsen", &[(&rock("azimuth: 20"), 5, "an azimuth of 0")]);
}
