//! An unfinished folder keeps its discretisation, and goes on with it whatever a planner would say.

use lithowave::{Cpu, Discretisation, Plan, Survey, run_to_folder, standard_plugins};

use crate::background::line;
use crate::*;

fn survey_of(project: &Project, changes: &[&str]) -> Survey {
    let changes: Vec<_> = changes.iter().map(|&change| change.to_owned()).collect();
    Survey::load(&project.path("survey.yaml"), &changes, standard_plugins().unwrap()).unwrap()
}

/// Another order and mesh stand for what an earlier release's planner chose.
#[test]
fn a_folder_is_finished_on_its_own_discretisation() {
    let (project, other) = (line(), ["solver.order=2", "mesh.size=40"]);
    let earlier = Plan::new(&survey_of(&project, &other)).unwrap().discretisation().clone();
    let survey = survey_of(&project, &[]);
    let plan = Plan::on(&survey, &earlier).unwrap();
    run_to_folder(&plan, &Cpu::default(), &project.path("whole")).unwrap();

    for output in ["program", "library"] {
        project.interrupt(output, &["--shots", "1"]);
        earlier.save(&project.store(output).join("discretisation")).unwrap();
        let unfit = "shot 1: it starts again, as its checkpoint is unfit: it was made with another";
        project.try_run(output, &["--shots", "1"]).assert_says(0, &["order      2", unfit]);
        project.interrupt(output, &["--shots", "2"]);
    }
    project.run("program", &["--no-report"]).assert_says(0, &["shot 2     resumed at"]);
    let anew = Plan::new(&survey).unwrap();
    run_to_folder(&anew, &Cpu::default(), &project.path("library")).unwrap();
    for output in ["program", "library"] {
        project.assert_same(output, "whole");
        assert_eq!(project.record(output)["numerics"], project.record("whole")["numerics"]);
    }
}

#[test]
fn a_shot_on_a_cut_mesh_resumes_to_the_same_files() {
    let project = line();
    project.write("floor.csv", "x,z\n0,-60\n250,-75\n400,-100\n600,-90\n");
    let cave = "{polygon: [[180, -210], [290, -190], [230, -140]], type: void}";
    let layers = "{type: isotropic, vp: 1500, vs: 0, rho: 1000}, \
                  {top: {file: floor.csv}, type: isotropic, vp: 2800, vs: 1500, rho: 2300}";
    let model = format!(
        "model={{type: regions, background: {{type: layered, layers: [{layers}]}}, bodies: [{cave}]}}"
    );
    let changes = ["--set", &model, "--set", "sources.0.line.count=2"];
    project.run("whole", &changes);
    project.interrupt("out", &[&changes[..], &["--shots", "1"]].concat());
    project.run("out", &changes).assert_says(0, &["shot 1     resumed at"]);
    project.assert_same("out", "whole");
}

#[test]
fn a_shots_own_part_is_kept_for_as_long_as_its_checkpoint() {
    let project = line();
    let aperture = ["--set", "aperture={margin: 80}"];
    let second = [&aperture[..], &["--shots", "2"]].concat();
    project.run("whole", &aperture);
    project.interrupt("out", &second);
    let file = project.store("out").join("discretisation-shot2");
    assert_eq!(Discretisation::load(&file).unwrap().order(), 3);
    project.run("out", &second).assert_says(0, &["shot 2     resumed at"]);
    assert!(!file.exists());
    project.run("out", &aperture);
    project.assert_same("out", "whole");
}

#[test]
fn a_damaged_discretisation_is_planned_again_and_a_later_one_is_left_alone() {
    let project = line();
    project.run("whole", &[]);
    project.interrupt("out", &["--shots", "1"]);
    let file = project.store("out").join("discretisation");
    let sound = fs::read(&file).unwrap();

    fs::write(
        &file,
        "{\"format\":\"lithowave discretisation\",\"format_version\":2}\n0123456789abcdef",
    )
    .unwrap();
    project.try_run("out", &[]).assert_says(2, &["format version 2, which needs a later release"]);
    fs::write(&file, &sound[..sound.len() / 2]).unwrap();
    project.run("out", &["--shots", "1"]).assert_says(0, &["shot 1     resumed at"]);
    assert!(fs::read(&file).unwrap() == sound);
    project.run("out", &[]);
    project.assert_same("out", "whole");
}

#[test]
fn the_planners_warnings_come_again_at_their_new_lines() {
    let (project, coarse) = (line(), ["--set", "solver.order=1"]);
    project.run("out", &[&coarse[..], &["--shots", "1"]].concat());
    let survey = fs::read_to_string(project.path("survey.yaml")).unwrap();
    project.write("survey.yaml", format!("# Two more\n# lines.\n{survey}"));
    project.run("out", &coarse).assert_says(0, &["the accuracy calls for elements"]);
    project.run("whole", &coarse);
    assert_eq!(project.record("out")["warnings"], project.record("whole")["warnings"]);
}
