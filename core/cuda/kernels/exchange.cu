// The exchange of traces between levels: Stage::Exchange. A thread block is one warp.
//
// The host defines REAL alone, so one compilation serves every order.

using real = REAL;
using offset = unsigned long long;

constexpr int WARP = 32;

// These mirror packing/seams.rs and arguments.rs.
struct Seam {
    unsigned inside, across, kept_across, is_coarser;
};

struct Exchange {
    const Seam* seams;
    real *own, *other;
    offset count, first_outside, first_kept, lanes, length;
    double ahead_of_coarser, ahead_of_finer;
};

// Each thread takes one seam, so a warp writes consecutive addresses.
extern "C" __global__ void exchange(const Exchange pass) {
    const offset number = offset(blockIdx.x) * WARP + threadIdx.x, lanes = pass.lanes;
    if (number >= pass.count) return;
    const Seam seam = pass.seams[number];
    const real ahead = seam.is_coarser ? pass.ahead_of_finer : pass.ahead_of_coarser;
    const auto start = [&](offset face) { return face / lanes * pass.length * lanes + face % lanes; };
    const real* inside = pass.own + start(seam.inside);
    const real *newest = pass.other + start(seam.across), *before = pass.other + start(seam.kept_across);
    real* kept = pass.own + start(pass.first_kept + number);
    real* outside = pass.other + start(pass.first_outside + number);
#pragma unroll 1
    for (offset k = 0; k < pass.length * lanes; k += lanes) {
        kept[k] = inside[k];
        outside[k] = newest[k] + ahead * (newest[k] - before[k]);
    }
}
