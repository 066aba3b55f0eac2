//! Simplex meshes: topology, geometry, meshing and point location.
//!
//! Every element lists its vertices in ascending order, whichever way that turns it. Two elements
//! then agree on the order of a shared face's vertices, so their polynomials on that face have
//! the same basis, and no kernel needs a table of orientations.

mod bisection;
mod curved;
mod grid;
mod locator;
mod mesh;
mod periodic;
mod simplex;
mod surface;

pub use bisection::{Knot, Lattice, Piece};
pub use curved::{Sampler, Shape};
pub use grid::{BoxSide, Grid};
pub use locator::{Location, Locator};
pub use mesh::{Cell, FaceId, Link, Mesh, MeshArrays, MeshError};
pub use simplex::Simplex;
pub use surface::Surface;

/// A position or a direction. In 2D its y is zero.
pub type Vector = nalgebra::Vector3<f64>;
