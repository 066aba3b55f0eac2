//! What can go wrong.

/// The result of reading an array.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an array cannot be read. The messages leave the file's name to the caller.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// The header is damaged, or describes something other than an array of real numbers.
    #[error("{0}")]
    Header(String),

    /// The file is longer or shorter than its array.
    #[error("it has {found} bytes of samples, but its shape needs {needed:.0} ({shape})")]
    Length {
        /// The bytes after any header.
        found: u64,
        /// The bytes of the array, which may be beyond any integer.
        needed: f64,
        /// The array's sizes and its samples' width, in words.
        shape: String,
    },
}

pub fn bad_header(cause: impl Into<String>) -> Error {
    Error::Header(cause.into())
}

/// The start of some text from a header, fit to print.
pub fn excerpt(text: &str) -> String {
    text.chars().take(40).flat_map(char::escape_debug).collect()
}

/// The place among an archive's `grids` of the one that is `wanted`, or else of the only one.
pub fn choose(grids: &[String], wanted: Option<&str>) -> Result<usize> {
    let found = match wanted {
        Some(name) => grids.iter().position(|grid| grid == name),
        None => (grids.len() == 1).then_some(0),
    };
    let names: Vec<_> = grids.iter().map(|name| excerpt(name)).collect();
    found.ok_or_else(|| match grids {
        [] => bad_header("it has no array of real numbers in two or more dimensions"),
        _ => bad_header(format!("`variable` must be one of {}", names.join(", "))),
    })
}
