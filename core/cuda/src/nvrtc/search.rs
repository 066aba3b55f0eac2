//! Where NVRTC may be installed.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

const NAMES: [&str; 3] = ["libnvrtc.so.13", "libnvrtc.so.12", "libnvrtc.so"];

/// The libraries to try, best first: a toolkit that the user names, the loader's own path, the
/// usual toolkit, and pip's packages. `variable` reads the environment.
pub fn candidates(variable: &dyn Fn(&str) -> Option<OsString>) -> Vec<PathBuf> {
    let paths = |names: &[&str]| -> Vec<PathBuf> {
        let lists = names.iter().filter_map(|name| variable(name));
        let paths = lists.flat_map(|list| env::split_paths(&list).collect::<Vec<_>>());
        // A relative path would load code from wherever the program happens to run.
        paths.filter(|path| path.is_absolute()).collect()
    };
    let mut prefixes = paths(&["VIRTUAL_ENV", "CONDA_PREFIX"]);
    prefixes.extend(paths(&["HOME"]).iter().map(|home| home.join(".local")));
    prefixes.extend(paths(&["PATH"]).iter().filter_map(|bin| Some(bin.parent()?.to_owned())));
    let mut sites = paths(&["PYTHONPATH"]);
    sites.extend(prefixes.iter().flat_map(|prefix| site_packages(prefix)));

    let in_toolkit = |root: &PathBuf| libraries(root, ["lib64", "lib"]);
    let in_site = |site: &PathBuf| libraries(site, ["nvidia/cu13/lib", "nvidia/cuda_nvrtc/lib"]);
    let mut found: Vec<_> =
        paths(&["CUDA_HOME", "CUDA_PATH"]).iter().flat_map(in_toolkit).collect();
    found.extend(NAMES.map(PathBuf::from));
    found.extend(in_toolkit(&"/usr/local/cuda".into()));
    found.extend(sites.iter().flat_map(in_site));
    found
}

/// The builtins libraries beside a library that is given by its path.
pub fn builtins(library: &Path) -> Vec<PathBuf> {
    library.parent().map_or_else(Vec::new, |beside| entries(beside, "libnvrtc-builtins.so."))
}

fn libraries(root: &Path, directories: [&str; 2]) -> Vec<PathBuf> {
    let paths = directories.iter().flat_map(|below| NAMES.map(|name| root.join(below).join(name)));
    paths.filter(|path| path.is_file()).collect()
}

fn site_packages(prefix: &Path) -> Vec<PathBuf> {
    let pythons = entries(&prefix.join("lib"), "python3");
    pythons.iter().flat_map(|p| [p.join("site-packages"), p.join("dist-packages")]).collect()
}

fn entries(directory: &Path, prefix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(directory).into_iter().flatten().flatten();
    let matching = all.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    let mut paths: Vec<_> = matching.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_are_found_in_toolkits_and_in_pip_packages() {
        let root = tempfile::tempdir().unwrap();
        let installed = [
            "toolkit/lib64/libnvrtc.so.13",
            "older/lib/libnvrtc.so.12",
            "venv/lib/python3.12/site-packages/nvidia/cu13/lib/libnvrtc.so.13",
            "home/.local/lib/python3.9/site-packages/nvidia/cuda_nvrtc/lib/libnvrtc.so.12",
            "usr/lib/python3/dist-packages/nvidia/cuda_nvrtc/lib/libnvrtc.so.12",
        ]
        .map(|path| root.path().join(path));
        for path in &installed {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        let environment = [
            ("CUDA_HOME", "toolkit"),
            ("CUDA_PATH", "older"),
            ("VIRTUAL_ENV", "venv"),
            ("HOME", "home"),
            ("PATH", "usr/bin"),
        ];
        let mut found = candidates(&|name| {
            let (_, value) = environment.iter().find(|(variable, _)| *variable == name)?;
            Some(root.path().join(value).into())
        });
        assert_eq!(found[2..5], NAMES.map(PathBuf::from));
        found.retain(|path| path.starts_with(root.path()));
        assert_eq!(found, installed);
    }
}
