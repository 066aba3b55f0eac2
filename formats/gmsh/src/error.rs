//! What can go wrong, and where.

use std::fmt;

/// The result of reading a mesh.
pub type Result<T> = std::result::Result<T, Error>;

/// A place in a mesh file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line of a text file, from 1.
    Line(usize),
    /// An offset into a binary file, from 0.
    Byte(usize),
}

impl Place {
    pub(crate) fn error(self, cause: impl Into<String>) -> Error {
        Error::Malformed { place: self, cause: cause.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Why a mesh cannot be read. The messages leave the file's name to the caller.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// The format's version is neither 2.2 nor 4.1.
    #[error("MSH version {0} is not supported; save the mesh with `-format msh41` or `msh22`")]
    Version(String),

    /// The file is cut, damaged or inconsistent.
    #[error("{place}: {cause}")]
    Malformed {
        /// Where that shows.
        place: Place,
        /// What is wrong.
        cause: String,
    },

    /// Some elements are not complete simplices. Of several kinds, this is the first of the
    /// highest dimension.
    #[error(
        "{place}: {kind} are not supported, only complete triangles and tetrahedra; \
         the mesh has {count}, and the first is element {tag} at {position:?}"
    )]
    Unsupported {
        /// The kind, in the plural.
        kind: &'static str,
        /// How many elements are of that kind.
        count: usize,
        /// The first one's tag.
        tag: u64,
        /// Where it is written.
        place: Place,
        /// The mean of its nodes.
        position: [f64; 3],
    },

    /// There is nothing of two or three dimensions.
    #[error(
        "the mesh has no triangles or tetrahedra; \
         once there is any physical group, Gmsh saves only the elements that are in one"
    )]
    Empty,
}
