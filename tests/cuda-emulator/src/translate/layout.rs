//! Places variables in memory.

use crate::ptx::Variable;
use crate::runtime::abi::{DYNAMIC_SHARED_SLOT, SHARED_SLOT_SHIFT, Span};

/// The widest access, in bytes.
pub const MAX_ACCESS: usize = 16;

/// Places `variable` after the `used` bytes of some memory, which grow to hold it.
pub fn append(used: &mut usize, variable: &Variable) -> Span {
    let offset = used.next_multiple_of(variable.alignment);
    *used = offset + variable.size;
    Span { offset: offset as u32, size: variable.size as u32 }
}

const FIRST_STATIC_SLOT: usize = DYNAMIC_SHARED_SLOT + 1;

/// The shared variables that a kernel uses. Each has a slot, and so bounds, of its own.
#[derive(Debug, Default)]
pub struct SharedLayout {
    variables: Vec<(String, usize)>,
    /// What the static variables take up on a device.
    pub static_bytes: usize,
}

impl SharedLayout {
    /// The address of a variable, which is added if this is its first use.
    pub fn address(&mut self, variable: &Variable) -> usize {
        if variable.size == 0 {
            return DYNAMIC_SHARED_SLOT << SHARED_SLOT_SHIFT;
        }
        let known = self.variables.iter().position(|(name, _)| name == variable.name);
        let index = known.unwrap_or_else(|| {
            append(&mut self.static_bytes, variable);
            self.variables.push((variable.name.into(), variable.size));
            self.variables.len() - 1
        });
        (FIRST_STATIC_SLOT + index) << SHARED_SLOT_SHIFT
    }

    /// The name and size of what is in a slot.
    pub fn describe(&self, slot: usize, dynamic_bytes: u32) -> Option<(&str, usize)> {
        if slot == DYNAMIC_SHARED_SLOT {
            return Some(("dynamic shared memory", dynamic_bytes as usize));
        }
        let (name, size) = self.variables.get(slot.checked_sub(FIRST_STATIC_SLOT)?)?;
        Some((name, *size))
    }

    /// Where each slot lies in the host memory of a block, and the size of that memory.
    pub fn arrange(&self, dynamic_bytes: u32) -> (Vec<Span>, usize) {
        let mut used = 0;
        let place = |slot| {
            let size = self.describe(slot, dynamic_bytes).map_or(0, |(_, size)| size);
            let span = Span { offset: used as u32, size: size as u32 };
            used += size.next_multiple_of(MAX_ACCESS);
            span
        };
        ((0..FIRST_STATIC_SLOT + self.variables.len()).map(place).collect(), used)
    }
}
