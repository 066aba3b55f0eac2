//! The `gridded` material, whose quantities come from grids in files, and the `sampled` horizon.
//!
//! A material's file, whatever its format, becomes single-precision samples on a rectilinear grid
//! in (x, y, z); a 2D grid has one sample along y. The samples are screened once, when the survey
//! is read, so that interpolation never meets a gap. `docs/grids.md` and `docs/horizons.md` are the
//! user's reference.

mod axis;
mod file;
mod grid;
mod horizon;
mod keys;
mod material;
mod model;
mod quantity;
mod screen;
mod seafloor;
mod sheet;
mod stencil;

use horizon::Sampled;
use material::Gridded;

lithowave_sdk::plugin!("gridded", materials: [Gridded], horizons: [Sampled]);
