//! `.npz`, `.mat` and HDF5 files, which `archives/make.py` wrote with NumPy, SciPy and h5py.

use crate::fixture::*;

const FILES: [(&str, &[u8]); 6] = [
    ("plain.npz", include_bytes!("archives/plain.npz")),
    ("packed.npz", include_bytes!("archives/packed.npz")),
    ("plain.mat", include_bytes!("archives/plain.mat")),
    ("packed.mat", include_bytes!("archives/packed.mat")),
    ("v73.mat", include_bytes!("archives/v73.mat")),
    ("groups.h5", include_bytes!("archives/groups.h5")),
];

const LAYOUT: &str = "layout: {axes: [z, x], origin: {x: 100, z: -10}, spacing: {x: 20, z: 10}}";

fn entry(keys: &str) -> String {
    with_vp(&format!("{{file: {keys}}}"), LAYOUT)
}

#[test]
fn an_archive_gives_the_array_that_is_named_or_one_model_of_its_batch() {
    let survey = Survey::new(SECTION);
    for (name, bytes) in FILES {
        survey.write(name, bytes);
        let batch =
            format!("{name}, variable: {}batch", if name.ends_with("h5") { "/set/" } else { "" });
        survey.assert_ramp(&entry(&format!("{name}, variable: vp")));
        survey.assert_ramp(&entry(&format!("{batch}, index: 1")));
        survey.assert_ramp(&entry(&format!("{batch}, index: [1, 0]")));
        let first = survey.material(&entry(&format!("{batch}, index: 0")));
        assert_speeds(
            &first,
            [120.0, 0.0, -20.0],
            [ramp([120.0, 0.0, -20.0]) + 64.0, 1100.0, 2150.0],
        );

        survey.assert_error(&entry(name), 2, &["`variable` must be one of", "vp", "batch"]);
        survey.assert_error(&entry(&batch), 2, &["choose one, as with `index: 0`"]);
        survey.assert_error(
            &entry(&format!("{batch}, index: 2")),
            2,
            &["2 x 1 x 3 x 4, so it has no"],
        );
        let bare = with_vp(&format!("{{file: {name}, variable: vp}}"), "");
        survey.assert_error(&bare, 2, &["its shape is 3 x 4", "`axes: [z, x]`"]);
    }
}

#[test]
fn a_cut_or_altered_archive_is_refused_or_still_right() {
    let (survey, point) = (Survey::new(SECTION), [151.0, 0.0, -12.0]);
    // These two have checksums.
    for (name, bytes) in [FILES[1], FILES[3]] {
        let yaml = entry(&format!("{name}, variable: vp"));
        for at in 0..bytes.len() {
            let mut altered = bytes.to_vec();
            altered[at] ^= 0x55;
            for damaged in [&altered, &bytes[..at]] {
                survey.write(name, damaged);
                match survey.sandbox.material(&yaml) {
                    Ok(material) => assert_speeds(&material, point, [ramp(point), 1100.0, 2150.0]),
                    Err(error) => assert!(error.message().contains(name), "{error}"),
                }
            }
        }
    }
}
