//! The sources plugin as a shared library.
