//! A plugin's table of types, their keys, and the entries that they are built from.

use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RArc, RBox, ROption, RResult, RSlice, RStr, RString, RVec};
use abi_stable::type_layout::TypeLayout;
use abi_stable::{RRef, StableAbi, declare_root_module_statics};

use super::*;

pub type AbiResult<T> = RResult<T, Error>;

impl RootModule for RootRef {
    declare_root_module_statics! {RootRef}
    const BASE_NAME: &'static str = "lithowave_plugin";
    const NAME: &'static str = "lithowave plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = RootRef)))]
pub struct Root {
    #[sabi(last_prefix_field)]
    pub plugin: &'static Plugin,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Plugin {
    pub name: RStr<'static>,
    pub version: RStr<'static>,
    pub types: RVec<PluginType>,
    pub offers: RVec<Offer>,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Offer {
    pub name: RStr<'static>,
    pub is_essential: bool,
    pub layout: &'static TypeLayout,
    pub table: RRef<'static, ()>,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct PluginType {
    pub kind: Kind,
    pub default_for: DefaultFor,
    pub plugin: RStr<'static>,
    pub name: RStr<'static>,
    pub summary: RStr<'static>,
    pub keys: RSlice<'static, Key>,
    pub build: extern "C" fn(&Node, &Context) -> AbiResult<Instance>,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Kind {
    Material,
    Source,
    Wavelet,
    Boundary,
    Receiver,
    Horizon,
    Format,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum DefaultFor {
    Nothing,
    Top,
    OpenSides,
    Horizons,
    Traces,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Key {
    pub name: RStr<'static>,
    pub shape: Shape,
    pub help: RStr<'static>,
    pub required: bool,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Shape {
    Number,
    Flag,
    Text,
    Path,
    Word(RStr<'static>),
    Position,
    Horizon,
    List(&'static Shape),
    Map(RSlice<'static, Key>),
    Named(&'static Shape),
    Either(RSlice<'static, Shape>),
    Typed(Kind, RSlice<'static, Key>),
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Node {
    pub value: Value,
    pub place: Place,
}

#[repr(u8)]
#[derive(Clone, StableAbi)]
pub enum Value {
    Empty,
    Flag(bool),
    Number(f64),
    Text(RString),
    List(RVec<Node>),
    Map(RVec<Entry>),
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Entry {
    pub key: RString,
    pub place: Place,
    pub node: Node,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Place {
    pub file: RArc<RString>,
    pub line: u32,
    pub column: u32,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Error {
    pub message: RString,
    pub place: ROption<Place>,
    pub is_fault: bool,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Context {
    pub setting: Setting,
    pub host: HostAbi_TO<'static, RBox<()>>,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Setting {
    pub dimension: Dimension,
    pub domain: Bounds,
    pub surface: AnyHorizon,
    pub sampling: Sampling,
    pub crs: RString,
    pub regions: RVec<RString>,
    pub model: ROption<AnyMaterial>,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Header {
    Required,
    Optional,
}

#[repr(u8)]
#[derive(Clone, StableAbi)]
pub enum Instance {
    Material(AnyMaterial),
    Source(AnySource),
    Wavelet(AnyWavelet),
    Boundary(AnyBoundary),
    Receiver(AnyReceiver),
    Horizon(AnyHorizon),
    Format(AnyFormat),
}

#[repr(transparent)]
#[derive(Clone, StableAbi)]
pub struct Origin(pub ROption<RArc<Signature>>);

#[repr(C)]
#[derive(StableAbi)]
pub struct Signature {
    pub maker: RString,
    pub place: Place,
    pub dimension: Dimension,
}
