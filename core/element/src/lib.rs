//! The reference simplex: basis, quadrature and operators.
//!
//! Everything is written in barycentric coordinates, so one code serves segments, triangles and
//! tetrahedra. Face `f` lies opposite vertex `f` and keeps the other vertices in their order.
//!
//! The basis is modal and orthonormal rather than nodal. It spans the same polynomials, so the
//! scheme is the same; but the mass matrix is the identity, and most entries of the derivative
//! and trace matrices are zero.

mod basis;
mod dimension;
mod mirrored_rules;
mod quadrature;
mod reference;

pub use basis::Basis;
pub use dimension::Dimension;
pub use quadrature::Quadrature;
pub use reference::{ReferenceElement, even_points, face_to_volume};

/// Barycentric coordinates. Entries past the simplex's last vertex are zero.
pub type Barycentric = [f64; 4];
