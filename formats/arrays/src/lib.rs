//! Arrays whose samples lie in a file one after another: raw binary, NumPy's `.npy` and `.npz`,
//! MATLAB's `.mat`, RSF, SEP and SPECFEM's tomography text.
//!
//! Each binary format's header comes down to a [`Storage`], which is held to the file's length before
//! anything is allocated, and from which any window can be read without the rest. Only an array in
//! an archive, which may be compressed, is read whole.

mod encoding;
mod error;
pub mod mat;
pub mod npy;
pub mod npz;
pub mod rsf;
mod storage;
pub mod tomography;

pub use encoding::{ByteOrder, Encoding, SampleType};
pub use error::{Error, Result, choose};
pub use storage::{Storage, describe_sizes};
