//! Other people's files, against the values that segyio, ObsPy, GDAL and netCDF4 find in them.
//!
//! Their licences keep them out of the repository. They are looked for in `../shared/samples`
//! beside it, and each test says if they are not there.

use std::io::Write;
use std::path::{Path, PathBuf};

use lithowave_sdk::{Bounds, Point};
use lithowave_segy::foreign::{Format, Traces};

use crate::fixture::*;

fn samples(folder: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/samples").join(folder);
    if !path.is_dir() {
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // The harness would swallow `eprintln!`.
        let notice = format!("SKIPPED {test}: {} is not there\n", path.display());
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    path.is_dir().then_some(path)
}

fn survey_in(folder: &str, low: Point, high: Point) -> Option<Survey> {
    let mut survey = Survey::new(Bounds { low, high });
    survey.sandbox.folder = samples(folder)?;
    Some(survey)
}

fn section(width: f64, depth: f64) -> Option<Survey> {
    survey_in("models", [0.0, 0.0, -depth], [width, 0.0, 0.0])
}

#[test]
fn traces_have_their_sizes_extremes_and_sums() {
    let Some(folder) = samples("segy") else { return };
    let cases: [(&[&str], _, _); 9] = [
        (
            &["small.sgy", "small-lsb.sgy", "small.su", "small-lsb.su"],
            [25, 50],
            [1.2, 5.24049, 4025.30585],
        ),
        (&["f3.sgy", "f3-lsb.sgy", "Format5msb.sgy"], [414, 75], [-10239.0, 10827.0, 780_251.0]),
        (&["multi-text.sgy"], [1, 1], [0.0; 3]),
        (&["delay-scalar.sgy"], [1, 251], [0.0, 250.0, 31375.0]),
        (&["long.sgy"], [3, 60000], [0.0, 0.750499, 67544.9045]),
        (&["shot-gather.sgy"], [61, 25], [2.0, 9.0, 8987.49973]),
        (&["00001034.sgy_first_trace"], [1, 2001], [-2.065411e-9, 1.827703e-9, -5.2396434e-9]),
        (&["1.sgy_first_trace", "1.su_first_trace"], [1, 8000], [-134_871.0, 120_560.0, -26121.0]),
        (&["example.y_first_trace"], [1, 500], [-5825.0, 8977.0, 2537.0]),
    ];
    for (names, sizes, expected) in cases {
        for name in names {
            let format = if name.contains(".su") { Format::Su } else { Format::Segy };
            let (traces, mut all) = (Traces::open(folder.join(name), format).unwrap(), Vec::new());
            assert_eq!([traces.count(), traces.samples()], sizes, "{name}");
            (0..sizes[0]).for_each(|n| traces.read(n, 0..sizes[1], &mut all).unwrap());
            let all = || all.iter().copied().map(f64::from);
            let found =
                [all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max), all().sum()];
            let is_close = |n: usize| (found[n] - expected[n]).abs() <= 1e-6 * expected[n].abs();
            assert!((0..3).all(is_close), "{name}: {found:?}");
        }
    }
}

#[test]
fn traces_have_their_headers() {
    let Some(folder) = samples("segy") else { return };
    let open = |name| Traces::open(folder.join(name), Format::Segy).unwrap();
    let (stanzas, mut first) = (open("stanzas-unknown-count.sgy"), Vec::new());
    stanzas.read(0, 0..4, &mut first).unwrap();
    assert_eq!((stanzas.count(), stanzas.interval()), (6, 1000.0));
    assert_eq!(first, [1.1999998, 1.2000093, 1.2000198, 1.2000294]);

    let late = open("delay-scalar.sgy").header(0).unwrap();
    assert_eq!((late.delay, late.midpoint[0]), (1000.0, 467_093.36));
    let early = open("1.sgy_first_trace").header(0).unwrap();
    assert_eq!((early.delay, early.group[0]), (-100.0, 3.0));
    let cube = open("f3-lsb.sgy").lattice().unwrap().unwrap();
    assert_eq!((cube.counts, cube.origin), ([18, 23], [620_197.2, 6_074_232.9]));
    assert_eq!(open("small.sgy").lattice().unwrap().unwrap().counts, [5, 5]);
}

#[test]
fn segy_models() {
    let Some(mut survey) = section(2500.0, 3000.0) else { return };
    let vs = "{file: vs_example_2D.segy, layout: {spacing: {z: 30}}}";
    let material = survey.assert_warns(&with_vp("5000", "").replace("1100", vs), &[]);
    assert_rounded(&material, [0.0, 0.0, -1500.0], [5000.0, 2413.3625, 2150.0]);
    assert_rounded(&material, [0.0, 0.0, 0.0], [5000.0, 0.0, 2150.0]);

    survey.sandbox.setting.domain = Bounds { low: [0.0, 0.0, -640.0], high: [990.0, 0.0, 0.0] };
    let vp = "{file: immersed_disk_true_vp.segy, units: km/s}";
    let yaml = with_vp(vp, "layout: {spacing: {x: 10, z: 10}}");
    let material = survey.assert_warns(&yaml, &[]);
    for (x, z, vp) in [(0.0, 0.0, 1500.0), (0.0, -640.0, 4100.0), (500.0, -320.0, 4500.0)] {
        assert_rounded(&material, [x, 0.0, z], [vp, 1100.0, 2150.0]);
    }
    survey.assert_error(&yaml.replace(", units: km/s", ""), 2, &["is `units: km/s` meant?"]);
}

