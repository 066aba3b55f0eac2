//! The objects that are called across the edge, and their handles.

use abi_stable::std_types::{RArc, RBox, ROption, RSlice, RSliceMut, RStr, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use super::*;

#[sabi_trait]
pub trait HostAbi: Send + Sync {
    fn build(&self, kind: Kind, node: &Node) -> AbiResult<Instance>;
    fn position(&self, node: &Node) -> AbiResult<Point>;
    fn horizon(&self, node: &Node) -> AbiResult<AnyHorizon>;
    fn file(&self, node: &Node) -> AbiResult<RString>;
    fn text(&self, node: &Node) -> AbiResult<Node>;
    fn table(
        &self,
        node: &Node,
        columns: RSlice<'_, RStr<'_>>,
        header: Header,
    ) -> AbiResult<RVec<Node>>;
    #[sabi(last_prefix_field)]
    fn warn(&self, warning: Error);
}

#[sabi_trait]
pub trait MaterialAbi: Send + Sync {
    fn sample(&self, sites: RSlice<'_, Site>, out: RSliceMut<'_, Properties>) -> AbiResult<()>;
    fn interfaces(&self) -> AbiResult<RVec<Interface>>;
    #[sabi(last_prefix_field)]
    fn detail(&self) -> AbiResult<f64>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyMaterial {
    pub object: RArc<MaterialAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait SourceAbi: Send + Sync {
    fn emitters(&self, position: &Point) -> AbiResult<RVec<Emitter>>;
    #[sabi(last_prefix_field)]
    fn position(&self) -> AbiResult<ROption<Point>>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnySource {
    pub object: RArc<SourceAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait WaveletAbi: Send + Sync {
    fn values(&self, times: RSlice<'_, f64>) -> AbiResult<RVec<f64>>;
    fn onset(&self) -> AbiResult<f64>;
    #[sabi(last_prefix_field)]
    fn band(&self) -> AbiResult<Band>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyWavelet {
    pub object: RArc<WaveletAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait BoundaryAbi: Send + Sync {
    fn reflection(&self, face: &Face) -> AbiResult<Reflection>;
    fn drives(&self) -> AbiResult<RVec<Drive>>;
    #[sabi(last_prefix_field)]
    fn treatment(&self) -> AbiResult<Treatment>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyBoundary {
    pub object: RArc<BoundaryAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait ReceiverAbi: Send + Sync {
    fn components(&self) -> AbiResult<RVec<Component>>;
    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>>;
    #[sabi(last_prefix_field)]
    fn stations(&self) -> AbiResult<RVec<Point>>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyReceiver {
    pub object: RArc<ReceiverAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait HorizonAbi: Send + Sync {
    fn height(&self, x: f64, y: f64) -> AbiResult<f64>;
    fn level(&self) -> AbiResult<ROption<f64>>;
    #[sabi(last_prefix_field)]
    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyHorizon {
    pub object: RArc<HorizonAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait ProfileAbi: Send + Sync {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>>;
    fn reach(&self) -> AbiResult<Bounds>;
    #[sabi(last_prefix_field)]
    fn detail(&self) -> AbiResult<f64>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyProfile {
    pub object: RArc<ProfileAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait FormatAbi: Send + Sync {
    fn files(&self, group: RStr<'_>, of: RSlice<'_, Component>) -> AbiResult<RVec<RString>>;
    fn open(&self, paths: RVec<RString>, of: RSlice<'_, Component>) -> AbiResult<AnyWriter>;
    #[sabi(last_prefix_field)]
    fn check(&self, source: &Station, stations: RSlice<'_, Station>) -> AbiResult<()>;
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyFormat {
    pub object: RArc<FormatAbi_TO<'static, RBox<()>>>,
    pub origin: Origin,
}

#[sabi_trait]
pub trait WriterAbi: Send {
    fn write(&mut self, gather: Gather<'_>) -> AbiResult<()>;
    #[sabi(last_prefix_field)]
    fn finish(&mut self) -> AbiResult<()>;
}

#[repr(C)]
#[derive(StableAbi)]
pub struct AnyWriter {
    pub object: WriterAbi_TO<'static, RBox<()>>,
    pub origin: Origin,
}
