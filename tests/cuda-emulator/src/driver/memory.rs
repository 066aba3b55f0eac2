//! Global memory: the allocations of all devices, in one address space.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::error::{Code, Result};
use crate::runtime::Buffer;
use crate::runtime::abi::{Region, SLOT_SHIFT};

/// A freed slot stays empty until this many more are freed, so that stale pointers are caught.
const QUARANTINE: usize = 256;

struct Allocation {
    device: usize,
    buffer: Arc<Buffer>,
}

/// A checked range of device memory.
pub struct Range {
    pub region: Region,
    /// Keeps `region` valid even if another thread frees the allocation.
    _buffer: Arc<Buffer>,
}

/// The table of allocations.
pub struct Memory {
    /// Of each device, in bytes.
    pub capacity: usize,
    /// Slot 0 stays empty, for the null pointer.
    slots: Vec<Option<Allocation>>,
    freed: VecDeque<usize>,
}

impl Memory {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, slots: vec![None], freed: VecDeque::new() }
    }

    pub fn free_bytes(&self, device: usize) -> usize {
        let owned = self.slots.iter().flatten().filter(|allocation| allocation.device == device);
        self.capacity - owned.map(|allocation| allocation.buffer.size()).sum::<usize>()
    }

    /// Returns the address of `size` new bytes: poison, or `initial` followed by zeros.
    pub fn allocate(&mut self, device: usize, size: usize, initial: Option<&[u8]>) -> Result<u64> {
        let free = self.free_bytes(device);
        if size == 0 {
            return Err(Code::InvalidValue.because("an allocation of 0 bytes"));
        } else if size > free {
            return Err(Code::OutOfMemory.because(format!("{size} bytes wanted, {free} free")));
        }
        let buffer = Arc::new(match initial {
            Some(bytes) => Buffer::initialised(size, bytes)?,
            None => Buffer::poisoned(size)?,
        });
        let reusable = if self.freed.len() > QUARANTINE { self.freed.pop_front() } else { None };
        let slot = reusable.unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[slot] = Some(Allocation { device, buffer });
        Ok((slot as u64) << SLOT_SHIFT)
    }

    pub fn free(&mut self, address: u64) -> Result<()> {
        let (slot, offset) = split(address);
        if offset != 0 || self.slots.get_mut(slot).and_then(Option::take).is_none() {
            return Err(Code::InvalidValue.because(format!("{address:#x} is no live allocation")));
        }
        self.freed.push_back(slot);
        Ok(())
    }

    pub fn free_all(&mut self, device: usize) {
        for (slot, entry) in self.slots.iter_mut().enumerate() {
            if entry.take_if(|allocation| allocation.device == device).is_some() {
                self.freed.push_back(slot);
            }
        }
    }

    /// The `size` bytes at `address`, which must lie within one allocation.
    pub fn range(&self, address: u64, size: usize) -> Result<Range> {
        let (slot, offset) = split(address);
        let range = self.slots.get(slot).and_then(|entry| {
            let buffer = &entry.as_ref()?.buffer;
            Some(Range { region: buffer.part(offset, size)?, _buffer: buffer.clone() })
        });
        range.ok_or_else(|| {
            Code::InvalidValue.because(format!("no allocation holds {size} bytes at {address:#x}"))
        })
    }

    /// What a kernel on `device` can reach, by slot.
    pub fn visible_from(&self, device: usize) -> Vec<Option<Arc<Buffer>>> {
        let visible = |entry: &Option<Allocation>| {
            entry.as_ref().filter(|owned| owned.device == device).map(|owned| owned.buffer.clone())
        };
        self.slots.iter().map(visible).collect()
    }
}

/// The slot and offset of an address.
fn split(address: u64) -> (usize, usize) {
    ((address >> SLOT_SHIFT) as usize, (address % (1 << SLOT_SHIFT)) as usize)
}
