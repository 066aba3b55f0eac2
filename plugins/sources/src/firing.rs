//! What all mechanisms share: a history in time, a spread in space and a side of the sea floor.

use lithowave_sdk::{
    AnyProfile, Context, Dimension, Emitter, Key, Node, Point, Result, Shape, Side, Tensor, Vector,
};

use crate::gaussian::Gaussian;

pub const WAVELET: Key = Key::required("wavelet", Shape::WAVELET, "The history in time");

pub const WIDTH: Key = Key::optional(
    "width",
    Shape::Number,
    "Smooths the point into the unit-integral Gaussian exp(-(r/width)^2), m",
);

pub const SIDE: Key = Key::optional(
    "side",
    Shape::either(&[Shape::word("fluid"), Shape::word("solid")]),
    "Where a point on the sea floor acts; if absent, the fluid for an explosion, else the solid",
);

/// One force and one moment, ready to be fired at any position.
pub struct Firing {
    at_origin: Emitter,
    width: Option<f64>,
    dimension: Dimension,
}

impl Firing {
    /// Reads [`WAVELET`], [`WIDTH`] and [`SIDE`].
    pub fn read(
        node: &Node,
        context: &Context,
        force: Vector,
        moment: Tensor,
        usual_side: Side,
    ) -> Result<Self> {
        let wavelet = context.wavelet(node.require("wavelet")?)?;
        let sides = [("fluid", Side::Fluid), ("solid", Side::Solid)];
        let mut at_origin = Emitter::moment([0.0; 3], moment, wavelet);
        at_origin.force = force;
        at_origin.side = node.optional("side", |side| side.choice(&sides))?.unwrap_or(usual_side);
        let width = node.optional("width", read_width)?;
        Ok(Self { at_origin, width, dimension: context.dimension() })
    }

    /// The emitter of a shot at `position`.
    pub fn at(&self, position: Point) -> Emitter {
        let mut emitter = self.at_origin.clone();
        emitter.position = position;
        match self.width {
            Some(width) => {
                emitter.spread(AnyProfile::new(Gaussian::new(position, width, self.dimension)))
            }
            None => emitter,
        }
    }
}

fn read_width(node: &Node) -> Result<f64> {
    // The Gaussian's peak divides by the cube, which must neither vanish nor overflow.
    let is_usable = |width: f64| (1e-100..=1e100).contains(&width);
    node.number_that(
        is_usable,
        "a width above 0, from 1e-100 to 1e100 m (leave it out for a point)",
    )
}
