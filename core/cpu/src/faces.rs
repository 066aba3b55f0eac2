//! What passes between elements: traces out, and jumps and fluxes in.
//!
//! Traces are the one array that is read across blocks, so they are not kept with the elements in
//! the lanes. Each face's numbers lie together, padded to whole vectors, as `[face][lane][number]`.
//! A neighbour then costs a few cache lines, and not one for each number.

use lithowave_solver::Field;
use lithowave_solver::packing::{Real, Sizes};
use pulp::Simd;

use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::pointwise::dot;
use crate::prefetch::prefetch_all;
use crate::transpose::{MOST_LANES, transpose};

/// The vectors that hold one face of one element.
pub fn face_vectors(sizes: Sizes, lanes: usize) -> usize {
    sizes.trace().div_ceil(lanes)
}

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// Writes the field's fluxes to `input` from row `start`, and stores the other field's jumps.
    #[inline(always)]
    pub fn fluxes(&mut self, field: Field, start: usize) {
        let (isa, face_modes) = (self.isa, self.sizes.face_modes);
        let matrices =
            V::view::<D>(isa, self.part(&self.pass.problem.fields[field].flux, self.sizes.flux()));
        self.fetch_jumps(field.other());
        if self.pass.is_large {
            self.prefetch_far_neighbours();
        }
        let fresh = V::view::<D>(isa, self.output);
        let jumps = V::view_mut::<D>(isa, self.block.jumps);
        let fluxes = &mut V::view_mut::<D>(isa, self.input)[start..];
        for face in 0..=D {
            let (central, penalty) = matrices[2 * D * face..][..2 * D].split_at(D);
            let on_face = face * face_modes..(face + 1) * face_modes;
            let results = jumps[on_face.clone()].iter_mut().zip(&mut fluxes[on_face.clone()]);
            for (&fresh, (jump, flux)) in fresh[on_face].iter().zip(results) {
                let own = std::mem::replace(jump, fresh);
                for i in 0..D {
                    flux[i] = dot(&central[i], &fresh) + dot(&penalty[i], &own);
                }
            }
        }
    }

    /// Asks for the traces across the next block's faces, unless they lie in the blocks around this
    /// one. Waiting for them would take a sixth of a large mesh's time.
    #[inline(always)]
    fn prefetch_far_neighbours(&self) {
        let (pass, faces) = (self.pass, (D + 1) * V::COUNT);
        let (next, length) = ((self.block.index + 1) * faces, self.block.traces.len() / faces);
        let near = next.saturating_sub(4 * faces)..next + faces;
        for &across in pass.problem.neighbours.get(next..next + faces).unwrap_or_default() {
            if !near.contains(&(across as usize)) {
                prefetch_all(&pass.other_traces[across as usize * length..][..length]);
            }
        }
    }

    #[inline(always)]
    pub fn store_jumps(&mut self, field: Field) {
        self.fetch_jumps(field);
        self.block.jumps.copy_from_slice(&self.output[..self.block.jumps.len()]);
    }

    /// Writes the jumps of the field that is read to `output`.
    #[inline(always)]
    fn fetch_jumps(&mut self, field: Field) {
        // A neighbour's σ N was taken with the opposite normal.
        self.fetch(if field == Field::Stress { -1.0 } else { 1.0 }, -1.0);
    }

    /// Writes a sum of the traces outside and inside to `output`, as `[face][face mode]`.
    #[inline(always)]
    pub fn fetch(&mut self, outside: f64, inside: f64) {
        let (pass, first) = (self.pass, self.block.index * (D + 1) * V::COUNT);
        let neighbours = &pass.problem.neighbours[first..][..(D + 1) * V::COUNT];
        let length = self.sizes.face_modes * D;
        combine_sides::<V>(
            self.isa,
            pass.other_traces,
            (neighbours, first),
            [outside, inside],
            length,
            self.output,
        );
    }

    /// Stores the traces that `output` holds as `[face][face mode]`.
    #[inline(always)]
    pub fn publish_traces(&mut self) {
        publish::<V>(self.isa, self.output, self.sizes.face_modes * D, self.block.traces);
    }
}

/// `neighbours` are those of the faces from number `first` on, which have `length` numbers each.
#[inline(never)]
fn combine_sides<V: Lanes>(
    isa: V::Isa,
    traces: &[V::Scalar],
    (neighbours, first): (&[u32], usize),
    [outside, inside]: [f64; 2],
    length: usize,
    output: &mut [V::Scalar],
) {
    isa.vectorize(
        #[inline(always)]
        || {
            let (lanes, vectors) = (V::COUNT, length.div_ceil(V::COUNT));
            let (outside, inside) =
                (V::splat(isa, Real::of(outside)), V::splat(isa, Real::of(inside)));
            let all = V::view::<1>(isa, traces).as_flattened();
            let own = all[first * vectors..].chunks_exact(lanes * vectors);
            let output = V::view_mut::<1>(isa, output).as_flattened_mut();
            for (face, (neighbours, own)) in neighbours.chunks_exact(lanes).zip(own).enumerate() {
                for vector in 0..vectors {
                    let mut square = [inside; MOST_LANES];
                    for lane in 0..lanes {
                        let across = all[neighbours[lane] as usize * vectors + vector];
                        square[lane] =
                            outside.mul_add(across, inside * own[lane * vectors + vector]);
                    }
                    transpose(isa, &mut square);
                    // The padding lands on the next face's rows, which are written after it.
                    output[face * length + vector * lanes..][..lanes]
                        .copy_from_slice(&square[..lanes]);
                }
            }
        },
    );
}

#[inline(never)]
fn publish<V: Lanes>(isa: V::Isa, input: &[V::Scalar], length: usize, traces: &mut [V::Scalar]) {
    isa.vectorize(
        #[inline(always)]
        || {
            let (lanes, vectors) = (V::COUNT, length.div_ceil(V::COUNT));
            let input = V::view::<1>(isa, input).as_flattened();
            let faces = V::view_mut::<1>(isa, traces).as_flattened_mut();
            for (face, traces) in faces.chunks_exact_mut(lanes * vectors).enumerate() {
                for vector in 0..vectors {
                    let rows = &input[face * length + vector * lanes..][..lanes];
                    let mut square = [rows[0]; MOST_LANES];
                    square[..lanes].copy_from_slice(rows);
                    transpose(isa, &mut square);
                    for lane in 0..lanes {
                        traces[lane * vectors + vector] = square[lane];
                    }
                }
            }
        },
    );
}
