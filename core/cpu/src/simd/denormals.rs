//! Flushing denormal numbers to zero. The field ahead of a wavefront decays through them, and
//! many processors take a hundred times longer over one.

#![allow(unsafe_code)]

use std::marker::PhantomData;

/// While this lives, its thread treats denormal numbers as zero.
pub struct FlushDenormals {
    previous: u64,
    on_this_thread: PhantomData<*const ()>,
}

impl FlushDenormals {
    pub fn new() -> Self {
        let previous = control::read();
        control::write(previous | control::FLUSH);
        Self { previous, on_this_thread: PhantomData }
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        control::write(self.previous);
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    /// MXCSR's "flush to zero" and "denormals are zero".
    pub const FLUSH: u64 = 0x8040;

    pub fn read() -> u64 {
        let mut word = 0u32;
        // SAFETY: stores four bytes to a local.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack)) };
        word.into()
    }

    pub fn write(word: u64) {
        // SAFETY: changes only the treatment of denormals, and only around the kernels, in which
        // no index or branch depends on a floating-point value.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &(word as u32), options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    /// FPCR's "flush to zero".
    pub const FLUSH: u64 = 1 << 24;

    pub fn read() -> u64 {
        let word;
        // SAFETY: reads a register.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) word, options(nostack)) };
        word
    }

    pub fn write(word: u64) {
        // SAFETY: changes only the treatment of denormals, and only around the kernels, in which
        // no index or branch depends on a floating-point value.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub const FLUSH: u64 = 0;

    pub fn read() -> u64 {
        0
    }

    pub fn write(_: u64) {}
}
