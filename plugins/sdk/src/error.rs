//! Errors that know where in the user's input they belong.

use std::fmt::{self, Display};
use std::path::Path;

use abi_stable::StableAbi;
use abi_stable::std_types::{RArc, ROption, RResult, RString};

/// The result of anything that the user's input can make fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A [`Result`] on its way across the ABI.
pub(crate) type AbiResult<T> = RResult<T, Error>;

/// A place in a file that the user wrote.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, StableAbi)]
pub struct Place {
    file: RArc<RString>,
    line: u32,
    column: u32,
}

impl Place {
    /// A file as a whole.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { file: RArc::new(path.as_ref().to_string_lossy().into()), line: 0, column: 0 }
    }

    /// A position in the same file. Both count from 1; 0 stands for "unknown".
    pub fn at(&self, line: u32, column: u32) -> Self {
        Self { file: self.file.clone(), line, column }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        Path::new(self.file.as_str())
    }

    /// The line, if known.
    pub fn line(&self) -> Option<u32> {
        (self.line > 0).then_some(self.line)
    }

    /// The column, if known.
    pub fn column(&self) -> Option<u32> {
        (self.column > 0).then_some(self.column)
    }

    /// An error here.
    pub fn error(&self, message: impl Display) -> Error {
        Error::new(message).or_at(self)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file)?;
        self.line().into_iter().chain(self.column()).try_for_each(|number| write!(f, ":{number}"))
    }
}

/// A message for the user. One that has no place gets that of the plugin's entry in the survey.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, StableAbi)]
pub struct Error {
    message: RString,
    place: ROption<Place>,
    /// Whether a plugin went wrong, and has yet to be named.
    is_fault: bool,
}

impl Error {
    /// An error with no place of its own. [`Node::error`](crate::Node::error) makes one with.
    pub fn new(message: impl Display) -> Self {
        let message = with_exponents(&message.to_string());
        Self { message: message.into(), place: ROption::RNone, is_fault: false }
    }

    pub(crate) fn fault(message: impl Display) -> Self {
        Self { is_fault: true, ..Self::new(message) }
    }

    /// Lays a fault at the door of `maker`, whose entry is at `place`.
    pub(crate) fn signed(self, maker: &str, place: &Place) -> Self {
        if self.is_fault { place.error(format!("{} ({maker})", self.message)) } else { self }
    }

    /// Puts the error at `place`, unless it has a place already.
    pub fn or_at(mut self, place: &Place) -> Self {
        self.place.get_or_insert_with(|| place.clone());
        self
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the cause lies.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref().into_option()
    }
}

/// Shortens numbers such as 1e300, which `{}` writes out in full.
fn with_exponents(text: &str) -> String {
    /// No hash of 128 bits is longer, so none is taken for a number.
    const MOST_DIGITS: usize = 32;
    let is_numeral = |c: char| c.is_ascii_digit() || c == '.';
    let shortened = |piece: &str| {
        let digits = piece.trim_end_matches(|c| !is_numeral(c)).trim_end_matches('.');
        match digits.parse::<f64>() {
            Ok(number) if digits.len() > MOST_DIGITS && number.is_finite() => {
                format!("{number:e}{}", &piece[digits.len()..])
            }
            _ => piece.to_owned(),
        }
    };
    text.split_inclusive(|c| !is_numeral(c)).map(shortened).collect()
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_very_long_numbers_get_exponents() {
        let error = Error::new(format!(
            "{} m is not in [{}, 6123.5]; see v1.2.3. {}.",
            -1e300, 2.5e-90, 1e40
        ));
        assert_eq!(error.message(), "-1e300 m is not in [2.5e-90, 6123.5]; see v1.2.3. 1e40.");
    }
}
