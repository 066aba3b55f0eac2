//! The tops of a stack of layers, and the checks that tell geology from a slip of the pen.
//!
//! Tops may touch, cross and rise above the ground. Depths that are given for z put a top above the
//! one before it nearly everywhere, so that is refused or queried.

use lithowave_sdk::{AnyHorizon, Context, Dimension, Node, Result, Setting};

/// Uneven tops are compared at the corners of this many cells along x and along y.
const PROBE_CELLS: u32 = 64;

/// Uneven surfaces that are closer than this share of the domain's height touch: files round them.
const SLACK: f64 = 1e-5;

/// The same for a level top, which is exact.
const ROUNDING: f64 = 1e-10;

const NOT_A_DEPTH: &str = "z grows upwards: a top is not a depth";

/// The top of a layer other than the first.
pub struct Top {
    pub horizon: AnyHorizon,
    /// It touches what is closer than this, m.
    pub slack: f64,
}

/// The tops of the `lower` layers, which lie under the `first` in the entry `stack`.
pub fn read(first: &Node, lower: &[Node], stack: &Node, context: &Context) -> Result<Vec<Top>> {
    let mut horizons = vec![read_first(first, stack, context)?];
    let nodes: Vec<_> = lower.iter().map(|layer| layer.require("top")).collect::<Result<_>>()?;
    for node in &nodes {
        if node.text().is_ok() {
            return Err(node.error("only the first layer's top can be `surface`"));
        }
        horizons.push(context.horizon(node)?);
    }
    let probes = Probes::new(&horizons, context.setting())?;
    for (layer, node) in (1..).zip(nodes) {
        probes.check_descent(layer, node)?;
        probes.check_crossing(layer, node, context)?;
    }
    let top = |(horizon, slack)| Top { horizon, slack };
    Ok(horizons.into_iter().zip(probes.slacks).skip(1).map(top).collect())
}

/// The first top, which must leave nothing above it undefined.
fn read_first(layer: &Node, stack: &Node, context: &Context) -> Result<AnyHorizon> {
    let (ceiling, what) = match given_top(stack) {
        Some(own_top) => (context.horizon(own_top)?, "the layer that holds it"),
        None => (context.setting().surface.clone(), "the domain"),
    };
    let Some(node) = given_top(layer) else { return Ok(ceiling) };
    let top = context.horizon(node)?;
    let probes = Probes::new(&[ceiling, top.clone()], context.setting())?;
    let gap = |probe: &&Probe| probe.buried(0) - probe.tops[1];
    let widest = probes.all.iter().max_by(|a, b| gap(a).total_cmp(&gap(b)));
    match widest.filter(|probe| gap(probe) > probes.slack(0, 1)) {
        Some(probe) => Err(node.error(format!(
            "the first layer starts at z = {}, below the top of {what} at z = {}{}; without `top` it \
             starts there",
            probe.tops[1],
            probe.tops[0],
            probes.place(probe, 1)
        ))),
        None => Ok(top),
    }
}

/// An entry's `top`, unless that is the surface.
fn given_top(entry: &Node) -> Option<&Node> {
    entry.get("top").filter(|top| top.text() != Ok("surface"))
}

/// Some tops, compared at the same points all over the domain.
struct Probes {
    all: Vec<Probe>,
    slacks: Vec<f64>,
    /// Nothing if all are level, so that no place is special.
    dimension: Option<Dimension>,
}

struct Probe {
    at: [f64; 2],
    tops: Vec<f64>,
    ground: f64,
}

impl Probe {
    /// A layer's top, or the ground where that is lower.
    fn buried(&self, layer: usize) -> f64 {
        self.tops[layer].min(self.ground)
    }
}

