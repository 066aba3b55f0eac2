//! The text files in which people keep their sources and receivers.
//!
//! Each parser takes a whole file's text and returns its records in SI units, each with its line.
//! None guesses at a damaged record or leaves one out, and no count in a file is trusted: memory
//! grows only with what is really there. [`Map`] projects those that are in degrees.

mod error;
mod map;
mod proj;
mod projection;
pub mod solution;
pub mod sps;
pub mod srf;
pub mod stations;
mod text;

pub use error::{Error, Result};
pub use map::{Coordinates, Map};
