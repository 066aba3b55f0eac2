//! No-data in a horizon: finding any that the domain needs, and filling the rest.

use lithowave_sdk::Bounds;

use super::outline;
use crate::sheet::Sheet;

/// The share of the domain's size by which a pixel may overlap it unneeded: files round their edges.
const SLACK: f64 = 1e-6;

/// A missing sample whose pixel overlaps the domain, which `to_sheet` takes to the sheet's axes.
/// The outer pixels count as endless.
pub fn first_in(
    sheet: &Sheet,
    domain: &Bounds,
    to_sheet: impl Fn([f64; 2]) -> [f64; 2],
) -> Option<[usize; 2]> {
    let mut inner = *domain;
    for d in 0..2 {
        let inset = SLACK * (domain.high[d] - domain.low[d]);
        (inner.low[d], inner.high[d]) = (domain.low[d] + inset, domain.high[d] - inset);
    }
    // The domain stays convex, or very nearly, so in each row it needs one run of columns.
    let [columns, rows] = &sheet.axes;
    let mut runs = vec![(usize::MAX, 0); rows.count()];
    for [u, v] in outline(&inner, 8 * columns.count().max(rows.count())).map(to_sheet) {
        let (column, (first, last)) = (columns.nearest(u), &mut runs[rows.nearest(v)]);
        (*first, *last) = (column.min(*first), column.max(*last));
    }
    let run = |(j, (first, last))| (first..=last).map(move |i| [i, j]);
    let mut needed = runs.into_iter().enumerate().flat_map(run);
    needed.find(|&index| sheet.values[sheet.offset(index)][0].is_nan())
}

/// Grows the data into the gaps a ring at a time, each sample the mean of its known neighbours.
pub fn fill(sheet: &mut Sheet) {
    let (columns, values) = (sheet.axes[0].count(), &mut sheet.values);
    let count = values.len();
    let neighbours = |k: usize| {
        let column = k % columns;
        let sides = [(column > 0).then(|| k - 1), (column + 1 < columns).then_some(k + 1)];
        let rows = [k.checked_sub(columns), Some(k + columns).filter(|&next| next < count)];
        sides.into_iter().chain(rows).flatten()
    };
    let is_missing = |values: &[[f64; 1]], k: usize| values[k][0].is_nan();
    let mut ring: Vec<_> = (0..count)
        .filter(|&k| is_missing(values, k) && neighbours(k).any(|n| !is_missing(values, n)))
        .collect();
    while !ring.is_empty() {
        // A running mean returns a constant to the last bit, so level ground stays level.
        let mean_around = |&k: &usize| {
            let known = neighbours(k).map(|n| values[n][0]).filter(|z| !z.is_nan());
            known.zip(1..).fold(0.0, |mean, (z, n)| mean + (z - mean) / f64::from(n))
        };
        let means: Vec<_> = ring.iter().map(mean_around).collect();
        ring.iter().zip(means).for_each(|(&k, mean)| values[k] = [mean]);
        ring = ring.into_iter().flat_map(neighbours).filter(|&k| is_missing(values, k)).collect();
        ring.sort_unstable();
        ring.dedup();
    }
}
