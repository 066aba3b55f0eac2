//! The gridded plugin as a shared library.
