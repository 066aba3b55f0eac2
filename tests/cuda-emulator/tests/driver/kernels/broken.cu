// Kernels that are broken on purpose, or that break for some arguments.

extern __shared__ float dynamic[];

extern "C" __global__ void read_global(float* data, int offset) {
    data[threadIdx.x] = data[(int)threadIdx.x + offset];
}

extern "C" __global__ void write_global(float* data, int offset) {
    data[(int)(blockIdx.x * blockDim.x + threadIdx.x) + offset] = 1;
}

extern "C" __global__ void read_vector(float* data, int offset) {
    float4 v = *(float4*)(data + offset);
    data[0] = v.x + v.y + v.z + v.w;
}

extern "C" __global__ void read_static_shared(float* data, int offset) {
    __shared__ float first[64], second[64];
    first[threadIdx.x] = second[threadIdx.x] = data[threadIdx.x];
    __syncthreads();
    data[threadIdx.x] = first[threadIdx.x + offset] + second[63 - threadIdx.x];
}

extern "C" __global__ void read_dynamic_shared(float* data, int offset) {
    data[threadIdx.x] = dynamic[threadIdx.x + offset];
}

extern "C" __global__ void read_shared_vector(float* data, int offset) {
    float2 v = *(float2*)(dynamic + offset);
    data[0] = v.x + v.y;
}

extern "C" __global__ void read_local(float* data, int offset) {
    float copy[8];
    for (int i = 0; i < 8; i++) copy[i] = data[i];
    data[threadIdx.x] = copy[offset];
}

__constant__ float TABLE[4] = {1, 2, 3, 4};

extern "C" __global__ void read_constant(float* data, int offset) {
    data[threadIdx.x] = TABLE[offset];
}

// The emulator runs the lower threads first, so the writer comes first or last as `writer` says.
extern "C" __global__ void broadcast_without_barrier(float* data, int writer) {
    if (threadIdx.x == writer) dynamic[0] = data[0];
    data[threadIdx.x] = ((volatile float*)dynamic)[0];
}

extern "C" __global__ void reuse_without_barrier(float* data, int rounds) {
    for (int round = 0; round < rounds; round++) {
        dynamic[threadIdx.x] = data[threadIdx.x];
        __syncthreads();
        data[threadIdx.x] = dynamic[threadIdx.x ^ 1];
    }
}

extern "C" __global__ void write_same_slot(float* data, int slot) {
    dynamic[slot] = threadIdx.x;
}

extern "C" __global__ void read_during_atomics(float* data, int reader) {
    atomicAdd(dynamic, 1);
    if (threadIdx.x == reader) data[0] = dynamic[0];
}

// A shuffle makes lanes wait for each other, but does not order their accesses.
extern "C" __global__ void write_after_shuffle(float* data, int writer) {
    float value = __shfl_xor_sync(~0u, dynamic[0], 1);
    if (threadIdx.x == writer) dynamic[0] = value;
}

extern "C" __global__ void skip_warp_barrier(float* data, int split) {
    if (threadIdx.x < split) __syncwarp();
    __syncthreads();
}

extern "C" __global__ void swap_after_warp_barrier(float* data, int distance) {
    dynamic[threadIdx.x] = data[threadIdx.x];
    __syncwarp();
    data[threadIdx.x] = dynamic[threadIdx.x ^ distance];
}

extern "C" __global__ void split_barrier(float* data, int split) {
    if (threadIdx.x < split) {
        data[threadIdx.x] = 1;
        __syncthreads();
        data[threadIdx.x] *= data[0];
    } else {
        dynamic[threadIdx.x] = 2;
        __syncthreads();
        dynamic[threadIdx.x] += 1;
    }
}

extern "C" __global__ void skip_barrier(float* data, int split) {
    if (threadIdx.x < split) __syncthreads();
    data[threadIdx.x] = 1;
}

extern "C" __global__ void shuffle_from_absent_lane(float* data, int lanes) {
    if (threadIdx.x < lanes) data[threadIdx.x] = __shfl_down_sync(~0u, data[threadIdx.x], 1);
}

extern "C" __global__ void divide(float* data, int divisor) {
    data[threadIdx.x] = (int)threadIdx.x / divisor;
}

extern "C" __global__ void trap_thread(float* data, int thread) {
    if (threadIdx.x == thread) __trap();
}

extern "C" __global__ void idle(float* data, int unused) {}

extern "C" __global__ void __launch_bounds__(128, 2) bounded(float* data, int unused) {}
