//! Why a file holds no closed surface.

/// The result of reading or closing a surface.
pub type Result<T> = std::result::Result<T, Error>;

/// A fault of a surface. The caller knows the file's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    /// The line at fault, from 1, unless the file is binary or is at fault as a whole.
    pub line: Option<u32>,
    /// What is wrong.
    pub cause: String,
}

impl Error {
    pub(crate) fn whole(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }
}
