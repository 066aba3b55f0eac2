//! Formats: the files that a receiver group's traces go into, whatever the instrument.

use std::path::PathBuf;

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RStr, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::Origin;
use crate::{AnyWriter, Component, Result, Station};

/// The key under which a format's entry has the survey's `time.start`, s, if that is not 0. The
/// engine adds it, so it is not among the type's own keys.
pub const RECORD_START: &str = "time.start";

/// A way to store traces. A group of receivers names it under `format`.
pub trait Format: Send + Sync + 'static {
    /// The plain names of the files for a group called `group`.
    fn files(&self, group: &str, components: &[Component]) -> Vec<String>;

    /// Starts those files, at `paths`. The engine gives them their real names once they are whole.
    fn open(&self, paths: &[PathBuf], components: &[Component]) -> Result<AnyWriter>;

    /// Refuses, before any stepping, a shot whose geometry the files cannot hold.
    fn check(&self, _source: &Station, _stations: &[Station]) -> Result<()> {
        Ok(())
    }
}

/// Any plugin's [`Format`].
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyFormat {
    object: RArc<FormatAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyFormat {
    /// Wraps a format.
    pub fn new(format: impl Format) -> Self {
        let object = RArc::new(FormatAbi_TO::from_value(Guarded::new(format), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Format::files`].
    pub fn files(&self, group: &str, components: &[Component]) -> Result<Vec<String>> {
        let names = self.origin.answer(self.object.files(group.into(), components.into()))?;
        Ok(names.into_iter().map(String::from).collect())
    }

    /// [`Format::open`]. The paths must be Unicode.
    pub fn open(&self, paths: &[&str], components: &[Component]) -> Result<AnyWriter> {
        let paths = paths.iter().map(|&path| path.into()).collect();
        let mut writer = self.origin.answer(self.object.open(paths, components.into()))?;
        writer.origin.inherit(&self.origin);
        Ok(writer)
    }

    /// [`Format::check`].
    pub fn check(&self, source: &Station, stations: &[Station]) -> Result<()> {
        self.origin.answer(self.object.check(source, stations.into()))
    }
}

#[sabi_trait]
pub trait FormatAbi: Send + Sync {
    fn files(&self, group: RStr<'_>, of: RSlice<'_, Component>) -> AbiResult<RVec<RString>>;
    fn open(&self, paths: RVec<RString>, of: RSlice<'_, Component>) -> AbiResult<AnyWriter>;
    #[sabi(last_prefix_field)]
    fn check(&self, source: &Station, stations: RSlice<'_, Station>) -> AbiResult<()>;
}

impl<T: Format> FormatAbi for Guarded<T> {
    fn files(&self, group: RStr<'_>, of: RSlice<'_, Component>) -> AbiResult<RVec<RString>> {
        self.call(|format| Ok(format.files(&group, &of).into_iter().map(RString::from).collect()))
    }

    fn open(&self, paths: RVec<RString>, of: RSlice<'_, Component>) -> AbiResult<AnyWriter> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_str().into()).collect();
        self.call(|format| format.open(&paths, &of))
    }

    fn check(&self, source: &Station, stations: RSlice<'_, Station>) -> AbiResult<()> {
        self.call(|format| format.check(source, &stations))
    }
}
