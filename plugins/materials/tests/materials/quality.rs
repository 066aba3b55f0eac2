//! The keys of attenuation.

use crate::{assert_refused, plane, properties, volume};

const ROCK: &str = "vp: 3000; vs: 1500; rho: 2200";

#[test]
fn every_solid_takes_q() {
    let crystal = "rho: 2200; stiffness: [[2e10, 7e9, 0], [7e9, 1.6e10, 0], [0, 0, 4e9]]";
    let tilted = format!("{ROCK}; epsilon: 0.2; tilt: 30");
    for (name, keys) in [("isotropic", ROCK), ("thomsen", &tilted), ("anisotropic", crystal)] {
        let lossless = properties(&plane(), name, keys);
        let keys = format!("{keys}; qp: 70; qs: 45; reference_frequency: 2.5");
        let found = properties(&plane(), name, &keys);
        assert_eq!((found.qp, found.qs, found.reference_frequency), (70.0, 45.0, 2.5));
        assert_eq!((found.stiffness, lossless.qp), (lossless.stiffness, f64::INFINITY));
    }
}

#[test]
fn a_fluid_takes_qp_alone() {
    for more in ["", "; qs: 0", "; qs: 12"] {
        let keys = format!("vp: 1480; vs: 0; rho: 1025; qp: 900{more}");
        let water = properties(&volume(), "isotropic", &keys);
        assert_eq!((water.qp, water.qs, water.reference_frequency), (900.0, f64::INFINITY, 0.0));
    }
}

#[test]
fn half_a_pair_and_a_low_q_are_refused() {
    let cases = [
        (&*format!("{ROCK}; qp: 70"), 5, "both `qp` and `qs`"),
        (&format!("{ROCK}; qs: 70"), 5, "both `qp` and `qs`"),
        (&format!("{ROCK}; qp: 0.02; qs: 45"), 5, "1/Q"),
        (&format!("{ROCK}; qp: 70; qs: 2.9"), 6, "3 or more"),
        (&format!("{ROCK}; qp: 70; qs: 45; reference_frequency: 0"), 7, "above 0"),
    ];
    assert_refused(&plane(), "isotropic", &cases);
}

#[test]
fn a_bulk_modulus_that_gains_energy_gets_a_warning() {
    for sandbox in [plane(), volume()] {
        properties(&sandbox, "isotropic", &format!("{ROCK}; qp: 120; qs: 40"));
        assert_eq!(sandbox.journal.warnings(), []);
        properties(&sandbox, "isotropic", &format!("{ROCK}; qp: 123; qs: 40"));
        assert!(sandbox.journal.warnings()[0].message().ends_with("qs = 120.0"));
    }
}
