//! The materials plugin as a shared library.
