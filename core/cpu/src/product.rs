//! The sparse matrix product, in which a step spends most of its time.

use lithowave_solver::packing::{Operator, Real, TILE_ROWS};
use pulp::Simd;

use crate::lanes::Lanes;
use crate::prefetch::{Upcoming, prefetch};

/// `output = operator · input` for `N` components, `C` of them at a time: the sums for six would
/// not fit in registers.
#[inline(always)]
pub fn multiply<V: Lanes, const N: usize, const C: usize>(
    isa: V::Isa,
    operator: &Operator<V::Scalar>,
    input: &[V::Scalar],
    output: &mut [V::Scalar],
) {
    multiply_fetching::<V, N, C>(isa, operator, input, output, &mut Upcoming::default());
}

/// The same, asking for a cache line of what is `upcoming` with each column of each tile.
#[inline(never)]
pub fn multiply_fetching<V: Lanes, const N: usize, const C: usize>(
    isa: V::Isa,
    operator: &Operator<V::Scalar>,
    input: &[V::Scalar],
    output: &mut [V::Scalar],
    upcoming: &mut Upcoming,
) {
    isa.vectorize(
        #[inline(always)]
        || {
            let (input, output) = (V::view::<C>(isa, input), V::view_mut::<C>(isa, output));
            for group in 0..N / C {
                multiply_group::<V, N, C>(
                    isa,
                    operator,
                    &input[group..],
                    &mut output[group..],
                    upcoming,
                );
            }
        },
    );
}

#[inline(always)]
fn multiply_group<V: Lanes, const N: usize, const C: usize>(
    isa: V::Isa,
    operator: &Operator<V::Scalar>,
    input: &[[V; C]],
    output: &mut [[V; C]],
    upcoming: &mut Upcoming,
) {
    let stride = N / C;
    let (mut columns, mut entries) = (&operator.columns[..], &operator.entries[..]);
    for tile in &operator.tiles {
        let (tile_columns, tile_entries);
        (tile_columns, columns) = columns.split_at(tile.width.into());
        (tile_entries, entries) = entries.split_at(tile.width.into());

        let mut sums = [[V::splat(isa, Real::of(0.0)); C]; TILE_ROWS];
        let (mut line, step) = upcoming.take(tile.width.into());
        for (&column, entry) in tile_columns.iter().zip(tile_entries) {
            prefetch(line);
            line += step;
            let x = input[usize::from(column) * stride];
            for row in 0..TILE_ROWS {
                let a = V::splat(isa, entry[row]);
                for c in 0..C {
                    sums[row][c] = a.mul_add(x[c], sums[row][c]);
                }
            }
        }
        for row in 0..TILE_ROWS {
            output[usize::from(tile.rows[row]) * stride] = sums[row];
        }
    }
}
