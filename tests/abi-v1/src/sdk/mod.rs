//! The declarations of lithowave-sdk 1.0.0 that cross a library's edge. The rest of that SDK is
//! compiled into each plugin, and reaches the engine through these alone.

// `abi_stable`'s macros trip the first, and the engine reads what this crate does not.
#![allow(non_local_definitions, dead_code)]

mod calls;
mod entries;
mod physics;

pub use calls::*;
pub use entries::*;
pub use physics::*;
