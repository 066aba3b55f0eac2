//! `isotropic` and `anisotropic`, and the warnings about units.

use lithowave_sdk::Dimension;

use crate::{assert_refused, plane, properties, volume};

/// A stiffness of low symmetry in which only `c14` couples the plane to motion along y.
fn matrix(c14: f64) -> String {
    format!(
        "rho: 2400; stiffness:; \
         - [21e9, 8e9, 5e9, {c14}, 1e9, 0]; - [8e9, 23e9, 6e9, 2e8, 3e8, 0]; \
         - [5e9, 6e9, 14e9, 0, -2e9, 0]; - [{c14}, 2e8, 0, 4e9, 0, 7e8]; \
         - [1e9, 3e8, -2e9, 0, 3e9, 0]; - [0, 0, 0, 7e8, 0, 5e9]"
    )
}

#[test]
fn speeds_and_moduli_give_the_same_solid() {
    let solid = properties(&volume(), "isotropic", "vp: 3000; vs: 1500; rho: 2200");
    let c = solid.stiffness.0;
    assert_eq!([solid.density, c[1][1], c[0][2], c[4][4]], [2200.0, 19.8e9, 9.9e9, 4.95e9]);
    assert_eq!(solid, properties(&plane(), "isotropic", "lambda: 9.9e9; mu: 4.95e9; rho: 2200"));
}

#[test]
fn no_shear_is_a_fluid() {
    for keys in ["vp: 1500; vs: 0; rho: 1030", "lambda: 2.2e9; mu: 0; rho: 1030"] {
        assert!(properties(&volume(), "isotropic", keys).stiffness.is_fluid(Dimension::Three));
    }
}

#[test]
fn non_physical_isotropic_constants_are_refused() {
    let cases = [
        ("vp: 3000; vs: 2600; rho: 2200", 3, "vs 2600 is too large for vp 3000"),
        ("vp: 1500; vs: 3000; rho: 2200", 3, "swapped"),
        ("vp: -3000; vs: 1500; rho: 2200", 2, "above 0"),
        ("vp: 3000; vs: -1500; rho: 2200", 3, "0 or more"),
        ("vp: 3000; vs: 1500; rho: 0", 4, "above 0"),
        ("vp: 1e200; vs: 1500; rho: 2200", 2, "not finite"),
        ("mu: 3e9; lambda: -2e9; rho: 2200", 3, "bulk modulus"),
        ("vp: 3000; mu: 3e9; rho: 2200", 3, "`vp` and `vs`, or `lambda` and `mu`"),
        ("vp: 3000; vs: 1500; lambda: 3e9; rho: 2200", 4, "not both"),
        ("vp: 3000; rho: 2200", 1, "`vs` is missing"),
    ];
    assert_refused(&plane(), "isotropic", &cases);
}

#[test]
fn only_likely_slips_of_units_get_warnings() {
    let cases: [(&str, &[(u32, &str)]); 7] = [
        ("vp: 3.2; vs: 1.8; rho: 2200", &[(2, "km/s")]),
        ("vp: 3200; vs: 1800; rho: 2.2", &[(4, "g/cm^3")]),
        ("vp: 3.2; vs: 1.8; rho: 2.2", &[(2, "km/s"), (4, "g/cm^3")]),
        ("lambda: 9.9; mu: 4.9; rho: 2200", &[(2, "GPa")]),
        ("vp: 2; vs: 1; rho: 1", &[]),
        ("vp: 340; vs: 0; rho: 1.2", &[]),
        ("vp: 250; vs: 90; rho: 1500", &[]),
    ];
    for (keys, expected) in cases {
        let sandbox = plane();
        properties(&sandbox, "isotropic", keys);
        let warnings = sandbox.journal.warnings();
        assert_eq!(warnings.len(), expected.len(), "{keys}: {warnings:?}");
        for (warning, &(line, unit)) in warnings.iter().zip(expected) {
            assert_eq!(warning.place().unwrap().line(), Some(line));
            assert!(warning.message().contains(unit), "{warning}");
        }
    }
    let mut unit_box = plane();
    unit_box.setting.domain.high[0] = 2.0;
    properties(&unit_box, "isotropic", "vp: 3.2; vs: 1.8; rho: 2.2");
    assert_eq!(unit_box.journal.warnings(), []);
}

#[test]
fn three_rows_are_the_plane_of_six() {
    let keys = "rho: 2400; stiffness: [[21e9, 5e9, 1e9], [5e9, 14e9, -2e9], [1e9, -2e9, 3e9]]";
    let small = properties(&plane(), "anisotropic", keys).stiffness.0;
    let large = properties(&plane(), "anisotropic", &matrix(0.0)).stiffness.0;
    assert_eq!(small[2], [5e9, 0.0, 14e9, 0.0, -2e9, 0.0]);
    let block = |c: [[f64; 6]; 6]| [0, 2, 4].map(|i| [0, 2, 4].map(|j| c[i][j]));
    assert_eq!(block(small), block(large));
}

#[test]
fn a_volume_takes_any_coupling() {
    let c = properties(&volume(), "anisotropic", &matrix(6e8)).stiffness.0;
    assert_eq!(c[3], [6e8, 2e8, 0.0, 4e9, 0.0, 7e8]);
}

#[test]
fn bad_matrices_are_refused() {
    let rows = |rows: &str| format!("rho: 2400; stiffness:; - {}", rows.replace("] ", "]; - "));
    let cases = [
        (&*matrix(6e8), 4, "C(xx, yz) is 6e8; it couples"),
        (&rows("[9, 2, 0] [3, 7, 0] [0, 0, 4]"), 5, "not symmetric"),
        (&rows("[9, 2, 0] [2, -7, 0] [0, 0, 4]"), 5, "C(zz, zz) is -7e0; it must be above 0"),
        (&rows("[9, 8, 0] [8, 7, 0] [0, 0, 4]"), 4, "not positive definite"),
        (&rows("[9, 2, 0] [2, 7, 0] [0, 4]"), 6, "a row of 3 numbers"),
        (&rows("[9, 2] [2, 7]"), 4, "3 rows"),
    ];
    assert_refused(&plane(), "anisotropic", &cases);
    assert_refused(
        &volume(),
        "anisotropic",
        &[(&rows("[9, 2, 0] [2, 7, 0] [0, 0, 4]"), 4, "6 rows")],
    );
}
