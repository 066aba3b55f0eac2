//! The PROJ library, by which GDAL reprojects rasters.
//!
//! It is loaded when a survey needs it and not linked, so that the program builds and runs without.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::LazyLock;

use libloading::Library;

/// The versions of `libproj.so` from PROJ 6.1 on, whose functions below are the same, and some to come.
const VERSIONS: std::ops::Range<u32> = 15..32;

const FORWARD: c_int = 1;
const LOG_NOTHING: c_int = 0;

/// A `PJ_CONTEXT *` or a `PJ *`.
type Handle = *mut c_void;

struct Functions {
    create_context: unsafe extern "C" fn() -> Handle,
    destroy_context: unsafe extern "C" fn(Handle) -> Handle,
    log_level: unsafe extern "C" fn(Handle, c_int) -> c_int,
    crs_to_crs: unsafe extern "C" fn(Handle, *const c_char, *const c_char, Handle) -> Handle,
    east_first: unsafe extern "C" fn(Handle, Handle) -> Handle,
    transform: unsafe extern "C" fn(Handle, c_int, usize, *mut [f64; 4]) -> c_int,
    destroy: unsafe extern "C" fn(Handle) -> Handle,
    _library: Library,
}

static FUNCTIONS: LazyLock<Option<Functions>> = LazyLock::new(|| {
    let versioned = VERSIONS.rev().map(|version| format!("libproj.so.{version}"));
    let mut names = versioned.chain([libloading::library_filename("proj").to_str()?.to_owned()]);
    // SAFETY: loading PROJ runs only its own initialisers, and the types are those of `proj.h`.
    unsafe {
        let library = names.find_map(|name| Library::new(name).ok())?;
        Some(Functions {
            create_context: *library.get(b"proj_context_create").ok()?,
            destroy_context: *library.get(b"proj_context_destroy").ok()?,
            log_level: *library.get(b"proj_log_level").ok()?,
            crs_to_crs: *library.get(b"proj_create_crs_to_crs").ok()?,
            east_first: *library.get(b"proj_normalize_for_visualization").ok()?,
            transform: *library.get(b"proj_trans_array").ok()?,
            destroy: *library.get(b"proj_destroy").ok()?,
            _library: library,
        })
    }
});

/// PROJ's way from one reference system to another. It chooses the best datum shift for each point.
pub struct Transformation {
    functions: &'static Functions,
    context: Handle,
    operation: Handle,
}

impl Transformation {
    /// Nothing, if PROJ is not installed or does not know both systems.
    pub fn new(from: &CStr, to: &str) -> Option<Self> {
        let (functions, to) = (FUNCTIONS.as_ref()?, CString::new(to).ok()?);
        // SAFETY: the texts end with NUL, and PROJ takes a null handle wherever one may arise here.
        let (context, operation) = unsafe {
            let context = (functions.create_context)();
            (functions.log_level)(context, LOG_NOTHING);
            let stated = (functions.crs_to_crs)(context, from.as_ptr(), to.as_ptr(), null_mut());
            let operation =
                if stated.is_null() { stated } else { (functions.east_first)(context, stated) };
            (functions.destroy)(stated);
            (context, operation)
        };
        Some(Self { functions, context, operation }).filter(|own| !own.operation.is_null())
    }

    /// Takes and gives the eastward coordinate first, and angles in degrees.
    pub fn apply(&self, [east, north]: [f64; 2]) -> Option<[f64; 2]> {
        // An infinite time stands for no epoch.
        let mut point = [east, north, 0.0, f64::INFINITY];
        // SAFETY: the operation is alive, and a `PJ_COORD` is four doubles.
        let status = unsafe { (self.functions.transform)(self.operation, FORWARD, 1, &mut point) };
        (status == 0).then_some([point[0], point[1]])
    }
}

impl Drop for Transformation {
    fn drop(&mut self) {
        // SAFETY: both handles are this value's own or null, and the context goes last.
        unsafe {
            (self.functions.destroy)(self.operation);
            (self.functions.destroy_context)(self.context);
        }
    }
}
