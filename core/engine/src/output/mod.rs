//! The output folder, whose formats `docs/runs.md` describes.
//!
//! Each shot's traces are stored as soon as they are whole, and whoever finds all of them there
//! writes the receivers' files. So one process, many at once, and one that is killed and started
//! again all take the same path to the same bytes.
//!
//! No file has its real name before it is whole and on the disk. Locks only save processes from
//! doing the same work twice: nothing is damaged where a cluster's file system ignores them.

mod folder;
mod identity;
mod record;
mod store;

pub use folder::Folder;
pub use identity::Identity;
pub use record::Record;
pub use store::{Claim, Origin, ShotHeader, Store, frame_name, snapshot_names};
