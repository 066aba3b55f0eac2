//! The limits of an sm_80 device hold to the thread and to the byte.

use cudarc::driver::sys::CUdevice_attribute::*;
use cudarc::driver::sys::CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
use cudarc::driver::sys::CUresult::*;
use cudarc::driver::{CudaFunction, DriverError, LaunchConfig};
use cudarc::nvrtc::Ptx;

use crate::harness::{BROKEN, Gpu, assert_fails, compile, context, launch, line_of};

fn run(gpu: &Gpu, kernel: &CudaFunction, config: LaunchConfig) -> Result<(), DriverError> {
    let mut data = gpu.zeros::<f32>(64);
    launch!(gpu, *kernel, config, &mut data, &0)
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn threads_a_block() {
    let gpu = Gpu::load(&BROKEN);
    for (name, limit) in [("idle", 1024), ("bounded", 128)] {
        let kernel = gpu.kernel(name);
        let rows_of = |threads| LaunchConfig { block_dim: (threads, 2, 1), ..line_of(1, 1) };
        assert_eq!(kernel.max_threads_per_block(), Ok(limit as i32));
        run(&gpu, &kernel, rows_of(limit / 2)).unwrap();
        let phrase = format!("threads a block exceed the limit of {limit}");
        let outcome = run(&gpu, &kernel, rows_of(limit / 2 + 1));
        assert_fails(outcome, CUDA_ERROR_INVALID_VALUE, &[name, &phrase]);
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn block_and_grid_dimensions() {
    let gpu = Gpu::load(&BROKEN);
    let kernel = gpu.kernel("idle");
    let shaped = |grid_dim, block_dim| {
        run(&gpu, &kernel, LaunchConfig { grid_dim, block_dim, shared_mem_bytes: 0 })
    };
    let one = (1, 1, 1);
    shaped((1, 65_535, 1), one).unwrap();
    shaped(one, (1, 1, 64)).unwrap();
    for grid in [(0, 1, 1), (1 << 31, 1, 1), (1, 65_536, 1), (1, 1, 65_536)] {
        assert_fails(shaped(grid, one), CUDA_ERROR_INVALID_VALUE, &["grid ["]);
    }
    for block in [(1, 0, 1), (1, 1, 65)] {
        assert_fails(shaped(one, block), CUDA_ERROR_INVALID_VALUE, &["block ["]);
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn shared_memory_with_and_without_opting_in() {
    let gpu = Gpu::load(&BROKEN);
    let kernel = gpu.kernel("read_static_shared");
    assert_eq!(kernel.shared_size_bytes(), Ok(512));
    let room = |attribute| context().attribute(attribute).unwrap() - 512;
    let assert_limit = |limit: i32| {
        let with = |bytes| LaunchConfig { shared_mem_bytes: bytes as u32, ..line_of(1, 64) };
        run(&gpu, &kernel, with(limit)).unwrap();
        let outcome = run(&gpu, &kernel, with(limit + 1));
        assert_fails(outcome, CUDA_ERROR_INVALID_VALUE, &["dynamic shared memory exceed"]);
    };
    let opt_in = |size| kernel.set_attribute(CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, size);

    let default = room(CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK);
    let most = room(CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN);
    assert_eq!((default + 512, most + 512), (48 * 1024, 163 * 1024));
    assert_limit(default);
    for limit in [60_000, most] {
        opt_in(limit).unwrap();
        assert_limit(limit);
    }
    assert_fails(opt_in(most + 1), CUDA_ERROR_INVALID_VALUE, &["cannot opt in"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn static_shared_memory() {
    let source = r#"extern "C" __global__ void k(int i) {
        __shared__ volatile char bytes[48 * 1024 + 1];
        bytes[i] = 1;
    }"#;
    let outcome = context().load_module(compile(source, &[]));
    assert_fails(outcome, CUDA_ERROR_INVALID_PTX, &["static shared memory in k: 49153"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn occupancy_follows_threads_and_shared_memory() {
    let kernel = Gpu::load(&BROKEN).kernel("idle");
    let resident = |threads, bytes| {
        kernel.occupancy_max_active_blocks_per_multiprocessor(threads, bytes, None).unwrap()
    };
    assert_eq!([resident(32, 0), resident(200, 0), resident(32, 40 << 10)], [32, 9, 4]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn only_ptx_for_this_architecture_or_an_older_one_loads() {
    let cubin = Ptx::from_binary(b"\x7fELF\x02\x01\x01\x33\x07\0\0\0\0\0\0\0".to_vec());
    assert_fails(context().load_module(cubin), CUDA_ERROR_NO_BINARY_FOR_GPU, &[]);
    let load = |target| {
        let text = format!(".version 8.0 .target sm_{target} .address_size 64");
        context().load_module(Ptx::from_src(text))
    };
    assert_fails(load(75).unwrap().load_function("absent"), CUDA_ERROR_NOT_FOUND, &["absent"]);
    assert_fails(load(90), CUDA_ERROR_INVALID_PTX, &["target architecture"]);
}
