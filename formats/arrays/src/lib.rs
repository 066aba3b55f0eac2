//! Arrays whose samples lie in a file one after another: raw binary, NumPy's `.npy`, RSF and SEP.
//!
//! Each format's header comes down to a [`Storage`], which is held to the file's length before
//! anything is allocated, and from which any window can be read without the rest.

mod encoding;
mod error;
pub mod npy;
pub mod rsf;
mod storage;

pub use encoding::{ByteOrder, Encoding, SampleType};
pub use error::{Error, Result};
pub use storage::{Storage, describe_sizes};
