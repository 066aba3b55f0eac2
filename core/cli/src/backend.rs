//! Choosing the hardware.

use lithowave_cuda::Cuda;
use lithowave_engine::{BackendChoice, Cpu, Error};
use lithowave_solver::Backend;

use crate::messages::say;

/// Starts the threads, of which the calling one is the first.
pub fn start_threads(threads: Option<u16>) -> Result<(), Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.use_current_thread()
        .build_global()
        .map_err(|cause| Error::Run(format!("cannot start threads: {cause}")))
}

/// The backend that was asked for. `auto` says why if it takes the CPU.
pub fn choose(choice: BackendChoice, device: usize) -> Result<Box<dyn Backend>, Error> {
    Ok(match choice {
        BackendChoice::Cpu => Box::new(Cpu::default()),
        BackendChoice::Cuda => Box::new(Cuda::open(device)?),
        BackendChoice::Auto => {
            match Cuda::open(device).and_then(|cuda| cuda.check().map(|()| cuda)) {
                Ok(cuda) => Box::new(cuda),
                Err(cause) => {
                    say(format!("note: using the CPU: {cause}"));
                    Box::new(Cpu::default())
                }
            }
        }
    })
}
