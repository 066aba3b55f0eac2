// The exchange of traces between LTS levels: Stage::Exchange. A thread block is one warp.
//
// The host defines REAL alone, so one compilation serves every order.

using real = REAL;
using offset = unsigned long long;

constexpr int WARP = 32;

// These structs mirror packing/interfaces.rs and arguments.rs.
struct InterfaceFace {
    unsigned inside, across, kept_across, is_coarser;
};

struct Exchange {
    const InterfaceFace* interfaces;
    real *own, *other;
    offset count, first_outside, first_kept, lanes, length;
    double ahead_of_coarser, ahead_of_finer;
};

// Each thread takes one side of an interface, so a warp writes consecutive addresses.
extern "C" __global__ void exchange(const Exchange pass) {
    const offset number = offset(blockIdx.x) * WARP + threadIdx.x, lanes = pass.lanes;
    if (number >= pass.count) return;
    const InterfaceFace side = pass.interfaces[number];
    const real ahead = side.is_coarser ? pass.ahead_of_finer : pass.ahead_of_coarser;
    const auto start = [&](offset face) { return face / lanes * pass.length * lanes + face % lanes; };
    const real* inside = pass.own + start(side.inside);
    const real* newest = pass.other + start(side.across);
    const real* before = pass.other + start(side.kept_across);
    real* kept = pass.own + start(pass.first_kept + number);
    real* outside = pass.other + start(pass.first_outside + number);
#pragma unroll 1
    for (offset k = 0; k < pass.length * lanes; k += lanes) {
        kept[k] = inside[k];
        outside[k] = newest[k] + ahead * (newest[k] - before[k]);
    }
}
