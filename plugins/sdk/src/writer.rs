//! Writers: where a receiver group's traces go.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RBox, RSlice};
use abi_stable::{StableAbi, sabi_trait};

use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::Origin;
use crate::{Result, Station};

/// The open files of one receiver group.
pub trait Writer: Send + 'static {
    /// Takes the next shot. Shots come in order.
    fn write(&mut self, gather: &Gather) -> Result<()>;

    /// Completes and flushes the files, after the last shot.
    fn finish(&mut self) -> Result<()>;
}

/// What one group recorded of one shot, at the survey's [`Sampling`](crate::Sampling).
#[repr(C)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub struct Gather<'a> {
    source: Station,
    stations: RSlice<'a, Station>,
    samples: RSlice<'a, f64>,
    trace_length: usize,
}

impl<'a> Gather<'a> {
    /// `samples` runs over components, then stations, then (fastest) `trace_length` times.
    pub fn new(
        source: Station,
        stations: &'a [Station],
        samples: &'a [f64],
        trace_length: usize,
    ) -> Self {
        Self { source, stations: stations.into(), samples: samples.into(), trace_length }
    }

    /// The shot's number and position.
    pub fn source(&self) -> &Station {
        &self.source
    }

    /// The group's stations for this shot.
    pub fn stations(&self) -> &'a [Station] {
        self.stations.as_slice()
    }

    /// One trace, in its component's unit.
    pub fn trace(&self, component: usize, station: usize) -> &'a [f64] {
        let trace = component * self.stations.len() + station;
        &self.samples.as_slice()[trace * self.trace_length..][..self.trace_length]
    }
}

/// Any plugin's [`Writer`].
#[repr(C)]
#[derive(StableAbi)]
pub struct AnyWriter {
    object: WriterAbi_TO<'static, RBox<()>>,
    pub(crate) origin: Origin,
}

impl AnyWriter {
    /// Wraps a writer.
    pub fn new(writer: impl Writer) -> Self {
        let object = WriterAbi_TO::from_value(Guarded::new(writer), TD_Opaque);
        Self { object, origin: Origin::default() }
    }

    /// [`Writer::write`].
    pub fn write(&mut self, gather: &Gather) -> Result<()> {
        self.origin.answer(self.object.write(*gather))
    }

    /// [`Writer::finish`].
    pub fn finish(mut self) -> Result<()> {
        self.origin.answer(self.object.finish())
    }
}

#[sabi_trait]
pub trait WriterAbi: Send {
    fn write(&mut self, gather: Gather<'_>) -> AbiResult<()>;
    #[sabi(last_prefix_field)]
    fn finish(&mut self) -> AbiResult<()>;
}

impl<T: Writer> WriterAbi for Guarded<T> {
    fn write(&mut self, gather: Gather<'_>) -> AbiResult<()> {
        self.call_mut(|writer| writer.write(&gather))
    }

    fn finish(&mut self) -> AbiResult<()> {
        self.call_mut(|writer| writer.finish())
    }
}
