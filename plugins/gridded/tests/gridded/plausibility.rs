//! Models that can be read, but were probably meant otherwise.

use lithowave_sdk::{Bounds, Point};

use crate::fixture::*;

/// A corner of a grid of 60 by 24 samples at 10 m, which fits whichever way round that lies.
const CORNER: Bounds = Bounds { low: [0.0, 0.0, -230.0], high: [230.0, 0.0, 0.0] };

fn basin([x, _, z]: Point) -> f64 {
    1800.0 - 6.0 * z + 0.2 * x + 15.0 * (x / 90.0).sin()
}

fn write(survey: &Survey, fastest: usize, field: impl Fn(Point) -> f64) {
    let (x, z) = (steps(0.0, 10.0, 60), steps(0.0, -10.0, 24));
    let axes = if fastest == 0 { [(0, &x[..]), (2, &z)] } else { [(2, &z[..]), (0, &x)] };
    survey.write_raw("vp.bin", &tabulate(&axes, field));
}

fn entry(keys: &str) -> String {
    with_vp("{file: vp.bin}", &format!("layout: {{spacing: {{x: 10, z: 10}}, {keys}}}\n"))
}

#[test]
fn the_wrong_fastest_axis_shows_in_the_seams() {
    let mut survey = Survey::new(CORNER);
    let keys = |fastest| entry(&format!("shape: {{x: 60, z: 24}}, fastest: {fastest}"));
    let layers = |[.., z]: Point| 1800.0 - 6.0 * z;
    for field in [basin, layers] {
        for (direction, right, wrong, length) in [(0, "x", "z", 60), (2, "z", "x", 24)] {
            write(&survey, direction, field);
            survey.assert_warns(&keys(right), &[]);
            survey.assert_warns(&keys(wrong), &[&format!("start afresh every {length} samples")]);
        }
    }
}

#[test]
fn a_model_on_its_side_shows_in_its_trend_or_its_extent() {
    let swapped = entry("shape: {x: 24, z: 60}, fastest: x");
    let mut survey = Survey::new(CORNER);
    write(&survey, 2, basin);
    survey.assert_warns(&swapped, &["vp changes along x and hardly with depth"]);
    survey.sandbox.setting.domain.high[0] = 590.0;
    survey.assert_error(&swapped, 2, &["40% of it is covered", "with x and z swapped"]);
}

#[test]
fn the_wrong_encoding_is_named() {
    let survey = Survey::new(CORNER);
    write(&survey, 2, |_| 2500.0);
    let keys = |more| entry(&format!("shape: {{x: 60, z: 24}}, fastest: z, {more}"));
    survey.assert_error(&keys("byte_order: big"), 2, &["would be 2500 in the other `byte_order`"]);
    survey.assert_error(&keys("sample_type: f64"), 2, &["is its `sample_type` another?"]);
}

#[test]
fn other_units_are_named_even_if_they_make_the_model_impossible() {
    let mut survey = Survey::new(CORNER);
    let yaml = entry("shape: {x: 60, z: 24}, fastest: z");
    write(&survey, 2, |_| 2.5);
    survey.assert_error(&yaml, 2, &["no material has", "is `units: km/s` meant?"]);
    write(&survey, 2, |_| 9800.0);
    survey.assert_warns(&yaml, &["is `units: ft/s` meant?"]);
    survey.assert_warns(&yaml.replace("vp.bin", "vp.bin, units: m/s"), &[]);
    write(&survey, 2, |_| 243_712.0);
    survey.assert_warns(&yaml, &["more than in any rock"]);
}

#[test]
fn an_extended_grid_is_queried_if_it_misses_most_of_the_map() {
    let mut survey = Survey::new(CORNER);
    write(&survey, 2, basin);
    let yaml = entry("shape: {x: 60, z: 24}, fastest: z") + "outside: extend";
    survey.sandbox.setting.domain.low[2] = -2350.0;
    survey.assert_warns(&yaml, &[]);
    survey.sandbox.setting.domain.high[0] = 2975.0;
    survey.assert_warns(&yaml, &["2% of it is covered"]);
}