impl Probes {
    fn new(tops: &[AnyHorizon], setting: &Setting) -> Result<Self> {
        let Setting { domain, surface, dimension, .. } = setting;
        let levels: Vec<_> = tops.iter().map(AnyHorizon::level).collect::<Result<_>>()?;
        let height = domain.high[2] - domain.low[2];
        let slacks =
            levels.iter().map(|level| height * level.map_or(SLACK, |_| ROUNDING)).collect();
        if let Some(tops) = levels.into_iter().collect() {
            let all = vec![Probe { at: [0.0; 2], tops, ground: domain.high[2] }];
            return Ok(Self { all, slacks, dimension: None });
        }
        let mut points: Vec<_> = domain.map_points(PROBE_CELLS).collect();
        // A grid of probes alone would step over a narrow peak.
        for top in tops {
            points.extend(top.extremes(domain)?.map(|[x, y, _]| [x, y]));
        }
        let probe = |at @ [x, y]: [f64; 2]| {
            let tops = tops.iter().map(|top| top.height(x, y)).collect::<Result<_>>()?;
            Ok(Probe { at, tops, ground: surface.height(x, y)? })
        };
        let all = points.into_iter().map(probe).collect::<Result<_>>()?;
        Ok(Self { all, slacks, dimension: Some(*dimension) })
    }

    /// A layer's top must lie below the previous one somewhere.
    fn check_descent(&self, layer: usize, node: &Node) -> Result<()> {
        if self.all.iter().any(|probe| probe.tops[layer] < probe.tops[layer - 1]) {
            return Ok(());
        }
        let is_on_ground =
            |probe: &Probe| (probe.tops[layer] - probe.ground).abs() <= self.slacks[layer];
        if layer == 1 && self.dimension.is_some() && self.all.iter().all(is_on_ground) {
            return Err(node.error(
                "this top is the ground itself, so the layer above it has no thickness; for a sea \
                 over the low ground, give its z as `domain.sea_level`",
            ));
        }
        let probe = &self.all[0];
        Err(node.error(format!(
            "tops must descend, but z = {} is not below the previous top at z = {}{} ({NOT_A_DEPTH})",
            probe.tops[layer],
            probe.tops[layer - 1],
            self.place(probe, layer)
        )))
    }

    /// A top that cuts into earlier layers must leave some of each, and is queried if it is over the
    /// previous top in most of the domain.
    fn check_crossing(&self, layer: usize, node: &Node, context: &Context) -> Result<()> {
        let cuts = |earlier: usize| {
            let slack = self.slack(earlier, layer);
            self.all.iter().filter(move |probe| probe.buried(layer) > probe.tops[earlier] + slack)
        };
        for earlier in (0..layer).rev() {
            let is_left = |probe: &Probe| {
                probe.tops[earlier + 1..=layer].iter().all(|&later| later < probe.buried(earlier))
            };
            if let Some(probe) = cuts(earlier).next()
                && !self.all.iter().any(is_left)
            {
                return Err(node.error(format!(
                    "this top leaves nothing of layer {}, whose own top at z = {} is below this one \
                     at z = {}{} ({NOT_A_DEPTH})",
                    earlier + 1,
                    probe.tops[earlier],
                    probe.tops[layer],
                    self.place(probe, layer)
                )));
            }
        }
        let share = cuts(layer - 1).count() as f64 / self.all.len() as f64;
        if share > 0.5 {
            context.warn(node, format!(
                "this top lies above the previous one in {:.0}% of the domain, where that layer has \
                 no thickness; unless it is a lens, check the order of the layers ({NOT_A_DEPTH})",
                100.0 * share
            ));
        }
        Ok(())
    }

    fn slack(&self, upper: usize, lower: usize) -> f64 {
        self.slacks[upper].max(self.slacks[lower])
    }

    fn place(&self, Probe { at: [x, y], tops, .. }: &Probe, layer: usize) -> String {
        let place =
            |dimension: Dimension| format!(", near {}", dimension.describe([*x, *y, tops[layer]]));
        self.dimension.map(place).unwrap_or_default()
    }
}
