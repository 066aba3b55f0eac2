//! An output folder knows its survey, wherever the two are moved, and refuses any other.

use crate::background::line;
use crate::*;

const LOUDER: [&str; 2] = ["--set", "sources.0.moment=2e9"];

#[test]
fn the_same_survey_is_known_after_a_copy_and_however_it_is_written() {
    let (project, elsewhere) = (line(), line());
    project.run("out", &["--shots", "1-3"]);
    let copied =
        Command::new("cp").arg("-r").args([project.path("out"), elsewhere.path("out")]).status();
    assert!(copied.unwrap().success());

    fs::rename(elsewhere.path("streamer.csv"), elsewhere.path("cable.txt")).unwrap();
    let survey = fs::read_to_string(project.path("survey.yaml")).unwrap();
    let survey = survey
        .replace("streamer.csv", elsewhere.path("cable.txt").to_str().unwrap())
        .replace("vp: 1500, vs: 0", "vs: 0.0, vp: 1.5e3")
        .replace(", backend: cpu}", "} # a remark");
    elsewhere.write("survey.yaml", survey);
    elsewhere.run("out", &["--backend", "cpu"]).assert_says(0, &["kept       3 of the shots"]);

    let finished = elsewhere.path("out");
    let before = elsewhere.record("out");
    project.run(finished.to_str().unwrap(), &[]).assert_says(0, &["all shots were done already"]);
    assert_eq!(elsewhere.record("out"), before);
    assert_eq!(before["seconds"]["stepping"].as_array().unwrap().len(), 5);
    assert_eq!(before["modelled_by"][0]["shots"], serde_json::json!([1, 2, 3, 4, 5]));
}

#[test]
fn other_surveys_and_changed_files_are_refused_unless_overwritten() {
    for (begun, held) in [(&["--shots", "2"][..], "holds shots"), (&[], "holds the results")] {
        let project = line();
        project.run("out", begun);
        let names = project.names("out");
        let said = [held, "the section `sources` differs", "--overwrite"];
        project.try_run("out", &LOUDER).assert_says(2, &said);
        project.write("streamer.csv", "x,depth\n350.25,15\n451,15\n");
        project.try_run("out", &[]).assert_says(2, &["the file at `receivers.0.file` has changed"]);
        project.try_run("out", &["--overwrite", "--set", "solver.order=99"]).assert_says(2, &[]);
        assert_eq!(project.names("out"), names);

        project.write("out/notes.txt", "mine");
        let renamed = ["--set", "receivers.0.name=cable", "--overwrite"];
        project.run("out", &renamed);
        fs::remove_file(project.path("out/notes.txt")).unwrap();
        project.run("fresh", &renamed);
        project.assert_same("out", "fresh");
    }
}

#[test]
fn a_library_that_the_survey_names_is_part_of_it() {
    let (project, plugins) = (line(), ["--set", "plugins=[own]", "--shots", "1"]);
    let library = fs::read(rippled_library()).unwrap();
    fs::create_dir(project.path("own")).unwrap();
    project.write("own/librippled.so", &library);
    project.run("out", &plugins);
    project.write("own/librippled.so", [&library[..], b"rebuilt"].concat());
    project.try_run("out", &plugins).assert_says(2, &["the file at `plugins.rippled` has changed"]);
}

#[test]
fn old_results_stay_until_the_new_ones_are_whole() {
    let project = line();
    project.run("out", &[]);
    project.run("old", &[]);
    project.interrupt("out", &[&LOUDER[..], &["--overwrite"]].concat());
    project
        .try_run("out", &["--set", "sources.0.moment=1e60", "--overwrite"])
        .assert_says(1, &["cannot write traces"]);
    fs::remove_dir_all(project.store("out")).unwrap();
    project.assert_same("out", "old");
}

