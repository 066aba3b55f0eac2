//! Fluid on solid, and the sea floor.

use lithowave_sdk::{AnyHorizon, AnyMaterial, Bounds, Dimension, Interface, Point};

use crate::fixture::*;

const WATER: [f64; 3] = [1480.0, 0.0, 1025.0];

fn rock(point: Point) -> [f64; 3] {
    [ramp(point), ramp(point) / 2.0, ramp(point) - 600.0]
}

/// Writes vp, vs and rho for water above `floor(x)`, and gives their entry.
fn write_sea(survey: &Survey, floor: impl Fn(f64) -> f64) -> String {
    let mut yaml = format!("type: gridded\nlayout: {ROWS}\n");
    for (i, key) in ["vp", "vs", "rho"].into_iter().enumerate() {
        survey.write_raw(key, &rows(|p| if p[2] > floor(p[0]) { WATER[i] } else { rock(p)[i] }));
        yaml += &format!("{key}: {{file: {key}}}\n");
    }
    yaml
}

fn sea_floor(material: &AnyMaterial) -> AnyHorizon {
    match &material.interfaces().unwrap()[..] {
        [Interface::Horizon(floor)] => floor.clone(),
        _ => panic!("expected one horizon"),
    }
}

#[test]
fn each_side_is_continued_to_a_contact_midway() {
    let survey = Survey::new(SECTION);
    let material = survey.material(&write_sea(&survey, |_| -15.0));
    assert_eq!(sea_floor(&material).level().unwrap(), Some(-15.0));
    assert_speeds(&material, [113.0, 0.0, -14.99], WATER);
    assert_speeds(&material, [113.0, 0.0, -15.01], rock([113.0, 0.0, -20.0]));
    assert_speeds(&material, [113.0, 0.0, -23.0], rock([113.0, 0.0, -23.0]));
}

#[test]
fn a_quantity_on_another_grid_keeps_to_the_same_contact() {
    let survey = Survey::new(SECTION);
    // The third sample lies on the contact, and holds a blend of both sides.
    survey.write_raw("fine", &[1025.0, 1025.0, 1500.0, 1900.0, 2000.0, 2100.0, 2200.0]);
    let fine = "{file: fine, layout: {shape: {x: 1, z: 7}, fastest: z, \
                origin: {x: 130, z: -5}, spacing: {x: 80, z: 5}}}";
    let material = survey.material(&write_sea(&survey, |_| -15.0).replace("{file: rho}", fine));
    let density = |z| sample(&material, [113.0, 0.0, z]).density;
    assert_eq!([-14.9, -15.1, -22.5].map(density), [1025.0, 1900.0, 1950.0]);
}

#[test]
fn an_uneven_floor_is_level_only_where_the_domain_sees_one_depth() {
    let floor = |x| if x < 130.0 { -15.0 } else { -25.0 };
    let survey = Survey::new(SECTION);
    let material = survey.material(&write_sea(&survey, floor));
    let horizon = sea_floor(&material);
    assert_eq!(horizon.level().unwrap(), None);
    for x in [-500.0, 129.9, 130.1, 900.0] {
        assert_eq!(horizon.height(x, 0.0).unwrap(), floor(x));
        assert_speeds(&material, [x, 0.0, floor(x) + 0.01], WATER);
        assert!(sample(&material, [x, 0.0, floor(x) - 0.01]).density > 2000.0);
    }

    let survey = Survey::new(Bounds { low: [130.0, 0.0, -35.0], ..SECTION });
    let material = survey.material(&write_sea(&survey, floor));
    assert_eq!(sea_floor(&material).level().unwrap(), Some(-25.0));
}

#[test]
fn land_has_no_sea_floor() {
    let survey = Survey::new(SECTION);
    assert!(survey.material(&write_sea(&survey, |_| 0.0)).interfaces().unwrap().is_empty());
    let coast = survey.material(&write_sea(&survey, |x| if x < 130.0 { 0.0 } else { -15.0 }));
    assert_eq!([100.0, 160.0].map(|x| sea_floor(&coast).height(x, 0.0).unwrap()), [-5.0, -15.0]);
}

#[test]
fn water_stays_a_fluid_over_anisotropic_rock() {
    let survey = Survey::new(SECTION);
    let material = survey.material(&(write_sea(&survey, |_| -15.0) + "epsilon: 0.2\ntilt: 30"));
    assert!(sample(&material, [113.0, 0.0, -12.0]).stiffness.is_fluid(Dimension::Two));
    assert_ne!(sample(&material, [113.0, 0.0, -22.0]).stiffness.0[0][4], 0.0);
}
