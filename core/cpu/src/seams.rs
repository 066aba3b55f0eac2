//! The faces between levels, block by block.
//!
//! No trace is stored for the outside of a seam. A leap reads the newest one across it, as at any
//! face, and moves that on by its difference from the one that was kept. Each block keeps its own
//! just before it leaps, so an exchange takes no pass over the mesh.

use lithowave_solver::packing::{Layout, PackedProblem, Ragged, Real};

use crate::block::Block;
use crate::faces::face_length;
use crate::pass::Pass;

/// One side of a face between two levels.
#[derive(Clone, Copy)]
pub struct Seam {
    /// The face's number.
    pub inside: u32,
    /// The number of the seam across it.
    pub twin: u32,
    pub is_coarser: bool,
}

/// Each block's seams, in the order of their faces. This points them at their true neighbours.
pub fn by_block<T>(packed: &mut PackedProblem<T>) -> Ragged<Seam> {
    let mut list = packed.seams.list.clone();
    list.sort_by_key(|seam| seam.inside);
    let number = |face: usize| list.partition_point(|seam| (seam.inside as usize) < face);
    let mut items = Vec::new();
    for seam in &list {
        packed.neighbours[seam.inside as usize] = seam.across;
        let twin = number(seam.across as usize) as u32;
        items.push(Seam { inside: seam.inside, twin, is_coarser: seam.is_coarser != 0 });
    }
    let (layout, faces) = (&packed.layout, packed.layout.sizes.dimension.faces());
    let starts = (0..=layout.blocks()).map(|block| number(block * faces * layout.lanes));
    Ragged { items, starts: starts.collect() }
}

impl<T: Real> Block<'_, T> {
    /// Copies the traces inside its seams to `kept`.
    pub fn keep_traces(&mut self, pass: &Pass<T>) {
        let Layout { lanes, sizes, .. } = pass.problem.layout;
        let (length, first) =
            (face_length(sizes, lanes), self.index * sizes.dimension.faces() * lanes);
        for (number, seam) in pass.seams.list(self.index).iter().enumerate() {
            let inside = &self.traces[(seam.inside as usize - first) * length..][..length];
            self.kept[number * length..][..length].copy_from_slice(inside);
        }
    }
}
