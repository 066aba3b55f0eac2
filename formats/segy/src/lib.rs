//! Shot gathers as big-endian IEEE SEG-Y.
//!
//! [`Writer`] streams one shot at a time. It writes revision 1, which every program reads, unless
//! only revision 2 can hold the [`Sampling`]. A value that a field cannot hold is an error, never
//! wrapped or clipped; [`Sampling::new`] and [`Shot::check`] find these before there are any
//! samples. [`read`] loads the files written here, and [`foreign`] opens other programs' SEG-Y and SU.
//!
//! Positions are (x, y, z) in metres with z up. `docs/segy.md` lists the headers.

mod description;
mod ebcdic;
mod error;
mod field;
pub mod foreign;
mod format;
mod reader;
mod sampling;
mod shot;
mod writer;

pub use description::{Description, Polarity, TraceKind, Unit};
pub use error::{Error, Result};
pub use format::Format;
pub use reader::{Record, Trace, read};
pub use sampling::Sampling;
pub use shot::{Channel, Shot};
pub use writer::Writer;
