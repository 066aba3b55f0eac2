//! Compiles and launches the kernels of the tests.

use std::env;
use std::fmt::Debug;
use std::sync::{Arc, LazyLock};

use cudarc::driver::sys::CUresult;
use cudarc::driver::{
    CudaContext, CudaFunction, CudaModule, CudaSlice, CudaStream, DeviceRepr, DriverError,
    LaunchConfig, ValidAsZeroBits,
};
use cudarc::nvrtc::{CompileOptions, Ptx, compile_ptx_with_opts};

pub static CORRECT: LazyLock<Ptx> =
    LazyLock::new(|| compile(include_str!("kernels/correct.cu"), &[]));
pub static BROKEN: LazyLock<Ptx> =
    LazyLock::new(|| compile(include_str!("kernels/broken.cu"), &["-lineinfo"]));

pub fn require_emulator() {
    assert!(
        env::var_os("LITHOWAVE_EMULATOR").is_some(),
        "this test needs the stand-in driver: run it under scripts/with-cuda-emulator"
    );
}

pub fn compile(source: &str, flags: &[&str]) -> Ptx {
    require_emulator();
    let options = flags.iter().map(|&flag| flag.into()).collect();
    let options = CompileOptions { arch: Some("compute_80"), options, ..Default::default() };
    compile_ptx_with_opts(source, options).unwrap()
}

pub fn context() -> Arc<CudaContext> {
    require_emulator();
    CudaContext::new(0).unwrap()
}

/// A module with a stream of its own.
pub struct Gpu {
    pub stream: Arc<CudaStream>,
    pub module: Arc<CudaModule>,
}

impl Gpu {
    pub fn load(ptx: &LazyLock<Ptx>) -> Self {
        // Checked before `ptx` is touched, whose failure would explain itself to one test only.
        require_emulator();
        Self::with(Ptx::clone(ptx))
    }

    pub fn with(ptx: Ptx) -> Self {
        let context = context();
        Self { stream: context.new_stream().unwrap(), module: context.load_module(ptx).unwrap() }
    }

    pub fn kernel(&self, name: &str) -> CudaFunction {
        self.module.load_function(name).unwrap()
    }

    pub fn upload<T: DeviceRepr>(&self, values: &[T]) -> CudaSlice<T> {
        self.stream.clone_htod(values).unwrap()
    }

    pub fn zeros<T: DeviceRepr + ValidAsZeroBits>(&self, count: usize) -> CudaSlice<T> {
        self.stream.alloc_zeros(count).unwrap()
    }

    pub fn download<T: DeviceRepr>(&self, slice: &CudaSlice<T>) -> Vec<T> {
        self.stream.clone_dtoh(slice).unwrap()
    }
}

pub fn line_of(blocks: u32, threads: u32) -> LaunchConfig {
    LaunchConfig { grid_dim: (blocks, 1, 1), block_dim: (threads, 1, 1), shared_mem_bytes: 0 }
}

/// `launch!(gpu, function, config, arguments...)`
macro_rules! launch {
    ($gpu:expr, $function:expr, $config:expr, $($argument:expr),+) => {{
        use cudarc::driver::PushKernelArg;
        let (function, config) = (&$function, $config);
        let mut builder = $gpu.stream.launch_builder(function);
        $(builder.arg($argument);)+
        // SAFETY: the arguments match the kernel's parameters, and the emulator checks the rest.
        unsafe { builder.launch(config) }.map(drop)
    }};
}
pub(crate) use launch;

/// Asserts that a call failed with `code`, and with each of `phrases` in its message.
#[track_caller]
pub fn assert_fails<T: Debug>(outcome: Result<T, DriverError>, code: CUresult, phrases: &[&str]) {
    let error = outcome.expect_err("the call should fail");
    let message = error.error_string().unwrap().to_str().unwrap();
    assert_eq!(error.0, code, "{message}");
    assert_eq!(error.error_name().unwrap().to_str().unwrap(), format!("{code:?}"));
    for phrase in phrases {
        assert!(message.contains(phrase), "`{phrase}` is not in: {message}");
    }
}