#[test]
fn marmousi_raw_and_transposed() {
    let Some(mut survey) = section(9980.0, 3460.0) else { return };
    let files =
        ["vp", "vs", "rho"].map(|key| format!("{key}: {{file: marmousi_II_marine.{key}}}\n"));
    let layout = "layout: {shape: {x: 500, z: 174}, fastest: z, spacing: {x: 20, z: 20}}";
    let yaml = format!("type: gridded\n{}{layout}", files.concat());
    let material = survey.assert_warns(&yaml, &[]);
    assert_rounded(&material, [5000.0, 0.0, -2000.0], [3256.5964, 1880.1969, 2267.973]);
    survey
        .assert_warns(&yaml.replace("fastest: z", "fastest: x"), &["afresh every 174 samples"; 3]);
}

#[test]
fn the_salt_model_in_feet() {
    let Some(folder) = samples("models") else { return };
    let step = 80.0 * 0.3048;
    let mut survey =
        Survey::new(Bounds { low: [0.0, 0.0, -149.0 * step], high: [644.0 * step, 0.0, 0.0] });
    for name in ["vp.H", "vp.bin"] {
        survey.write(name, std::fs::read(folder.join(format!("seg_salt_{name}"))).unwrap());
    }
    let yaml = with_vp("{file: vp.H, units: ft/s}", "layout: {fastest: x, coordinate_units: ft}");
    let material = survey.assert_warns(&yaml, &[]);
    for (row, vp) in [(0.0, 5000.0), (50.0, 7722.0), (149.0, 8634.0)] {
        assert_rounded(&material, [322.0 * step, 0.0, -row * step], [0.3048 * vp, 1100.0, 2150.0]);
    }
    survey.assert_warns(&yaml.replace(", units: ft/s", ""), &["is `units: ft/s` meant?"]);
}

#[test]
fn an_rsf_image_is_read_and_is_no_model() {
    let Some(survey) = section(200.0, 2.0) else { return };
    let image = lithowave_arrays::rsf::open(&survey.sandbox.folder.join("image2d.rsf")).unwrap();
    let mut all = Vec::new();
    image.storage.read_run(0..512 * 128, &mut all).unwrap();
    all.sort_by(f32::total_cmp);
    assert_eq!(
        (image.storage.sizes(), all[0], all[all.len() - 1]),
        (&[512, 128, 1][..], -1.0, 0.845_758_14)
    );
    assert_eq!([image.axes[0].step, image.axes[1].step], [Some(0.004), Some(2.0)]);
    survey.assert_error(&with_vp("{file: image2d.rsf}", ""), 2, &["a model must be in depth"]);
}

#[test]
fn asagi_records() {
    let (low, high) = ([-78_223.218_75, -108_470.25, -4e4], [2e5, 2e5, 0.0]);
    let Some(mut survey) = survey_in("models", low, high) else { return };
    let file = "{file: 3dvel_Sulawesi_BMKG.nc}";
    let material = survey.material(&format!("type: gridded\nvp: {file}\nvs: {file}\nrho: {file}"));
    let cells: [(Point, [f64; 3]); 2] = [
        (low, [3378.0845, 5.480869e10, 1.0961738e11]),
        ([81_507.843_75, 129_137.125, -11_000.0], [3173.0808, 3.9159525e10, 7.831905e10]),
    ];
    for (point, [rho, mu, lambda]) in cells {
        assert_rounded(
            &material,
            point,
            [((lambda + 2.0 * mu) / rho).sqrt(), (mu / rho).sqrt(), rho],
        );
    }

    survey = survey_in("models", [2.0, 0.0, -1.0], [3.0, 0.0, 0.0]).unwrap();
    let vp = "{file: asagi_example.nc, variable: data.lambda}";
    let material = survey
        .material(&format!("type: gridded\nvp: {vp}\nvs: 0\nrho: {{file: asagi_example.nc}}"));
    assert_speeds(&material, [2.5, 0.0, -1.0], [11.0, 0.0, 2.0]);
    assert_speeds(&material, [3.0, 0.0, 0.0], [15.0, 0.0, 6.0]);
}

#[test]
fn a_rotated_geotiff_tied_at_its_centres() {
    let centre = [1_841_001.75 + 10.5 * (1.5 - 5.0), 0.0, 1_144_003.25 + 10.5 * (-5.0 - 1.5)];
    let [low, high] = [-9.0, 9.0].map(|by| [centre[0] + by, 0.0, centre[2] + by]);
    let Some(survey) = survey_in("dem", low, high) else { return };
    let material = survey.material("type: gridded\nvp: {file: geomatrix.tif}\nvs: 0\nrho: 1030");
    assert_rounded(&material, centre, [115.0, 0.0, 1030.0]);
}

#[test]
fn prem() {
    let Some(mut survey) = section(1e6, 6371e3) else { return };
    let material = survey.assert_warns("type: layered\nfile: prem.nd\nattenuation: false", &[]);
    assert_speeds(&material, [0.0, 0.0, -6371e3], [11262.2, 3667.8, 13088.48]);
    assert_speeds(&material, [0.0, 0.0, -24_400.0], [8110.61, 4490.94, 3380.76]);
    assert_eq!(speeds(&material, [0.0, 0.0, -4000e3])[1], 0.0);
    let top = sample(&survey.material("type: layered\nfile: prem.nd"), [0.0; 3]);
    assert_eq!([top.density, top.qp, top.qs].map(f64::round), [2600.0, 1456.0, 600.0]);
}
