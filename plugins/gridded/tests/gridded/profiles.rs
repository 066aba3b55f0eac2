//! Horizons from CSV profiles, alone and as the tops of layers.

use lithowave_sdk::Bounds;

use crate::fixture::*;

const FILE: &str = "{file: top.csv}";
const RIDGE: &str = "x,z\n50,-28\n130,-8\n210,-24\n";

#[test]
fn a_profile_is_a_broken_line_however_it_is_written() {
    let survey = Survey::new(SECTION);
    for (table, yaml) in [
        (RIDGE, FILE),
        ("Line 7\r\n\r\nZ;name;X\r\n-24,0;c;210\r\n-8;b;130\r\n-8;b;130\r\n-28;a;50\r\n", FILE),
        ("x\tz\n50\t-0.028\n# crest\n130\t-0.008\n210\t-0.024", "{file: top.csv, units: km}"),
        (RIDGE, "{type: sampled, file: top.csv}"),
    ] {
        survey.write("top.csv", table);
        let horizon = survey.horizon(yaml);
        for (x, z) in [(-900.0, -28.0), (70.0, -23.0), (130.0, -8.0), (145.0, -11.0), (1e6, -24.0)]
        {
            assert_height(&horizon, [x, 0.0], z, 1e-12);
        }
        assert_eq!(horizon.level(), Ok(None));
    }
    let extremes = survey.horizon(FILE).extremes(&SECTION);
    assert_eq!(extremes, Ok([[90.0, 0.0, -18.0], [130.0, 0.0, -8.0]]));
    survey.write("top.csv", "x,z\n0,-12.3\n70,-12.3\n500,-12.3\n");
    assert_eq!(survey.horizon(FILE).level(), Ok(Some(-12.3)));
}

#[test]
fn bad_profiles_are_refused_at_their_line() {
    let survey = Survey::new(SECTION);
    for (table, cause) in [
        ("x,z\n50,-28\n210,-8\n130,-24\n", "top.csv:4: x turns back from 210 to 130"),
        ("x,z\n50,-28\n50,-8\n", "top.csv:3: x = 50 has two heights"),
        ("x,z\n50,-28\n210,\n", "top.csv:3: the cell under `z` is empty"),
        ("x,z\n50,-28\n210,1e30\n", "top.csv:3: expected a height"),
        ("x,depth\n50,28\n", "top.csv:2: `z` is missing"),
        ("50,-28\n210,-8\n", "top.csv:1: no header row"),
        ("x,z\n", "no samples"),
        ("x,z\n100,-28\n210,-8\n", "covers x = 100 to 210, but the domain spans 90 to 170"),
    ] {
        survey.write("top.csv", table);
        survey.assert_no_horizon(FILE, &[cause]);
    }
    assert_height(&survey.horizon("{file: top.csv, outside: extend}"), [90.0, 0.0], -28.0, 0.0);
    survey.assert_no_horizon("{file: top.csv, band: 1}", &["`band` is for rasters"]);
    survey.assert_no_horizon("{file: top.csv, unit: m}", &["did you mean `units`?"]);
    survey.assert_no_horizon("{file: top.csv, units: yd}", &["m, km, ft"]);
    survey.write_tiff("top.tif", None, &rows(ramp));
    survey.assert_no_horizon("{file: top.tif}", &["this is a raster"]);
}

/// Layers with these `top` keys, one a line from line 3, whose densities count up from 2000.
fn stack(tops: &[&str]) -> String {
    let layer =
        |(top, rho)| format!("- {{type: isotropic, vp: 3000, vs: 1400, rho: {rho}, {top}}}\n");
    format!("type: layered\nlayers:\n{}", tops.iter().zip(2000..).map(layer).collect::<String>())
}

#[test]
fn layers_lie_under_topography_and_crop_out() {
    let mut survey = Survey::new(Bounds { high: [170.0, 0.0, -8.0], ..SECTION });
    survey.write("top.csv", RIDGE);
    survey.write("dip.csv", "x,z\n90,-2\n170,-34\n");
    survey.sandbox.setting.surface = survey.horizon(FILE);
    let dip = "top: {file: dip.csv}";
    for first in ["", "top: surface", "top: -8", "top: 70", "top: {file: top.csv}"] {
        let model = survey.material(&stack(&[first, dip, "top: -34"]));
        let density = |[x, z]: [f64; 2]| sample(&model, [x, 0.0, z]).density;
        let points = [[140.0, -21.9], [140.0, -22.1], [90.0, -18.0], [140.0, -34.5]];
        assert_eq!(points.map(density), [2000.0, 2001.0, 2001.0, 2002.0]);
    }
    survey.material(&stack(&["", "top: -12"]));
    survey.assert_error(&stack(&["top: -8.1"]), 3, &["at z = -8, near {x: 130, z: -8.1}"]);
    survey.assert_error(&stack(&["", "top: 12"]), 4, &["a top is not a depth"]);
    survey.assert_error(&stack(&["", dip, "top: -1"]), 5, &["must descend", "near {x: 90"]);
    survey.assert_error(&stack(&["", "top: {file: top.csv}"]), 4, &["`domain.sea_level`"]);
    survey.assert_error(&stack(&["", "top: surface"]), 4, &["only the first"]);
    survey.assert_error(&stack(&["", ""]), 4, &["`top` is missing"]);
}

#[test]
fn a_later_top_cuts_off_the_layers_that_it_crosses() {
    let mut survey = Survey::new(SECTION);
    survey.write("dome.csv", "x,z\n90,-34\n150,-30\n170,0\n");
    let model =
        survey.assert_warns(&stack(&["", "top: -12", "top: -20", "top: {file: dome.csv}"]), &[]);
    let column = |x| {
        [-5.0, -13.0, -21.0, -33.0]
            .map(|z| survey.sandbox.sample(&model, [x, 0.0, z]).unwrap().density)
    };
    assert_eq!(column(120.0), [2000.0, 2001.0, 2002.0, 2003.0]);
    assert_eq!(column(160.0), [2000.0, 2001.0, 2003.0, 2003.0]);
    assert_eq!(column(168.0), [2003.0; 4]);
    assert_eq!(model.interfaces().unwrap().len(), 3);
}

#[test]
fn tops_that_cross_as_depths_would_are_refused_or_queried() {
    let mut survey = Survey::new(SECTION);
    survey.write("a.csv", "x,z\n90,-30\n170,-10\n");
    survey.write("b.csv", "x,z\n90,-10\n170,-30\n");
    let (a, b) = ("top: {file: a.csv}", "top: {file: b.csv}");
    survey.assert_warns(&stack(&["", a, "top: -14"]), &["above the previous one in 80%"]);
    survey.assert_error(&stack(&["", a, "top: -9"]), 5, &["tops must descend"]);
    survey.assert_error(&stack(&["", "top: -21", a, b]), 6, &["leaves nothing of layer 2"]);
}

#[test]
fn a_top_that_a_file_has_rounded_leaves_no_film_on_the_ground() {
    let survey = Survey::new(SECTION);
    survey.write("floor.csv", "x,z\n90,-5.0001\n130,-5.0001\n170,-25\n");
    let model = survey.material(&stack(&["", "top: {file: floor.csv}"]));
    let density = |x| survey.sandbox.sample(&model, [x, 0.0, -5.0]).unwrap().density;
    assert_eq!([100.0, 130.01].map(density), [2001.0, 2000.0]);
}
