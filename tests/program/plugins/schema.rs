//! A plugin's keys in listings, in errors and in the schema; and the reference in the manual.

use std::fs;
use std::process::Command;

use super::*;
use crate::{Outcome, SURVEY};

#[test]
fn the_reference_in_the_manual_is_fresh() {
    let printed = Project::new("").call(&["schema", "--markdown"]).out;
    assert!(
        printed == fs::read_to_string(checkout().join("docs/reference.md")).unwrap(),
        "keys have changed: cargo run --release -- schema --markdown > docs/reference.md"
    );
}

#[test]
fn a_third_partys_keys_are_listed_and_checked_with_lines() {
    let project =
        Project::new(&SURVEY.replace("ricker, frequency: 6", "sweep, from: 4, to: 9, lenght: 1"));
    let sweep = library("sweep");
    let call = |arguments: &[&str]| {
        project.call(&[arguments, &["--plugin-dir", sweep.to_str().unwrap()]].concat())
    };
    call(&["plugins"]).assert_says(0, &["sweep 0.1.0 (", "wavelet   sweep"]);
    call(&["plugins", "sweep"]).assert_says(0, &["taper", "How long it lasts, s"]);
    call(&["schema", "--markdown"])
        .assert_says(0, &["| **`length`** | a number | How long it lasts, s |"]);
    call(&["check", "survey.yaml"]).assert_says(2, &["survey.yaml:12:", "did you mean `length`?"]);
}

#[test]
#[ignore = "needs LITHOWAVE_TEST_PYTHON, a Python with tests/readers/requirements.txt"]
fn a_validator_takes_the_shipped_surveys_and_refuses_mistakes() {
    let project = Project::new(SURVEY);
    let mut schema = project.command(&["schema"]);
    for name in EXAMPLES.iter().chain(&["rippled"]) {
        schema.arg("--plugin-dir").arg(library(name));
    }
    project.write("schema.json", Outcome::of(&mut schema).out);

    let mut sound = vec![project.path("survey.yaml")];
    for folder in ["configs", "examples"] {
        let paths = checkout().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let surveys = paths.map(|path| if path.is_dir() { path.join("survey.yaml") } else { path });
        sound.extend(surveys.filter(|path| path.is_file() && path.extension().unwrap() == "yaml"));
    }
    let validate = |files: &[PathBuf]| {
        let mut python = Command::new(std::env::var_os("LITHOWAVE_TEST_PYTHON").unwrap());
        python.args(["-m", "check_jsonschema", "--schemafile", "schema.json"]);
        Outcome::of(python.args(files).current_dir(&project.0))
    };
    assert!(sound.len() > 10);
    validate(&sound).assert_says(0, &["ok"]);

    let mistakes = [
        ("time:", "tmie:"),
        ("moment: 1e9", "moment: [1e9]"),
        ("type: hydrophone", "type: hydrofone"),
        ("-100, type: isotropic,", "-100,"),
        ("top: -100", "top: {flie: a.csv}"),
        ("{x: 100, depth: 20}", "{depth: 20}"),
        ("{type: ricker, frequency: 6}", "ricker"),
        ("ricker, frequency: 6", "sweep, from: 4, to: 9"),
        ("ricker, frequency: 6", "sweep, from: 4, to: 9, length: 1, frequency: 6"),
    ];
    let names: Vec<_> = (0..mistakes.len()).map(|n| format!("mistake{n}.yaml")).collect();
    for (name, (right, wrong)) in names.iter().zip(mistakes) {
        project.write(name, SURVEY.replace(right, wrong));
    }
    let refused = validate(&names.iter().map(PathBuf::from).collect::<Vec<_>>());
    names.iter().for_each(|name| refused.assert_says(1, &[&format!("{name}::$")]));
}
