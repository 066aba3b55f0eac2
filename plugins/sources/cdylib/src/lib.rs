//! The sources plugin as a shared library.

lithowave_sdk::export!(lithowave_sources::plugin);
