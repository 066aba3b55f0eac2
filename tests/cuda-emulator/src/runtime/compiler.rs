//! Compiles C to a shared library, through a cache on disk, and loads it.
#![allow(unsafe_code)]

use std::env;
use std::error::Error;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use libloading::Library;

use super::abi::Resume;
use crate::error::{Code, Result};

type Outcome<T> = std::result::Result<T, Box<dyn Error>>;

/// A loaded kernel.
pub struct Compiled {
    pub(super) resume: Resume,
    /// The bytes of registers that a thread keeps while it waits.
    pub(super) frame_size: usize,
    _library: Library,
}

impl Compiled {
    /// Loads the code of a translated kernel, compiling it unless the cache has it.
    pub fn load(source: &str) -> Result<Self> {
        let cache = cache_directory();
        build(source, &cache).and_then(|library| Self::open(&library)).map_err(|error| {
            let reason = format!("cannot compile a kernel in {}: {error}", cache.display());
            Code::JitCompilerNotFound.because(reason)
        })
    }

    fn open(path: &Path) -> Outcome<Self> {
        // SAFETY: the library is the translator's output, which has no initialisers and defines
        // these symbols with these types. `resume` is kept no longer than the library.
        unsafe {
            let library = Library::new(path)?;
            let resume = *library.get::<Resume>(b"resume")?;
            let frame_size = **library.get::<*const u64>(b"frame_size")? as usize;
            Ok(Self { resume, frame_size, _library: library })
        }
    }
}

fn cache_directory() -> PathBuf {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    variable("LITHOWAVE_EMULATOR_CACHE").unwrap_or_else(|| {
        let caches = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        caches.unwrap_or_else(env::temp_dir).join("lithowave/cuda-emulator")
    })
}

fn flags() -> Vec<&'static str> {
    let mut flags = vec!["-shared", "-fPIC", "-pipe", "-O1", "-fno-math-errno"];
    // PTX wraps integers, reads memory as any type, and fuses only where it says so.
    flags.extend(["-fwrapv", "-fno-strict-aliasing", "-ffp-contract=off"]);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("fma") {
        flags.push("-mfma");
    }
    flags
}

/// Returns the path of the library for `source`.
fn build(source: &str, cache: &Path) -> Outcome<PathBuf> {
    let flags = flags();
    let mut hasher = DefaultHasher::new();
    (source, &flags, env::consts::ARCH).hash(&mut hasher);
    let library = cache.join(format!("{:016x}.so", hasher.finish()));
    if library.exists() {
        return Ok(library);
    }

    // Of the threads and processes that want this library, one compiles it and the others wait.
    fs::create_dir_all(cache)?;
    let lock = File::create(library.with_extension("lock"))?;
    lock.lock()?;
    if library.exists() {
        return Ok(library);
    }

    // The library gets its name only once it is whole, since readers take no lock.
    let (input, output) = (library.with_extension("c"), library.with_extension("partial"));
    fs::write(&input, source)?;
    let mut command = Command::new("cc");
    command.args(flags).arg(&input).arg("-o").arg(&output).arg("-lm");
    let run = command.output().map_err(|error| format!("cannot run `cc`: {error}"))?;
    if !run.status.success() {
        return Err(format!("`cc` failed:\n{}", String::from_utf8_lossy(&run.stderr)).into());
    }
    fs::rename(output, &library)?;
    Ok(library)
}
