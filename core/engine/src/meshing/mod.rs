//! Making a mesh follow the geometry. Nothing here knows of waves.

mod curving;
mod horizons;

pub use curving::{drape, is_crushed, misses_a_horizon};
pub use horizons::MeshedHorizons;
