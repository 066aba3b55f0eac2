//! A simulation's exact state between two steps, as little-endian bytes.
//!
//! A header of 64-bit words says which shot it is and how far that has come. Each [`Part`] follows
//! as its length in bytes and then its numbers, in the backend's precision and scaled units, and in
//! the mesh's order. No backend's layout shows in it.

use std::io::{Read, Write};

use super::time_loop::{Failure, Simulation};
use crate::backend::{BackendError, Part};
use crate::packing::{read_word, write_word};
use crate::scheme::Field::{Stress, Velocity};

const VERSION: u64 = 1;

const PARTS: [Part; 5] = [
    Part::Field(Velocity),
    Part::Field(Stress),
    Part::Memory(Velocity),
    Part::Memory(Stress),
    Part::Recordings,
];

impl Simulation<'_> {
    /// Writes all that [`restore`](Self::restore) needs to go on to the same bits.
    pub fn save(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let progress = [self.steps_done as u64, self.loudest.to_bits(), self.calmest.to_bits()];
        for word in self.identity().into_iter().chain(progress) {
            write_word(out, word)?;
        }
        Ok(PARTS
            .into_iter()
            .chain([Part::LtsInterfaces])
            .try_for_each(|p| self.stepper.save(p, out))?)
    }

    /// Takes up a shot where it was saved. If this fails, the shot must be started anew.
    pub fn restore(&mut self, input: &mut dyn Read) -> Result<(), Failure> {
        let misfit = || BackendError("the checkpoint was made with other numerics".into()).into();
        for word in self.identity() {
            if read_word(input)? != word {
                return Err(misfit());
            }
        }
        let steps_done = read_word(input)?;
        if steps_done > self.clock.steps as u64 {
            return Err(misfit());
        }
        self.steps_done = steps_done as usize;
        self.loudest = f64::from_bits(read_word(input)?);
        self.calmest = f64::from_bits(read_word(input)?);
        PARTS.into_iter().try_for_each(|part| self.stepper.restore(part, input))?;
        // Refreshing overwrites the traces that the LTS interfaces keep.
        self.refresh()?;
        Ok(self.stepper.restore(Part::LtsInterfaces, input)?)
    }

    fn identity(&self) -> [u64; 9] {
        let (clock, problem) = (self.clock, self.problem);
        let [elements, order, steps, evaluations, reference] = [
            problem.mesh.elements(),
            problem.reference.order,
            clock.steps,
            clock.evaluations(),
            clock.ladder.reference,
        ]
        .map(|count| count as u64);
        // Another machine's round-off makes no other shot.
        let rounded = |number: f64| (number.to_bits() + (1 << 23)) >> 24;
        let [start, step, scale] = [clock.start, clock.step, self.ceiling].map(rounded);
        [VERSION, elements, order, steps, evaluations, reference, start, step, scale]
    }
}
