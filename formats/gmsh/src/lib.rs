//! Gmsh meshes of triangles or tetrahedra, of order 1 to 10.
//!
//! [`read`] takes versions 2.2 and 4.1 of the MSH format, as text or as binary in either byte
//! order. An element of any other shape is an error, because leaving it out would leave a hole.
//! Geometry and topology come back as written: orientation, coincident nodes and untagged faces are
//! for the caller to judge, and each element keeps its tag and [`Place`] for the caller's messages.
//!
//! No count in a file is trusted: memory grows only with the records that are really there.

mod builder;
mod cursor;
mod error;
mod kind;
mod lattice;
mod mesh;
mod sections;
mod version2;
mod version4;

pub use error::{Error, Place, Result};
pub use lattice::lattice;
pub use mesh::{Element, Facet, Group, Mesh};
pub use sections::{parse, read};
