//! SEG-Y and SU models.

use crate::fixture::*;
use crate::segy::{Draft, Field};

const SEGY: &str = "{file: vp.sgy}";
const DEPTHS: &str = "layout: {origin: {z: -10}, spacing: {z: 10}}";

fn section(fields: impl Fn(i64) -> Vec<Field>) -> Draft {
    Draft::new(&tabulate(&[(2, &Z), (0, &X)], ramp), Z.len(), fields)
}

/// Lines along y.
fn cube(fields: impl Fn(i64) -> Vec<Field>) -> Draft {
    Draft::new(&tabulate(&[(2, &Z), (1, &Y), (0, &X)], ramp), Z.len(), fields)
}

fn placed_in_cube(n: i64) -> Vec<Field> {
    vec![(181, 4, 100 + 20 * (n / 2)), (185, 4, 40 * (n % 2 - 1))]
}

#[test]
fn a_section_takes_x_and_its_first_depth_from_scaled_headers() {
    let survey = Survey::new(SECTION);
    for position in [73, 81, 181] {
        let fields =
            |n| vec![(71, 2, -100), (position, 4, 10_000 + 2000 * n), (109, 2, 100), (215, 2, -10)];
        survey.write("vp.sgy", section(fields).segy());
        survey.assert_ramp(&with_vp(SEGY, "layout: {spacing: {z: 10}}"));
    }
}

#[test]
fn the_step_in_depth_is_suggested_and_never_assumed() {
    let survey = Survey::new(SECTION);
    let draft = section(|n| vec![(81, 4, 100 + 20 * n)]);
    survey.write("vp.sgy", Draft { fields: vec![(3217, 2, 10_000)], ..draft }.segy());
    survey.assert_error(
        &with_vp(SEGY, ""),
        2,
        &["interval of 10000 may mean 10 m", "spacing: {z: ...}"],
    );
}

#[test]
fn a_section_may_run_backwards_or_obliquely_or_be_in_feet() {
    let survey = Survey::new(SECTION);
    let mut backwards = section(|n| vec![(81, 4, 100 + 20 * n)]);
    backwards.traces.reverse();
    survey.write("vp.sgy", backwards.segy());
    survey.assert_ramp(&with_vp(SEGY, DEPTHS));

    survey.write("vp.sgy", section(|n| vec![(81, 4, 500_000 - 12 * n), (85, 4, 16 * n)]).segy());
    survey.assert_ramp(&with_vp(SEGY, &DEPTHS.replace("{z: -10}", "{x: 100, z: -10}")));

    let feet = section(|n| vec![(81, 4, 1000 * n)]);
    survey.write("vp.sgy", Draft { fields: vec![(3255, 2, 2)], ..feet }.segy());
    let material = survey.material(&with_vp(SEGY, DEPTHS));
    assert_speeds(&material, [152.4, 0.0, -20.0], [ramp([110.0, 0.0, -20.0]), 1100.0, 2150.0]);
}

#[test]
fn blank_headers_need_a_layout_whatever_the_file_is_called() {
    let survey = Survey::new(SECTION);
    let draft = Draft { is_little_endian: true, ..section(|_| Vec::new()) };
    let layout = "layout: {origin: {x: 100, z: -10}, spacing: {x: 20, z: 10}}";
    for (name, bytes) in [("VP.SEGY", draft.segy()), ("vp.dat", draft.segy()), ("vp", draft.su())] {
        survey.write(name, bytes);
        let file = format!("{{file: {name}}}");
        survey.assert_ramp(&with_vp(&file, layout));
        survey.assert_error(&with_vp(&file, DEPTHS), 2, &["spacing: {x: ...}"]);
    }
    let rows = format!("layout: {ROWS}");
    survey.assert_error(&with_vp("{file: VP.SEGY}", &rows), 2, &["3 x 4", "looks transposed"]);
}

#[test]
fn su_may_place_itself() {
    let mut survey = Survey::new(SECTION);
    let axes = [(181, 10f32), (185, 10.0), (189, 20.0), (193, 100.0)];
    survey.write("vp.su", section(|_| axes.map(|(at, v)| (at, 4, v.to_bits().into())).into()).su());
    survey.assert_ramp(&with_vp("{file: vp.su}", ""));
    survey.assert_warns(&with_vp("{file: vp.su}", DEPTHS), &["has no effect"]);
}

#[test]
fn a_cube_is_arranged_by_its_coordinates_its_numbers_or_its_layout() {
    let survey = Survey::new(VOLUME);
    survey.write("vp.sgy", cube(placed_in_cube).segy());
    survey.assert_ramp(&with_vp(SEGY, DEPTHS));

    let whole = crate::raw::volume_layout("[z, y, x]");
    survey.write("vp.sgy", cube(|n| vec![(189, 4, 300 + n / 2), (193, 4, n % 2)]).segy());
    survey.assert_ramp(&with_vp(SEGY, &whole.replace("  shape: {x: 4, y: 2, z: 3}\n", "")));
    survey.assert_error(&with_vp(SEGY, DEPTHS), 2, &["3 x 2 x 4", "`fastest`"]);

    survey.write("vp.sgy", cube(|_| Vec::new()).segy());
    survey.assert_ramp(&with_vp(SEGY, &whole));
    survey.assert_error(&with_vp(SEGY, DEPTHS), 2, &["8 traces of 3 samples", "`shape`"]);
    survey.assert_error(&with_vp(SEGY, &whole.replace("x: 4,", "x: 5,")), 2, &["has 3 x 2 x 5"]);
}

#[test]
fn traces_out_of_place_are_errors() {
    let (section, volume) = (Survey::new(SECTION), Survey::new(VOLUME));
    section.write("vp.sgy", cube(placed_in_cube).segy());
    section.assert_error(&with_vp(SEGY, DEPTHS), 2, &["is it a cube?"]);
    volume.write("vp.sgy", cube(|n| placed_in_cube(if n == 4 { 6 } else { n })).segy());
    volume.assert_error(
        &with_vp(SEGY, DEPTHS),
        2,
        &["trace 4 (counted from 0) is at [160.0, -40.0]"],
    );
    volume.write("vp.sgy", cube(|n| [placed_in_cube(n), vec![(109, 2, n / 5)]].concat()).segy());
    volume.assert_error(&with_vp(SEGY, DEPTHS), 2, &["trace 5 (counted from 0) has a delay of 1"]);
}
