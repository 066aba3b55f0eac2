//! Raw binary and its `layout`.

use crate::fixture::*;

const RAW: &str = "{file: vp.bin}";

pub fn volume_layout(fastest: &str) -> String {
    format!(
        "layout:\n  fastest: {fastest}\n  shape: {{x: 4, y: 2, z: 3}}\n  \
         origin: {{x: 100, y: -40, z: -10}}\n  spacing: {{x: 20, y: 40, z: 10}}"
    )
}

/// An entry whose layout, on line 5, is [`ROWS`] with one change.
fn rows_but(old: &str, new: &str) -> String {
    with_vp(RAW, &format!("layout: {}", ROWS.replace(old, new)))
}

#[test]
fn either_axis_of_a_section_may_be_fastest() {
    let survey = Survey::new(SECTION);
    survey.write_raw("vp.bin", &rows(ramp));
    survey.assert_ramp(&with_vp(RAW, &format!("layout: {ROWS}")));
    survey.write_raw("vp.bin", &tabulate(&[(2, &Z), (0, &X)], ramp));
    survey.assert_ramp(&rows_but("fastest: x", "fastest: z"));
}

#[test]
fn a_volume_may_be_stored_in_any_order() {
    let survey = Survey::new(VOLUME);
    let coordinates: [&[f64]; 3] = [&X, &Y, &Z];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        survey.write_raw("vp.bin", &tabulate(&order.map(|d| (d, coordinates[d])), ramp));
        let names = order.map(|d| ["x", "y", "z"][d]).join(", ");
        survey.assert_ramp(&with_vp(RAW, &volume_layout(&format!("[{names}]"))));
    }
    survey.assert_error(&with_vp(RAW, &volume_layout("z")), 6, &["from fastest to slowest"]);
    survey.assert_error(&with_vp(RAW, &volume_layout("[z, z, x]")), 6, &["one of x, y,"]);
}

#[test]
fn sample_type_and_byte_order_can_be_told() {
    type Encode = fn(f64) -> Vec<u8>;
    let encodings: [(&str, Encode); 5] = [
        ("byte_order: big", |v| (v as f32).to_be_bytes().into()),
        ("sample_type: f64", |v| v.to_le_bytes().into()),
        ("sample_type: i16, byte_order: big", |v| (v as i16).to_be_bytes().into()),
        ("sample_type: u16", |v| (v as u16).to_le_bytes().into()),
        ("sample_type: i32", |v| (v as i32).to_le_bytes().into()),
    ];
    let survey = Survey::new(SECTION);
    for (keys, encode) in encodings {
        survey.write("vp.bin", rows(ramp).into_iter().flat_map(encode).collect::<Vec<_>>());
        survey.assert_ramp(&rows_but("fastest", &format!("{keys}, fastest")));
    }
}

#[test]
fn a_stray_header_is_ignored() {
    let survey = Survey::new(SECTION);
    survey.write_raw("vp.bin", &rows(ramp));
    survey.write("vp.hdr", "ENVI\nsamples = 4\nlines = 3\nbands = 1\ndata type = 1\n");
    survey.assert_ramp(&with_vp(RAW, &format!("layout: {ROWS}")));
    survey.assert_error(&with_vp(RAW, ""), 2, &["raw binary needs `layout`"]);
}

#[test]
fn a_layout_must_fit_the_file_and_the_survey() {
    let survey = Survey::new(SECTION);
    survey.assert_error(&with_vp(RAW, ""), 2, &["cannot open"]);
    survey.write_raw("vp.bin", &rows(ramp));
    survey.assert_error(&rows_but("x: 4,", "x: 5,"), 2, &["vp.bin", "48 bytes", "needs 60"]);
    let absurd = rows_but("x: 4, z: 3", "x: 4e9, z: 4e9");
    survey.assert_error(&absurd, 2, &["needs 64000000000000000000"]);
    survey.assert_error(&rows_but("x: 4,", "x: 0,"), 5, &["whole number"]);
    survey.assert_error(&rows_but("z: 10", "z: -10"), 5, &["above 0"]);
    survey.assert_error(&rows_but("x: 4,", "x: 4, y: 1,"), 5, &["x and z only"]);
    survey.assert_error(&rows_but("x: 20", "x: 1e308"), 2, &["coordinates"]);
}
