//! Fetching the next block's arrays from memory while this block's products keep the adders busy.

#![allow(unsafe_code)]

const LINE: usize = 64;

/// The most arrays that a stage reads.
const ARRAYS: usize = 8;

/// Some ranges of addresses, which are handed out in turn. They are never read through.
#[derive(Default)]
pub struct Upcoming {
    ranges: [(usize, usize); ARRAYS],
    count: usize,
}

impl Upcoming {
    /// Adds what follows `part` in its array, taken to be as long. The last to be added goes first.
    #[inline(always)]
    pub fn add_after<T>(&mut self, part: &[T]) {
        if !part.is_empty() {
            let end = part.as_ptr_range().end.addr();
            self.ranges[self.count] = (end, end + size_of_val(part));
            self.count += 1;
        }
    }

    /// The first of some more cache lines, and the step from each to the next. That is 0 once all
    /// have been handed out.
    #[inline(always)]
    pub fn take(&mut self, lines: usize) -> (usize, usize) {
        let Some((next, end)) = self.count.checked_sub(1).map(|last| &mut self.ranges[last]) else {
            return (self.ranges.as_ptr().addr(), 0);
        };
        let first = *next;
        *next += lines * LINE;
        self.count -= usize::from(*next >= *end);
        (first, LINE)
    }
}

/// Asks for all of some numbers.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    let range = values.as_ptr_range();
    (range.start.addr()..range.end.addr()).step_by(LINE).for_each(prefetch);
}

/// Asks for the line at an address to be brought to the second cache.
#[inline(always)]
pub fn prefetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it faults on no address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address));
    }
    let _ = address;
}