#[test]
fn files_that_are_not_as_a_run_left_them_are_noticed() {
    let project = line();
    project.run("whole", &[]);
    project.run("out", &[]);
    fs::remove_file(project.path("out/nodes_vx.sgy")).unwrap();
    project.run("out", &[]).assert_says(0, &["shot 5     stored"]);
    project.assert_same("out", "whole");

    project.write("out/nodes_vx.sgy", "processed");
    project.try_run("out", &[]).assert_says(2, &["nodes_vx.sgy, changed since it was written"]);
    for (record, held) in [
        (r#"{"format_version": 1, "files": []}"#, "a survey that cannot be identified"),
        (r#"{"format_version": 2, "files": []}"#, "cannot read (format version 2)"),
        ("{", "a run.json that this release cannot read"),
    ] {
        project.write("out/run.json", record);
        project.try_run("out", &[]).assert_says(2, &[held]);
    }
    fs::remove_file(project.path("out/run.json")).unwrap();
    project.try_run("out", &[]).assert_says(2, &["streamer_p.sgy of an unknown run"]);
    project.run("out", &["--overwrite"]);
    project.assert_same("out", "whole");
}

#[test]
fn the_error_of_finished_results_can_be_estimated_later() {
    let project = line();
    project.run("at once", &["--estimate-error"]);
    project.run("later", &[]);
    project.run("later", &["--estimate-error"]).assert_says(0, &["done already", "error      `"]);
    let [later, at_once] =
        ["later", "at once"].map(|at| project.record(at)["error_estimate"].take());
    assert!(later["nodes"][0].as_f64().unwrap() > 0.0);
    assert_eq!(later["nodes"].as_array().unwrap().len(), 6);
    assert_eq!(later, at_once);
}

/// The folder is made here as `docs/runs.md` describes it. Users have such folders, so this test
/// must never be changed to suit the program.
#[test]
fn a_store_of_format_version_1_opens() {
    let project = Project::new(
        "
domain: {x: [0, 500], z: [-200, 0]}
model: {type: isotropic, vp: 2000, vs: 1100, rho: 2100}
time: {duration: 0.1, sample_interval: 0.025}
sources: [{type: force, force: {z: 1}, position: {x: 50, z: -50}, wavelet: {type: ricker, frequency: 5}}]
receivers: [{name: r, type: geophone, file: streamer.csv}]
",
    );
    let tag = "b608fa11f0aed86b";
    let header = format!(
        r#"{{"format":"lithowave shot","format_version":1,"survey":"{tag}","shot":1,"samples":5,"seconds":2.5,"lithowave":"0.1.0","backend":"CPU"}}"#
    );
    let mut bytes = format!("{header}\n").into_bytes();
    bytes.extend((0..20).flat_map(|sample| f64::from(sample).to_le_bytes()));
    // Neither the source nor the two stations have moved.
    bytes.extend([0; 3 * 2 * 8]);
    bytes.extend(twox_hash::XxHash3_128::oneshot(&bytes).to_be_bytes());
    let shot = format!("out/unfinished-{tag}/shot1");
    fs::create_dir_all(project.path(&shot)).unwrap();
    project.write(&format!("{shot}/traces"), bytes);

    project.run("out", &["--backend", "cpu"]);
    let vertical = lithowave_segy::read(project.path("out/r_vz.sgy")).unwrap();
    assert_eq!(vertical.traces[1].samples, [15.0, 16.0, 17.0, 18.0, 19.0]);
}

/// The first release saved this part-way through a shot with layers, losses and three levels. Users
/// have such files, so it must never be made anew to suit the program. Nor must that release's trace.
#[test]
fn a_checkpoint_of_format_version_1_resumes() {
    let project = Project::new(include_str!("stored/survey.yaml"));
    let shot = "out/unfinished-1505ec24943d8617/shot1";
    fs::create_dir_all(project.path(shot)).unwrap();
    project.write(&format!("{shot}/checkpoint"), include_bytes!("stored/checkpoint"));

    project.run("out", &[]).assert_says(0, &["resumed at"]);
    project.write("finished.sgy", include_bytes!("stored/r_vz.sgy"));
    let [found, expected] = ["out/r_vz.sgy", "finished.sgy"].map(|file| project.samples(file));
    assert!(lithowave_scheme_tests::misfit(&found, &expected) < 1e-4);
}
