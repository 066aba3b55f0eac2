//! Fetching the next block's arrays from memory while this block's work keeps the adders busy.
//!
//! Without it a large mesh takes twice as long. Memory keeps up only if the requests are spread
//! over the whole stage, so most loops ask for a few lines.

#![allow(unsafe_code)]

use std::ops::Range;

const LINE: usize = 64;

/// The most arrays that a stage reads.
const ARRAYS: usize = 12;

/// Some ranges of addresses, which are handed out in turn. They are never read through.
#[derive(Default)]
pub struct Upcoming {
    ranges: [(usize, usize); ARRAYS],
    count: usize,
}

impl Upcoming {
    /// Adds a range of the array that goes on from the start of `part`. The last to be added goes
    /// first.
    #[inline(always)]
    pub fn add<T>(&mut self, part: &[T], range: Range<usize>) {
        if !range.is_empty() {
            let address = |index: usize| part.as_ptr().wrapping_add(index).addr();
            self.ranges[self.count] = (address(range.start), address(range.end));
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

    /// Asks for all that is left.
    #[inline(always)]
    pub fn finish(&mut self) {
        for &(next, end) in self.ranges[..self.count].iter().rev() {
            (next..end).step_by(LINE).for_each(prefetch);
        }
    }

    /// Asks for some more lines.
    #[inline(always)]
    pub fn fetch(&mut self, lines: usize) {
        if self.count > 0 {
            let (first, _) = self.take(lines);
            for line in 0..lines {
                prefetch(first + line * LINE);
            }
        }
    }
}

/// Asks for all of some numbers.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    let range = values.as_ptr_range();
    (range.start.addr()..range.end.addr()).step_by(LINE).for_each(prefetch);
}

/// Asks for one item of an array.
#[inline(always)]
pub fn prefetch_item<T>(array: &[T], index: usize) {
    prefetch(array.as_ptr().wrapping_add(index).addr());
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
