//! The driver's error codes, and the explanation that goes with each failure.

/// The values of `CUresult` that the emulator returns for failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    InvalidValue = 1,
    OutOfMemory = 2,
    NotInitialized = 3,
    NoDevice = 100,
    InvalidDevice = 101,
    InvalidContext = 201,
    NoBinaryForGpu = 209,
    InvalidPtx = 218,
    JitCompilerNotFound = 221,
    FileNotFound = 301,
    InvalidHandle = 400,
    NotFound = 500,
    IllegalAddress = 700,
    MisalignedAddress = 716,
    LaunchFailed = 719,
}

/// Each code with the name and the description that NVIDIA's driver gives it.
const CATALOGUE: [(Code, &str, &str); 15] = [
    (Code::InvalidValue, "INVALID_VALUE", "invalid argument"),
    (Code::OutOfMemory, "OUT_OF_MEMORY", "out of memory"),
    (Code::NotInitialized, "NOT_INITIALIZED", "initialization error"),
    (Code::NoDevice, "NO_DEVICE", "no CUDA-capable device is detected"),
    (Code::InvalidDevice, "INVALID_DEVICE", "invalid device ordinal"),
    (Code::InvalidContext, "INVALID_CONTEXT", "invalid device context"),
    (Code::NoBinaryForGpu, "NO_BINARY_FOR_GPU", "no kernel image is available for the device"),
    (Code::InvalidPtx, "INVALID_PTX", "a PTX JIT compilation failed"),
    (Code::JitCompilerNotFound, "JIT_COMPILER_NOT_FOUND", "PTX JIT compiler library not found"),
    (Code::FileNotFound, "FILE_NOT_FOUND", "file not found"),
    (Code::InvalidHandle, "INVALID_HANDLE", "invalid resource handle"),
    (Code::NotFound, "NOT_FOUND", "named symbol not found"),
    (Code::IllegalAddress, "ILLEGAL_ADDRESS", "an illegal memory access was encountered"),
    (Code::MisalignedAddress, "MISALIGNED_ADDRESS", "misaligned address"),
    (Code::LaunchFailed, "LAUNCH_FAILED", "unspecified launch failure"),
];

/// The name and the description of a `CUresult`.
pub fn describe(status: u32) -> Option<(String, &'static str)> {
    if status == 0 {
        return Some(("CUDA_SUCCESS".into(), "no error"));
    }
    let (_, name, description) = CATALOGUE.iter().find(|entry| entry.0 as u32 == status)?;
    Some((format!("CUDA_ERROR_{name}"), description))
}

impl Code {
    /// An error with this code.
    pub fn because(self, reason: impl Into<String>) -> Error {
        Error { code: self, reason: reason.into() }
    }

    /// Whether a correct host meets this code in normal use, and is expected to handle it.
    pub fn is_routine(self) -> bool {
        use Code::*;
        matches!(self, OutOfMemory | NoDevice | InvalidDevice | NoBinaryForGpu | NotFound)
    }
}

/// A failed driver call.
#[derive(Clone, Debug)]
pub struct Error {
    pub code: Code,
    pub reason: String,
}

pub type Result<T> = std::result::Result<T, Error>;
