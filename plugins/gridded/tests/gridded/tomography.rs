//! SPECFEM's tomography text.

use crate::fixture::*;

const MODEL: &str =
    "type: gridded\nvp: {file: model.xyz}\nvs: {file: model.xyz}\nrho: {file: model.xyz}";

/// The rows of the fixture's samples, from the bottom up.
fn points(ys: &[f64], row: impl Fn([f64; 3]) -> String) -> String {
    let lines = Z.iter().rev().flat_map(|&z| ys.iter().map(move |&y| (y, z)));
    lines.flat_map(|(y, z)| X.map(|x| row([x, y, z]))).collect()
}

fn section() -> String {
    let rows = points(&[0.0], |point @ [x, _, z]| format!("{x} {z} {} 1100 2150\n", ramp(point)));
    format!("100 -30 160 -10\n20 10\n4 3\n0 0 0 0 0 0\n{rows}")
}

#[test]
fn a_tomography_file_places_itself_and_has_a_column_for_each_quantity() {
    let survey = Survey::new(SECTION);
    survey.write("model.xyz", section());
    survey.assert_ramp(MODEL);

    let survey = Survey::new(VOLUME);
    let rows = points(&Y, |p @ [x, y, z]| {
        format!("{x}, {y}, {z}, {}d0, 1.1e3, 2150, 90, 40\r\n", ramp(p))
    });
    let header = "# corners\n100 -40 -30 160 0 -10\n20.d0 40 10\n\n4 2 3 ! sizes\n0 0 0 0 0 0";
    survey.write("model.xyz", format!("{header}\n{rows}"));
    survey.assert_ramp(MODEL);
    let lossy = format!(
        "{MODEL}\nqp: {{file: model.xyz}}\nqs: {{file: model.xyz}}\nreference_frequency: 5"
    );
    let found = sample(&survey.material(&lossy), [120.0, 0.0, -20.0]);
    assert_eq!([found.qp, found.qs].map(f64::round), [90.0, 40.0]);
}

#[test]
fn a_tomography_file_is_held_to_its_header() {
    let (survey, text) = (Survey::new(SECTION), section());
    for (damaged, cause) in [
        (text.replace("\n120 -30", "\n100 -20"), "line 6: its point is at [100.0, -20.0]"),
        (text.replace("-20 2790 1100", "-20 2790"), "line 9: it has 4 numbers"),
        (text.replace("2790", "279O"), "line 9: `279O` is not a number"),
        (text.replace("4 3\n", "4 4\n"), "it has 12 points, but its header has 4 x 4"),
        (text.replace("20 10\n", ""), "not a SPECFEM tomography file"),
    ] {
        survey.write("model.xyz", damaged);
        survey.assert_error(MODEL, 3, &[cause]);
    }
    survey.write("model.xyz", text);
    survey.assert_error(&format!("{MODEL}\nqp: {{file: model.xyz}}"), 5, &["no column of qp"]);
}
