//! Surveys and models as users have them give the traces of the clean ones, and mutated ones do no harm.

use lithowave_engine::Survey;
use lithowave_host::{Catalog, parse_yaml};
use lithowave_sdk::Place;

use crate::*;

fn traces(project: &Project) -> Vec<Vec<f32>> {
    project.run(
        "out",
        &[
            "--backend",
            "cpu",
            "--set",
            "sources.0.line.to.x=100",
            "--set",
            "sources.0.line.count=1",
        ],
    );
    let record = lithowave_segy::read(project.path("out/streamer_p.sgy")).unwrap();
    record.traces.into_iter().map(|trace| trace.samples).collect()
}

#[test]
fn fortran_s_numbers_a_code_page_and_a_1d_file_change_no_trace() {
    let clean = traces(&Project::new(SURVEY));
    assert!(clean[0].iter().any(|&pressure| pressure != 0.0));

    let layers = &SURVEY[SURVEY.find("  layers:").unwrap()..SURVEY.find("time:").unwrap()];
    let survey = SURVEY.replace(layers, "  file: sea.nd\n").replace("1e9", "1.D9");
    let project = Project::new("");
    project.write("survey.yaml", [b"# Nordsj\xF8en\n", survey.as_bytes()].concat());
    project.write("sea.nd", "0 1.5 0 1\n0.1 1.5 0 1\nseafloor\n0.1 2.8 1.5 2.3\n");
    project.write("streamer.csv", "X (m)\tDepth (m)\n350,25\t15\n450\t15\n");
    assert!(traces(&project) == clean);
}

#[test]
fn a_group_s_name_cannot_lead_out_of_the_output_folder() {
    for name in ["../up", "/tmp/root", "..", "a/b", "'a\\b'", "'C:a'", "\"a\\nb\"", "''"] {
        let project = Project::new(&SURVEY.replace("name: nodes", &format!("name: {name}")));
        let outcome = project.call(&["run", "survey.yaml", "--backend", "cpu"]);
        outcome.assert_says(2, &["survey.yaml:17:11", "letters, digits"]);
        assert_eq!(project.names("."), ["streamer.csv", "survey.yaml"]);
    }
}

#[test]
fn a_mutated_survey_is_loaded_or_refused_at_a_place() {
    const VALUES: [&str; 16] = [
        "0",
        "-1",
        "1e-300",
        "1e300",
        "-1e300",
        "4294967296",
        "0.5",
        ".nan",
        "[]",
        "{}",
        "~",
        "true",
        "surface",
        "[1, 2]",
        "{file: streamer.csv}",
        "survey.yaml",
    ];
    let plugins = [
        lithowave_boundaries::plugin(),
        lithowave_materials::plugin(),
        lithowave_receivers::plugin(),
        lithowave_sources::plugin(),
    ];
    let (catalog, project) = (Catalog::of(plugins).unwrap(), Project::new(SURVEY));
    let (mut random, mut loaded) = (fastrand::Rng::with_seed(67), 0);
    for _ in 0..3000 {
        let mut text = SURVEY.to_owned();
        for _ in 0..random.usize(1..3) {
            let starts: Vec<_> = text.match_indices(": ").map(|(at, _)| at + 2).collect();
            let start = random.choice(starts).unwrap();
            let length = text[start..].find([',', '}', '\n']).unwrap();
            text.replace_range(start..start + length, random.choice(VALUES).unwrap());
        }
        let tree = parse_yaml(&text, &Place::file("survey.yaml"));
        match tree.and_then(|tree| Survey::new(tree, &project.path("."), catalog.clone())) {
            Ok(_) => loaded += 1,
            Err(error) => assert!(
                error.place().is_some() && !error.message().contains("panicked"),
                "{error}\n{text}"
            ),
        }
    }
    assert!((30..1500).contains(&loaded), "{loaded}");
}
