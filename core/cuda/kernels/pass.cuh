// What all stages of one field share: their argument, their shared memory, and jumps.
//
// The host defines FIELD, the field that is written, CURVED and MODAL_LENGTH.

#pragma once

#include "product.cuh"

constexpr int COMPONENTS = FIELD == Velocity ? D : S;

// `array[place] += value * amplitude of load`, within one block's residual or rate.
struct LoadTarget {
    unsigned place, load;
};

// These mirror the structs of arguments.rs, and packing/ has the arrays' layouts.
struct Elements {
    real* normals;
    const unsigned* neighbours;
    real* flux;
    real* weights;
    const offset* weight_starts;
    Operator residual, trace, interpolation, projection;
};

struct Curved {
    real* geometry;
    const offset* geometry_starts;
    Operator slopes, residual, face_values, face_interpolation, face_projection;
};

struct DispersionCorrection {
    double strength, stiffness, damping;
};

struct Memory {
    real *values, *sums, *other;
    const offset *starts, *other_starts;
    real* filters;
    const offset* filter_starts;
    const real* relaxation_rates;
    double lag;
    DispersionCorrection correction;
};

struct Loads {
    const offset* starts;
    const LoadTarget* targets;
    const real* values;
    const real* amplitudes;
};

struct Window {
    offset start, end;
};

struct Pass {
    Elements elements;
    Curved curved;
    Memory memory;
    Loads loads;
    real *state, *sums, *traces, *jumps;
    real *other, *other_traces;
    const unsigned* blocks;
    const Window* windows;
    offset step;
    double keep, weight;
};

// Stages pass their results back and forth between two arrays in shared memory. The field's rate,
// and then the field, end up in the modal one; the wide one holds what is kept by face or by point.
extern __shared__ real shared[];
template <int N> Rows<N> modal() { return in_lane<N>(shared); }
template <int N> Rows<N> wide() { return in_lane<N>(shared + MODAL_LENGTH * LANES); }

// At most 128 registers a thread, so that they never keep a multiprocessor under 512 threads.
#define STAGE extern "C" __global__ __launch_bounds__(THREADS, (511 + THREADS) / THREADS) void

// Whether a block is outside its active time window. The answer is the same for all its threads.
inline bool is_inactive(const Pass& pass, offset block) {
    if (pass.windows == nullptr) return false;
    return pass.step < pass.windows[block].start || pass.step >= pass.windows[block].end;
}

// The other field's jump in one row of [face][face mode].
inline Vector<D> fresh_jump(const Pass& pass, offset block, int row) {
    const int face = row / FACE_MODES, mode = row % FACE_MODES;
    const unsigned across = pass.elements.neighbours[(block * FACES + face) * LANES + threadIdx.x];
    const offset start = offset(across / LANES) * (FACE_MODES * D * LANES) + across % LANES;
    const Vector<D> outside = Rows<D>{pass.other_traces + start}[mode];
    const Vector<D> inside = in_block<D>(pass.other_traces, block, FACE_ROWS)[row];
    // A neighbour's sigma N was taken with the opposite normal.
    Vector<D> jump;
    for (int i = 0; i < D; i++) {
        jump[i] = (FIELD == Velocity ? -outside[i] : outside[i]) - inside[i];
    }
    return jump;
}

// sigma N_f, from [mode] to [face][mode] of the wide array.
inline void plain_tractions(const Pass& pass, offset block, Rows<S> stress) {
    const Rows<D> normals = in_block<D>(pass.elements.normals, block, FACES);
    for_each_row(MODES, [&](int mode) {
        const Vector<S> value = stress[mode];
        for (int face = 0; face < FACES; face++) {
            wide<D>().set(face * MODES + mode, traction(value, normals[face]));
        }
    });
}

// Copies a field to the modal array.
template <int N> void stage_in(Rows<N> field) {
    for_each_row(MODES, [&](int mode) { modal<N>().set(mode, field[mode]); });
}
