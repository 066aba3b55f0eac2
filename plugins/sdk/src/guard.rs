//! The plugin's side of a call. Unwinding across the ABI would abort, so panics are caught here.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::AbiResult;
use crate::{Error, Result};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    /// Where in the code this thread last panicked, if [`report_panics_as_errors`] is in force.
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs a plugin's code, and turns a panic into its fault.
pub(crate) fn guard<R>(body: impl FnOnce() -> Result<R>) -> AbiResult<R> {
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(body));
    IS_GUARDED.set(was_guarded);
    let outcome = outcome.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let at = LOCATION.take().map(|location| format!(" at {location}")).unwrap_or_default();
        Err(Error::fault(format!("a plugin panicked{at}: {cause}")))
    });
    outcome.into()
}

/// Keeps panics that become errors from being printed too, as every batch of a material may have
/// one. If a backtrace is asked for, the first is. A shared library has its own copy of `std`, so
/// the program's hook stays as it is.
pub fn report_panics_as_errors() {
    let usual = panic::take_hook();
    let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    let owes_backtrace = AtomicBool::new(wants_backtrace);
    panic::set_hook(Box::new(move |panic| {
        if IS_GUARDED.get() {
            LOCATION.set(panic.location().map(ToString::to_string));
        }
        if !IS_GUARDED.get() || owes_backtrace.swap(false, Ordering::Relaxed) {
            usual(panic);
        }
    }));
}

/// An object that is only called, and dropped, under guard.
pub(crate) struct Guarded<T>(Option<T>);

impl<T> Guarded<T> {
    pub fn new(object: T) -> Self {
        Self(Some(object))
    }

    pub fn call<R>(&self, body: impl FnOnce(&T) -> Result<R>) -> AbiResult<R> {
        guard(|| body(self.0.as_ref().expect("only `drop` takes the object")))
    }

    pub fn call_mut<R>(&mut self, body: impl FnOnce(&mut T) -> Result<R>) -> AbiResult<R> {
        guard(|| body(self.0.as_mut().expect("only `drop` takes the object")))
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // No caller is left to take an error, so the panic's own message has to do.
        catch_unwind(AssertUnwindSafe(|| drop(self.0.take()))).ok();
    }
}
