//! The output folder, whose formats `docs/runs.md` describes.
//!
//! Each shot's traces are stored as soon as they are whole, and whoever finds all of them there
//! writes the receivers' files. So one process, many at once, and one that is killed and started
//! again all take the same path to the same bytes.
//!
//! No file has its real name before it is whole and on the disk. Locks only save processes from
//! doing the same work twice: nothing is damaged where a cluster's file system ignores them.

mod durable;
mod folder;
mod identity;
mod sealed;
mod store;

pub(crate) use durable::{move_into, write as write_durably};
pub use folder::Folder;
pub(crate) use identity::Identity;
pub(crate) use sealed::{Fault, Format};
pub(crate) use store::{Desk, Origin, ShotHeader, Store, frame_name, snapshot_names};

use std::io;
use std::path::Path;

use crate::Error;

/// The error for a write that failed while running.
pub(crate) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Run(format!("cannot write to {}: {cause}", path.display()))
}
