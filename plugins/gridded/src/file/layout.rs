//! `layout`: the geometry that a survey gives to a file.

use lithowave_sdk::{Dimension, Node, Result, Value};

use super::raw::Encoding;
use super::{Outcome, describe_sizes};
use crate::axis::Axis;
use crate::grid::Grid;

pub struct Layout {
    /// The fastest first.
    runs: Vec<Run>,
    pub encoding: Encoding,
}

/// The samples along one axis, in the order stored.
struct Run {
    direction: usize,
    first: f64,
    step: f64,
    count: usize,
}

impl Layout {
    pub fn new(node: &Node, dimension: Dimension) -> Result<Self> {
        let (shape, origin) = (node.require("shape")?, node.require("origin")?);
        let spacing = node.require("spacing")?;
        let stray_y = [shape, origin, spacing].into_iter().find_map(|map| map.get("y"));
        if let (Dimension::Two, Some(y)) = (dimension, stray_y) {
            return Err(y.error("a survey without `domain.y` has grids in x and z only"));
        }
        let run = |direction: usize| {
            let name = Dimension::AXIS_NAMES[direction];
            let sign = if name == "z" { -1.0 } else { 1.0 };
            Ok(Run {
                direction,
                first: origin.require(name)?.number()?,
                step: sign * spacing.require(name)?.positive()?,
                count: shape.require(name)?.count()?,
            })
        };
        let order = storage_order(node.require("fastest")?, dimension)?;
        let runs = order.into_iter().map(run).collect::<Result<_>>()?;
        Ok(Self { runs, encoding: Encoding::new(node)? })
    }

    /// The number of samples along each axis, the fastest first.
    pub fn sizes(&self) -> Vec<usize> {
        self.runs.iter().map(|run| run.count).collect()
    }

    /// Holds the layout to the sizes that a file declares. Axes of one sample do not matter.
    pub fn check_sizes(&self, declared: &[usize]) -> Outcome<()> {
        let (own, is_long) = (self.sizes(), |&&size: &&usize| size != 1);
        if own.iter().filter(is_long).eq(declared.iter().filter(is_long)) {
            return Ok(());
        }
        let (declared, own) = (describe_sizes(declared), describe_sizes(&own));
        Err(format!("it has {declared} samples (fastest first), but `layout` has {own}").into())
    }

    /// This allocates by the shape, so the shape must first be held to the file.
    pub fn grid(&self) -> Outcome<Grid> {
        let axis = |run: &Run| Ok((run.direction, Axis::even(run.first, run.step, run.count)?));
        Ok(Grid::new(self.runs.iter().map(axis).collect::<Outcome<Vec<_>>>()?))
    }
}

/// The directions from fastest to slowest. The last may go unsaid, but no more than that: a
/// wrongly guessed order has the right file size, and scrambles the model unnoticed.
fn storage_order(fastest: &Node, dimension: Dimension) -> Result<Vec<usize>> {
    let names = match &fastest.value {
        Value::List(names) => names.as_slice(),
        _ => std::slice::from_ref(fastest),
    };
    let mut unsaid: Vec<_> =
        dimension.axes().iter().map(|&d| (Dimension::AXIS_NAMES[d], d)).collect();
    if !(unsaid.len() - 1..=unsaid.len()).contains(&names.len()) {
        let example = if dimension == Dimension::Two { "[z, x]" } else { "[z, x, y]" };
        return Err(fastest.expected(format!("the axes from fastest to slowest, as in {example}")));
    }
    let mut order = Vec::new();
    for name in names {
        let direction = name.choice(&unsaid)?;
        unsaid.retain(|&(_, other)| other != direction);
        order.push(direction);
    }
    order.extend(unsaid.iter().map(|&(_, direction)| direction));
    Ok(order)
}
