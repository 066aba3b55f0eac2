//! The `layered` material.

use lithowave_sdk::{
    AnyHorizon, Bounds, Configure, Context, Interface, Key, Kind, Node, Result, Shape, Site,
};

use crate::composite::{Composite, Partition};

const LAYER: Shape = Shape::typed(
    Kind::Material,
    &[Key::required("top", Shape::Horizon, "The z of the layer's top, m")],
);

/// Uneven tops are compared at the corners of this many cells along x and along y.
const PROBE_CELLS: u32 = 64;

/// A stack of other materials. The first continues upwards and the last downwards; a point exactly
/// on a top belongs to the layer below it.
pub struct Layers {
    /// `contacts[i]` is the floor of layer `i`.
    contacts: Vec<AnyHorizon>,
}

impl Configure for Composite<Layers> {
    const NAME: &str = "layered";
    const SUMMARY: &str = "A stack of layers, each of any material";
    const KEYS: &[Key] = &[Key::required(
        "layers",
        Shape::List(&LAYER),
        "From the top down, each a material with its `top`",
    )];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let list = node.require("layers")?;
        let layers = list.items()?;
        let Some((first, lower)) = layers.split_first() else {
            return Err(list.expected("at least one layer"));
        };
        let mut above = read_first_top(first.require("top")?, node, context)?;
        let mut contacts = Vec::new();
        for layer in lower {
            above = read_lower_top(layer.require("top")?, &above, context)?;
            contacts.push(above.clone());
        }
        Self::new(Layers { contacts }, layers, context)
    }
}

impl Partition for Layers {
    fn part_at(&self, &Site { position: [x, y, z], .. }: &Site) -> Result<usize> {
        for (layer, floor) in self.contacts.iter().enumerate() {
            if z > floor.height(x, y)? {
                return Ok(layer);
            }
        }
        Ok(self.contacts.len())
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.contacts.iter().cloned().map(Interface::Horizon).collect()
    }
}

/// The first top, which must leave nothing above it undefined.
fn read_first_top(node: &Node, stack: &Node, context: &Context) -> Result<AnyHorizon> {
    let (top, setting) = (context.horizon(node)?, context.setting());
    let (ceiling, what) = match stack.get("top") {
        Some(own_top) => (context.horizon(own_top)?, "the layer that holds it"),
        None if top.level()?.is_some() => (AnyHorizon::new(setting.domain.high[2]), "the domain"),
        None => (setting.surface.clone(), "the domain"),
    };
    match heights(&ceiling, &top, setting.domain)?.into_iter().find(|(ceiling, top)| top < ceiling)
    {
        Some((ceiling, top)) => Err(node.error(format!(
            "the first layer starts at z = {top}, below the top of {what} at z = {ceiling}"
        ))),
        None => Ok(top),
    }
}

/// A later top. It may touch the one above, where a layer pinches out, but not everywhere.
fn read_lower_top(node: &Node, above: &AnyHorizon, context: &Context) -> Result<AnyHorizon> {
    let top = context.horizon(node)?;
    let pairs = heights(above, &top, context.setting().domain)?;
    let crossing = pairs.iter().find(|(above, top)| top > above);
    let coincidence = pairs.first().filter(|_| pairs.iter().all(|(above, top)| top == above));
    match crossing.or(coincidence) {
        Some((above, top)) => Err(node.error(format!(
            "tops must descend, but z = {top} is not below the previous top at z = {above} \
             (z grows upwards: a top is not a depth)"
        ))),
        None => Ok(top),
    }
}

/// The z of two horizons at the same points all over the domain.
fn heights(a: &AnyHorizon, b: &AnyHorizon, domain: Bounds) -> Result<Vec<(f64, f64)>> {
    if let (Some(a), Some(b)) = (a.level()?, b.level()?) {
        return Ok(vec![(a, b)]);
    }
    let probes = |axis: usize| {
        let step = (domain.high[axis] - domain.low[axis]) / f64::from(PROBE_CELLS);
        (0..=PROBE_CELLS).map(move |index| domain.low[axis] + step * f64::from(index))
    };
    let points = probes(0).flat_map(|x| probes(1).map(move |y| (x, y)));
    points.map(|(x, y)| Ok((a.height(x, y)?, b.height(x, y)?))).collect()
}
