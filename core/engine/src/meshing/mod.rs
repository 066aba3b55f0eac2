//! How a mesh follows the geometry. Nothing here knows of waves; `lithowave_mesher` does the cutting.

mod curving;
mod followed;
mod hanging;
mod horizons;
mod sheets;

pub use curving::{drape, is_crushed, misses_a_horizon};
pub use followed::Followed;
pub use horizons::MeshedHorizons;
