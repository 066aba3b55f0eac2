//! The boundaries plugin as a shared library.

lithowave_sdk::export!(lithowave_boundaries::plugin);
