//! How version 1 of the ABI grows without changing.

use std::marker::PhantomData;

use abi_stable::abi_stability::check_layout_compatibility;
use abi_stable::std_types::{RStr, RVec};
use abi_stable::type_layout::TypeLayout;
use abi_stable::{RRef, StableAbi};

use crate::{Error, Plugin, PluginType, Result};

/// The name of something that a plugin may offer beside its types: a table `T` of new data and
/// `extern "C"` functions. Once released, `T` is as frozen as the rest of the ABI.
pub struct Capability<T> {
    name: &'static str,
    is_essential: bool,
    table: PhantomData<T>,
}

impl<T> Capability<T> {
    /// One that an engine may ignore, and still be right.
    pub const fn optional(name: &'static str) -> Self {
        Self { name, is_essential: false, table: PhantomData }
    }

    /// One without which the results would be wrong. An engine that does not know it refuses the
    /// plugin.
    pub const fn essential(name: &'static str) -> Self {
        Self { name, is_essential: true, table: PhantomData }
    }
}

/// The names of the types that give way to another plugin's.
const FALLBACKS: Capability<RVec<RStr<'static>>> = Capability::optional("fallbacks");

/// A capability's table, with its type erased so that [`Plugin`] need not know it.
#[repr(C)]
#[derive(Clone, StableAbi)]
pub(crate) struct Offer {
    name: RStr<'static>,
    is_essential: bool,
    layout: &'static TypeLayout,
    table: RRef<'static, ()>,
}

impl Plugin {
    /// The same plugin with a capability.
    pub fn offering<T: StableAbi + Sync>(mut self, what: Capability<T>, table: &'static T) -> Self {
        // SAFETY: any reference is valid for `()`.
        let table = unsafe { RRef::new(table).transmute() };
        let (name, is_essential) = (what.name.into(), what.is_essential);
        self.offers.push(Offer { name, is_essential, layout: T::LAYOUT, table });
        self
    }

    /// A capability's table. A plugin that was built before there was one has none.
    pub fn capability<T: StableAbi + Sync>(
        &self,
        what: Capability<T>,
    ) -> Result<Option<&'static T>> {
        let Some(offer) = self.offers.iter().find(|offer| offer.name == what.name) else {
            return Ok(None);
        };
        if check_layout_compatibility(T::LAYOUT, offer.layout).is_err() {
            let (plugin, name) = (self.name(), what.name);
            return Err(Error::new(format!("the plugin `{plugin}` has another ABI for `{name}`")));
        }
        // SAFETY: `offering` took this from a `&'static` of a type that has `T`'s layout.
        Ok(Some(unsafe { offer.table.transmute_into_ref() }))
    }

    /// The same plugin, whose types of these names give way to any other plugin's of the same name.
    /// A type that is added so breaks no survey whose own plugin has the name already.
    pub fn with_fallbacks(self, names: &[&'static str]) -> Self {
        let names: RVec<_> = names.iter().map(|&name| name.into()).collect();
        self.offering(FALLBACKS, Box::leak(Box::new(names)))
    }

    /// The names given to [`with_fallbacks`](Self::with_fallbacks).
    pub fn fallbacks(&self) -> Result<Vec<&'static str>> {
        Ok(self.capability(FALLBACKS)?.into_iter().flatten().map(RStr::as_str).collect())
    }

    /// Drops the types that fail a test, as a host does with a fallback that gives way.
    #[doc(hidden)]
    pub fn retain_types(&mut self, keep: impl FnMut(&PluginType) -> bool) {
        self.types.retain(keep);
    }

    /// The names of the capabilities that an engine must know to use this plugin.
    pub fn essential_capabilities(&self) -> impl Iterator<Item = &'static str> {
        self.offers.iter().filter(|offer| offer.is_essential).map(|offer| offer.name.as_str())
    }
}
