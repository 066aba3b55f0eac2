//! A type's layout includes its package's name, and Cargo allows only one `lithowave-sdk`.

fn main() {
    println!("cargo::rustc-env=CARGO_PKG_NAME=lithowave-sdk");
    println!("cargo::rerun-if-changed=build.rs");
}
