//! A plugin's table of types, and the macros that make and export it.

use abi_stable::library::RootModule;
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RStr, RVec};
use abi_stable::{StableAbi, declare_root_module_statics};

use crate::capability::Offer;
use crate::error::AbiResult;
use crate::guard::guard;
use crate::origin::{Origin, Signature};
use crate::{
    AnyBoundary, AnyFormat, AnyHorizon, AnyMaterial, AnyReceiver, AnySource, AnyWavelet, Boundary,
    Context, Error, Format, Horizon, Key, Kind, Material, Node, Receiver, Result, Source, Wavelet,
};

/// How a `type` is named in a survey and built from its entry.
pub trait Configure: Sized {
    /// The value of `type`.
    const NAME: &'static str;
    /// What it is, in one line.
    const SUMMARY: &'static str;
    /// Its keys. The host has checked the entry against them before it calls `configure`.
    const KEYS: &'static [Key];
    /// For a boundary, a horizon or a format: where it is taken when the survey names no type.
    const DEFAULT_FOR: DefaultFor = DefaultFor::Nothing;

    /// Builds it from its entry in the survey.
    fn configure(node: &Node, context: &Context) -> Result<Self>;
}

/// What a type is the default for. Only one type may claim each.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum DefaultFor {
    /// Nothing.
    Nothing,
    /// The top boundary.
    Top,
    /// The sides and the bottom.
    OpenSides,
    /// A horizon that is a map without `type`.
    Horizons,
    /// A group of receivers without `format`.
    Traces,
}

/// One `type` that a plugin supplies.
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct PluginType {
    kind: Kind,
    default_for: DefaultFor,
    plugin: RStr<'static>,
    name: RStr<'static>,
    summary: RStr<'static>,
    keys: RSlice<'static, Key>,
    build: extern "C" fn(&Node, &Context) -> AbiResult<Instance>,
}

impl PluginType {
    /// What kind of thing it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// [`Configure::NAME`].
    pub fn name(&self) -> &'static str {
        self.name.as_str()
    }

    /// [`Configure::SUMMARY`].
    pub fn summary(&self) -> &'static str {
        self.summary.as_str()
    }

    /// [`Configure::KEYS`].
    pub fn keys(&self) -> &'static [Key] {
        self.keys.as_slice()
    }

    /// [`Configure::DEFAULT_FOR`].
    pub fn default_for(&self) -> DefaultFor {
        self.default_for
    }

    /// [`Configure::configure`]. Whatever the result does wrong is reported at `node`, with the
    /// names of this type and its plugin.
    pub fn build(&self, node: &Node, context: &Context) -> Result<Instance> {
        let origin = Origin::new(Signature {
            maker: format!("type `{}` of the plugin `{}`", self.name, self.plugin).into(),
            place: node.place.clone(),
            dimension: context.dimension(),
        });
        let mut instance = origin.answer((self.build)(node, context))?;
        instance.origin_mut().inherit(&origin);
        Ok(instance)
    }
}

