//! Write lithowave plugins in safe Rust.
