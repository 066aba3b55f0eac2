//! Numbers, and aligned arrays of them.

use std::ops::{AddAssign, Deref, DerefMut, Mul};

/// `f32` or `f64`.
pub trait Real: bytemuck::Pod + Send + Sync + Into<f64> + AddAssign + Mul<Output = Self> {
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
        Self { storage, start }
    }
}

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
