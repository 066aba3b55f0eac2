//! Which element sits in which lane of which block.

use std::ops::Range;

use lithowave_element::{Dimension, ReferenceElement};
use rayon::prelude::*;

use super::{Buffer, ByBlock, Real};
use crate::{Coefficients, ElementKind, Field, Problem};

/// The sizes of one element's arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sizes {
    /// 2D or 3D.
    pub dimension: Dimension,
    /// Modes in the element.
    pub modes: usize,
    /// Modes on a face.
    pub face_modes: usize,
    /// Quadrature points.
    pub points: usize,
    /// Quadrature points on a face.
    pub face_points: usize,
}

impl Sizes {
    /// Those of a reference element.
    pub fn of(reference: &ReferenceElement) -> Self {
        let (modes, face_modes) = (reference.modes(), reference.face_modes());
        Self {
            dimension: reference.dimension,
            modes,
            face_modes,
            points: reference.points(),
            face_points: reference.face_quadrature.points.len(),
        }
    }

    /// Numbers in a field: `[mode][component]`.
    pub fn field(&self, field: Field) -> usize {
        self.modes * field.components(self.dimension).len()
    }

    /// Numbers in one face's trace: `[face mode][axis]`.
    pub fn trace(&self) -> usize {
        self.face_modes * self.dimension.count()
    }

    /// Numbers in a field's traces, or in the jumps: `[face][face mode][axis]`.
    pub fn traces(&self) -> usize {
        self.dimension.faces() * self.trace()
    }

    /// Numbers in div σ, which lacks the modes of the highest degree: `[mode][axis]`.
    pub fn divergence(&self) -> usize {
        (self.modes - self.face_modes) * self.dimension.count()
    }

    /// Numbers in the normals: `[face][axis]`.
    pub fn normals(&self) -> usize {
        self.dimension.faces() * self.dimension.count()
    }

    /// Numbers in a field's flux matrices: `[face][central, penalty][row][column]`.
    pub fn flux(&self) -> usize {
        2 * self.normals() * self.dimension.count()
    }

    /// Numbers in a field's weights: `[point][weight]`, with one point if they are constant.
    pub fn weights(&self, field: Field, kind: ElementKind) -> usize {
        kind.weights_per_point(field, self.dimension)
            * if kind.varies[field] { self.points } else { 1 }
    }

    /// Numbers in a curved element's geometry: Mₖ as `[k][point][axis]`, then N and the rows of Q
    /// as `[face][face point][1 + row][axis]`.
    pub fn geometry(&self, kind: ElementKind) -> usize {
        let (d, faces) = (self.dimension.count(), self.dimension.faces());
        if kind.curved { d * (d * self.points + faces * self.face_points * (1 + d)) } else { 0 }
    }

    /// Numbers in a stretched element's filter. First come vectors: the cofactors times N_f as
    /// `[power][face][axis]`, the inverse's transpose times N_f as `[face][axis]`, each direction
    /// and the feedback from it, and the determinant's terms past the first, over that. Then come
    /// one over that first term, the decay, the sponge and the share.
    pub fn filter(&self, kind: ElementKind) -> usize {
        let (d, powers) = (self.dimension.count(), kind.history(Field::Stress, self.dimension) + 1);
        let vectors = (powers + 1) * (d + 1) + 2 * kind.stretches + 1;
        if kind.stretches > 0 { vectors * d + 4 } else { 0 }
    }

    /// Where the parts of a field's memory end: its history as `[mode][power][component]`, the
    /// slopes as `[mode][direction][axis]`, and the relaxed strains as `[place][mechanism][component]`,
    /// where a place is a point if the stiffness varies and else a mode. The velocity's last part is
    /// its tuner, as `[mode][y, d][axis]`.
    pub fn memory_ends(&self, field: Field, kind: ElementKind) -> [usize; 3] {
        let history = kind.history(field, self.dimension) * self.field(field);
        if field == Field::Velocity {
            return [history, history, history + 2 * usize::from(kind.tuned) * self.field(field)];
        }
        let (d, s) = (self.dimension.count(), self.dimension.voigt().len());
        let slopes = history + kind.stretches * self.modes * d;
        let places = if kind.varies.stress { self.points } else { self.modes };
        [history, slopes, slopes + places * kind.mechanisms * s]
    }

    /// Numbers in a field's memory.
    pub fn memory(&self, field: Field, kind: ElementKind) -> usize {
        self.memory_ends(field, kind)[2]
    }

    /// The most numbers that a curved element's stage holds at once: the stress's integrands.
    pub fn integrands(&self) -> usize {
        let rows = self.dimension.count() * self.points + self.dimension.faces() * self.face_points;
        rows * self.dimension.voigt().len()
    }

    /// All the numbers that leapfrog keeps for one element.
    pub fn total(&self, kind: ElementKind) -> usize {
        let of_field = |f| {
            self.field(f)
                + self.memory(f, kind)
                + self.traces()
                + self.flux()
                + self.weights(f, kind)
        };
        Field::BOTH.map(of_field).iter().sum::<usize>()
            + self.traces()
            + self.normals()
            + self.geometry(kind)
            + self.filter(kind)
    }
}

