//! PTX's fundamental types and state spaces.

use std::fmt;

/// How the bits of a value are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Predicate,
    /// Also the untyped `.b8` to `.b64`, which behave the same.
    Unsigned,
    Signed,
    Float,
}

/// A scalar type. It is displayed by the name that the generated C has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub kind: Kind,
    pub bits: usize,
}

impl Type {
    pub const PREDICATE: Self = Self { kind: Kind::Predicate, bits: 8 };
    pub const U32: Self = Self { kind: Kind::Unsigned, bits: 32 };
    pub const U64: Self = Self { kind: Kind::Unsigned, bits: 64 };
    pub const F32: Self = Self { kind: Kind::Float, bits: 32 };
    pub const F64: Self = Self { kind: Kind::Float, bits: 64 };

    /// The type with this name, such as `s32`.
    pub fn named(name: &str) -> Option<Self> {
        let (kind, bits) = match name.split_at_checked(1)? {
            ("p", "red") => return Some(Self::PREDICATE),
            ("b" | "u", bits @ ("8" | "16" | "32" | "64")) => (Kind::Unsigned, bits),
            ("s", bits @ ("8" | "16" | "32" | "64")) => (Kind::Signed, bits),
            ("f", bits @ ("32" | "64")) => (Kind::Float, bits),
            _ => return None,
        };
        Some(Self { kind, bits: bits.parse().ok()? })
    }

    pub fn bytes(self) -> usize {
        self.bits / 8
    }

    pub fn is_float(self) -> bool {
        self.kind == Kind::Float
    }

    pub fn with_bits(self, bits: usize) -> Self {
        Self { bits, ..self }
    }

    pub fn unsigned(self) -> Self {
        Self { kind: Kind::Unsigned, ..self }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.kind {
            Kind::Predicate => write!(f, "pred"),
            Kind::Unsigned => write!(f, "u{}", self.bits),
            Kind::Signed => write!(f, "s{}", self.bits),
            Kind::Float => write!(f, "f{}", self.bits),
        }
    }
}

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Global,
    Constant,
    Shared,
    Local,
    Parameter,
}

impl Space {
    /// The space with this name, such as `shared`.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "global" => Some(Self::Global),
            "const" => Some(Self::Constant),
            "shared" => Some(Self::Shared),
            "local" => Some(Self::Local),
            "param" => Some(Self::Parameter),
            _ => None,
        }
    }
}
