//! Numbers, and aligned arrays of them.

use std::alloc;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Deref, DerefMut, Mul, Range, Sub};

use memmap2::MmapMut;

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

const HUGE_PAGE: usize = 2 << 20;

/// An array that starts on a page, so that no vector straddles two cache lines.
pub struct Buffer<T> {
    map: MmapMut,
    bytes: Range<usize>,
    numbers: PhantomData<T>,
}

impl<T: Real> Buffer<T> {
    /// `length` zeros. The system backs them with memory only once they are written.
    pub fn zeros(length: usize) -> Self {
        let layout = alloc::Layout::array::<T>(length).expect("plans are held to the memory");
        // A step walks through a dozen arrays at once, far more small pages than the processor
        // keeps track of. An array of just a few huge ones takes a last that is only half full.
        let spare = if layout.size() < 4 * HUGE_PAGE { HUGE_PAGE / 2 } else { 0 };
        let huge = (layout.size() + spare) / HUGE_PAGE * HUGE_PAGE;
        let room = layout.size().max(huge) + huge.min(HUGE_PAGE);
        let map = MmapMut::map_anon(room).unwrap_or_else(|_| alloc::handle_alloc_error(layout));
        let start = if huge > 0 { map.as_ptr().align_offset(HUGE_PAGE) } else { 0 };
        // If that is refused, nothing is lost but speed.
        #[cfg(target_os = "linux")]
        map.advise_range(memmap2::Advice::HugePage, start, huge).ok();
        Self { map, bytes: start..start + layout.size(), numbers: PhantomData }
    }
}

impl<T: Real> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.bytes.clone()])
    }
}

impl<T: Real> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}

/// An array whose blocks differ in length.
pub struct ByBlock<T> {
    /// All blocks, each as `[item][lane]`.
    pub values: Buffer<T>,
    /// Where each block starts, and where the last ends.
    pub starts: Vec<usize>,
}

impl<T: Real> ByBlock<T> {
    /// One block.
    #[inline]
    pub fn block(&self, block: usize) -> &[T] {
        &self.values[self.starts[block]..self.starts[block + 1]]
    }
}
