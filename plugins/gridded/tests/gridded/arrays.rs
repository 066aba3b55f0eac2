//! NumPy, RSF and SEP models.

use crate::fixture::*;

fn npy(shape: &str, fortran_order: &str, values: &[f64]) -> Vec<u8> {
    let header =
        format!("{{'descr': '<f4', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), &floats(values)].concat()
}

#[test]
fn axes_name_a_numpy_array_s_indices_however_it_is_stored() {
    let survey = Survey::new(VOLUME);
    let place = "origin: {x: 100, y: -40, z: -10}, spacing: {x: 20, y: 40, z: 10}";
    let entry = |order: &str| with_vp("{file: vp.npy}", &format!("layout: {{{order}, {place}}}"));
    survey.write("vp.npy", npy("4, 2, 3", "False", &tabulate(&[(2, &Z), (1, &Y), (0, &X)], ramp)));
    survey.assert_ramp(&entry("axes: [x, y, z]"));
    survey.assert_ramp(&entry("fastest: [z, y]"));
    survey.assert_error(&entry("axes: [z, y, x], shape: {x: 4, y: 2, z: 3}"), 2, &["transposed"]);

    survey.write("vp.npy", npy("4, 2, 3", "True", &tabulate(&[(0, &X), (1, &Y), (2, &Z)], ramp)));
    survey.assert_ramp(&entry("axes: [x, y, z]"));
    survey.assert_error(
        &entry("fastest: [z, y]"),
        2,
        &["its shape is 4 x 2 x 3", "`axes: [x, y, z]`"],
    );
    survey.write("vp.npy", npy("3, 4", "False", &rows(ramp)));
    survey.assert_error(&entry("axes: [x, y, z]"), 2, &["not a 3D survey's axes"]);
}

#[test]
fn a_labelled_rsf_file_places_itself() {
    let survey = Survey::new(SECTION);
    survey.write_raw("vp.rsf@", &tabulate(&[(2, &Z), (0, &X)], |point| ramp(point) / 1000.0));
    let header = "n1=3 o1=0.01 d1=0.01 label1=Depth unit1=km n2=4 o2=100 d2=20 n3=1 unit3=s \
                  unit=km/s data_format=native_float in=vp.rsf@";
    survey.write("vp.rsf", header);
    let (yaml, point) = (with_vp("{file: vp.rsf}", ""), [151.0, 0.0, -12.0]);
    assert_rounded(&survey.material(&yaml), point, [ramp(point), 1100.0, 2150.0]);
    assert_eq!(
        survey.sandbox.journal.inputs(),
        ["vp.rsf", "vp.rsf@"].map(|name| survey.path(name))
    );

    survey.write("vp.rsf", header.replace("unit1=km", "unit1=s"));
    survey.assert_error(&yaml, 2, &["its axis 1 is in `s`"]);
}

#[test]
fn an_unlabelled_sep_file_needs_its_order_and_may_need_its_unit() {
    let survey = Survey::new(SECTION);
    survey.write_raw("vp.bin", &rows(ramp));
    survey.write(
        "vp.H",
        "n1=4 n2=1 n3=3 o1=0.1 d1=0.02 o3=0.01 d3=0.01 data_format=native_float in=vp.bin",
    );
    let entry = |layout| with_vp("{file: vp.H}", layout);
    survey.assert_error(&entry(""), 2, &["4 x 1 x 3", "`fastest`"]);
    survey.assert_error(&entry("layout: {fastest: x}"), 2, &["if its coordinates were in km"]);
    survey.assert_ramp(&entry("layout: {fastest: x, coordinate_units: km}"));
}
