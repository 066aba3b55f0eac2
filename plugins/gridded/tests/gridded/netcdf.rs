//! netCDF: axes by their coordinate variables.

use lithowave_sdk::{Bounds, Interface, Point};

use crate::fixture::*;

const NETCDF: &str = "{file: model.nc}";

#[derive(Clone, Copy)]
enum Attribute {
    Text(&'static str, &'static str),
    Number(&'static str, f64),
    Pair(&'static str, [f64; 2]),
}
use Attribute::{Number, Pair, Text};

/// A name, values and attributes.
type Variable<'a> = (&'a str, &'a [f64], &'a [Attribute]);

fn word(number: usize) -> Vec<u8> {
    (number as u32).to_be_bytes().into()
}

fn text(text: &str) -> Vec<u8> {
    [word(text.len()), text.into(), vec![0; text.len().wrapping_neg() % 4]].concat()
}

fn list(tag: usize, items: Vec<Vec<u8>>) -> Vec<u8> {
    [word(tag), word(items.len()), items.concat()].concat()
}

/// A file in the classic format, which the `gdal` crate cannot write. Each of the grids lies on
/// all the axes, the slowest first.
fn classic(axes: &[Variable], grids: &[Variable]) -> Vec<u8> {
    const CHAR: usize = 2;
    const DOUBLE: usize = 6;
    const DIMENSIONS: usize = 10;
    const VARIABLES: usize = 11;
    const ATTRIBUTES: usize = 12;
    let encode = |attribute: &Attribute| match *attribute {
        Text(name, value) => [text(name), word(CHAR), text(value)].concat(),
        Number(name, v) => [text(name), word(DOUBLE), word(1), v.to_be_bytes().into()].concat(),
        Pair(name, v) => {
            [text(name), word(DOUBLE), word(2), v.map(f64::to_be_bytes).concat()].concat()
        }
    };
    let header = |mut start: usize| {
        let dimensions = axes.iter().map(|axis| [text(axis.0), word(axis.1.len())].concat());
        let variables = axes.iter().chain(grids).enumerate().map(|(i, (name, values, notes))| {
            let on = if i < axes.len() { i..i + 1 } else { 0..axes.len() };
            let shape = [word(on.len()), on.flat_map(word).collect()].concat();
            let attributes = list(ATTRIBUTES, notes.iter().map(encode).collect());
            let storage = [DOUBLE, 8 * values.len(), start].map(word).concat();
            start += 8 * values.len();
            [text(name), shape, attributes, storage].concat()
        });
        let (dimensions, variables) = (dimensions.collect(), variables.collect());
        let lists = [list(DIMENSIONS, dimensions), list(0, vec![]), list(VARIABLES, variables)];
        [b"CDF\x01".into(), word(0), lists.concat()].concat()
    };
    let data = axes.iter().chain(grids).flat_map(|variable| variable.1);
    header(header(0).len()).into_iter().chain(data.flat_map(|v| v.to_be_bytes())).collect()
}

#[test]
fn a_section_follows_its_coordinates_in_either_direction() {
    let survey = Survey::new(SECTION);
    for (name, z) in [("z", Z), ("z", [-30.0, -20.0, -10.0]), ("y", Z)] {
        let vp = tabulate(&[(0, &X), (2, &z)], ramp);
        survey.write("model.nc", classic(&[(name, &z, &[]), ("x", &X, &[])], &[("vp", &vp, &[])]));
        survey.assert_ramp(&with_vp(NETCDF, ""));
    }
}

#[test]
fn a_volume_may_be_uneven_transposed_packed_and_in_other_units() {
    let survey = Survey::new(VOLUME);
    let (x, z) = ([80.0, 104.0, 108.0, 112.0, 180.0], [0.0, -4.0, -16.0, -40.0]);
    let axes: [Variable; 4] = [
        ("time", &[0.0], &[]),
        ("along", &x, &[Text("axis", "X")]),
        ("depth", &z.map(|z| -z / 1000.0), &[Text("units", "km")]),
        ("northing", &Y, &[Text("units", "metres")]),
    ];
    let vp = tabulate(&[(1, &Y), (2, &z), (0, &x)], |point| (ramp(point) - 2000.0) * 4.0);
    let packing = [Number("scale_factor", 0.25), Number("add_offset", 2000.0)];
    let rho = vec![2.25; vp.len()];
    let grids: [Variable; 2] = [("vp", &vp, &packing), ("rho", &rho, &[Text("units", "g cm-3")])];
    survey.write("model.nc", classic(&axes, &grids));

    let yaml = with_vp("{file: model.nc, variable: vp}", "");
    survey.assert_ramp(&yaml);
    let material = survey.material(&yaml.replace("2150", "{file: model.nc, variable: rho}"));
    assert_eq!(sample(&material, [130.0, 5.0, -7.0]).density, 2250.0);
    assert_eq!(material.detail().unwrap(), 4.0);
    survey.assert_error(&with_vp(NETCDF, ""), 2, &["`variable` must be one of vp, rho"]);
}

#[test]
fn doubtful_axes_and_fill_values_are_errors() {
    let survey = Survey::new(SECTION);
    let (vp, yaml) = (rows(ramp), with_vp(NETCDF, ""));
    let faults: [(Variable, &str); 4] = [
        (("lon", &X, &[Text("units", "degrees_east")]), "`degrees_east`"),
        (("offset", &X, &[]), "says x, y or z"),
        (("x", &[100.0, 140.0, 120.0, 160.0], &[]), "do not rise or fall"),
        (("y", &X, &[]), "not a 2D survey's axes"),
    ];
    for (x, cause) in faults {
        survey.write("model.nc", classic(&[("z", &Z, &[]), x], &[("vp", &vp, &[])]));
        survey.assert_error(&yaml, 2, &["model.nc", cause]);
    }
    let fill = [Number("_FillValue", vp[6])];
    survey.write("model.nc", classic(&[("z", &Z, &[]), ("x", &X, &[])], &[("vp", &vp, &fill)]));
    survey.assert_error(&yaml, 2, &["sample {x: 2, z: 1}", "no-data"]);
}

#[test]
fn each_of_cf_s_ways_to_mark_no_data_counts() {
    let (section, volume) = (Survey::new(SECTION), Survey::new(VOLUME));
    let fill = Number("_FillValue", f64::NAN);
    for (bad, marks) in [
        (1999.0, [fill, Number("missing_value", 1999.0)]),
        (1999.0, [fill, Pair("missing_value", [-1.0, 1999.0])]),
        (1999.0, [fill, Text("missing_value", "1999")]),
        (1999.0, [fill, Number("valid_min", 2000.0)]),
        (7000.0, [fill, Number("valid_max", 6000.0)]),
        (7000.0, [Number("scale_factor", 0.5), Pair("valid_range", [2000.0, 6000.0])]),
    ] {
        let mut values = rows(ramp);
        let write = |survey: &Survey, axis, values: &[f64]| {
            let x: Variable = ("x", &X, &[Pair("valid_range", [0.0, 1.0])]);
            survey.write("model.nc", classic(&[axis, x], &[("v", values, &marks)]));
        };
        write(&section, ("z", &Z, &[]), &values);
        section.material(&with_vp(NETCDF, "").replace("1100", "0"));
        values[6] = bad;
        write(&section, ("z", &Z, &[]), &values);
        section.assert_error(&with_vp(NETCDF, ""), 2, &["sample {x: 2, z: 1}", "no-data"]);
        write(&volume, ("y", &[-60.0, -20.0, 20.0], &[]), &values);
        volume.assert_no_horizon(NETCDF, &["column 2, row 1", "no-data"]);
    }
}

#[test]
fn a_horizon_may_be_uneven_transposed_and_a_depth() {
    let survey = Survey::new(VOLUME);
    let (x, y) = ([0.2, 0.11, 0.104, 0.08], [-70.0, 0.0, 30.0]);
    let depths = tabulate(&[(1, &y), (0, &x)], |[x, y, _]| ramp([1e3 * x, y, 0.0]) / 0.3048);
    let notes = [Text("units", "feet"), Text("positive", "down")];
    let axes: [Variable; 2] = [("x", &x, &[Text("units", "km")]), ("y", &y, &[])];
    survey.write("model.nc", classic(&axes, &[("top", &depths, &notes)]));
    assert_height(&survey.horizon(NETCDF), [133.0, -21.0], -ramp([133.0, -21.0, 0.0]), 1e-9);
}

#[test]
fn a_horizon_in_degrees_is_geographic() {
    let mut survey = Survey::new(VOLUME);
    let (east, north) = ([-0.01, 0.0, 0.01], [-0.02, 0.02]);
    let heights = tabulate(&[(0, &east), (1, &north)], |[east, ..]| 40.0 + 900.0 * east);
    let axes: [Variable; 2] =
        [("lat", &north, &[]), ("x", &east, &[Text("units", "degrees_east")])];
    survey.write("model.nc", classic(&axes, &[("z", &heights, &[])]));
    survey.assert_no_horizon(NETCDF, &["needs a `domain.crs`"]);
    survey.sandbox.setting.crs = "EPSG:3857".into();
    let expected = 40.0 + 900.0 * (133.0 / 6_378_137.0_f64).to_degrees();
    assert_height(&survey.horizon(NETCDF), [133.0, -21.0], expected, 1e-9);
}

/// As IRIS publishes them. Stations are projected by another library than the model is.
#[test]
fn a_model_in_longitude_latitude_and_depth_is_reprojected() {
    let domain = Bounds { low: [440e3, 3920e3, -15e3], high: [460e3, 3940e3, 0.0] };
    let (mut survey, crs) = (Survey::new(domain), "EPSG:32611");
    let vp =
        |[east, north, km]: Point| 5.0 + 0.75 * (east + 118.0) - 0.5 * (north - 35.0) + km / 16.0;
    let sea_floor = |east: f64| if east < -117.55 { 6.0 } else { 2.0 };
    let yaml = "type: gridded\nvp: {file: model.nc, variable: vp}\nrho: 2600\n\
                vs: {file: model.nc, variable: vs}\nlayout: {coordinate_units: km}";
    let write = |survey: &Survey, west: f64, vs: &dyn Fn(Point) -> f64| {
        let (east, north, depth) =
            (steps(-118.0, 0.125, 9), steps(36.0, -0.25, 5), steps(0.0, 4.0, 6));
        let all = [(0, &east[..]), (1, &north), (2, &depth)];
        let (vp, vs, unit) = (tabulate(&all, vp), tabulate(&all, vs), [Text("units", "km.s-1")]);
        let axes: [Variable; 3] = [
            ("depth", &depth, &[]),
            ("latitude", &north, &[]),
            ("longitude", &steps(west, 0.125, 9), &[Text("units", "degrees_east")]),
        ];
        survey.write("model.nc", classic(&axes, &[("vp", &vp, &unit), ("vs", &vs, &unit)]));
    };
    write(&survey, -118.0, &|_| 2.5);
    survey.assert_error(yaml, 4, &["geographic", "needs a `domain.crs`"]);

    survey.sandbox.setting.crs = crs.into();
    let map = lithowave_geometry::Map::new(None, crs, [[0.0; 2]].into_iter()).unwrap();
    for west in [-118.0, 242.0] {
        write(&survey, west, &|_| 2.5);
        let material = survey.assert_warns(yaml, &[]);
        for point @ [east, north, km] in [[-117.65, 35.43, 1.0], [-117.46, 35.59, 13.0]] {
            let [x, y] = map.place([east, north]).unwrap();
            assert_rounded(&material, [x, y, -1e3 * km], [1e3 * vp(point), 2500.0, 2600.0]);
        }
    }

    write(&survey, -118.0, &|[east, _, km]| if km < sea_floor(east) { 0.0 } else { 2.5 });
    let interfaces = survey.material(yaml).interfaces().unwrap();
    let [Interface::Horizon(floor)] = &interfaces[..] else { panic!("no sea floor") };
    for (east, z) in [(-117.64, -6000.0), (-117.5625, -4000.0), (-117.48, -2000.0)] {
        assert_height(floor, map.place([east, 35.5]).unwrap(), z, 0.01);
    }

    write(&survey, -117.5, &|_| 2.5);
    survey.assert_error(yaml, 4, &["covers {x: -117.5625, y: 34.875", "spans {x: -117.66"]);
}

#[test]
fn a_file_cut_short_is_not_padded_with_zeros() {
    let survey = Survey::new(SECTION);
    let (x, z) = (steps(90.0, 1.0, 81), steps(-5.0, -1.0, 31));
    let vs = tabulate(&[(0, &x), (2, &z)], |_| 1100.0);
    let file = classic(&[("z", &z, &[]), ("x", &x, &[])], &[("vs", &vs, &[])]);
    survey.write("model.nc", &file[..15_000]);
    let yaml = with_vp("2900", "").replace("1100", NETCDF);
    survey.assert_error(&yaml, 3, &["15000 bytes, but its variables need 20984"]);
}

/// The file was written with Python's netCDF4. On the samples of [`VOLUME`] its variable `data` has
/// records of `rho` = 2150, and of the `mu` and `lambda` of vs = 1100 and vp = [`ramp`].
#[test]
fn records_give_their_members_or_the_speeds_that_follow() {
    let survey = Survey::new(VOLUME);
    survey.write("R&D <1>.nc", include_bytes!("records.nc"));
    let file = "{file: R&D <1>.nc}";
    survey.assert_ramp(&format!("type: gridded\nvp: {file}\nvs: {file}\nrho: {file}"));
    let member =
        |name: &str| with_vp(&file.replace('}', &format!(", variable: data.{name}}}")), "");
    assert_speeds(&survey.material(&member("rho")), [107.0, -9.0, -12.0], [2150.0, 1100.0, 2150.0]);
    survey.assert_error(&member("speed"), 2, &["the records of `data` have no `speed`"]);
}
