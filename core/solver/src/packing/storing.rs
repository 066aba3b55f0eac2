//! Packed arrays in checkpoints.

use std::io::{Read, Write};

use super::{Layout, PackedProblem, Real};
use crate::backend::{BackendError, Part};
use crate::scheme::ElementKind;

/// Numbers go to and from a stream this many at a time.
const BATCH: usize = 1 << 14;

const _: () = assert!(cfg!(target_endian = "little"), "checkpoints are little-endian");

/// The indices of an array's numbers, in the order in which they are stored.
pub type Order<'a> = Box<dyn Iterator<Item = usize> + 'a>;

impl<T> PackedProblem<T> {
    /// The order of a part's array. There are so many `recordings`, and `on_face` gives the index
    /// of one number of one face in a backend's traces.
    pub fn order<'a>(
        &'a self,
        part: Part,
        recordings: usize,
        on_face: impl Fn(usize, usize) -> usize + Copy + 'a,
    ) -> Order<'a> {
        let sizes = self.layout.sizes;
        let numbers = move |face| (0..sizes.trace()).map(move |n| on_face(face, n));
        match part {
            Part::Field(field) => self.layout.mesh_order(|_| sizes.field(field)),
            Part::Memory(field) => self.layout.mesh_order(|kind| sizes.memory(field, kind)),
            Part::LtsInterfaces => Box::new(self.interfaces.kept().flat_map(numbers)),
            Part::Recordings => Box::new(0..recordings),
        }
    }
}

impl Layout {
    /// Element after element of an array that has `length` items for each.
    fn mesh_order(&self, length: impl Fn(ElementKind) -> usize) -> Order<'_> {
        let starts = self.starts(length);
        Box::new(self.slots.iter().flat_map(move |slot| {
            let (block, lane) = (slot / self.lanes, slot % self.lanes);
            (starts[block] + lane..starts[block + 1]).step_by(self.lanes)
        }))
    }
}

/// Writes the size of some of an array's numbers, and then those numbers.
pub fn write_numbers<'a, T: Real>(
    values: &[T],
    order: &dyn Fn() -> Order<'a>,
    out: &mut dyn Write,
) -> Result<(), BackendError> {
    write_word(out, (order().count() * size_of::<T>()) as u64)?;
    let mut numbers = order().map(|index| values[index]).peekable();
    while numbers.peek().is_some() {
        let batch: Vec<T> = numbers.by_ref().take(BATCH).collect();
        out.write_all(bytemuck::cast_slice(&batch))?;
    }
    Ok(())
}

/// The inverse of [`write_numbers`].
pub fn read_numbers<'a, T: Real>(
    values: &mut [T],
    order: &dyn Fn() -> Order<'a>,
    input: &mut dyn Read,
) -> Result<(), BackendError> {
    let (count, mut indices) = (order().count(), order());
    if read_word(input)? != (count * size_of::<T>()) as u64 {
        return Err(BackendError("the checkpoint has arrays of other sizes".into()));
    }
    for first in (0..count).step_by(BATCH) {
        let mut batch: Vec<T> = bytemuck::zeroed_vec(BATCH.min(count - first));
        input.read_exact(bytemuck::cast_slice_mut(&mut batch))?;
        batch.into_iter().zip(&mut indices).for_each(|(number, index)| values[index] = number);
    }
    Ok(())
}

pub(crate) fn write_word(out: &mut dyn Write, word: u64) -> Result<(), BackendError> {
    Ok(out.write_all(&word.to_le_bytes())?)
}

pub(crate) fn read_word(input: &mut dyn Read) -> Result<u64, BackendError> {
    let mut bytes = [0; 8];
    input.read_exact(&mut bytes)?;
    Ok(u64::from_le_bytes(bytes))
}
