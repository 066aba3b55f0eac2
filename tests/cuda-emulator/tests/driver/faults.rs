//! Kernels that are broken on purpose are reported, and their sound twins are not.

use cudarc::driver::sys::CUresult::*;
use cudarc::driver::{DevicePtr, DriverError, LaunchConfig};
use cudarc::nvrtc::Ptx;

use crate::harness::{BROKEN, Gpu, assert_fails, compile, context, launch, line_of};

/// Runs two blocks of 64 threads, with 128 floats of data and 64 of dynamic shared memory.
fn run(kernel: &str, argument: i32) -> Result<Vec<f32>, DriverError> {
    let gpu = Gpu::load(&BROKEN);
    let config = LaunchConfig { shared_mem_bytes: 256, ..line_of(2, 64) };
    let mut data = gpu.zeros::<f32>(128);
    launch!(gpu, gpu.kernel(kernel), config, &mut data, &argument)?;
    Ok(gpu.download(&data))
}

#[track_caller]
fn assert_out_of_bounds(kernel: &str, argument: i32, phrases: &[&str]) {
    assert_fails(run(kernel, argument), CUDA_ERROR_ILLEGAL_ADDRESS, phrases);
}

#[track_caller]
fn assert_aborts(kernel: &str, argument: i32, phrases: &[&str]) {
    assert_fails(run(kernel, argument), CUDA_ERROR_LAUNCH_FAILED, phrases);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn global_accesses_out_of_bounds() {
    run("read_global", 64).unwrap();
    assert_out_of_bounds("read_global", 65, &["global read of 4 bytes at offset 512"]);
    assert_out_of_bounds("read_global", -1, &["offset -4 of an allocation of 512 bytes"]);
    assert_out_of_bounds("write_global", 1 << 30, &["out-of-bounds global write"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn a_report_names_kernel_block_thread_and_line() {
    let outcome = run("write_global", 3);
    let ptx = BROKEN.to_src();
    let mut lines = ptx.lines().zip(1..).skip_while(|(l, _)| !l.contains(".entry write_global"));
    let (_, line) = lines.find(|(text, _)| text.contains("st.global")).unwrap();
    let place = format!(
        "in kernel write_global, block [1, 0, 0], thread [61, 0, 0], PTX line {line} `st.global"
    );
    assert_fails(outcome, CUDA_ERROR_ILLEGAL_ADDRESS, &[&place]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn freed_and_null_pointers() {
    let gpu = Gpu::load(&BROKEN);
    let kernel = gpu.kernel("read_global");
    let freed = gpu.zeros::<f32>(8).device_ptr(&gpu.stream).0;
    let _successor = gpu.zeros::<f32>(8);
    for pointer in [freed, 0] {
        let outcome = launch!(gpu, kernel, line_of(1, 1), &pointer, &0);
        assert_fails(outcome, CUDA_ERROR_ILLEGAL_ADDRESS, &["in no live allocation"]);
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn shared_accesses_out_of_bounds_even_into_another_array() {
    run("read_static_shared", 0).unwrap();
    assert_out_of_bounds("read_static_shared", 1, &["shared read", "first (256 bytes)"]);
    assert_out_of_bounds("read_static_shared", -1, &["offset -4", "first"]);
    assert_out_of_bounds("read_dynamic_shared", 1, &["offset 256 of dynamic shared memory"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn local_and_constant_accesses_out_of_bounds() {
    run("read_local", 7).unwrap();
    assert_out_of_bounds("read_local", 8, &["local read of 4 bytes at offset 32"]);
    assert_eq!(run("read_constant", 3).unwrap()[0], 4.0);
    assert_out_of_bounds("read_constant", 4, &["allocation of 16 bytes", "ld.const"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn misaligned_vectors() {
    for (kernel, phrase) in [
        ("read_vector", "misaligned global read of 16 bytes"),
        ("read_shared_vector", "misaligned shared read of 8 bytes"),
    ] {
        run(kernel, 4).unwrap();
        assert_fails(run(kernel, 1), CUDA_ERROR_MISALIGNED_ADDRESS, &[phrase]);
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn a_missing_barrier_between_write_and_read_whichever_runs_first() {
    assert_aborts("broadcast_without_barrier", 0, &["race", "this read", "thread's write"]);
    assert_aborts("broadcast_without_barrier", 63, &["race", "this write", "thread's read"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn a_missing_barrier_before_shared_memory_is_reused() {
    run("reuse_without_barrier", 1).unwrap();
    assert_aborts("reuse_without_barrier", 2, &["shared-memory race", "ld.shared", "st.shared"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn races_with_other_writes_and_with_atomics() {
    assert_aborts("write_same_slot", 5, &["this write at offset 20", "thread's write"]);
    run("read_during_atomics", -1).unwrap();
    assert_aborts("read_during_atomics", 0, &["this atomic update", "thread's read"]);
    assert_aborts("read_during_atomics", 63, &["this read", "atom.shared"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn warp_barriers_order_only_their_warp_and_shuffles_nothing() {
    run("swap_after_warp_barrier", 31).unwrap();
    assert_aborts("swap_after_warp_barrier", 32, &["shared-memory race"]);
    assert_aborts("write_after_shuffle", 0, &["this write", "thread [0, 0, 0]"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn divergent_barriers() {
    for kernel in ["split_barrier", "skip_barrier", "skip_warp_barrier"] {
        run(kernel, 64).unwrap();
    }
    assert_aborts("split_barrier", 32, &["divergent barrier: thread [32, 0, 0] waits at PTX"]);
    assert_aborts("skip_barrier", 10, &["divergent barrier: thread [10, 0, 0] has exited"]);
    assert_aborts("skip_warp_barrier", 5, &["divergent warp operation: thread [5, 0, 0] waits"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn undefined_values_are_nan() {
    assert!(run("read_dynamic_shared", 0).unwrap()[..64].iter().all(|value| value.is_nan()));
    let shuffled = run("shuffle_from_absent_lane", 4).unwrap();
    assert!(shuffled[0] == 0.0 && shuffled[3].is_nan());
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn traps_and_division_by_zero() {
    assert_eq!(run("divide", 5).unwrap()[63], 12.0);
    assert_aborts("divide", 0, &["integer division by zero"]);
    assert_aborts("trap_thread", 40, &["trap;", "thread [40, 0, 0]"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn unknown_instructions_fail_the_load() {
    let ptx = compile(r#"extern "C" __global__ void k() { asm("nanosleep.u32 5;"); }"#, &[]);
    let line = 1 + ptx.to_src().lines().position(|line| line.contains("nanosleep")).unwrap();
    let phrase = format!("PTX line {line}: nanosleep.u32: unknown instruction");
    assert_fails(context().load_module(ptx), CUDA_ERROR_INVALID_PTX, &[&phrase]);
    let garbage = context().load_module(Ptx::from_src("not PTX"));
    assert_fails(garbage, CUDA_ERROR_INVALID_PTX, &["expected `.version`"]);
}
