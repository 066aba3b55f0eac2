//! Where sources and receivers stand: `position`, `points`, `line`, `grid` or `file`.

use lithowave_host::POSITION_KEYS;
use lithowave_sdk::{Context, Dimension, Header, Key, Node, Point, Result, Station};

use super::Placed;

const KEYS: [&str; 5] = ["position", "points", "line", "grid", "file"];

/// More points than this in one entry is taken for a slip.
const MOST_POINTS: f64 = 1e7;

/// The points of a source's or a receiver's entry; there is at least one.
pub fn read(entry: &Node, context: &Context) -> Result<Vec<Placed<Point>>> {
    let missing = || entry.error("say where, with `position`, `points`, `line`, `grid` or `file`");
    let (key, node) = entry.one_of(&KEYS)?.ok_or_else(missing)?;
    let position = |node: &Node| Ok(Placed::at(node, context.position(node)?));
    let points: Vec<_> = match key {
        "position" => vec![position(node)?],
        "points" => node.items()?.iter().map(position).collect::<Result<_>>()?,
        "line" => line(node, context)?,
        "grid" => grid(node, context)?,
        _ => {
            let columns: Vec<_> = POSITION_KEYS.iter().map(Key::name).collect();
            let rows = context.table(node, &columns, Header::Required)?;
            rows.iter().map(position).collect::<Result<_>>()?
        }
    };
    if points.is_empty() { Err(node.error("there are no points here")) } else { Ok(points) }
}

/// A numbered station at a point.
pub fn station(index: usize, position: Point, context: &Context) -> Result<Station> {
    let surface = context.setting().surface.height(position[0], position[1])?;
    Ok(Station { number: index as u32 + 1, position, surface })
}

fn line(node: &Node, context: &Context) -> Result<Vec<Placed<Point>>> {
    let (span, count) = (Span::read(node, context)?, node.require("count")?);
    let count = checked_total(count, count.count()? as f64)?;
    if count == 1 && span.from != span.to {
        return Err(node.error("one point cannot reach from `from` to `to`"));
    }
    (0..count).map(|k| span.point([share(k, count); 3])).collect()
}

fn grid(node: &Node, context: &Context) -> Result<Vec<Placed<Point>>> {
    let (span, given) = (Span::read(node, context)?, node.require("count")?);
    let mut counts = [1; 3];
    for (axis, name) in Dimension::AXIS_NAMES.into_iter().enumerate() {
        counts[axis] = given.optional(name, Node::count)?.unwrap_or(1);
        if (counts[axis] > 1) != (span.from[axis] != span.to[axis]) {
            return Err(given.error(format!(
                "`{name}` must be above 1 just where the corners differ in {name}"
            )));
        }
    }
    let total = checked_total(given, counts.iter().map(|&count| count as f64).product())?;
    let indices = |k: usize| [k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]];
    (0..total)
        .map(|k| span.point([0, 1, 2].map(|axis| share(indices(k)[axis], counts[axis]))))
        .collect()
}

fn checked_total(node: &Node, total: f64) -> Result<usize> {
    match total <= MOST_POINTS {
        true => Ok(total as usize),
        false => {
            Err(node.error(format!("{total} points are more than the limit of {MOST_POINTS}")))
        }
    }
}

fn share(index: usize, count: usize) -> f64 {
    index as f64 / (count - 1).max(1) as f64
}

/// From `from` to `to`. If both give a depth, the points between them follow the surface.
struct Span<'a> {
    node: &'a Node,
    context: &'a Context,
    from: Point,
    to: Point,
    /// Whether the corners' third coordinates are heights above the surface.
    is_draped: bool,
}

impl<'a> Span<'a> {
    fn read(node: &'a Node, context: &'a Context) -> Result<Self> {
        let ends = [node.require("from")?, node.require("to")?];
        let (mut from, mut to) = (context.position(ends[0])?, context.position(ends[1])?);
        let depths =
            ends[0].optional("depth", Node::number)?.zip(ends[1].optional("depth", Node::number)?);
        if let Some((first, last)) = depths {
            (from[2], to[2]) = (-first, -last);
        }
        Ok(Self { node, context, from, to, is_draped: depths.is_some() })
    }

    fn point(&self, shares: [f64; 3]) -> Result<Placed<Point>> {
        let mut point = [0, 1, 2]
            .map(|axis| self.from[axis] + (self.to[axis] - self.from[axis]) * shares[axis]);
        if self.is_draped {
            point[2] += self.context.setting().surface.height(point[0], point[1])?;
        }
        Ok(Placed::at(self.node, point))
    }
}
