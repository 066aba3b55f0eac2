//! The `layered` material.

use lithowave_sdk::{
    AnyHorizon, Body, Configure, Context, Dimension, Interface, Key, Kind, Material, Node, Point,
    Properties, Result, Setting, Shape, Site,
};

use crate::composite::{Composite, Partition, build_parts};
use crate::nesting::wall_points;
use crate::profile::Profile;
use crate::quality::REFERENCE_FREQUENCY;

const LAYER: Shape = Shape::typed(
    Kind::Material,
    &[Key::optional(
        "top",
        Shape::either(&[Shape::Horizon, Shape::word("surface")]),
        "The layer's top; the first layer's may be `surface`, or absent, m",
    )],
);

/// Uneven tops are compared at the corners of this many cells along x and along y.
const PROBE_CELLS: u32 = 64;

/// Uneven tops that are closer than this share of the domain's height touch: files round them.
const SLACK: f64 = 1e-5;

/// A stack of other materials. The first continues upwards and the last downwards; a point exactly
/// on a top belongs to the layer below it.
struct Layers {
    /// `contacts[i]` is the floor of layer `i`.
    contacts: Vec<AnyHorizon>,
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
        let mut above = read_first_top(first, node, context)?;
        let mut contacts = Vec::new();
        for layer in lower {
            above = read_lower_top(layer.require("top")?, &above, context)?;
            contacts.push(above.clone());
        }
        Composite::new(Self { contacts }, build_parts(layers, context)?)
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

    fn escape(&self, part: usize, body: &Body) -> Result<Option<Point>> {
        for position in wall_points(body) {
            if self.part_at(&Site { position, depth: 0.0, region: 0 })? != part {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }
}

/// The first top, which must leave nothing above it undefined.
fn read_first_top(layer: &Node, stack: &Node, context: &Context) -> Result<AnyHorizon> {
    let (ceiling, what) = match given_top(stack) {
        Some(own_top) => (context.horizon(own_top)?, "the layer that holds it"),
        None => (context.setting().surface.clone(), "the domain"),
    };
    let Some(node) = given_top(layer) else { return Ok(ceiling) };
    let top = context.horizon(node)?;
    let pair = Pair::new(&ceiling, &top, context)?;
    let gap = |probe: &&Probe| probe.upper.min(probe.ground) - probe.lower;
    let widest = pair.probes.iter().max_by(|a, b| gap(a).total_cmp(&gap(b)));
    match widest.filter(|probe| gap(probe) > pair.slack) {
        Some(probe @ Probe { upper, lower, .. }) => Err(node.error(format!(
            "the first layer starts at z = {lower}, below the top of {what} at z = {upper}{}; \
             without `top` it starts there",
            pair.place(probe)
        ))),
        None => Ok(top),
    }
}

/// An entry's `top`, unless that is the surface.
fn given_top(entry: &Node) -> Option<&Node> {
    entry.get("top").filter(|top| top.text() != Ok("surface"))
}

/// A later top. It may touch the one above where a layer pinches out, and cross it in the air
/// where a layer crops out, but must lie below it somewhere.
fn read_lower_top(node: &Node, above: &AnyHorizon, context: &Context) -> Result<AnyHorizon> {
    if node.text().is_ok() {
        return Err(node.error("only the first layer's top can be `surface`"));
    }
    let top = context.horizon(node)?;
    let pair = Pair::new(above, &top, context)?;
    let crossing = pair.probes.iter().find(|p| p.lower.min(p.ground) > p.upper + pair.slack);
    let is_never_below = pair.probes.iter().all(|probe| probe.lower >= probe.upper);
    match crossing.or(pair.probes.first().filter(|_| is_never_below)) {
        Some(probe @ Probe { upper, lower, .. }) => Err(node.error(format!(
            "tops must descend, but z = {lower} is not below the previous top at z = {upper}{} \
             (z grows upwards: a top is not a depth)",
            pair.place(probe)
        ))),
        None => Ok(top),
    }
}

/// Two horizons, compared at the same points all over the domain.
struct Pair {
    probes: Vec<Probe>,
    slack: f64,
    /// Nothing if both are level, so that no place is special.
    dimension: Option<Dimension>,
}

struct Probe {
    at: [f64; 2],
    upper: f64,
    lower: f64,
    ground: f64,
}

impl Pair {
    fn new(upper: &AnyHorizon, lower: &AnyHorizon, context: &Context) -> Result<Self> {
        let Setting { domain, surface, dimension, .. } = context.setting();
        if let (Some(upper), Some(lower)) = (upper.level()?, lower.level()?) {
            let probes = vec![Probe { at: [0.0; 2], upper, lower, ground: domain.high[2] }];
            return Ok(Self { probes, slack: 0.0, dimension: None });
        }
        let probe = |[x, y]: [f64; 2]| {
            let (upper, lower) = (upper.height(x, y)?, lower.height(x, y)?);
            Ok(Probe { at: [x, y], upper, lower, ground: surface.height(x, y)? })
        };
        // A grid of probes alone would step over a narrow peak.
        let peaks = [upper.extremes(domain)?, lower.extremes(domain)?].concat();
        let points = domain.map_points(PROBE_CELLS).chain(peaks.iter().map(|&[x, y, _]| [x, y]));
        Ok(Self {
            probes: points.map(probe).collect::<Result<_>>()?,
            slack: SLACK * (domain.high[2] - domain.low[2]),
            dimension: Some(*dimension),
        })
    }

    fn place(&self, &Probe { at: [x, y], lower, .. }: &Probe) -> String {
        let place = |dimension: Dimension| format!(", near {}", dimension.describe([x, y, lower]));
        self.dimension.map(place).unwrap_or_default()
    }
}
