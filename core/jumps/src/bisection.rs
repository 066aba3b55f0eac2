//! Finds the jumps between pairs of points: a jump is a contrast that survives bisection.

use crate::constants::FAINT;
use crate::sample::difference;
use crate::sampler::Sampler;
use crate::{Sample, Vector};

/// They locate a jump to 6e-8 of its bracket.
const HALVINGS: usize = 24;

/// In this many of them both halves are kept if both hold a contrast, so that a wedge is followed
/// nearly to its tip. Without a limit, noise would double the brackets every time.
const FORKS: usize = 5;

/// A point at which a line crosses a jump.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub point: Vector,
    /// The material before and after it.
    pub sides: [Sample; 2],
}

impl Crossing {
    pub fn contrast(&self) -> f64 {
        self.sides[0].contrast(&self.sides[1])
    }

    pub fn is_fluid_contact(&self) -> bool {
        self.sides[0].is_fluid() != self.sides[1].is_fluid()
    }

    /// The same crossing, met from the other side.
    pub fn reversed(mut self) -> Self {
        self.sides.reverse();
        self
    }

    /// Whether another crossing in the same direction may lie on the same interface: their sides
    /// differ from each other by less than either jumps. Of three interfaces that meet, the two
    /// strongest are thus joined. Fluid contacts are joined to each other alone.
    pub fn is_like(&self, other: &Self) -> bool {
        let both = || self.sides.iter().zip(&other.sides);
        if self.is_fluid_contact() || other.is_fluid_contact() {
            return both().all(|(a, b)| a.is_fluid() == b.is_fluid());
        }
        both().map(|(a, b)| a.contrast(b)).sum::<f64>() < self.contrast().min(other.contrast())
    }
}

/// Two points with their samples.
#[derive(Clone, Copy)]
pub struct Bracket {
    /// The caller's number for it.
    pub tag: usize,
    pub ends: [Vector; 2],
    pub samples: [Option<Sample>; 2],
}

impl Bracket {
    fn contrast(&self) -> f64 {
        difference(&self.samples[0], &self.samples[1])
    }

    fn middle(&self) -> Vector {
        (self.ends[0] + self.ends[1]) / 2.0
    }

    fn halves(&self, middle: Option<Sample>) -> [Self; 2] {
        let Self { tag, ends, samples } = *self;
        [
            Self { tag, ends: [ends[0], self.middle()], samples: [samples[0], middle] },
            Self { tag, ends: [self.middle(), ends[1]], samples: [middle, samples[1]] },
        ]
    }
}

/// The crossings in the brackets, in order, each with its bracket's tag. The edge of the air is not
/// one, but a jump just beneath it is.
pub fn bisect(sampler: &Sampler, mut brackets: Vec<Bracket>) -> Vec<(usize, Crossing)> {
    brackets.retain(|bracket| bracket.contrast() >= FAINT);
    for halving in 0..HALVINGS {
        let middles: Vec<Vector> = brackets.iter().map(Bracket::middle).collect();
        let mut kept = Vec::with_capacity(brackets.len());
        for (bracket, middle) in brackets.iter().zip(sampler.sharp(&middles)) {
            let halves = bracket.halves(middle);
            let contrasts = halves.each_ref().map(Bracket::contrast);
            let stronger = usize::from(contrasts[1] > contrasts[0]);
            let is_kept = |&i: &usize| contrasts[i] >= FAINT && (halving < FORKS || i == stronger);
            kept.extend((0..2).filter(is_kept).map(|i| halves[i]));
        }
        brackets = kept;
    }
    let crossing = |bracket: &Bracket| {
        let sides = [bracket.samples[0]?, bracket.samples[1]?];
        Some((bracket.tag, Crossing { point: bracket.middle(), sides }))
    };
    brackets.iter().filter_map(crossing).collect()
}
