//! Bad input stops before any stepping, with its file, line and cause, and exit status 2.

use crate::*;

fn assert_refused(project: &Project, more: &[&str], parts: &[&str]) {
    for command in ["run", "check"] {
        project
            .call(&[&[command, "survey.yaml", "--backend", "cpu"], more].concat())
            .assert_says(2, parts);
    }
    assert_eq!(project.names("output"), [""; 0]);
}

#[test]
fn slips_in_the_survey_are_located() {
    let cases = [
        (
            "frequency: 6",
            "frequncy: 6",
            "12:29",
            "unknown key `frequncy`; did you mean `frequency`?",
        ),
        (
            "type: ricker",
            "type: rickr",
            "12:21",
            "unknown wavelet type `rickr`; did you mean `ricker`?",
        ),
        ("solver:", "solvr:", "20:1", "did you mean `solver`?"),
        ("    moment: 1e9\n", "", "9:5", "`moment` is missing"),
        ("moment: 1e9", "moment: 1e9\n    moment: 2e9", "11:5", "duplicate"),
        ("moment: 1e9", "moment: lots", "10:13", "expected a number, found `lots`"),
        ("moment: 1e9", "moment: '1e9'", "10:13", "found `1e9`, which its quotes make text"),
        ("moment: 1e9", "moment: .nan", "10:13", ""),
        ("z: [-300, 0]}", "z: [-300, 0}", "1:", "not valid YAML"),
        ("[-300, 0]", "[0, -300]", "1:26", "write [low, high]"),
        ("vs: 1500", "vs: 2700", "6:50", "vs 2700 is too large for vp 2800"),
        ("rho: 2300", "rho: -2300", "6:61", "above 0"),
        ("top: -100", "top: 100", "6:13", "tops must descend"),
        (
            "x: 150, depth: 20",
            "x: 650, depth: 20",
            "11:11",
            "source 2 at {x: 650, z: -20} lies outside the mesh",
        ),
        ("x: 100, depth: 20", "x: 100, z: 20", "11:11", "did you mean `depth`?"),
        (
            "x: 100, depth: 20",
            "x: 100, z: -20, depth: 20",
            "11:42",
            "give `z` or `depth`, not both",
        ),
        ("x: 100, depth: 20", "x: 100, y: 4, depth: 20", "11:30", "without `domain.y`"),
        ("count: 2}", "count: 2.5}", "11:71", "a whole number"),
        ("{x: 3, z: 2}", "{x: 3}", "19:67", "`z` must be above 1"),
        ("{x: 3, z: 2}", "{x: 3e5, z: 2e5}", "19:67", "more than the limit"),
        (
            "explosion\n    moment: 1e9",
            "moment_tensor\n    moment: {xz: 1e9}",
            "11:11",
            "only take an isotropic moment",
        ),
        ("streamer.csv", "steamer.csv", "16:11", "cannot open steamer.csv"),
        ("name: nodes", "name: ../nodes", "17:11", "letters, digits"),
        (
            "nodes\n    type: geophone",
            "Streamer\n    type: hydrophone",
            "17:11",
            "another group also writes",
        ),
        ("0.004", "4", "7:40", "both are in seconds"),
        ("order: 4", "order: 9", "20:17", "an order from 1 to 8 in 2D"),
        ("order: 4", "time_step: 0.01", "20:21", "the longest safe step is"),
        ("order: 4", "flux: upwnd", "20:16", "one of impedance, penalty, central"),
        ("solver: {order: 4}", "boundaries: {xmin: periodic}", "20:20", "`xmax` must be too"),
        ("solver: {order: 4}", "boundaries: {side: rigid}", "20:14", "did you mean `sides`?"),
        ("solver: {order: 4}", "mesh: {size: 0.001}", "20:14", "GB of memory"),
        (
            "solver: {order: 4}",
            "snapshots: {fields: [vy], times: [0.1]}",
            "20:22",
            "one of velocity, stress, p, vx, vz",
        ),
        (
            "solver: {order: 4}",
            "snapshots: {fields: [vx], times: [0.6]}",
            "20:35",
            "from 0 to `duration`",
        ),
        ("frequency: 6", "frequency: 6e6", "1:9", "are the units m, m/s and Hz?"),
        ("frequency: 6", "frequency: 6, delay: -1e300", "7:7", "the limit is 1e7"),
        ("order: 4", "time_step: 1e-30", "20:21", "the limit is 1e7"),
        ("rho: 2300", "rho: 1e40", "6:", "outside 1e-20 to 1e20"),
        ("x: 100, depth: 20", "x: 100, depth: 1e30", "11:11", "lies outside the mesh"),
        (
            "solver: {order: 4}",
            "boundaries: {ymin: rigid}",
            "20:14",
            "a 2D survey has no such side",
        ),
    ];
    for (right, wrong, place, cause) in cases {
        assert!(SURVEY.contains(right), "{right}");
        assert_refused(
            &Project::new(&SURVEY.replacen(right, wrong, 1)),
            &[],
            &[&format!("error: survey.yaml:{place}"), cause],
        );
    }
}

#[test]
fn slips_in_a_table_are_located() {
    let cases: [(&[u8], _); 9] = [
        (b"x,depth\n350,15\n450,1S\n", "streamer.csv:3: `1S` under `depth` is not a number"),
        (b"x,depth\n\n\n#REF!,15\n", "streamer.csv:4: `#REF!` under `x` is not a number"),
        (b"x;depth\n1.200;15\n", "streamer.csv:2: `1.200` under `x` could be thousands"),
        (b"x,depth\n350,15\n450,5,15\n", "streamer.csv:3: this row has 3 cells"),
        (
            b"x,depth\n350,15\n950,15\n",
            "streamer.csv:3: receiver 2 of `streamer` at {x: 950, z: -15} lies outside",
        ),
        (b"x,dept\n350,15\n", "streamer.csv:2: `z` or `depth` is missing"),
        (b"350,15\n450,15\n", "streamer.csv:1: no header row"),
        (b"x,depth\n", "survey.yaml:16:11: there are no points here"),
        (b"name,x,depth\nS\xf8r,350,15\xb0\n", "under `depth` is not UTF-8 text"),
    ];
    for (table, message) in cases {
        let project = Project::new(SURVEY);
        project.write("streamer.csv", table);
        assert_refused(&project, &[], &[message]);
    }
}

#[test]
fn slips_on_the_command_line_are_named() {
    let project = Project::new(SURVEY);
    assert_refused(
        &project,
        &["--set", "solver.ordr=3"],
        &["--set solver.ordr=3: unknown key `ordr`"],
    );
    assert_refused(
        &project,
        &["--set", "sources.4.moment=3"],
        &["a list of 1, counted from 0, has no `4`"],
    );
    assert_refused(&project, &["--set", "order"], &["write KEY=VALUE"]);
    assert_refused(&project, &["--threads", "0"], &["--threads"]);
    project.call(&["run", "nothing.yaml"]).assert_says(2, &["nothing.yaml: cannot read"]);
    project
        .call(&["run", "survey.yaml", "--backend", "cpu", "-o", "streamer.csv"])
        .assert_says(2, &["streamer.csv: cannot write here"]);
    fs::create_dir_all(project.path("blocked/run.json")).unwrap();
    project
        .call(&["run", "survey.yaml", "--backend", "cpu", "-o", "blocked"])
        .assert_says(2, &["a folder has the name"]);
    assert_refused(&Project::new(""), &[], &["survey.yaml", "expected a map"]);
}
