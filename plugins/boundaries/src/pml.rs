//! The perfectly matched layer.

use lithowave_sdk::{
    Boundary, Configure, Context, DefaultFor, Face, Key, Layer, Node, Reflection, Result, Shape,
    Treatment,
};

/// A layer that the engine sizes, in front of an absorbing face.
pub struct Pml(Layer);

impl Configure for Pml {
    const NAME: &str = "pml";
    const SUMMARY: &str =
        "An absorbing layer outside the domain, set from the model and the wavelet";
    const KEYS: &[Key] = &[
        Key::optional(
            "thickness",
            Shape::Number,
            "Chosen if absent; a mesh file needs it, and has the layer inside, m",
        ),
        Key::optional(
            "reflection",
            Shape::Number,
            "The share of a wave that may return; if absent, 0.15 of the accuracy",
        ),
        Key::optional(
            "matched",
            Shape::Flag,
            "If false, only a sponge: thicker, but stable in any ground",
        ),
    ];
    const DEFAULT_FOR: DefaultFor = DefaultFor::OpenSides;

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let share = |node: &Node| {
            node.number_that(|r| (1e-9..1.0).contains(&r), "a share from 1e-9 to under 1")
        };
        Ok(Self(Layer {
            matched: node.optional("matched", Node::flag)?.unwrap_or(true),
            thickness: node.optional("thickness", Node::positive)?.unwrap_or_default(),
            reflection: node.optional("reflection", share)?.unwrap_or_default(),
        }))
    }
}

impl Boundary for Pml {
    fn reflection(&self, _: &Face) -> Reflection {
        Reflection::OPEN
    }

    fn treatment(&self) -> Treatment {
        Treatment::Layer(self.0)
    }
}
