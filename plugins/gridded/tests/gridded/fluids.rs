//! Fluid on solid, and the sea floor.

use lithowave_sdk::{AnyHorizon, AnyMaterial, Bounds, Dimension, Interface, Point};

use crate::fixture::*;

const WATER: [f64; 3] = [1480.0, 0.0, 1025.0];

fn rock(point: Point) -> [f64; 3] {
    [ramp(point), ramp(point) / 2.0, ramp(point) - 600.0]
}

/// Writes vp, vs and rho for water above `floor(x)`, and gives their entry.
fn write_sea(survey: &Survey, floor: impl Fn(f64) -> f64) -> String {
    write_water(survey, |[x, _, z]| z > floor(x))
}

fn write_water(survey: &Survey, is_wet: impl Fn(Point) -> bool) -> String {
    let mut yaml = format!("type: gridded\nlayout: {ROWS}\n");
    for (i, key) in ["vp", "vs", "rho"].into_iter().enumerate() {
        survey.write_raw(key, &rows(|p| if is_wet(p) { WATER[i] } else { rock(p)[i] }));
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
fn an_uneven_floor_is_linear_between_columns_and_the_material_keeps_to_it() {
    let survey = Survey::new(SECTION);
    let material = survey.material(&write_sea(&survey, |x| if x < 130.0 { -15.0 } else { -25.0 }));
    let horizon = sea_floor(&material);
    assert_eq!(horizon.level().unwrap(), None);
    for (x, z) in [(-500.0, -15.0), (120.0, -15.0), (125.0, -17.5), (135.0, -22.5), (900.0, -25.0)]
    {
        assert_eq!(horizon.height(x, 0.0).unwrap(), z);
        assert_speeds(&material, [x, 0.0, z + 1e-9], WATER);
        assert!(sample(&material, [x, 0.0, z - 1e-9]).density > 2000.0);
    }
    // The deeper column lends its highest rock, though that is two samples down.
    let vp = 0.75 * ramp([120.0, 0.0, -20.0]) + 0.25 * ramp([140.0, 0.0, -30.0]);
    assert_speeds(&material, [125.0, 0.0, -18.0], [vp, vp / 2.0, vp - 600.0]);
}

#[test]
fn a_rough_floor_with_a_coast_and_a_trench_parts_fluid_from_solid_exactly() {
    let survey = Survey::new(Bounds { low: [0.0, 0.0, -76.0], high: [90.0, 60.0, 0.0] });
    let steps = |count: u32, step: f64| (0..count).map(|k| step * f64::from(k)).collect::<Vec<_>>();
    let (x, y, z) = (steps(4, 30.0), steps(3, 30.0), steps(12, -8.0));
    let floors = [5.0, -20.0, -61.0, -13.0, -30.0, 5.0, -500.0, -44.0, -9.0, -83.0, -27.0, -52.0];
    let is_wet = |p: Point| p[2] > floors[(p[0] / 30.0 + 4.0 * p[1] / 30.0) as usize];
    let mut yaml = "type: gridded\nlayout: {shape: {x: 4, y: 3, z: 12}, fastest: [z, x], \
                    origin: {x: 0, y: 0, z: 0}, spacing: {x: 30, y: 30, z: 8}}\n"
        .to_owned();
    let solid = [2700.0, 1300.0, 2150.0];
    for (i, key) in ["vp", "vs", "rho"].into_iter().enumerate() {
        let field = |p| if is_wet(p) { WATER[i] } else { solid[i] };
        survey.write_raw(key, &tabulate(&[(2, &z), (0, &x), (1, &y)], field));
        yaml += &format!("{key}: {{file: {key}}}\n");
    }
    let material = survey.material(&yaml);
    let horizon = sea_floor(&material);
    assert_height(&horizon, [75.0, 0.0], -36.0, 0.0);
    for [x, y] in survey.sandbox.setting.domain.map_points(37) {
        let floor = horizon.height(x, y).unwrap();
        let heights = [floor - 1e-9, floor + 1e-9, -75.0, -50.1, -33.3, -17.7, 0.0];
        for z in heights.into_iter().filter(|z| (-76.0..=0.0).contains(z)) {
            assert_speeds(&material, [x, y, z], if z > floor { WATER } else { solid });
        }
    }
}

#[test]
fn land_has_no_sea_floor() {
    let survey = Survey::new(SECTION);
    assert!(survey.material(&write_sea(&survey, |_| 0.0)).interfaces().unwrap().is_empty());
    let coast = survey.material(&write_sea(&survey, |x| if x < 130.0 { 0.0 } else { -15.0 }));
    assert_eq!([100.0, 160.0].map(|x| sea_floor(&coast).height(x, 0.0).unwrap()), [-5.0, -15.0]);
}

/// The model whose rows have water at each `~`.
fn drawn(survey: &Survey, rows: [&str; 3]) -> AnyMaterial {
    let is_wet = |[x, _, z]: Point| {
        rows[(-z / 10.0) as usize - 1].as_bytes()[(x / 20.0) as usize - 5] == b'~'
    };
    survey.material(&write_water(survey, is_wet))
}

#[test]
fn water_under_a_roof_that_ends_has_no_floor_and_keeps_to_its_cells() {
    let survey = Survey::new(SECTION);
    let (cave, grounded_ice) = (["####", "#~##", "####"], ["~###", "~~~#", "####"]);
    for rows in [cave, grounded_ice, ["~###", "##~#", "####"]] {
        let material = drawn(&survey, rows);
        assert!(material.interfaces().unwrap().is_empty(), "{rows:?}");
        for (i, k) in (0..80).flat_map(|i| (0..30).map(move |k| (i, k))) {
            let vs = speeds(&material, [90.5 + i as f64, 0.0, -5.5 - k as f64])[1];
            assert_eq!(vs == 0.0, rows[k / 10].as_bytes()[i / 20] == b'~', "{rows:?}: {i}, {k}");
        }
    }
}

#[test]
fn a_lake_a_floating_shelf_and_a_sea_over_a_lens_keep_their_floors() {
    let mut survey = Survey::new(SECTION);
    let lake = ["#~~#", "##~#", "####"];
    for (rows, expected) in [
        (lake, [-5.0, -15.0, -25.0, -5.0]),
        (["##~~", "~~~~", "####"], [-25.0; 4]),
        (["~~~~", "####", "#~##"], [-15.0; 4]),
    ] {
        let floor = sea_floor(&drawn(&survey, rows));
        assert_eq!(X.map(|x| floor.height(x, 0.0).unwrap()), expected);
    }
    // Under topography the domain's top is not the height of the shore.
    survey.write("top.csv", "x,z\n90,-5\n110,-9\n170,-9\n");
    survey.sandbox.setting.surface = survey.horizon("{file: top.csv}");
    assert!(drawn(&survey, lake).interfaces().unwrap().is_empty());
}

#[test]
fn water_stays_a_fluid_over_anisotropic_rock() {
    let survey = Survey::new(SECTION);
    let material = survey.material(&(write_sea(&survey, |_| -15.0) + "epsilon: 0.2\ntilt: 30"));
    assert!(sample(&material, [113.0, 0.0, -12.0]).stiffness.is_fluid(Dimension::Two));
    assert_ne!(sample(&material, [113.0, 0.0, -22.0]).stiffness.0[0][4], 0.0);
}

#[test]
fn water_ignores_qs_and_rock_does_not() {
    let survey = Survey::new(SECTION);
    let floor = |x| if x < 130.0 { -15.0 } else { -25.0 };
    let yaml = write_sea(&survey, floor) + "qp: 80\nqs: {file: qs}";
    for in_water in [0.0, f64::NAN, 9999.0] {
        survey.write_raw("qs", &rows(|[x, _, z]| if z > floor(x) { in_water } else { 64.0 }));
        let material = survey.material(&yaml);
        let [water, rock] = [-17.4, -17.6].map(|z| sample(&material, [125.0, 0.0, z]));
        assert_eq!([water.qp, water.qs, rock.qp, rock.qs], [80.0, f64::INFINITY, 80.0, 64.0]);
    }
    survey.write_raw("qs", &rows(|_| 0.0));
    survey.assert_error(&yaml, 7, &["qs is 0.0", "3 or more"]);
    survey.material(&with_vp("1480", "qp: 900\nqs: 0").replace("1100", "0"));
}
