//! The exchange of traces between levels.

use lithowave_solver::packing::{Real, Seam, Seams};
use rayon::prelude::*;

use crate::denormals::FlushDenormals;
use crate::prefetch::prefetch_all;
use crate::stepper::GRAIN;

/// The traces lie all over memory, so they are asked for this many seams early.
const LOOK_AHEAD: usize = 4;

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

    let traces_of = |seam: &Seam| {
        let kept_across = seam.kept_across as usize - seams.first_kept;
        [(own, seam.inside as usize), (other, seam.across as usize), (other_kept, kept_across)]
            .map(|(traces, face)| &traces[face * length..][..length])
    };
    let work = |(number, (kept, outside)): (usize, (&mut [T], &mut [T]))| {
        if let Some(later) = list.get(number + LOOK_AHEAD) {
            traces_of(later).into_iter().for_each(prefetch_all);
        }
        let seam = &list[number];
        let [inside, newest, before] = traces_of(seam);
        let (kept, outside) = (&mut kept[..length], &mut outside[..length]);
        let ahead = T::of(ahead[seam.is_coarser as usize]);
        for k in 0..length {
            (kept[k], outside[k]) = (inside[k], newest[k] + ahead * (newest[k] - before[k]));
        }
    };
    let faces = kept.par_chunks_mut(length).zip(outside.par_chunks_mut(length));
    let faces = faces.take(list.len()).enumerate();
    faces.with_min_len(GRAIN / length).for_each_init(FlushDenormals::new, |_, faces| work(faces));
}
