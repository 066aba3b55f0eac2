//! Finding the driver and opening a device.

#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cudarc::driver::sys::{self, CUdevice_attribute, CUresult};
use cudarc::driver::{CudaContext, DriverError};
use lithowave_solver::BackendError;

/// The version of the driver API that cudarc is built for. Later drivers keep all its functions.
const OLDEST_DRIVER: i32 = 12_000;

/// Turns the driver's errors into the backend's.
pub trait Explain<T> {
    /// `action` completes "could not ...".
    fn or_could_not(self, action: &str) -> Result<T, BackendError>;
}

impl<T> Explain<T> for Result<T, DriverError> {
    fn or_could_not(self, action: &str) -> Result<T, BackendError> {
        self.map_err(|error| {
            let cause = error.error_string().map(|text| text.to_string_lossy()).unwrap_or_default();
            BackendError(format!(
                "CUDA could not {action} ({:?}: {cause}); check the device with nvidia-smi, \
                 or use --backend cpu",
                error.0
            ))
        })
    }
}

/// One GPU, through its primary context.
pub struct Device {
    pub context: Arc<CudaContext>,
    pub name: String,
    /// The compute capability, as in `sm_80`.
    pub architecture: u32,
    /// The major version of the newest CUDA that the driver runs.
    pub driver_major: u32,
    pub multiprocessors: usize,
    /// The most shared memory that a kernel can ask for.
    pub shared_bytes: usize,
    /// The bytes that this backend's arrays take now.
    pub allocated: AtomicUsize,
}

impl Device {
    pub fn open(ordinal: usize) -> Result<Self, BackendError> {
        let driver_major = driver_version()? as u32 / 1000;
        check_ordinal(ordinal)?;
        let context = CudaContext::new(ordinal).or_could_not("open the device")?;
        // SAFETY: each array is used on the one stream that made it, which orders its uses.
        unsafe { context.disable_event_tracking() };

        let query = "query the device";
        let attribute = |which| context.attribute(which).or_could_not(query).map(|n| n as usize);
        let (major, minor) = context.compute_capability().or_could_not(query)?;
        Ok(Self {
            name: context.name().or_could_not(query)?,
            architecture: (10 * major + minor) as u32,
            driver_major,
            multiprocessors: attribute(
                CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT,
            )?,
            shared_bytes: attribute(
                CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN,
            )?,
            allocated: AtomicUsize::new(0),
            context,
        })
    }

    /// Fails unless `bytes` more are free.
    pub fn check_room(&self, bytes: usize) -> Result<(), BackendError> {
        if bytes <= self.free_bytes()? { Ok(()) } else { Err(self.no_room_for(bytes)) }
    }

    /// The error for `bytes` more that do not fit.
    pub fn no_room_for(&self, bytes: usize) -> BackendError {
        let (held, free) = (self.allocated.load(Ordering::Relaxed), self.free_bytes().unwrap_or(0));
        let [needed, available] = [bytes, free].map(|more| (held + more) as f64 / 1e6);
        BackendError(format!(
            "too little device memory: the run needs at least {needed:.1} MB, and {} has \
             {available:.1} MB for it; use single precision, a lower order or fewer elements, \
             stop other programs on the device, or use --backend cpu",
            self.name
        ))
    }

    fn free_bytes(&self) -> Result<usize, BackendError> {
        Ok(self.context.mem_get_info().or_could_not("query the device's memory")?.0)
    }
}

/// Comes before any other call, since cudarc panics on a missing library or function.
fn driver_version() -> Result<i32, BackendError> {
    // SAFETY: loads the driver, whose initialisers are sound, and calls nothing that it looks up.
    let is_present = unsafe {
        let has = |name: &&str| sys::culib().get::<*const ()>(name.as_bytes()).is_ok();
        sys::is_culib_present() && ["cuInit", "cuDriverGetVersion"].iter().all(has)
    };
    let mut version = 0;
    // SAFETY: the function exists, and writes one integer. A toolkit's link-time stub fails it.
    if !is_present || unsafe { sys::cuDriverGetVersion(&mut version) }.result().is_err() {
        return Err(BackendError(
            "no CUDA driver was found (libcuda.so.1); install NVIDIA's driver, give a container \
             access to the GPU, or use --backend cpu"
                .into(),
        ));
    }
    if version < OLDEST_DRIVER {
        let (major, minor) = (version / 1000, version % 1000 / 10);
        return Err(BackendError(format!(
            "the CUDA driver is too old: it supports CUDA {major}.{minor}, and 12.0 is needed; \
             install NVIDIA's driver 525 or later, or use --backend cpu"
        )));
    }
    Ok(version)
}

/// The number of devices that the driver sees.
pub fn device_count() -> Result<usize, BackendError> {
    driver_version()?;
    match CudaContext::device_count() {
        Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => Ok(0),
        count => Ok(count.or_could_not("start")? as usize),
    }
}

fn check_ordinal(ordinal: usize) -> Result<(), BackendError> {
    let count = device_count()?;
    match count {
        0 => Err(BackendError(
            "the CUDA driver sees no device; check nvidia-smi and CUDA_VISIBLE_DEVICES, \
             or use --backend cpu"
                .into(),
        )),
        _ if ordinal >= count => Err(BackendError(format!(
            "there is no CUDA device {ordinal}: the driver sees {count}; \
             choose a --device from 0 to {}",
            count - 1
        ))),
        _ => Ok(()),
    }
}
