//! Host memory that stands for device memory.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc};
use std::ptr::NonNull;

use super::abi::Region;
use crate::error::{Code, Result};

/// Fresh memory is filled with this: NaN as `f32` and `f64`, and out of bounds as an index.
pub const POISON: u8 = 0xff;

/// Aligned bytes that are only ever reached through raw pointers, since kernels write to them.
pub struct Buffer {
    start: NonNull<u8>,
    size: usize,
    layout: Layout,
}

// SAFETY: a buffer owns its bytes and lends no references to them. As on a device, it is for the
// host program not to use the same bytes from two streams at once.
unsafe impl Send for Buffer {}
// SAFETY: as for `Send`.
unsafe impl Sync for Buffer {}

impl Buffer {
    pub fn poisoned(size: usize) -> Result<Self> {
        let exhausted = || Code::OutOfMemory.because(format!("the host has no {size} bytes"));
        let layout = Layout::from_size_align(size.max(1), 32).map_err(|_| exhausted())?;
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc(layout) }).ok_or_else(exhausted)?;
        let mut buffer = Self { start, size, layout };
        buffer.poison();
        Ok(buffer)
    }

    /// A buffer that starts with `bytes`, and is zero after them.
    pub fn initialised(size: usize, bytes: &[u8]) -> Result<Self> {
        let mut buffer = Self::poisoned(size)?;
        buffer.bytes().fill(0);
        buffer.bytes()[..bytes.len()].copy_from_slice(bytes);
        Ok(buffer)
    }

    pub fn poison(&mut self) {
        // SAFETY: the buffer owns this many bytes.
        unsafe { self.start.write_bytes(POISON, self.size) }
    }

    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the bytes are initialised, and no kernel has a buffer that is borrowed mutably.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.size) }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// `size` bytes from `offset` on, if the buffer holds them.
    pub fn part(&self, offset: usize, size: usize) -> Option<Region> {
        let start = self.start.as_ptr().wrapping_add(offset);
        (offset.checked_add(size)? <= self.size).then_some(Region { start, size: size as u64 })
    }

    pub fn whole(&self) -> Region {
        Region { start: self.start.as_ptr(), size: self.size as u64 }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: `start` was allocated with this layout.
        unsafe { dealloc(self.start.as_ptr(), self.layout) }
    }
}
