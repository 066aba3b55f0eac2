//! The engine's folders import only from those that `lib.rs` lists before them, so no import circle
//! crosses a folder.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// What some code names at the crate's root. Its module lies `depth` below that root.
fn named_at_root(code: &str, depth: usize) -> Vec<String> {
    // A module of tests lies deeper than its file.
    let code = code.split("#[cfg(test)]\nmod tests").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<String>().replace(&"super::".repeat(depth), "crate::");
    let name = |path: &str| path.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    code.split("crate::").skip(1).map(name).collect()
}

#[test]
fn no_folder_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let library = fs::read_to_string(root.join("lib.rs")).unwrap();
    let order: Vec<_> =
        library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let map = fs::read_to_string(root.join("../../../docs/architecture.md")).unwrap();
    let drawn: Vec<_> =
        map.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("/` |")).collect();
    assert!(drawn.iter().map(|row| &row.0).eq(&order), "docs/architecture.md must list {order:?}");

    for (rank, folder) in order.iter().enumerate() {
        for file in sources(&root.join(folder)) {
            let path = file.strip_prefix(&root).unwrap();
            let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
            for name in named_at_root(&fs::read_to_string(&file).unwrap(), depth) {
                assert!(
                    order[..=rank].contains(&name.as_str()),
                    "{} imports `crate::{name}`, which is none of {:?}",
                    path.display(),
                    &order[..=rank]
                );
            }
        }
    }
}

#[test]
fn every_way_to_the_root_is_seen() {
    let code = "use crate::run::Plan;\nuse crate::{Job, pml};\nuse super::super::model;\n\
                use super::Sibling;\n/// [`crate::Survey`]\nfn f() { crate::Survey::load() }";
    assert_eq!(named_at_root(code, 2), ["run", "", "model", "Survey"]);
}
