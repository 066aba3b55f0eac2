//! The lengths and the orders of the arrays that a backend keeps for one element.

use lithowave_element::{Dimension, ReferenceElement};

use crate::scheme::{ElementKind, Field};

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

/// Where the parts of a field's memory variables end, in numbers for each element.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemoryEnds {
    /// The end of the PML's history, `[mode][power][component]`.
    pub history: usize,
    /// The end of the PML's slopes, `[mode][direction][axis]`. Only the stress has any.
    pub slopes: usize,
    /// The end of the last part. The stress has its relaxed strains there, as
    /// `[place][mechanism][component]`, where a place is a point if the stiffness varies and else a
    /// mode. The velocity has the time-dispersion correction's `[mode][y, d][axis]`.
    pub all: usize,
}

impl Sizes {
    /// The sizes for a reference element.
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

    /// Where the parts of a field's memory variables end.
    pub fn memory_ends(&self, field: Field, kind: ElementKind) -> MemoryEnds {
        let history = kind.history(field, self.dimension) * self.field(field);
        if field == Field::Velocity {
            let oscillators = 2 * usize::from(kind.tuned) * self.field(field);
            return MemoryEnds { history, slopes: history, all: history + oscillators };
        }
        let (d, s) = (self.dimension.count(), self.dimension.voigt().len());
        let slopes = history + kind.stretches * self.modes * d;
        let places = if kind.varies.stress { self.points } else { self.modes };
        MemoryEnds { history, slopes, all: slopes + places * kind.mechanisms * s }
    }

    /// Numbers in a field's memory.
    pub fn memory(&self, field: Field, kind: ElementKind) -> usize {
        self.memory_ends(field, kind).all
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
