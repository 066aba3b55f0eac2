//! A stream of work on a device, and the arrays that it uses.

#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::Ordering;

use bytemuck::Pod;
use cudarc::driver::sys::{CUevent_flags, CUresult};
use cudarc::driver::{CudaSlice, CudaStream, DevicePtr, DriverError, result};
use lithowave_solver::BackendError;

use crate::arguments::Address;
use crate::device::{Device, Explain};
use crate::kernel::Kernel;

/// A stream. Allocations, copies, launches and frees all go through it, so they happen in the
/// order of the calls. Each call binds the context first, and so may come from any thread.
pub struct Queue {
    pub device: Arc<Device>,
    stream: Arc<CudaStream>,
}

/// Bytes on the device.
pub struct Array {
    /// The driver refuses to allocate nothing.
    bytes: Option<CudaSlice<u8>>,
    pub address: Address,
    device: Arc<Device>,
}

impl Queue {
    pub fn new(device: &Arc<Device>) -> Result<Self, BackendError> {
        let stream = device.context.new_stream().or_could_not("create a stream")?;
        Ok(Self { device: device.clone(), stream })
    }

    /// `length` zero bytes.
    pub fn zeros(&self, length: usize) -> Result<Array, BackendError> {
        let bytes = match (length > 0).then(|| self.stream.alloc_zeros(length)).transpose() {
            Err(DriverError(CUresult::CUDA_ERROR_OUT_OF_MEMORY)) => {
                return Err(self.device.no_room_for(length));
            }
            bytes => bytes.or_could_not("allocate memory")?,
        };
        self.device.allocated.fetch_add(length, Ordering::Relaxed);
        let address = bytes.as_ref().map_or(0, |bytes| bytes.device_ptr(&self.stream).0);
        Ok(Array { bytes, address, device: self.device.clone() })
    }

    pub fn upload<T: Pod>(&self, values: &[T]) -> Result<Array, BackendError> {
        let mut array = self.zeros(size_of_val(values))?;
        self.write(&mut array, bytemuck::cast_slice(values))?;
        Ok(array)
    }

    /// Overwrites an array, and waits: the copy is asynchronous, and `source` only borrowed.
    pub fn write(&self, array: &mut Array, source: &[u8]) -> Result<(), BackendError> {
        if let Some(bytes) = &mut array.bytes {
            self.stream.memcpy_htod(source, bytes).or_could_not("copy to the device")?;
        }
        self.finish()
    }

    /// An array as it is after all work so far.
    pub fn download<T: Pod>(&self, array: &Array) -> Result<Vec<T>, BackendError> {
        let mut values = bytemuck::zeroed_vec(array.length() / size_of::<T>());
        if let Some(bytes) = &array.bytes {
            let target: &mut [u8] = bytemuck::cast_slice_mut(&mut values);
            self.stream.memcpy_dtoh(bytes, target).or_could_not("copy from the device")?;
        }
        self.finish()?;
        Ok(values)
    }

    /// Starts a kernel on `blocks` thread blocks. Unlike cudarc's builder, it allocates nothing.
    ///
    /// # Safety
    /// `argument` must be the kernel's one parameter. Its addresses must lead to this queue's
    /// arrays, with the lengths that the kernel expects for that many blocks.
    pub unsafe fn launch<A: Pod>(
        &self,
        kernel: &Kernel,
        blocks: usize,
        mut argument: A,
    ) -> Result<(), BackendError> {
        if blocks == 0 {
            return Ok(());
        }
        // The driver enforces the grid's limit of 2³¹ − 1, so the count must not wrap below it.
        let grid = (u32::try_from(blocks).unwrap_or(u32::MAX), 1, 1);
        self.device.context.bind_to_thread().or_could_not("use the device")?;
        // SAFETY: the caller vouches for the argument, which the driver copies before it returns.
        let outcome = unsafe {
            result::launch_kernel(
                kernel.function.cu_function(),
                grid,
                (kernel.shape.lanes as u32, kernel.shape.workers as u32, 1),
                kernel.shape.shared_bytes as u32,
                self.stream.cu_stream(),
                &mut [(&raw mut argument).cast()],
            )
        };
        outcome.or_could_not("launch a kernel")
    }

    /// Waits for all work so far. A kernel's fault shows here.
    pub fn finish(&self) -> Result<(), BackendError> {
        self.stream.synchronize().or_could_not("finish its work")
    }

    /// The seconds that the device spends on what `work` queues.
    pub fn time(
        &self,
        work: impl FnOnce() -> Result<(), BackendError>,
    ) -> Result<f64, BackendError> {
        let action = "time a kernel";
        let mark = || self.stream.record_event(Some(CUevent_flags::CU_EVENT_DEFAULT));
        let start = mark().or_could_not(action)?;
        work()?;
        let milliseconds = mark().and_then(|end| start.elapsed_ms(&end)).or_could_not(action)?;
        Ok(f64::from(milliseconds) / 1e3)
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // Freed memory stays in the driver's pool, counted as used, until the stream is waited for.
        self.finish().ok();
    }
}

impl Array {
    pub fn length(&self) -> usize {
        self.bytes.as_ref().map_or(0, CudaSlice::len)
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        // cudarc frees without binding the context, and this thread may never have used it.
        self.device.context.record_err(self.device.context.bind_to_thread());
        self.device.allocated.fetch_sub(self.length(), Ordering::Relaxed);
    }
}
