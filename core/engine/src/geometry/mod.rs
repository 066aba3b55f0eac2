//! The ground's surface and interfaces, found from the model.

mod horizons;
mod interfaces;
mod jumps;

pub use horizons::Horizons;
pub use interfaces::{Acuity, Interfaces, Origin};
