//! The receivers plugin as a shared library.

lithowave_sdk::export!(lithowave_receivers::plugin);
