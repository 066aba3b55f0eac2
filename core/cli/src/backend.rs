//! Choosing the hardware.

use lithowave_engine::{BackendChoice, Cpu, Error};
use lithowave_solver::Backend;

/// Starts the threads, of which the calling one is the first.
pub fn start_threads(threads: Option<u16>) -> Result<(), Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.use_current_thread()
        .build_global()
        .map_err(|cause| Error::Run(format!("cannot start threads: {cause}")))
}

pub fn choose(_choice: BackendChoice, _device: usize) -> Result<Box<dyn Backend>, Error> {
    Ok(Box::new(Cpu::default()))
}
