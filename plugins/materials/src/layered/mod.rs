//! The `layered` material.

mod tops;

use lithowave_sdk::{
    Body, Configure, Context, Interface, Key, Kind, Material, Node, Point, Properties, Result,
    Shape, Site,
};

use crate::composite::{Composite, Partition, build_parts};
use crate::nesting::wall_points;
use crate::profile::Profile;
use crate::quality::REFERENCE_FREQUENCY;
use tops::Top;

const LAYER: Shape = Shape::typed(
    Kind::Material,
    &[Key::optional(
        "top",
        Shape::either(&[Shape::Horizon, Shape::word("surface")]),
        "The layer's top; the first layer's may be `surface`, or absent, m",
    )],
);

/// A stack of other materials. A point belongs to the last layer whose top is not below it, so a layer
/// has no thickness where a later top is above its own. The layer at the ground continues upwards,
/// and the last downwards.
struct Layers {
    /// `tops[i]` is the top of layer `i + 1`.
    tops: Vec<Top>,
}

/// A stack of layers, or a 1D model from a file.
pub struct Layered(Box<dyn Material>);

impl Configure for Layered {
    const NAME: &str = "layered";
    const SUMMARY: &str = "A stack of layers, each of any material, or a 1D model from a file";
    const KEYS: &[Key] = &[
        Key::optional(
            "layers",
            Shape::List(&LAYER),
            "From the top down, each a material with its `top`",
        ),
        Key::optional("file", Shape::Path, "In place of layers: a 1D model as .nd, .tvel or CSV"),
        Key::optional(
            "units",
            Shape::Text,
            "Of the file: m for SI, as CSV is if absent; km for km, km/s and g/cm3, as the others are",
        ),
        Key::optional("datum", Shape::Number, "The z of the file's depth 0; 0 if absent, m"),
        Key::optional("attenuation", Shape::Flag, "Whether the file's Q is used; true if absent"),
        REFERENCE_FREQUENCY,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        match node.one_of(&["layers", "file"])? {
            Some(("layers", list)) => {
                let mut of_files = Self::KEYS[2..].iter().map(Key::name);
                if let Some((key, stray)) = of_files.find_map(|key| Some((key, node.get(key)?))) {
                    return Err(stray.error(format!("`{key}` goes with `file`, not with `layers`")));
                }
                Ok(Self(Box::new(Layers::stack(list, node, context)?)))
            }
            Some(_) => Ok(Self(Box::new(Profile::new(node, context)?))),
            None => Err(node.error("`layers` is missing; or give the `file` of a 1D model")),
        }
    }
}

impl Material for Layered {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        self.0.sample(sites, properties)
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.0.interfaces()
    }

    fn bodies(&self) -> Vec<Body> {
        self.0.bodies()
    }

    fn detail(&self) -> f64 {
        self.0.detail()
    }
}

impl Layers {
    /// The material of the `list` in the entry `node`.
    fn stack(list: &Node, node: &Node, context: &Context) -> Result<Composite<Self>> {
        let layers = list.items()?;
        let Some((first, lower)) = layers.split_first() else {
            return Err(list.expected("at least one layer"));
        };
        let tops = tops::read(first, lower, node, context)?;
        Composite::new(Self { tops }, build_parts(layers, context)?)
    }
}

impl Partition for Layers {
    fn part_at(&self, &Site { position: [x, y, z], depth, .. }: &Site) -> Result<usize> {
        for (index, Top { horizon, slack }) in self.tops.iter().enumerate().rev() {
            // A top that touches the ground leaves no film of the layer above.
            if horizon.height(x, y)? >= z.min(z + depth - slack) {
                return Ok(index + 1);
            }
        }
        Ok(0)
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.tops.iter().map(|top| Interface::Horizon(top.horizon.clone())).collect()
    }

    fn escape(&self, part: usize, body: &Body) -> Result<Option<Point>> {
        for position in wall_points(body) {
            if self.part_at(&Site { position, depth: 0.0, region: 0 })? != part {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }
}
