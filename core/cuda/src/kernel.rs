//! Compiling kernels through the cache, and loading them on a device.

use std::sync::Arc;

use cudarc::driver::sys::CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
use cudarc::driver::{CudaFunction, CudaModule};
use cudarc::nvrtc::Ptx;
use lithowave_solver::BackendError;

use crate::cache::Cache;
use crate::device::{Device, Explain};
use crate::nvrtc::{Compiled, Nvrtc};
use crate::variant::{HEADERS, Program, Shape, Variant};

/// A kernel that is ready to launch. It keeps its module loaded.
pub struct Kernel {
    pub function: CudaFunction,
    pub shape: Shape,
}

/// A loaded [`Program`].
pub struct Module {
    module: Arc<CudaModule>,
    shape: Shape,
}

/// NVRTC, set up for one architecture.
pub struct Compiler {
    pub nvrtc: Nvrtc,
    pub cache: Cache,
    target: String,
}

impl Compiler {
    pub fn new(architecture: u32, driver_major: u32) -> Result<Self, BackendError> {
        let nvrtc = Nvrtc::find(architecture, driver_major)?;
        // A device that is newer than NVRTC gets PTX alone, which its driver compiles.
        let known = nvrtc.architectures.iter().filter(|&&known| known <= architecture).max();
        let target = match known {
            Some(&earlier) if earlier < architecture => format!("compute_{earlier}"),
            _ => format!("sm_{architecture}"),
        };
        Ok(Self { nvrtc, cache: Cache::of_user(), target })
    }

    /// The log holds ptxas's report on each kernel.
    pub fn compile(&self, variant: Variant, program: Program) -> Result<Compiled, BackendError> {
        let mut options = variant.options(program);
        options
            .extend([format!("--gpu-architecture={}", self.target), "--ptxas-options=-v".into()]);
        if self.nvrtc.version >= (12, 9) {
            // These versions keep a cache of their own, and ptxas does not run for a hit there.
            options.push("--no-cache".into());
        }
        let key = |part| (part, program.source(), HEADERS, &options, self.nvrtc.version);
        let parts = ["cubin", "ptx", "log"];
        if let [Some(cubin), Some(ptx), Some(log)] = parts.map(|part| self.cache.read(&key(part))) {
            return Ok(Compiled { cubin, ptx, log: String::from_utf8_lossy(&log).into() });
        }
        let compiled = self.nvrtc.compile(program.source(), &HEADERS, &options)?;
        let values = [&compiled.cubin, &compiled.ptx, compiled.log.as_bytes()];
        parts.into_iter().zip(values).for_each(|(part, value)| self.cache.write(&key(part), value));
        Ok(compiled)
    }

    /// The cubin goes first, since a driver refuses PTX from an NVRTC newer than itself.
    pub fn load(
        &self,
        device: &Device,
        variant: Variant,
        program: Program,
    ) -> Result<Module, BackendError> {
        let Compiled { cubin, ptx, .. } = self.compile(variant, program)?;
        let load = |image| device.context.load_module(Ptx::from_binary(image));
        let native = Some(cubin).filter(|cubin| !cubin.is_empty()).and_then(|c| load(c).ok());
        let module = native.map_or_else(|| load(ptx), Ok).or_could_not("load the kernels")?;
        Ok(Module { module, shape: variant.shape(program) })
    }
}

impl Module {
    pub fn kernel(&self, name: &str) -> Result<Kernel, BackendError> {
        // `load_module` has bound the context to this thread.
        let function = self.module.load_function(name).or_could_not("load a kernel")?;
        // Without asking, a kernel may use only 48 KiB.
        let bytes = self.shape.shared_bytes as i32;
        function
            .set_attribute(CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, bytes)
            .or_could_not("reserve shared memory")?;
        Ok(Kernel { function, shape: self.shape })
    }
}
