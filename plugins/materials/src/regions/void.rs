//! The `void` material.

use lithowave_sdk::{
    Body, Configure, Context, Error, Key, Material, Node, Properties, Result, Site,
};

use super::outline;

const MISPLACED: &str = "a void needs a shape: list it in the `bodies` of a `regions` material, \
                         with a `polygon` or a `surface`";

/// An empty body. It is a type so that a user's own `void` can take its place.
pub struct Void(Body);

impl Configure for Void {
    const NAME: &str = "void";
    const SUMMARY: &str = "In the `bodies` of `regions`: a tunnel or a cave, with a free surface";
    const KEYS: &[Key] = &[];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        match node.one_of(&["polygon", "surface"])? {
            Some(_) => Ok(Self(outline::read(node, context)?.into_void())),
            None => Err(node.error(MISPLACED)),
        }
    }
}

impl Material for Void {
    fn sample(&self, _: &[Site], _: &mut [Properties]) -> Result<()> {
        Err(Error::new(MISPLACED))
    }

    fn detail(&self) -> f64 {
        f64::INFINITY
    }

    fn bodies(&self) -> Vec<Body> {
        vec![self.0.clone()]
    }
}
