//! The materials plugin as a shared library.

lithowave_sdk::export!(lithowave_materials::plugin);
