//! A run that is cut short, in any way, damages nothing and goes on to the same files.

use std::path::Path;
use std::thread::sleep;
use std::time::Instant;

use rustix::process::Signal;

use crate::background::{OFTEN, SNAPSHOTS, line};
use crate::*;

#[test]
fn a_run_that_is_killed_at_any_moment_resumes_to_the_same_files() {
    let (project, started) = (line(), Instant::now());
    let arguments = [&SNAPSHOTS[..], &["--checkpoint-every", "0.002", "--threads", "2"]].concat();
    project.run("whole", &arguments);
    let mut longest_life = started.elapsed() / 16;
    loop {
        let mut run = project.start("out", &arguments);
        run.until("memory");
        sleep(longest_life.mul_f64(fastrand::f64()));
        let outcome = run.kill();
        assert!(
            outcome.status <= 0 && !outcome.messages.contains("warning: shot"),
            "{}",
            outcome.messages
        );
        project.assert_undamaged("out", "whole");
        if outcome.status == 0 {
            break;
        }
        // However busy the machine becomes, some run will live to see the end.
        longest_life = longest_life.mul_f64(1.05);
    }
    project.assert_same("out", "whole");
}

#[test]
fn a_shot_resumes_again_and_again_among_its_snapshots() {
    let project = line();
    for integrator in ["solver.integrator=leapfrog", "solver.integrator=rk4"] {
        let changes = ["--set", "sources.0.line.count=2", "--set", integrator];
        let (arguments, whole) =
            ([&SNAPSHOTS[..], &changes].concat(), format!("{integrator} whole"));
        project.run(&whole, &arguments);
        for _ in 0..8 {
            project.interrupt(integrator, &[&arguments[..], &["--shots", "1"]].concat());
        }
        project.run(integrator, &arguments).assert_says(0, &["shot 1     resumed at"]);
        project.assert_same(integrator, &whole);
    }
}

#[test]
fn signals_stop_a_run_after_a_checkpoint() {
    let (project, endless) = (line(), ["--set", "time.duration=120", "--shots", "1"]);
    project.interrupt("out", &endless);
    let checkpoint = project.store("out").join("shot1/checkpoint");
    for signal in [Signal::INT, Signal::TERM, Signal::USR1] {
        let (before, mut run) = (fs::read(&checkpoint).unwrap(), project.start("out", &endless));
        run.until("resumed at");
        run.signal(signal);
        run.outcome().assert_says(1, &["shot 1     checkpointed at", "stopped on request"]);
        assert!(fs::read(&checkpoint).unwrap() != before);
    }
}

#[test]
fn a_run_that_is_stopped_resumes_with_other_threads() {
    let project = line();
    project.run("whole", &[]);
    let run = project.hold("out", &["--threads", "3"]);
    run.signal(Signal::TERM);
    run.outcome().assert_says(1, &["stopped on request"]);
    project.run("out", &["--threads", "1"]).assert_says(0, &["resumed at"]);
    project.assert_same("out", "whole");
}

/// Changes the first `old` in a file.
fn replace(path: &Path, old: &str, new: &str) {
    let bytes = fs::read(path).unwrap();
    let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    fs::write(path, [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()).unwrap();
}

fn cut_short(path: &Path) {
    let bytes = fs::read(path).unwrap();
    fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
}

#[test]
fn what_is_damaged_or_unfit_is_modelled_again() {
    let project = line();
    project.run("whole", &[]);
    project.run("out", &["--shots", "1,2"]);
    for shot in ["3", "4", "5"] {
        project.interrupt("out", &["--shots", shot]);
    }
    let store = project.store("out");
    cut_short(&store.join("shot1/traces"));
    cut_short(&store.join("shot3/checkpoint"));
    replace(&store.join("shot4/checkpoint"), "\"format_version\":2", "\"format_version\":3");
    project.interrupt("other", &["--shots", "5", "--set", "solver.order=2"]);
    fs::copy(project.store("other").join("shot5/checkpoint"), store.join("shot5/checkpoint"))
        .unwrap();

    let said = [
        "shot 1: its stored traces are damaged",
        "kept       1 of the shots",
        "shot 3: it starts again, as its checkpoint is unfit: it is damaged",
        "shot 4: it starts again, as its checkpoint is unfit: it has format version 3",
        "shot 5: it starts again, as its checkpoint is unfit: it was made with another",
    ];
    project.run("out", &[]).assert_says(0, &said);
    project.assert_same("out", "whole");
}

#[test]
fn a_damaged_shot_of_another_task_never_reaches_the_files() {
    let project = line();
    project.run("whole", &[]);
    project.run("out", &["--shots", "1-4"]);
    let traces = project.store("out").join("shot2/traces");
    let mut bytes = fs::read(&traces).unwrap();
    bytes[5000] ^= 1;
    fs::write(&traces, bytes).unwrap();
    project.try_run("out", &["--shots", "5"]).assert_says(1, &["it is damaged", "shot 2 anew"]);
    assert_eq!(project.names("out").len(), 1);
    project.run("out", &[]).assert_says(0, &["kept       4 of the shots"]);
    project.assert_same("out", "whole");
}

#[test]
fn a_shot_from_a_later_release_is_left_alone() {
    let project = line();
    project.run("out", &["--shots", "1"]);
    let traces = project.store("out").join("shot1/traces");
    replace(&traces, "\"format_version\":1", "\"format_version\":7");
    project.try_run("out", &[]).assert_says(1, &["format version 7, which needs a later release"]);
    assert!(traces.exists());
}

/// A limit on the size of files fails a write just as a full disk does.
#[test]
fn a_full_disk_damages_nothing_and_loses_no_shot() {
    let project = line();
    project.run("whole", &[]);
    let with_room = |blocks: &str, more: &[&str]| {
        let (run, mut shell) = (project.running("out", more), Command::new("sh"));
        shell.args(["-c", "trap '' XFSZ; ulimit -f $0; exec \"$@\"", blocks]);
        Outcome::of(
            shell.arg(run.get_program()).args(run.get_args()).current_dir(project.path(".")),
        )
    };
    // Blocks have 512 bytes. A shot takes 29 of them, a geophones' file 51, and a checkpoint more.
    with_room("10", &[]).assert_says(1, &["cannot write to out/unfinished-", "too large"]);
    assert_eq!(project.names("out"), [""; 0]);
    with_room("40", &OFTEN).assert_says(1, &["it has no new checkpoint", "cannot write traces"]);
    assert_eq!(project.names("out").len(), 1);
    project.run("out", &[]).assert_says(0, &["kept       5 of the shots"]);
    project.assert_same("out", "whole");
}

#[test]
fn writing_the_files_can_be_cut_short_between_any_two() {
    let project = line();
    project.run("whole", &SNAPSHOTS);
    project.run("out", &[&SNAPSHOTS[..], &["--shots", "1-4"]].concat());
    let obstacle = project.path("out/shot3_0002.vtu");
    fs::create_dir(&obstacle).unwrap();
    project.try_run("out", &SNAPSHOTS).assert_says(1, &["cannot write to out"]);
    assert!(project.path("out/shot2.pvd").exists() && !project.path("out/run.json").exists());
    fs::remove_dir(obstacle).unwrap();
    project.run("out", &SNAPSHOTS).assert_says(0, &["kept       5 of the shots"]);
    project.assert_same("out", "whole");
}
