//! The ground's surface and interfaces, found from the model.

mod horizons;

pub use horizons::Horizons;
