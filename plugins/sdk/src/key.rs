//! Descriptions of keys. The host checks a survey against them before any plugin reads it, and
//! lists them for the user.

use abi_stable::StableAbi;
use abi_stable::std_types::{RSlice, RStr};

/// The kinds of thing that a plugin can supply.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum Kind {
    /// A [`Material`](crate::Material).
    Material,
    /// A [`Source`](crate::Source).
    Source,
    /// A [`Wavelet`](crate::Wavelet).
    Wavelet,
    /// A [`Boundary`](crate::Boundary).
    Boundary,
    /// A [`Receiver`](crate::Receiver).
    Receiver,
    /// A [`Horizon`](crate::Horizon).
    Horizon,
    /// A [`Format`](crate::Format).
    Format,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 7] = {
        use Kind::*;
        [Material, Source, Wavelet, Boundary, Receiver, Horizon, Format]
    };
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One key of a map.
#[repr(C)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub struct Key {
    name: RStr<'static>,
    shape: Shape,
    help: RStr<'static>,
    required: bool,
}

impl Key {
    /// A key that must be given. `help` is a phrase that ends with the unit.
    pub const fn required(name: &'static str, shape: Shape, help: &'static str) -> Self {
        Self { name: RStr::from_str(name), shape, help: RStr::from_str(help), required: true }
    }

    /// A key that may be left out. `help` says what happens then.
    pub const fn optional(name: &'static str, shape: Shape, help: &'static str) -> Self {
        Self { required: false, ..Self::required(name, shape, help) }
    }

    /// The key as it is written.
    pub fn name(&self) -> &'static str {
        self.name.as_str()
    }

    /// What its value looks like.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// What it means.
    pub fn help(&self) -> &'static str {
        self.help.as_str()
    }

    /// Whether it must be given.
    pub fn is_required(&self) -> bool {
        self.required
    }
}

/// What a value looks like. The constructors build the variants that hold slices.
#[repr(u8)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub enum Shape {
    /// A number.
    Number,
    /// `true` or `false`.
    Flag,
    /// Any text.
    Text,
    /// A file's path, relative to the survey.
    Path,
    /// Exactly this text.
    Word(RStr<'static>),
    /// A position, which [`Context::position`](crate::Context::position) reads.
    Position,
    /// A z, or a map for a horizon's plugin, which [`Context::horizon`](crate::Context::horizon) reads.
    Horizon,
    /// A list of like items.
    List(&'static Shape),
    /// A map with these keys.
    Map(RSlice<'static, Key>),
    /// A map from names that the user chooses to like values.
    Named(&'static Shape),
    /// Any one of these shapes.
    Either(RSlice<'static, Shape>),
    /// A `type` that some plugin supplies, with its own keys and these beside them.
    Typed(Kind, RSlice<'static, Key>),
}

impl Shape {
    /// `{x, y, z}`, which [`Node::vector`](crate::Node::vector) reads.
    pub const VECTOR: Self = Self::map(&[component("x"), component("y"), component("z")]);

    /// `{xx, yy, zz, yz, xz, xy}`, which [`Node::tensor`](crate::Node::tensor) reads.
    pub const TENSOR: Self = Self::map(&[
        component("xx"),
        component("yy"),
        component("zz"),
        component("yz"),
        component("xz"),
        component("xy"),
    ]);

    /// Any wavelet, which [`Context::wavelet`](crate::Context::wavelet) builds.
    pub const WAVELET: Self = Self::typed(Kind::Wavelet, &[]);

    /// [`Shape::Word`].
    pub const fn word(text: &'static str) -> Self {
        Self::Word(RStr::from_str(text))
    }

    /// [`Shape::Map`].
    pub const fn map(keys: &'static [Key]) -> Self {
        Self::Map(RSlice::from_slice(keys))
    }

    /// [`Shape::Either`].
    pub const fn either(shapes: &'static [Shape]) -> Self {
        Self::Either(RSlice::from_slice(shapes))
    }

    /// [`Shape::Typed`].
    pub const fn typed(kind: Kind, beside: &'static [Key]) -> Self {
        Self::Typed(kind, RSlice::from_slice(beside))
    }
}

const fn component(name: &'static str) -> Key {
    Key::optional(name, Shape::Number, "A component; 0 if absent")
}

/// The name that `unknown` is most likely a slip for, if any is close.
pub fn nearest_name<'a>(unknown: &str, names: &[&'a str]) -> Option<&'a str> {
    let unknown = unknown.to_lowercase();
    let likeness = |name: &str| {
        let edits = strsim::normalized_damerau_levenshtein(&unknown, name);
        let shortened = unknown.len() > 1 && name.contains(&unknown);
        if shortened { edits.max(0.5) } else { edits }
    };
    let candidates = names.iter().rev().map(|&name| (likeness(name), name));
    let (best, name) = candidates.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best >= 0.5).then_some(name)
}
