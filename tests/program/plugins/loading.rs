//! Where plugins are found, and what is said of files that cannot be loaded.

use std::fs;
use std::process::Command;

use lithowave::Catalog;
use lithowave::sdk::*;

use super::*;
use crate::{Outcome, SURVEY};

const SEDIMENT: &str = "model={type: compaction, vp: 2500, gradient: 1}";

impl Project {
    fn place(&self, path: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        self.write(path, contents);
    }

    fn check_sediment(&self, mut program: Command, more: &[&str]) -> Outcome {
        program.args(["check", "survey.yaml", "--backend", "cpu"]).current_dir(&self.0);
        Outcome::of(program.args(setting(&[SEDIMENT, "mesh.size=150"])).args(more))
    }

    /// A copy of the program in `prefix/bin`.
    fn install(&self) -> Command {
        fs::create_dir_all(self.path("prefix/bin")).unwrap();
        let (from, to) = (env!("CARGO_BIN_EXE_lithowave"), self.path("prefix/bin/lithowave"));
        // Were it written here, a child of another test could hold it open, and it would not start.
        assert!(Command::new("cp").arg(from).arg(&to).status().unwrap().success());
        let mut program = Command::new(to);
        program.env_remove("LITHOWAVE_PLUGIN_PATH");
        program
    }
}

fn bytes_of(name: &str) -> Vec<u8> {
    fs::read(library(name)).unwrap()
}

/// A library with some of its text changed, to the same length.
fn altered(name: &str, old: &str, new: &str) -> Vec<u8> {
    let mut bytes = bytes_of(name);
    let starts: Vec<_> =
        (0..bytes.len()).filter(|&at| bytes[at..].starts_with(old.as_bytes())).collect();
    assert!(!starts.is_empty(), "{name} has no {old}");
    starts.into_iter().for_each(|at| bytes[at..][..old.len()].copy_from_slice(new.as_bytes()));
    bytes
}

#[test]
fn plugins_are_found_in_the_four_places_and_named() {
    let project = Project::new(SURVEY);
    project.place("own/a.so", bytes_of("compaction"));
    project.place("prefix/lib/lithowave/plugins/a.so", bytes_of("compaction"));
    let (plain, mut searching) = (|| project.command(&[]), project.command(&[]));
    searching.env("LITHOWAVE_PLUGIN_PATH", "nowhere:own");
    for (program, more, path) in [
        (plain(), &["--set", "plugins=[own/a.so]"][..], "own/a.so)"),
        (plain(), &["--plugin-dir", "own"], "own/a.so)"),
        (searching, &[], "own/a.so)"),
        (project.install(), &[], "prefix/lib/lithowave/plugins/a.so)"),
    ] {
        project
            .check_sediment(program, more)
            .assert_says(0, &["plugin     compaction 0.1.0 (", path]);
    }
}

#[test]
fn the_working_directory_is_not_searched() {
    let project = Project::new(SURVEY);
    for path in ["libcompaction.so", "plugins/libcompaction.so", "lib/lithowave/plugins/a.so"] {
        project.place(path, bytes_of("compaction"));
    }
    let mut program = project.command(&[]);
    program.env("LITHOWAVE_PLUGIN_PATH", ":");
    project.check_sediment(program, &[]).assert_says(2, &["unknown material type `compaction`"]);
}

#[test]
fn an_installed_library_that_lacks_a_system_library_gives_way_to_its_fallback() {
    let project = Project::new(SURVEY);
    let needy = altered("compaction", "libgcc_s.so.1", "libabsent.so1");
    project.place("prefix/lib/lithowave/plugins/a.so", needy);
    project.check_sediment(project.install(), &[]).assert_says(2, &["a.so: ", "libabsent.so1"]);
    project.place("prefix/lib/lithowave/plugins/fallback/a.so", bytes_of("compaction"));
    project.check_sediment(project.install(), &[]).assert_says(0, &["fallback/a.so)"]);
    Outcome::of(project.install().arg("plugins")).assert_says(0, &["note: ", "libabsent.so1"]);
}

#[test]
fn a_file_that_is_no_plugin_of_this_abi_is_one_line() {
    let whole = bytes_of("abi_v1");
    let cases = [
        (b"a shopping list".to_vec(), "cannot load this plugin"),
        (whole[..whole.len() / 4].to_vec(), "it is cut short"),
        (altered("abi_v1", "LITHOWAVE_PLUGIN_V1", "LITHOWAVE_PLUGIN_V2"), "none of ABI 1"),
        (altered("abi_v1", "tangential_impedance", "transverse_impedance"), "has another ABI"),
        (altered("abi_v1", "1.0.0", "2.0.0"), "has another ABI"),
    ];
    for (contents, cause) in cases {
        let project = Project::new(SURVEY);
        project.write("odd.so", contents);
        let outcome = project.try_run("out", &setting(&["plugins=[odd.so]"]));
        outcome.assert_says(2, &["odd.so: ", cause]);
        assert_eq!(outcome.messages.lines().count(), 1, "{}", outcome.messages);
    }
}

/// A horizon whose one key holds itself.
struct Endless;

static ENDLESS: Shape = Shape::List(&ENDLESS);

impl Configure for Endless {
    const NAME: &str = "endless";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[Key::optional("more", Shape::List(&ENDLESS), "")];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl Horizon for Endless {
    fn height(&self, _: f64, _: f64) -> Result<f64> {
        Ok(0.0)
    }
}

#[test]
fn a_table_of_types_that_cannot_be_used_is_refused() {
    let refusal = |types| Catalog::of([Plugin::new("odd", "1", types)]).err().unwrap().to_string();
    assert!(refusal(vec![PluginType::horizons::<Endless>()]).contains("`endless` over 32 deep"));
    let force = lithowave_sources::plugin().types()[0];
    assert!(refusal(vec![force, force]).ends_with("supplies the source type `force` twice"));
}
