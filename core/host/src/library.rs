//! Finding and opening plugins' shared libraries.

#![allow(unsafe_code)]

use std::env::consts::DLL_EXTENSION;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use abi_stable::library::{AbiHeaderRef, LibraryError};
use lithowave_sdk::abi::RootRef;
use lithowave_sdk::{Place, Plugin, Result};

/// The real paths of the shared libraries in a folder, in order; or of the one file that `path` is.
pub fn libraries_in(path: &Path) -> Result<Vec<PathBuf>> {
    let unreadable =
        |path: &Path, cause| Place::file(path).error(format!("cannot load plugins: {cause}"));
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        let listed = path.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        files = listed.map_err(|cause| unreadable(path, cause))?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == DLL_EXTENSION));
        files.sort();
    }
    files.iter().map(|file| file.canonicalize().map_err(|cause| unreadable(file, cause))).collect()
}

/// Loads the library at an absolute path, for the life of the process, and checks its ABI.
pub fn open(path: &Path) -> Result<Plugin> {
    let place = Place::file(path);
    let unusable =
        |cause: &dyn std::fmt::Display| place.error(format!("cannot load this plugin: {cause}"));
    check_whole(path).map_err(|cause| unusable(&cause))?;

    // SAFETY: a library's initialisers are native code, which the user asked us to run.
    let library = unsafe { libloading::Library::new(path) }.map_err(|cause| unusable(&cause))?;
    let library = Box::leak(Box::new(library));

    // SAFETY: `export!` defines this symbol as a header, and the library is never unloaded.
    // `upgrade` checks the header's magic string before it reads anything else.
    let header = unsafe { library.get::<AbiHeaderRef>(RootRef::SYMBOL) }.map_err(|_| {
        place.error(
            "this library is no lithowave plugin, or none of ABI 1: it lacks LITHOWAVE_PLUGIN_V1",
        )
    })?;

    let root = header.upgrade().and_then(|header| header.init_root_module::<RootRef>());
    root.map(|root| root.plugin().clone()).map_err(|cause| match cause {
        LibraryError::RootModule { .. } => place.error("this plugin failed as it started"),
        _ => place.error("this plugin has another ABI; rebuild it with lithowave-sdk 1"),
    })
}

/// The system's loader maps a file without looking at its length, and dies of SIGBUS on one that a
/// copy left short. An ELF file ends with its table of sections.
fn check_whole(path: &Path) -> io::Result<()> {
    const LITTLE_ENDIAN_ELF_64: &[u8] = b"\x7fELF\x02\x01";
    if !path.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let (mut file, mut header) = (File::open(path)?, [0; 64]);
    if file.read_exact(&mut header).is_err() || !header.starts_with(LITTLE_ENDIAN_ELF_64) {
        return Ok(());
    }
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let [start, entry_size, entries] = [40..48, 58..60, 60..62].map(|field| number(&header[field]));
    let (length, end) = (file.metadata()?.len(), start.saturating_add(entry_size * entries));
    match length < end {
        true => Err(io::Error::other(format!("it is cut short, at {length} of {end} bytes"))),
        false => Ok(()),
    }
}
