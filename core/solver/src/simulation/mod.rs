//! A shot under way on any backend, and its checkpoints.

mod checkpoint;
mod time_loop;

pub use time_loop::{Failure, Simulation};
