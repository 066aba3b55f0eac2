//! The gridded plugin as a shared library.

lithowave_sdk::export!(lithowave_gridded::plugin);