/// The elements' places in blocks. A *slot* is `block · lanes + lane`.
#[derive(Clone, Debug)]
pub struct Layout {
    /// Elements in a block.
    pub lanes: usize,
    /// The sizes of an element's arrays.
    pub sizes: Sizes,
    /// Each block's kind.
    pub kinds: Vec<ElementKind>,
    /// Each element's slot.
    pub slots: Vec<usize>,
    /// Each slot's element, unless it is spare.
    pub elements: Vec<Option<usize>>,
}

impl Layout {
    /// Fills blocks level by level, and then in the mesh's order, so that neighbours stay close
    /// whatever their kinds.
    pub fn new(problem: &Problem, lanes: usize) -> Self {
        let mut order: Vec<_> = (0..problem.mesh.elements()).collect();
        order.sort_by_key(|&element| problem.level(element));
        let (mut kinds, mut slots) = (Vec::new(), vec![0; order.len()]);
        let mut next_slots = std::collections::HashMap::new();
        for element in order {
            let kind = problem.kind(element);
            let next = next_slots.entry(kind).or_insert(0);
            if *next % lanes == 0 {
                *next = kinds.len() * lanes;
                kinds.push(kind);
            }
            slots[element] = *next;
            *next += 1;
        }
        let mut elements = vec![None; kinds.len() * lanes];
        slots.iter().enumerate().for_each(|(element, &slot)| elements[slot] = Some(element));
        Self { lanes, sizes: Sizes::of(&problem.reference), kinds, slots, elements }
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.kinds.len()
    }

    /// The number of levels.
    pub fn levels(&self) -> usize {
        self.kinds.last().map_or(0, |kind| kind.level) + 1
    }

    /// The blocks of one level, or of all.
    pub fn blocks_of(&self, level: Option<usize>) -> Range<usize> {
        let start = |level: usize| self.kinds.partition_point(|kind| kind.level < level);
        level.map_or(0..self.blocks(), |level| start(level)..start(level + 1))
    }

    /// A block's elements, with their lanes.
    pub fn members(&self, block: usize) -> impl Iterator<Item = (usize, usize)> {
        let slots = self.elements[block * self.lanes..][..self.lanes].iter();
        slots.enumerate().filter_map(|(lane, element)| Some((lane, (*element)?)))
    }

    /// Where item `item` of an element lies in an array that has `length` items for each.
    pub fn index(&self, element: usize, length: usize, item: usize) -> usize {
        let (block, lane) = (self.slots[element] / self.lanes, self.slots[element] % self.lanes);
        (block * length + item) * self.lanes + lane
    }

    /// Where each block starts, and the last ends, in an array whose length depends on the kind.
    pub fn starts(&self, length: impl Fn(ElementKind) -> usize) -> Vec<usize> {
        let mut starts = vec![0];
        for (block, &kind) in self.kinds.iter().enumerate() {
            starts.push(starts[block] + length(kind) * self.lanes);
        }
        starts
    }

    /// Lays out what `write` gives for each element as `[block][item][lane]`.
    pub(super) fn interleave<T: Real>(
        &self,
        length: &dyn Fn(ElementKind) -> usize,
        write: &(dyn Fn(usize, &mut Vec<f64>) + Sync),
    ) -> ByBlock<T> {
        let starts = self.starts(length);
        let mut values = Buffer::zeros(starts[self.blocks()]);
        let mut rest = &mut values[..];
        let parts: Vec<_> =
            starts.windows(2).filter_map(|s| rest.split_off_mut(..s[1] - s[0])).collect();
        let filled = parts.into_par_iter().enumerate().filter(|(_, part)| !part.is_empty());
        filled.for_each_init(Vec::new, |items, (block, part)| {
            for (lane, element) in self.members(block) {
                items.clear();
                write(element, items);
                let places = part.iter_mut().skip(lane).step_by(self.lanes);
                places.zip(&*items).for_each(|(to, &x)| *to = T::of(x));
            }
        });
        ByBlock { values, starts }
    }

    /// Writes a field, divided by `unit`, into its packed array.
    pub fn pack<T: Real>(&self, values: &[Coefficients], unit: f64, packed: &mut [T]) {
        for (element, coefficients) in values.iter().enumerate() {
            for (item, value) in coefficients.iter().enumerate() {
                packed[self.index(element, coefficients.len(), item)] = T::of(value / unit);
            }
        }
    }

    /// Reads a field, times `unit`, from its packed array.
    pub fn unpack<T: Real>(&self, field: Field, unit: f64, packed: &[T]) -> Vec<Coefficients> {
        let (length, modes) = (self.sizes.field(field), self.sizes.modes);
        let of_element = |element| {
            let items =
                (0..length).map(|item| packed[self.index(element, length, item)].into() * unit);
            Coefficients::from_iterator(length / modes, modes, items)
        };
        (0..self.slots.len()).map(of_element).collect()
    }
}
