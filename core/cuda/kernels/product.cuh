// The sparse matrix product, in which a step spends most of its time.

#pragma once

#include "pointwise.cuh"

// Some rows that have their non-zero entries in much the same columns. A last tile that has too
// few repeats one.
struct alignas(16) Tile {
    unsigned first_term, end_term;
    unsigned short rows[TILE_ROWS];
};

// One column of a tile. In single precision it takes one load, which all lanes share.
struct alignas(16) Term {
    real entries[TILE_ROWS];
    unsigned column;
};

// Every block reads the same few operators, so they stay in the L1 and L2 caches.
struct Operator {
    const Tile* tiles;
    const Term* terms;
    offset tile_count;
};

// Hands each row of matrix * input to `finish`, maybe twice. A worker keeps a whole tile's sums in
// registers, so each number from shared memory serves TILE_ROWS multiply-adds.
template <int N, typename Finish> void multiply(Operator matrix, Rows<N> input, Finish finish) {
    for_each_row(matrix.tile_count, [&](int index) {
        const Tile tile = matrix.tiles[index];
        Vector<N> sums[TILE_ROWS] = {};
#pragma unroll 2
        for (unsigned k = tile.first_term; k < tile.end_term; k++) {
            const Term term = matrix.terms[k];
            const Vector<N> x = input[term.column];
            for (int r = 0; r < TILE_ROWS; r++) sums[r] = add_scaled(sums[r], term.entries[r], x);
        }
#pragma unroll
        for (int r = 0; r < TILE_ROWS; r++) finish(tile.rows[r], sums[r]);
    });
}

template <int N> void multiply(Operator matrix, Rows<N> input, Rows<N> output) {
    multiply(matrix, input, [&](int row, const Vector<N>& value) { output.set(row, value); });
}
