//! However the shots are shared among threads and processes, the files are the same.

use crate::background::{SNAPSHOTS, line};

#[test]
fn any_number_of_threads_gives_the_same_files() {
    let project = line();
    // With more threads than shots, some only help.
    for threads in ["1", "2", "7"] {
        project.run(threads, &[&SNAPSHOTS[..], &["--threads", threads]].concat());
        project.assert_same(threads, "1");
    }
}

#[test]
fn two_halves_give_the_files_of_the_whole() {
    let project = line();
    project.run("whole", &[]);
    project.run("in turn", &["--shots", "3-"]).assert_says(0, &["to do      --shots 1-2;"]);
    assert_eq!(project.names("in turn").len(), 1);
    project.run("in turn", &["--shots", "1,2"]).assert_says(0, &["wrote      in turn/nodes_vz"]);
    project.assert_same("in turn", "whole");

    let halves = ["1-:2", "2-:2"].map(|list| project.start("at once", &["--shots", list]));
    halves.into_iter().for_each(|half| half.outcome().assert_says(0, &[]));
    project.assert_same("at once", "whole");
}

#[test]
fn tasks_that_all_overwrite_keep_each_others_shots() {
    let project = line();
    project.run("whole", &[]);
    let other = ["--set", "sources.0.moment=5"];
    project.run("out", &other);
    project.run("out", &[&other[..], &["--shots", "1", "--overwrite"]].concat());
    let tasks =
        ["1", "2", "3-"].map(|list| project.start("out", &["--shots", list, "--overwrite"]));
    tasks.into_iter().for_each(|task| task.outcome().assert_says(0, &[]));
    project.assert_same("out", "whole");
}

#[test]
fn a_shot_that_another_process_has_is_taken_over_when_that_dies() {
    let project = line();
    project.run("whole", &[]);
    let holder = project.hold("out", &["--shots", "2"]);
    project
        .try_run("out", &["--set", "sources.0.moment=5", "--overwrite"])
        .assert_says(2, &["another run, of a different survey, is using this folder"]);

    let mut second = project.start("out", &[]);
    second.until("shot 2     waiting");
    holder.kill();
    second.outcome().assert_says(0, &["shot 2     resumed at"]);
    project.assert_same("out", "whole");
}

#[test]
fn a_preview_has_the_shots_that_are_stored() {
    let project = line();
    project.run("whole", &[]);
    project.run("out", &["--shots", "4"]);
    project.run("out", &["--shots", "2", "--preview"]).assert_says(0, &["preview    out/unfin"]);
    let [preview, whole] = [project.store("out"), project.path("whole")].map(|folder| {
        let traces = lithowave_segy::read(folder.join("streamer_p.sgy")).unwrap().traces;
        traces.into_iter().map(|trace| (trace.shot, trace.samples)).collect::<Vec<_>>()
    });
    assert_eq!(preview, [&whole[2..4], &whole[6..8]].concat());
}

#[test]
fn a_list_of_shots_is_checked() {
    let project = line();
    project.try_run("out", &["--shots", "2-6"]).assert_says(2, &["no shot 6; the survey has 5"]);
    project.try_run("out", &["--shots", "0-2"]).assert_says(2, &["`0-2`", "counted from 1"]);
    assert_eq!(project.names("out"), [""; 0]);
    project.run("out", &["--shots", "9-:9"]).assert_says(0, &["to do      --shots 1-5;"]);
}

#[test]
fn shots_on_parts_of_their_own_are_shared_and_resumed_too() {
    let (project, aperture) = (line(), ["--set", "aperture={margin: 40}"]);
    let with = |more: &[&'static str]| [&aperture[..], more].concat();
    project.run("whole", &with(&["--threads", "1"])).assert_says(0, &["each on its own part"]);
    project.interrupt("out", &with(&["--shots", "4"]));
    project.run("out", &with(&["--shots", "2-", "--threads", "2"])).assert_says(0, &["resumed at"]);
    project.run("out", &with(&["--estimate-error"])).assert_says(0, &["error      `nodes`"]);
    project.assert_same("out", "whole");
}

#[test]
fn a_misplaced_point_in_any_part_is_found_before_stepping() {
    let project = line();
    for mistake in ["{x: 610, depth: 20}", "{x: 150, z: 1}"] {
        let last = format!("sources.0.line.to={mistake}");
        let outcome = project.try_run("out", &["--set", "aperture={margin: 40}", "--set", &last]);
        outcome.assert_says(2, &["source 5 at", "lies outside"]);
    }
    assert_eq!(project.names("out"), [""; 0]);
}
