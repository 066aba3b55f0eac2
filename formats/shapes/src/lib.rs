//! Closed shapes: polygons in x and z, and surfaces from OBJ, STL and GOCAD TSurf files.
//!
//! A reader gives a file's [`Triangles`] as they are written. [`Triangles::close`] makes a
//! [`Surface`] of them, and [`simple_polygon`] checks a list of corners; each says where a shape is
//! not closed. An [`Interior`] tells which points lie inside either.

mod error;
mod face;
mod interior;
pub mod obj;
mod polygon;
mod predicates;
pub mod stl;
mod surface;
mod text;
mod triangles;
pub mod tsurf;

pub use error::{Error, Result};
pub use interior::Interior;
pub use polygon::{PolygonFault, simple_polygon};
pub use surface::Surface;
pub use triangles::Triangles;

/// (x, y, z), with z up.
pub type Point = [f64; 3];
