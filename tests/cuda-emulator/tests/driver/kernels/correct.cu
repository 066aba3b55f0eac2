// Correct kernels, each built around a language feature that the solver's kernels use.

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;

struct Affine {
    u8 negate;
    short shift;
    float scale;
    double offsets[3];
    const float* input;
};

extern "C" __global__ void affine(Affine map, double* output) {
    int i = threadIdx.x;
    double value = map.scale * __ldg(map.input + i) + map.offsets[i % 3] + map.shift;
    output[i] = map.negate ? -value : value;
}

extern "C" __global__ void rotate_vectors(const float4* __restrict__ input, double2* output) {
    float4 v = input[threadIdx.x];
    output[2 * threadIdx.x] = make_double2(v.y, v.z);
    output[2 * threadIdx.x + 1] = make_double2(v.w, v.x);
}

extern "C" __global__ void chase_indices(const u8* a, const u16* b, const u32* c, const u64* d,
                                         const signed char* values, long long* output) {
    u64 index = d[c[b[a[threadIdx.x]]]];
    output[threadIdx.x] = values[index - (1ull << 40)] * (long long)index;
}

__constant__ float WEIGHTS[4] = {0.5f, -1.25f, 3.0f};
__device__ const short ORDER[2][2] = {{3, 1}, {0, 2}};
__constant__ double BIAS = 0.125;

extern "C" __global__ void look_up(double* output) {
    output[threadIdx.x] = WEIGHTS[ORDER[threadIdx.x / 2][threadIdx.x % 2]] + BIAS;
}

extern "C" __global__ void histogram(const u32* keys, int count, u32* output) {
    u32 bins[8] = {};
    for (int i = threadIdx.x; i < count; i += blockDim.x) bins[keys[i] % 8]++;
    __syncthreads();
    for (int bin = 0; bin < 8; bin++) atomicAdd(output + bin, bins[bin]);
}

extern "C" __global__ void summarise(const double* values, double* sum, int* first_bad) {
    __shared__ double block_sum;
    int i = blockIdx.x * blockDim.x + threadIdx.x;
    if (threadIdx.x == 0) block_sum = 0;
    __syncthreads();
    if (isfinite(values[i]) && isfinite((float)values[i])) atomicAdd(&block_sum, values[i]);
    else atomicMin(first_bad, i);
    __syncthreads();
    if (threadIdx.x == 0) atomicAdd(sum, block_sum);
}

extern "C" __global__ void shuffle(const double* input, double* output) {
    const u32 ALL = 0xffffffff;
    double own = input[threadIdx.x], sum = own;
    for (int step = 16; step > 0; step /= 2) sum += __shfl_xor_sync(ALL, sum, step);
    double* row = output + 6 * threadIdx.x;
    row[0] = sum;
    row[1] = __shfl_down_sync(ALL, own, 3, 8);
    row[2] = __shfl_up_sync(ALL, own, 2);
    row[3] = __shfl_sync(ALL, own, 5, 16);
    row[4] = __ballot_sync(ALL, threadIdx.x % 3 == 0);
    row[5] = __syncthreads_count(threadIdx.x % 5 == 0);
}

extern "C" __global__ void swap_within_warp(int* output) {
    __shared__ u8 slots[64];
    slots[threadIdx.x] = threadIdx.x;
    __syncwarp();
    output[threadIdx.x] = slots[threadIdx.x ^ 1];
}

extern "C" __global__ void integer_operation(const int* left, const int* right, int* output) {
    int a = left[blockIdx.x], b = right[blockIdx.x], result = 0;
    switch (threadIdx.x) {
        case 0: result = a / b; break;
        case 1: result = a % b; break;
        case 2: result = a / 7; break;
        case 3: result = a >> (b & 31); break;
        case 4: result = (u32)a >> 5 & 0x3f; break;
        case 5: result = min(a, b); break;
        case 6: result = max((u32)a, (u32)b); break;
        case 7: result = abs(a); break;
        case 8: result = __popc(a) + 100 * __clz(b); break;
        case 9: result = (long long)a * b / 1000003; break;
        case 10: result = (short)a * (signed char)b; break;
        case 11: result = __funnelshift_l(a, a, b); break;
        case 12: result = __byte_perm(a, b, 0x7250); break;
        case 13: result = (int)(a * 4.5f); break;
    }
    output[blockIdx.x * blockDim.x + threadIdx.x] = result;
}

extern "C" __global__ void real_functions(const float* input, double* output) {
    float x = input[threadIdx.x];
    double y = x;
    double values[] = {sqrtf(fabsf(x)), 1 / x, expf(x), exp(y), floor(y), fmaxf(x, 0.5f),
                       copysign(2.0, y), rsqrt(y * y), sinf(x), cos(y), log(y * y)};
    for (int i = 0; i < 11; i++) output[11 * threadIdx.x + i] = values[i];
}

__device__ __noinline__ float2 sum_and_last(const float* values, int count) {
    float sum = 0;
    for (int i = 0; i < count; i++) sum += values[i];
    return make_float2(sum, values[count - 1]);
}

// The callee sees only generic pointers, here into each of three state spaces.
extern "C" __global__ void call_with_generic_pointers(const float* input, float* output) {
    __shared__ float doubled[4];
    float tripled[4];
    doubled[threadIdx.x] = 2 * input[threadIdx.x];
    for (int i = 0; i < 4; i++) tripled[i] = 3 * input[i];
    __syncthreads();
    int count = threadIdx.x + 1;
    output[threadIdx.x] = sum_and_last(input, count).x + sum_and_last(doubled, count).y +
                          sum_and_last(tripled, count).x;
}

extern "C" __global__ void number_threads(u32* output) {
    u32 block = blockIdx.x + gridDim.x * (blockIdx.y + gridDim.y * blockIdx.z);
    u32 thread = threadIdx.x + blockDim.x * (threadIdx.y + blockDim.y * threadIdx.z);
    u32 index = block * blockDim.x * blockDim.y * blockDim.z + thread;
    output[index] += index;
}

// NVRTC turns only large switches into jump tables, so this one is written out.
extern "C" __global__ void jump_table(int* output) {
    asm("{ targets: .branchtargets first, second; brx.idx %1, targets;"
        "  first: mov.s32 %0, -5; bra done; second: mov.s32 %0, 8; done: }"
        : "=r"(output[threadIdx.x]) : "r"(threadIdx.x % 2));
}

extern "C" __global__ void multiply(const float* input, float* output) {
    output[0] = input[0] * input[1];
}
