//! Devices, memory, events, settings and the cache of compiled kernels.

use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use cudarc::driver::sys::CUevent_flags::CU_EVENT_DEFAULT;
use cudarc::driver::sys::CUresult::*;
use cudarc::driver::{CudaContext, DevicePtr, result};

use crate::harness::{CORRECT, Gpu, assert_fails, context, launch, line_of, require_emulator};

/// Set in the processes that [`start_again`] makes.
const CHILD: &str = "LITHOWAVE_EMULATOR_TEST_CHILD";

/// Starts the calling test in a new process, since a driver reads its settings only once.
fn start_again(settings: &[(&str, &str)]) -> Child {
    require_emulator();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--ignored", "--exact", thread::current().name().unwrap()]);
    command.env(CHILD, "1").envs(settings.iter().copied()).stdout(Stdio::piped()).spawn().unwrap()
}

fn assert_passes(child: Child) {
    let report = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(report.contains("ok. 1 passed"), "{report}");
}

fn with_settings(settings: &[(&str, &str)], test: impl FnOnce()) {
    if env::var_os(CHILD).is_some() { test() } else { assert_passes(start_again(settings)) }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn the_device_describes_itself() {
    let context = context();
    assert_eq!(context.name().unwrap(), "Emulated sm_80 device");
    assert_eq!(context.compute_capability(), Ok((8, 0)));
    assert_eq!(context.total_mem(), Ok(4 << 30));
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn no_device() {
    with_settings(&[("LITHOWAVE_EMULATOR_DEVICES", "0")], || {
        assert_fails(CudaContext::device_count(), CUDA_ERROR_NO_DEVICE, &[]);
    });
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn a_bad_setting_is_named() {
    with_settings(&[("LITHOWAVE_EMULATOR_MEMORY", "2GB")], || {
        assert_fails(CudaContext::new(0), CUDA_ERROR_INVALID_VALUE, &["EMULATOR_MEMORY"]);
    });
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn kernels_cannot_reach_the_memory_of_another_device() {
    with_settings(&[("LITHOWAVE_EMULATOR_DEVICES", "2")], || {
        assert_eq!(CudaContext::device_count(), Ok(2));
        assert_fails(CudaContext::new(2), CUDA_ERROR_INVALID_DEVICE, &[]);
        let other = CudaContext::new(1).unwrap().default_stream();
        let foreign = other.alloc_zeros::<u32>(1).unwrap();
        let pointer = foreign.device_ptr(&other).0;
        let gpu = Gpu::load(&CORRECT);
        let outcome = launch!(gpu, gpu.kernel("number_threads"), line_of(1, 1), &pointer);
        assert_fails(outcome, CUDA_ERROR_ILLEGAL_ADDRESS, &[]);
    });
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn memory_runs_out_and_comes_back() {
    with_settings(&[("LITHOWAVE_EMULATOR_MEMORY", "1000")], || {
        let context = context();
        let stream = context.default_stream();
        let first = stream.alloc_zeros::<u8>(600).unwrap();
        assert_eq!(context.mem_get_info(), Ok((400, 1000)));
        assert_fails(stream.alloc_zeros::<u8>(401), CUDA_ERROR_OUT_OF_MEMORY, &["400 free"]);
        drop(first);
        stream.alloc_zeros::<u8>(1000).unwrap();
    });
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn the_last_release_of_a_context_destroys_its_memory() {
    with_settings(&[], || {
        let stream = context().default_stream();
        stream.alloc_zeros::<u8>(600).unwrap().leak();
        drop(stream);
        assert_fails(result::mem_get_info(), CUDA_ERROR_INVALID_CONTEXT, &[]);
        assert_eq!(context().mem_get_info(), Ok((4 << 30, 4 << 30)));
    });
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn memory_starts_as_nan_and_copies_stay_in_bounds() {
    let stream = context().new_stream().unwrap();
    // SAFETY: every pattern of bits is a valid `f64`.
    let mut memory = unsafe { stream.alloc::<f64>(5) }.unwrap();
    let source = stream.clone_htod(&[1.5, 2.5, 3.5]).unwrap();
    stream.memcpy_dtod(&source.slice(1..), &mut memory.slice_mut(1..3)).unwrap();
    stream.memset_zeros(&mut memory.slice_mut(3..4)).unwrap();
    let values = stream.clone_dtoh(&memory).unwrap();
    assert!(values[0].is_nan() && values[4].is_nan());
    assert_eq!(values[1..4], [2.5, 3.5, 0.0]);

    // SAFETY: the host's side is a valid slice, and the emulator checks the device's.
    let overrun = unsafe { result::memcpy_htod_sync(memory.device_ptr(&stream).0, &[0f64; 6]) };
    assert_fails(overrun, CUDA_ERROR_INVALID_VALUE, &["no allocation holds 48 bytes"]);
    assert_fails(stream.alloc_zeros::<u8>(0), CUDA_ERROR_INVALID_VALUE, &["0 bytes"]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn pinned_memory_takes_part_in_copies() {
    let context = context();
    let stream = context.default_stream();
    // SAFETY: the copy fills it before it is read.
    let mut pinned = unsafe { context.alloc_pinned::<u16>(2) }.unwrap();
    stream.memcpy_dtoh(&stream.clone_htod(&[7u16, 9]).unwrap(), &mut pinned).unwrap();
    assert_eq!(pinned.as_slice().unwrap(), [7, 9]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn events_measure_time_unless_created_not_to() {
    let stream = context().new_stream().unwrap();
    let start = stream.record_event(Some(CU_EVENT_DEFAULT)).unwrap();
    thread::sleep(Duration::from_millis(20));
    let end = stream.record_event(Some(CU_EVENT_DEFAULT)).unwrap();
    assert!((20.0..10_000.0).contains(&start.elapsed_ms(&end).unwrap()));
    let untimed = stream.record_event(None).unwrap();
    assert_fails(start.elapsed_ms(&untimed), CUDA_ERROR_INVALID_HANDLE, &["timing disabled"]);
}

/// Launches one kernel many times from each of several threads.
fn count_in_threads() {
    let count = || {
        let gpu = Gpu::load(&CORRECT);
        let (kernel, mut sums) = (gpu.kernel("number_threads"), gpu.zeros::<u32>(256));
        for _ in 0..200 {
            launch!(gpu, kernel, line_of(4, 64), &mut sums).unwrap();
        }
        assert_eq!(gpu.download(&sums), (0..256).map(|i| 200 * i).collect::<Vec<_>>());
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(count))));
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn threads_and_processes_share_one_compiled_kernel() {
    if env::var_os(CHILD).is_some() {
        return count_in_threads();
    }
    let cache = tempfile::tempdir().unwrap();
    let setting = ("LITHOWAVE_EMULATOR_CACHE", cache.path().to_str().unwrap());
    [start_again(&[setting]), start_again(&[setting])].into_iter().for_each(assert_passes);
    let files = fs::read_dir(&cache).unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(files.filter(|path| path.extension().is_some_and(|e| e == "so")).count(), 1);
    // With no compiler to be found, only the cache can supply the kernel.
    assert_passes(start_again(&[setting, ("PATH", cache.path().to_str().unwrap())]));
}
