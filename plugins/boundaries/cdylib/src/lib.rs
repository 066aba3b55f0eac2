//! The boundaries plugin as a shared library.
