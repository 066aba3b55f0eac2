//! The caller's side of a call: what comes back is checked, and a fault names its plugin.

use abi_stable::StableAbi;
use abi_stable::std_types::{RArc, ROption, RString};

use crate::error::AbiResult;
use crate::{Dimension, Error, Place, Result};

/// The entry that an object was built from. One that a plugin makes for itself has none, until it
/// comes out of a call to one that has.
#[repr(transparent)]
#[derive(Clone, Default, StableAbi)]
pub(crate) struct Origin(ROption<RArc<Signature>>);

#[repr(C)]
#[derive(StableAbi)]
pub(crate) struct Signature {
    /// The type and its plugin, in words.
    pub maker: RString,
    pub place: Place,
    pub dimension: Dimension,
}

impl Origin {
    pub fn new(signature: Signature) -> Self {
        Self(ROption::RSome(RArc::new(signature)))
    }

    pub fn signature(&self) -> Option<&Signature> {
        self.0.as_deref().into_option()
    }

    pub fn inherit(&mut self, parent: &Self) {
        if self.0.is_none() {
            *self = parent.clone();
        }
    }

    /// A call's outcome. A fault that no nested object has answered for is this one's.
    pub fn answer<R>(&self, outcome: impl Into<Result<R>>) -> Result<R> {
        outcome.into().map_err(|error| match self.signature() {
            Some(Signature { maker, place, .. }) => error.signed(maker, place),
            None => error,
        })
    }

    /// The same, where `flaw` may find something wrong with the value.
    pub fn checked<R>(
        &self,
        outcome: AbiResult<R>,
        flaw: impl FnOnce(&R) -> Option<String>,
    ) -> Result<R> {
        let check = |value| flaw(&value).map_or(Ok(value), |flaw| Err(Error::fault(flaw)));
        self.answer(outcome.into_result().and_then(check))
    }
}

/// The flaw of `what`, unless all its numbers are finite.
pub(crate) fn unless_finite(what: &str, numbers: &[&[f64]]) -> Option<String> {
    let odd = numbers.iter().copied().flatten().find(|number| !number.is_finite())?;
    Some(format!("{what} is not finite: it holds {odd}"))
}
