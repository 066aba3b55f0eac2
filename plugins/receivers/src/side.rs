//! The side of the sea floor that an instrument senses.

use lithowave_sdk::{Key, Node, Result, Shape, Side};

pub const SIDE: Key = Key::optional(
    "side",
    Shape::either(&[Shape::word("fluid"), Shape::word("solid")]),
    "What a station on the sea floor senses; if absent, the fluid for pressure, else the solid",
);

pub fn read_side(node: &Node, usual: Side) -> Result<Side> {
    let sides = [("fluid", Side::Fluid), ("solid", Side::Solid)];
    Ok(node.optional("side", |side| side.choice(&sides))?.unwrap_or(usual))
}
