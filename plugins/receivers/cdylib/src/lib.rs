//! The receivers plugin as a shared library.
