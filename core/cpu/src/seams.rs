//! The exchange of traces between levels.

use lithowave_solver::packing::{Real, Seam, Seams};
use rayon::prelude::*;

use crate::denormals::FlushDenormals;
use crate::stepper::GRAIN;

/// [`Stage::Exchange`](lithowave_solver::Stage::Exchange), given all traces of its field and of the
/// other, with `length` numbers for each face.
pub fn exchange<T: Real>(
    (seams, level): (&Seams, usize),
    ahead: [f64; 2],
    (own, other): (&mut [T], &mut [T]),
    length: usize,
) {
    let (range, list) = (seams.of_level(level), &seams.list[seams.of_level(level)]);
    let (own, kept) = own.split_at_mut((seams.first_kept + range.start) * length);
    let (other, rest) = other.split_at_mut((seams.first_outside + range.start) * length);
    let (outside, other_kept) =
        rest.split_at_mut((seams.first_kept - seams.first_outside - range.start) * length);
    let (own, other, other_kept) = (&*own, &*other, &*other_kept);

    let work = |((seam, kept), outside): ((&Seam, &mut [T]), &mut [T])| {
        let inside = &own[seam.inside as usize * length..][..length];
        let newest = &other[seam.across as usize * length..][..length];
        let before =
            &other_kept[(seam.kept_across as usize - seams.first_kept) * length..][..length];
        let (kept, outside) = (&mut kept[..length], &mut outside[..length]);
        let ahead = T::of(ahead[seam.is_coarser as usize]);
        for k in 0..length {
            (kept[k], outside[k]) = (inside[k], newest[k] + ahead * (newest[k] - before[k]));
        }
    };
    let faces =
        list.par_iter().zip(kept.par_chunks_mut(length)).zip(outside.par_chunks_mut(length));
    faces.with_min_len(GRAIN / length).for_each_init(FlushDenormals::new, |_, faces| work(faces));
}
