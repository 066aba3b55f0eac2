//! Numbers, and aligned arrays of them.

use std::ops::{Add, AddAssign, Deref, DerefMut, Mul, Sub};

/// `f32` or `f64`.
pub trait Real:
    bytemuck::Pod
    + Send
    + Sync
    + Into<f64>
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    /// The nearest number of this type.
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline]
    fn of(value: f64) -> Self {
        value
    }
}

const CACHE_LINE: usize = 64;

/// An array that starts on a cache line, so that no vector straddles two.
pub struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Buffer<T> {
    /// `length` zeros. The system backs them with memory only once they are written.
    pub fn zeros(length: usize) -> Self {
        let mut storage: Vec<T> = bytemuck::zeroed_vec(length + CACHE_LINE);
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        storage.truncate(start + length);
        ask_for_huge_pages(&mut storage);
        Self { storage, start }
    }
}

/// A step walks through a dozen arrays at once, far more pages than the processor keeps track of.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(array: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = array.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let length = size_of_val(array).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        let first = array.as_mut_ptr().wrapping_byte_add(skipped).cast();
        // SAFETY: the range lies inside the array, and this advice changes none of its contents.
        // If it is refused, nothing is lost but speed.
        unsafe { libc::madvise(first, length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
