//! `lithowave init plugin`, as an author goes on from it.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use super::*;
use crate::Outcome;

/// Unoptimised, to be quick.
fn cargo(folder: &Path, command: &[&str]) -> Outcome {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(command).args(["--release", "--offline"]).current_dir(folder);
    cargo
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_TARGET_DIR", folder.join("target"));
    Outcome::of(&mut cargo)
}

#[test]
fn a_new_plugin_of_each_kind_passes_its_test_and_models_its_survey() {
    // The crates share one copy of the SDK and one target folder, which outlives the test.
    let (project, built) =
        (Project::new(""), Path::new(env!("CARGO_TARGET_TMPDIR")).join("new-plugins"));
    fs::create_dir_all(&built).unwrap();
    for (kind, file) in [
        ("material", "line_vz.sgy"),
        ("source", "line_vz.sgy"),
        ("wavelet", "line_vz.sgy"),
        ("boundary", "line_vx.sgy"),
        ("receiver", "spin_ry.sgy"),
    ] {
        let name = format!("my-{kind}");
        let sdk: &[&str] = if kind == "material" { &[] } else { &["--sdk", "my-material/sdk"] };
        let init = [&["init", "plugin", &name, "--kind", kind], sdk].concat();
        project.call(&init).assert_says(0, &["cargo build --release"]);

        let folder = project.path(&name);
        symlink(&built, folder.join("target")).unwrap();
        // Our own versions of the dependencies are at hand without a network.
        fs::copy(checkout().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        // With the tests' features from the start, the dependencies are built only once.
        let (build, test) =
            (cargo(&folder, &["build", "--all-targets"]), cargo(&folder, &["test"]));
        build.assert_says(0, &[]);
        test.assert_says(0, &["1 passed"]);
        assert!(!(build.messages + &test.messages).contains("warning"), "{kind}");

        let survey = format!("{name}/survey.yaml");
        let run = project.call(&["run", &survey, "--backend", "cpu", "--output", kind]);
        run.assert_says(0, &[&format!("plugin     {name} 0.1.0")]);
        assert!(!run.messages.contains("warning"), "{}", run.messages);
        assert!(project.samples(&format!("{kind}/{file}")).iter().any(|&sample| sample != 0.0));
    }
}

#[test]
fn a_bad_name_or_place_writes_nothing() {
    let project = Project::new("");
    fs::create_dir(project.path("taken")).unwrap();
    let before = project.names("");
    for (more, cause) in [
        (&["../up"][..], "lower-case letters"),
        (&["null"], "YAML"),
        (&["ricker"], "the plugin sources"),
        (&["materials"], "has it already"),
        (&["taken"], "there already"),
        (&["fine", "--sdk", "taken"], "not the `sdk` folder"),
    ] {
        let outcome = project.call(&[&["init", "plugin", "--kind", "wavelet"], more].concat());
        outcome.assert_says(2, &[cause]);
    }
    assert_eq!((project.names(""), project.names("taken").len()), (before, 0));
}
