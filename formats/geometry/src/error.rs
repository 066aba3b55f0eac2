//! What is wrong with a file, and where.

/// The result of reading a file.
pub type Result<T> = std::result::Result<T, Error>;

/// A fault of a file. Whoever opened it adds its name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Error {
    /// From 1; 0 for the file as a whole.
    pub line: u32,
    /// The fault, in words.
    pub cause: String,
}

impl Error {
    pub(crate) fn new(line: u32, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }
}
