//! Translates each kernel of a PTX module to a C coroutine that runs one thread.
//!
//! An instruction becomes one C statement. At a barrier, shuffle or vote the function returns to
//! the scheduler, and the next call jumps back to that point. Device functions are expanded where
//! they are called, so they can wait in the same way.

mod control;
mod conversion;
mod emitter;
mod float;
mod integer;
mod layout;
mod memory;
mod opcode;
mod operands;
mod registers;
#[cfg(test)]
mod tests;
mod warp;

use crate::ptx;
use crate::runtime::abi::Span;
use emitter::Emitter;
use layout::SharedLayout;

/// A failure says what is wrong; the emitter knows the line.
type Result<T> = std::result::Result<T, String>;

/// A translated kernel.
#[derive(Debug)]
pub struct Kernel {
    pub name: String,
    /// A complete C file.
    pub source: String,
    pub max_threads: Option<u32>,
    pub parameters: Vec<Span>,
    pub shared: SharedLayout,
    /// For each thread.
    pub local_bytes: usize,
    /// The bytes of shared memory that share one record of accesses: the width of the kernel's
    /// narrowest store, so that neighbours never appear to race.
    pub granule: usize,
}

impl Kernel {
    pub fn parameter_bytes(&self) -> usize {
        self.parameters.last().map_or(0, |last| (last.offset + last.size) as usize)
    }
}

/// Translates every kernel. An instruction or a modifier that is not known is an error.
pub fn translate(module: &ptx::Module) -> std::result::Result<Vec<Kernel>, ptx::Error> {
    let kernels = module.functions.iter().filter(|function| function.is_kernel);
    kernels.map(|kernel| Emitter::translate(module, kernel)).collect()
}
