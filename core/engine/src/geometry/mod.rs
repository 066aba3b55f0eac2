//! The ground's surface and interfaces, found from the model.

mod horizons;
mod interfaces;
mod jumps;
mod planes;
mod section;
mod staircase;

pub use horizons::Horizons;
pub use interfaces::{Acuity, Interfaces, Origin};
pub use jumps::traces_of_jumps;
pub use planes::planes;
pub use section::{Section, Trace};
