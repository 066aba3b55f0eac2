//! Boundaries that add no energy, and have no keys.

use lithowave_sdk::{
    Boundary, Configure, Context, DefaultFor, Face, Key, Node, Reflection, Result, Treatment,
};

/// Defines a boundary that is no more than these constants.
macro_rules! passive_boundary {
    ($type:ident {
        name: $name:literal,
        summary: $summary:literal,
        reflection: $reflection:expr,
        treatment: $treatment:expr,
        default_for: $default_for:expr,
    }) => {
        #[doc = $summary]
        pub struct $type;

        impl Configure for $type {
            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const KEYS: &[Key] = &[];
            const DEFAULT_FOR: DefaultFor = $default_for;

            fn configure(_: &Node, _: &Context) -> Result<Self> {
                Ok(Self)
            }
        }

        impl Boundary for $type {
            fn reflection(&self, _: &Face) -> Reflection {
                $reflection
            }

            fn treatment(&self) -> Treatment {
                $treatment
            }
        }
    };
}

passive_boundary!(FreeSurface {
    name: "free_surface",
    summary: "No traction: the ground's or the sea's surface",
    reflection: Reflection::FREE,
    treatment: Treatment::Plain,
    default_for: DefaultFor::Top,
});

passive_boundary!(Absorbing {
    name: "absorbing",
    summary: "Lets waves out with no layer; exact only at normal incidence",
    reflection: Reflection::OPEN,
    treatment: Treatment::Plain,
    default_for: DefaultFor::Nothing,
});

passive_boundary!(Rigid {
    name: "rigid",
    summary: "No motion",
    reflection: Reflection::RIGID,
    treatment: Treatment::Plain,
    default_for: DefaultFor::Nothing,
});

// Joined sides leave no outer face, so this reflection is never used.
passive_boundary!(Periodic {
    name: "periodic",
    summary: "Joins a side to the opposite one, which must be periodic too",
    reflection: Reflection::OPEN,
    treatment: Treatment::Periodic,
    default_for: DefaultFor::Nothing,
});
