//! A library that panics or gives NaN in each of its methods in turn.

use super::*;
use crate::{Outcome, SURVEY};

/// Each entry that can be the faulty one, with the methods that a plan calls on it.
const ENTRIES: [(&str, &str, &[&str]); 7] = [
    ("model", "", &["sample", "detail", "interfaces", "height"]),
    ("model.layers.1.top", "", &["height"]),
    ("sources.0", "position: {x: 90, z: -150},", &["emitters", "value", "profile", "reach"]),
    ("sources.0.wavelet", "", &["value", "onset", "band"]),
    ("boundaries.bottom", "", &["reflection", "drives", "value"]),
    ("receivers.1", "name: a, position: {x: 90, z: -150},", &["taps"]),
    ("receivers.1.format", "", &[]),
];

fn run_with(assignment: &str, backtrace: &str) -> Outcome {
    let (project, plugins) = (Project::new(SURVEY), loading(&["faulty"]));
    let mut command = project.command(&["run", "survey.yaml", "--backend", "cpu"]);
    command.args(setting(&[&plugins, "mesh.size=100", "solver.order=2", assignment]));
    Outcome::of(command.env("RUST_BACKTRACE", backtrace))
}

/// There must be one error of one line, at the entry, and nothing from the panic's own thread.
#[track_caller]
fn assert_blamed(assignment: &str, status: i32, cause: &[&str]) {
    let outcome = run_with(assignment, "0");
    outcome.assert_says(status, cause);
    let last = outcome.messages.lines().last().unwrap();
    assert!(
        last.starts_with(&format!("error: --set {assignment}: "))
            && last.ends_with("(type `faulty` of the plugin `saboteur`)")
            && !outcome.messages.contains("thread '"),
        "{}",
        outcome.messages
    );
}

#[test]
fn a_panic_is_one_line_that_names_the_plugin_and_its_source() {
    let check = |key: &str, beside: &str, method: &str, status| {
        let cause = format!(": sabotage in {method} (");
        let assignment = format!("{key}={{type: faulty, {beside} panic: {method}}}");
        assert_blamed(&assignment, status, &["panicked at tests/faulty/src/lib.rs:", &cause]);
    };
    for (key, beside, methods) in ENTRIES {
        methods.iter().chain(&["configure"]).for_each(|method| check(key, beside, method, 2));
    }
    check("receivers.1", ENTRIES[5].1, "components", 2);
    check("receivers.1.format", "", "files", 2);
    check("receivers.1.format", "", "write", 1);
}

#[test]
fn a_nan_is_one_line_that_names_the_plugin() {
    for (key, beside, methods) in ENTRIES {
        for method in methods {
            assert_blamed(&format!("{key}={{type: faulty, {beside} nan: {method}}}"), 2, &[]);
        }
    }
}

#[test]
fn a_panic_while_an_object_is_dropped_does_not_end_the_run() {
    run_with("model={type: faulty, panic: drop}", "0")
        .assert_says(0, &["sabotage in drop", "done in"]);
}

#[test]
fn a_backtrace_that_is_asked_for_comes_once() {
    let outcome = run_with("model={type: faulty, panic: sample}", "1");
    assert_eq!((outcome.status, outcome.messages.matches("stack backtrace:").count()), (2, 1));
}
