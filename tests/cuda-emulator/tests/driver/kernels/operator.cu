// The shape of a DG volume kernel: several elements a block, a thread a node, fields staged in
// shared memory, and dense operators applied in fully unrolled loops.

constexpr int NODES = 56, FIELDS = 9, AXES = 3, ELEMENTS_A_BLOCK = 4;

template <typename Real>
__device__ void differentiate(const Real* __restrict__ operators, const Real* __restrict__ input,
                              Real* __restrict__ output, int elements) {
    __shared__ Real staged[ELEMENTS_A_BLOCK][FIELDS][NODES];
    const int node = threadIdx.x, slot = threadIdx.y;
    const size_t element = (size_t)blockIdx.x * ELEMENTS_A_BLOCK + slot;
    const bool active = element < elements;

    for (int field = 0; field < FIELDS; field++)
        if (active) staged[slot][field][node] = input[(element * FIELDS + field) * NODES + node];
    __syncthreads();
    if (!active) return;

    Real sums[AXES][FIELDS] = {};
#pragma unroll
    for (int column = 0; column < NODES; column++)
        for (int axis = 0; axis < AXES; axis++)
            for (int field = 0; field < FIELDS; field++)
                sums[axis][field] = fma(operators[(axis * NODES + column) * NODES + node],
                                        staged[slot][field][column], sums[axis][field]);

    for (int field = 0; field < FIELDS; field++)
        output[(element * FIELDS + field) * NODES + node] =
            sums[0][field] - sums[1][field] + sums[2][field];
}

extern "C" __global__ void __launch_bounds__(NODES * ELEMENTS_A_BLOCK)
differentiate_f32(const float* operators, const float* input, float* output, int elements) {
    differentiate(operators, input, output, elements);
}

extern "C" __global__ void __launch_bounds__(NODES * ELEMENTS_A_BLOCK)
differentiate_f64(const double* operators, const double* input, double* output, int elements) {
    differentiate(operators, input, output, elements);
}
