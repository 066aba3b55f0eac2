//! Opening a plugin's shared library.

#![allow(unsafe_code)]

use std::path::Path;

use abi_stable::library::{AbiHeaderRef, LibraryError};
use lithowave_sdk::abi::RootRef;
use lithowave_sdk::{Place, Plugin, Result};

/// Loads the library at `path`, for the life of the process, and checks its ABI.
pub fn open(path: &Path) -> Result<Plugin> {
    let place = Place::file(path);
    // A bare file name would send the system's loader searching its own folders.
    let absolute = std::path::absolute(path).map_err(|cause| place.error(cause))?;

    // SAFETY: a library's initialisers are native code, which the user asked us to run.
    let library = unsafe { libloading::Library::new(absolute) }
        .map_err(|cause| place.error(format!("cannot load this plugin: {cause}")))?;
    let library = Box::leak(Box::new(library));

    // SAFETY: `export!` defines this symbol as a header, and the library is never unloaded.
    // `upgrade` checks the header's magic string before it reads anything else.
    let header = unsafe { library.get::<AbiHeaderRef>(RootRef::SYMBOL) }
        .map_err(|_| place.error("this library is no lithowave plugin: it lacks `export!`"))?;

    let root = header.upgrade().and_then(|header| header.init_root_module::<RootRef>());
    root.map(|root| root.plugin().clone()).map_err(|cause| match cause {
        LibraryError::RootModule { .. } => place.error("this plugin failed as it started"),
        _ => place.error("this plugin has another ABI; rebuild it with lithowave-sdk 1"),
    })
}