/// Writes what is the same for each kind: its variant of `Instance`, the way back out of that,
/// and the constructor of `PluginType` that `plugin!` calls.
macro_rules! kinds {
    ($($list:ident: $kind:ident in $handle:ident),*) => {
        /// A built entry of any kind.
        #[repr(u8)]
        #[derive(Clone, StableAbi)]
        pub enum Instance {
            $(#[doc = concat!("A [`", stringify!($kind), "`].")] $kind($handle)),*
        }

        impl Instance {
            fn origin_mut(&mut self) -> &mut Origin {
                match self {
                    $(Self::$kind(handle) => &mut handle.origin),*
                }
            }
        }

        $(impl TryFrom<Instance> for $handle {
            type Error = Error;

            fn try_from(instance: Instance) -> Result<Self> {
                match instance {
                    Instance::$kind(handle) => Ok(handle),
                    _ => Err(Error::new(format!("the plugin built no {}", Kind::$kind))),
                }
            }
        })*

        impl PluginType {
            $(#[doc(hidden)]
            pub fn $list<T: Configure + $kind>() -> Self {
                extern "C" fn build<T: Configure + $kind>(
                    node: &Node,
                    context: &Context,
                ) -> AbiResult<Instance> {
                    guard(|| Ok(Instance::$kind($handle::new(T::configure(node, context)?))))
                }
                Self {
                    kind: Kind::$kind,
                    default_for: T::DEFAULT_FOR,
                    plugin: RStr::EMPTY,
                    name: T::NAME.into(),
                    summary: T::SUMMARY.into(),
                    keys: T::KEYS.into(),
                    build: build::<T>,
                }
            })*
        }
    };
}

kinds! {
    materials: Material in AnyMaterial,
    sources: Source in AnySource,
    wavelets: Wavelet in AnyWavelet,
    boundaries: Boundary in AnyBoundary,
    receivers: Receiver in AnyReceiver,
    horizons: Horizon in AnyHorizon,
    formats: Format in AnyFormat
}

/// All that one library supplies. [`plugin!`](crate::plugin!) makes it.
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Plugin {
    name: RStr<'static>,
    version: RStr<'static>,
    pub(crate) types: RVec<PluginType>,
    pub(crate) offers: RVec<Offer>,
}

impl Plugin {
    #[doc(hidden)]
    pub fn new(name: &'static str, version: &'static str, types: Vec<PluginType>) -> Self {
        let types =
            types.into_iter().map(|each| PluginType { plugin: name.into(), ..each }).collect();
        Self { name: name.into(), version: version.into(), types, offers: RVec::new() }
    }

    /// The plugin's name.
    pub fn name(&self) -> &'static str {
        self.name.as_str()
    }

    /// The version of its crate.
    pub fn version(&self) -> &'static str {
        self.version.as_str()
    }

    /// Its types.
    pub fn types(&self) -> &[PluginType] {
        &self.types
    }
}

/// What a library exports under the symbol `LITHOWAVE_PLUGIN_V1`.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = RootRef)))]
pub struct Root {
    /// The plugin.
    #[sabi(last_prefix_field)]
    pub plugin: &'static Plugin,
}

impl RootRef {
    /// The symbol that [`export!`](crate::export!) defines.
    pub const SYMBOL: &[u8] = b"LITHOWAVE_PLUGIN_V1\0";

    /// A root that lives as long as the process: libraries are never unloaded.
    pub fn leak(plugin: Plugin) -> Self {
        Root { plugin: Box::leak(Box::new(plugin)) }.leak_into_prefix()
    }
}

impl RootModule for RootRef {
    declare_root_module_statics! {RootRef}
    const BASE_NAME: &'static str = "lithowave_plugin";
    const NAME: &'static str = "lithowave plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

/// Defines `pub fn plugin() -> Plugin` from a name and lists of `materials`, `sources`,
/// `wavelets`, `boundaries`, `receivers`, `horizons` and `formats`. The [crate's page](crate) has
/// an example.
#[macro_export]
macro_rules! plugin {
    ($name:literal $(, $list:ident: [$($type:ty),* $(,)?])* $(,)?) => {
        /// The types that this crate supplies.
        pub fn plugin() -> $crate::Plugin {
            let types = vec![$($($crate::PluginType::$list::<$type>(),)*)*];
            $crate::Plugin::new($name, env!("CARGO_PKG_VERSION"), types)
        }
    };
}

/// Makes a `cdylib` loadable as the plugin that the given function returns.
///
/// It stands apart from [`plugin!`](crate::plugin!) because it defines a symbol with a fixed name,
/// which a program that has several plugins compiled in cannot hold twice.
#[macro_export]
macro_rules! export {
    ($plugin:path) => {
        const _: () = {
            use $crate::abi::RootRef;
            use $crate::abi::abi_stable::library;

            #[cfg(panic = "abort")]
            compile_error!("a plugin needs `panic = \"unwind\"`, or its panics would end the run");

            extern "C" fn root() -> library::RootModuleResult {
                $crate::abi::report_panics_as_errors();
                library::__call_root_module_loader(|| RootRef::leak($plugin()))
            }

            // SAFETY: `root` returns the `RootRef` whose layout the header describes, and nothing
            // else defines this symbol.
            #[unsafe(no_mangle)]
            static LITHOWAVE_PLUGIN_V1: library::LibHeader = unsafe {
                library::LibHeader::from_constructor::<RootRef>(root, library::CheckTypeLayout::Yes)
            };
        };
    };
}
