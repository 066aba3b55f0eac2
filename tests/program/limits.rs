//! What cannot fit is refused at once and with the numbers.

use crate::*;

/// `check` with at most 4.1 GB to address.
fn check_within_four_gigabytes(changes: &[&str]) -> Outcome {
    let (project, mut shell) = (Project::new(SURVEY), Command::new("sh"));
    let check = project.command(&["check", "survey.yaml", "--backend", "cpu", "--threads", "1"]);
    shell.args(["-c", "ulimit -v 4000000; exec \"$0\" \"$@\""]).arg(check.get_program());
    shell.args(check.get_args()).args(changes.iter().flat_map(|change| ["--set", change]));
    Outcome::of(shell.current_dir(project.path(".")))
}

#[test]
fn the_memory_that_counts_is_what_the_process_may_have() {
    check_within_four_gigabytes(&[]).assert_says(0, &["time       about"]);
    check_within_four_gigabytes(&["mesh.size=0.3"])
        .assert_says(2, &["elements (are the units", "of memory, and there are 4.1 GB"]);
    check_within_four_gigabytes(&["time.sample_interval=1e-8"]).assert_says(
        2,
        &["a shot's 14 traces of 50000001 samples would need 5.6 GB of memory, and there are 4.1 GB"],
    );
}
