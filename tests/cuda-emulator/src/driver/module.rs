//! Loads and unloads modules.

use std::collections::HashMap;
use std::sync::Arc;

use super::function::Function;
use super::{Driver, Handle, Object, device};
use crate::error::{Code, Error, Result};
use crate::ptx::{self, Space, Variable};
use crate::translate::{Kernel, translate};

/// How a cubin and a fat binary begin. Neither has a zero byte, so both can be told from text.
const BINARY_SIGNATURES: [&[u8]; 2] = [b"\x7fELF", b"\x50\xed\x55\xba"];

/// A loaded module.
pub struct Module {
    pub functions: HashMap<String, Handle>,
    /// The address and size of each global and constant variable.
    pub variables: HashMap<String, (u64, usize)>,
}

/// What a module's functions have in common.
pub struct Image {
    pub ptx: String,
    pub target: u32,
    pub constant_bytes: usize,
    /// In the order of the module's variables; 0 for shared ones.
    pub addresses: Vec<u64>,
}

/// Loads PTX into the current context. All of it is translated now, and compiled on demand.
pub fn load(image: &[u8]) -> Result<Handle> {
    if BINARY_SIGNATURES.iter().any(|signature| image.starts_with(signature)) {
        return Err(Code::NoBinaryForGpu.because("the emulator runs only PTX"));
    }
    let text =
        str::from_utf8(image).map_err(|error| Code::InvalidPtx.because(error.to_string()))?;
    let parsed = ptx::parse(text).map_err(invalid)?;
    let kernels = translate(&parsed).map_err(invalid)?;
    let constants = parsed.variables.iter().filter(|variable| variable.space == Space::Constant);
    let constant_bytes = constants.map(|variable| variable.size).sum();
    check_limits(parsed.target, constant_bytes, &kernels)?;

    let mut driver = super::lock()?;
    let addresses = allocate(&mut driver, &parsed.variables)?;
    let placed = parsed.variables.iter().zip(&addresses).filter(|(_, address)| **address != 0);
    let variables = placed.map(|(v, &address)| (v.name.into(), (address, v.size))).collect();
    let image =
        Arc::new(Image { ptx: text.into(), target: parsed.target, constant_bytes, addresses });
    let mut functions = HashMap::new();
    for kernel in kernels {
        let name = kernel.name.clone();
        let function = Arc::new(Function::new(kernel, image.clone()));
        functions.insert(name, driver.create(Object::Function(function))?);
    }
    driver.create(Object::Module(Arc::new(Module { functions, variables })))
}

/// Destroys a module with its functions and variables.
pub fn unload(handle: Handle) -> Result<()> {
    let mut driver = super::lock()?;
    let module = driver.module(handle)?;
    for handle in module.functions.values().chain([&handle]) {
        driver.objects()?.remove(handle);
    }
    module.variables.values().try_for_each(|&(address, _)| driver.memory.free(address))
}

fn invalid(error: ptx::Error) -> Error {
    Code::InvalidPtx.because(format!("PTX line {}: {}", error.line, error.message))
}

fn check_limits(target: u32, constant_bytes: usize, kernels: &[Kernel]) -> Result<()> {
    let check = |what: &str, wanted: usize, limit: u32| {
        if wanted <= limit as usize {
            return Ok(());
        }
        Err(Code::InvalidPtx.because(format!("{what}: {wanted} exceeds the limit of {limit}")))
    };
    check("target architecture", target as usize, device::ARCHITECTURE)?;
    check("bytes of constant memory", constant_bytes, device::MAX_CONSTANT_BYTES)?;
    for kernel in kernels {
        let of = |what| format!("bytes of {what} in {}", kernel.name);
        check(&of("parameters"), kernel.parameter_bytes(), device::MAX_PARAMETER_BYTES)?;
        let shared = kernel.shared.static_bytes;
        check(&of("static shared memory"), shared, device::DEFAULT_SHARED_BYTES)?;
    }
    Ok(())
}

/// Allocates all of a module's variables, or none.
fn allocate(driver: &mut Driver, variables: &[Variable]) -> Result<Vec<u64>> {
    let device = driver.current_device()?;
    let mut addresses = vec![0; variables.len()];
    for (index, variable) in variables.iter().enumerate() {
        if variable.space == Space::Shared {
            continue;
        }
        match driver.memory.allocate(device, variable.size, Some(&variable.initial)) {
            Ok(address) => addresses[index] = address,
            Err(error) => {
                addresses.iter().filter(|&&a| a != 0).try_for_each(|&a| driver.memory.free(a))?;
                return Err(error);
            }
        }
    }
    Ok(addresses)
}
