//! The `gridded` material: speeds, density and Thomsen's parameters from grids in files.
//!
//! Every file, whatever its format, becomes single-precision samples on a rectilinear grid in
//! (x, y, z); a 2D grid has one sample along y. The samples are screened once, when the survey is
//! read, so that interpolation never meets a gap. `docs/grids.md` is the user's reference.

mod axis;
mod file;
mod grid;
mod keys;
mod material;
mod model;
mod quantity;
mod screen;
mod seafloor;
mod stencil;

use material::Gridded;

lithowave_sdk::plugin!("gridded", materials: [Gridded]);
