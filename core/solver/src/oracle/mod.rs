//! The scheme written plainly, against which the tests hold the fast backends.

mod curved;
mod plain;
mod residual;
mod wavefield;

pub use plain::Plain;
