//! Other people's plugins, from `lithowave init plugin` to the promise of the ABI.

mod examples;
mod faults;
mod frozen;
mod loading;
mod scaffold;
mod schema;

use std::path::{Path, PathBuf};

use crate::{Project, library};

const EXAMPLES: [&str; 6] =
    ["compaction", "dashpot", "plane_wave", "rotation", "sweep", "von_karman"];

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The override that loads these libraries.
fn loading(names: &[&str]) -> String {
    format!("plugins={:?}", names.iter().map(|name| library(name)).collect::<Vec<_>>())
}

/// The arguments for these overrides.
fn setting<'a>(overrides: &[&'a str]) -> Vec<&'a str> {
    overrides.iter().flat_map(|assignment| ["--set", assignment]).collect()
}
