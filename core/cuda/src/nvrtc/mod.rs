//! NVIDIA's run-time compiler. cudarc cannot be pointed at a library, so it is called directly.

#![allow(unsafe_code)]

mod search;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::{env, ptr};

use libloading::Library;
use lithowave_solver::BackendError;

type Handle = *mut c_void;
type Text = *const c_char;
type Status = c_int;

/// A file of CUDA C++.
#[derive(Clone, Copy, Hash)]
pub struct Source {
    pub name: &'static str,
    pub text: &'static str,
}

/// What a compilation gives.
pub struct Compiled {
    /// Empty if the target was a virtual architecture.
    pub cubin: Vec<u8>,
    /// With its closing zero byte.
    pub ptx: Vec<u8>,
    pub log: String,
}

/// The pair of functions that give one output's size and its bytes.
struct Output(
    unsafe extern "C" fn(Handle, *mut usize) -> Status,
    unsafe extern "C" fn(Handle, *mut u8) -> Status,
);

/// A loaded NVRTC.
pub struct Nvrtc {
    /// Major and minor.
    pub version: (u32, u32),
    /// The architectures that this NVRTC compiles for.
    pub architectures: Vec<u32>,
    create:
        unsafe extern "C" fn(*mut Handle, Text, Text, c_int, *const Text, *const Text) -> Status,
    compile: unsafe extern "C" fn(Handle, c_int, *const Text) -> Status,
    destroy: unsafe extern "C" fn(*mut Handle) -> Status,
    cubin: Output,
    ptx: Output,
    log: Output,
}

impl Nvrtc {
    /// The first one installed that compiles for `architecture` or an earlier one, and whose code
    /// a driver for CUDA `driver_major` runs.
    pub fn find(architecture: u32, driver_major: u32) -> Result<Self, BackendError> {
        let mut passed_over = Vec::new();
        for path in search::candidates(&|name| env::var_os(name)) {
            let reason = match Self::load(&path) {
                Ok(nvrtc) => match nvrtc.objection(architecture, driver_major) {
                    None => return Ok(nvrtc),
                    Some(reason) => reason,
                },
                Err(error) if path.is_absolute() => format!("does not load: {error}"),
                Err(_) => continue,
            };
            passed_over.push(format!(" ({} {reason})", path.display()));
        }
        Err(BackendError(format!(
            "no usable NVRTC, the CUDA run-time compiler, was found{}; run \
             `pip install nvidia-cuda-nvrtc-cu12`, set CUDA_HOME to a CUDA 12 or 13 toolkit, \
             or use --backend cpu",
            passed_over.concat()
        )))
    }

    fn objection(&self, architecture: u32, driver_major: u32) -> Option<String> {
        let (major, minor) = self.version;
        let fault = if major < 12 {
            "is too old".into()
        } else if major > driver_major {
            "needs a newer driver".into()
        } else if self.architectures.iter().all(|&known| known > architecture) {
            format!("does not compile for sm_{architecture}")
        } else {
            return None;
        };
        Some(format!("is version {major}.{minor}, which {fault}"))
    }

    fn load(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: NVRTC's initialisers are sound, and the types are those of nvrtc.h. The list of
        // architectures has the length that NVRTC asks for. No library is ever unloaded, so the
        // functions stay valid.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            // NVRTC opens its builtins by bare name, which finds them only on the loader's path or
            // already loaded.
            search::builtins(path).iter().flat_map(|p| Library::new(p)).for_each(std::mem::forget);

            type Numbers = unsafe extern "C" fn(*mut u32) -> Status;
            type Version = unsafe extern "C" fn(*mut u32, *mut u32) -> Status;
            let (mut version, mut count) = ((0, 0), 0);
            library.get::<Version>(b"nvrtcVersion")?(&mut version.0, &mut version.1);
            library.get::<Numbers>(b"nvrtcGetNumSupportedArchs")?(&mut count);
            let mut architectures = vec![0; count as usize];
            library.get::<Numbers>(b"nvrtcGetSupportedArchs")?(architectures.as_mut_ptr());
            let output = |name: &str| -> Result<Output, libloading::Error> {
                let size = *library.get(format!("nvrtcGet{name}Size").as_bytes())?;
                Ok(Output(size, *library.get(format!("nvrtcGet{name}").as_bytes())?))
            };
            Ok(Self {
                version,
                architectures,
                create: *library.get(b"nvrtcCreateProgram")?,
                compile: *library.get(b"nvrtcCompileProgram")?,
                destroy: *library.get(b"nvrtcDestroyProgram")?,
                cubin: output("CUBIN")?,
                ptx: output("PTX")?,
                log: output("ProgramLog")?,
            })
        }
    }

    pub fn compile(
        &self,
        main: Source,
        headers: &[Source],
        options: &[String],
    ) -> Result<Compiled, BackendError> {
        let files = || [&main].into_iter().chain(headers);
        let names = CStrings::new(files().map(|file| file.name));
        let texts = CStrings::new(files().map(|file| file.text));
        let flags = CStrings::new(options.iter().map(String::as_str));
        let (names, texts, flags) = (names.pointers(), texts.pointers(), flags.pointers());
        let mut program = ptr::null_mut();
        // SAFETY: the strings outlive the program, each list is as long as its count, and each
        // buffer has the size that NVRTC asks for. It refuses a program that it failed to create.
        let (status, [cubin, ptx, log]) = unsafe {
            let (count, included) = (headers.len() as c_int, texts[1..].as_ptr());
            (self.create)(&mut program, texts[0], names[0], count, included, names[1..].as_ptr());
            let status = (self.compile)(program, flags.len() as c_int, flags.as_ptr());
            let outputs = [&self.cubin, &self.ptx, &self.log].map(|Output(size, copy)| {
                let mut length = 0;
                size(program, &mut length);
                let mut bytes = vec![0; length];
                if length > 0 {
                    copy(program, bytes.as_mut_ptr());
                }
                bytes
            });
            (self.destroy)(&mut program);
            (status, outputs)
        };
        let log = CStr::from_bytes_until_nul(&log).unwrap_or_default().to_string_lossy().into();
        if status != 0 {
            let ((major, minor), name) = (self.version, main.name);
            return Err(BackendError(format!(
                "NVRTC {major}.{minor} could not compile {name} (error {status}); reinstall it \
                 with its builtins library, or use --backend cpu\n{log}"
            )));
        }
        Ok(Compiled { cubin, ptx, log })
    }
}

struct CStrings(Vec<CString>);

impl CStrings {
    fn new<'a>(strings: impl Iterator<Item = &'a str>) -> Self {
        Self(strings.map(|text| CString::new(text).expect("sources hold no zero byte")).collect())
    }

    fn pointers(&self) -> Vec<Text> {
        self.0.iter().map(|string| string.as_ptr()).collect()
    }
}
