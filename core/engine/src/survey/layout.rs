//! Where sources and receivers stand: `position`, `points`, `line`, `grid` or a file.

use lithowave_geometry::sps;
use lithowave_host::{Level, POSITION_KEYS, Position};
use lithowave_sdk::{Context, Dimension, Header, Key, Kind, Node, Point, Result, Setting, Station};

use super::{Blame, Placed, field_files};

const KEYS: [&str; 7] = ["position", "points", "line", "grid", "file", "sps", "stations"];

/// The keys that mean something beside some of those only.
const COMPANIONS: [(&str, &[&str]); 5] = [
    ("relative_to", &["position", "points", "line", "grid", "file"]),
    ("vertical", &["file", "sps", "stations"]),
    ("relations", &["sps"]),
    ("along", &["sps"]),
    ("coordinates", &["stations"]),
];

/// More points than this in one entry is taken for a mistake.
const MOST_POINTS: f64 = 1e7;

/// The points of a source's or a receiver's entry.
pub struct Layout {
    /// At least one.
    pub positions: Vec<Placed<Position>>,
    /// The records behind them, if they come from SPS.
    pub sps: Option<Placed<Vec<sps::Point>>>,
}

pub fn read(entry: &Node, kind: Kind, context: &Context) -> Result<Layout> {
    let missing = || entry.error("say where, with `position`, `points`, `line`, `grid` or `file`");
    let (key, node) = entry.one_of(&KEYS)?.ok_or_else(missing)?;
    for (companion, keys) in COMPANIONS.into_iter().filter(|(_, keys)| !keys.contains(&key)) {
        if let Some(node) = entry.get(companion) {
            let keys = keys.join("` or `");
            return Err(node.error(format!("`{companion}` goes with `{keys}`, not with `{key}`")));
        }
    }
    let position = |node: &Node| Ok(Placed::at(node, Position::read(node, context.dimension())?));
    let span = || Span::read(node, entry.get("relative_to").is_some(), context);
    let sps = entry.optional("sps", |_| field_files::sps_points(entry, kind, context))?;
    let positions: Vec<_> = match (key, &sps) {
        (_, Some(points)) => field_files::sps_positions(entry, points, context)?,
        ("position", _) => vec![position(node)?],
        ("points", _) => node.items()?.iter().map(position).collect::<Result<_>>()?,
        ("line", _) => line(node, &span()?)?,
        ("grid", _) => grid(node, &span()?)?,
        ("stations", _) => field_files::stations(entry, context)?,
        _ => table(entry, node, context)?,
    };
    match positions.is_empty() {
        true => Err(node.error("there are no points here")),
        false => Ok(Layout { positions, sps }),
    }
}

/// Refuses the keys that would go unread beside a plugin that lays out its own points. Those of the
/// plugin's `own` are its business.
pub fn refuse(entry: &Node, own: &[Key]) -> Result<()> {
    let is_unread = |name: &str| {
        let is_layout = KEYS.contains(&name) || COMPANIONS.iter().any(|(key, _)| *key == name);
        is_layout && own.iter().all(|key| key.name() != name)
    };
    match entry.entries()?.iter().find(|given| is_unread(&given.key)) {
        Some(given) => Err(given
            .place
            .error(format!("this entry knows where it stands, so it takes no `{}`", given.key))),
        None => Ok(()),
    }
}

/// The station with this index in its list.
pub fn station(index: usize, position: &Placed<Position>, setting: &Setting) -> Result<Station> {
    let point @ [x, y, _] = position.value.point(setting).blame(&position.place)?;
    Ok(Station::new(index as u32 + 1, point, setting.surface.height(x, y)?))
}

fn table(entry: &Node, file: &Node, context: &Context) -> Result<Vec<Placed<Position>>> {
    let given = entry.optional("vertical", |node| node.choice(&[("seafloor", Level::Seafloor)]))?;
    let columns: Vec<_> = POSITION_KEYS.iter().map(Key::name).collect();
    let position = |row: &Node| {
        let map = Position::read_map(row, context.dimension())?;
        Ok(Placed::at(row, Position { map, level: given.map_or_else(|| Level::read(row), Ok)? }))
    };
    context.table(file, &columns, Header::Required)?.iter().map(position).collect()
}

fn line(node: &Node, span: &Span) -> Result<Vec<Placed<Position>>> {
    let count = node.require("count")?;
    let count = checked_total(count, count.count()? as f64)?;
    if count == 1 && span.from != span.to {
        return Err(node.error("one point cannot reach from `from` to `to`"));
    }
    Ok((0..count).map(|k| Placed::at(node, span.position([share(k, count); 3]))).collect())
}

fn grid(node: &Node, span: &Span) -> Result<Vec<Placed<Position>>> {
    let (given, mut counts) = (node.require("count")?, [1; 3]);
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
    let shares = |k: usize| [0, 1, 2].map(|axis| share(indices(k)[axis], counts[axis]));
    Ok((0..total).map(|k| Placed::at(node, span.position(shares(k)))).collect())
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

/// From `from` to `to`. If both give a depth, or both lie on the sea floor, the points between them
/// follow that surface; otherwise they lie straight.
struct Span {
    from: Point,
    to: Point,
    /// What the corners' third coordinates mean.
    level: fn(f64) -> Level,
}

impl Span {
    fn read(node: &Node, is_towed: bool, context: &Context) -> Result<Self> {
        let ends = [node.require("from")?, node.require("to")?];
        let [from, to] = ends.map(|end| Position::read(end, context.dimension()));
        let (from, to) = (from?, to?);
        let (level, [first, last]): (fn(f64) -> Level, _) = match (from.level, to.level) {
            (Level::Z(first), Level::Z(last)) => (Level::Z, [first, last]),
            (Level::Depth(first), Level::Depth(last)) => (Level::Depth, [first, last]),
            (Level::Seafloor, Level::Seafloor) => (|_| Level::Seafloor, [0.0; 2]),
            _ if is_towed => {
                return Err(node.error("give both ends of what is towed a `depth`, or both a `z`"));
            }
            _ => (Level::Z, [context.position(ends[0])?[2], context.position(ends[1])?[2]]),
        };
        let corner = |Position { map: [x, y], .. }, third| [x, y, third];
        Ok(Self { from: corner(from, first), to: corner(to, last), level })
    }

    fn position(&self, shares: [f64; 3]) -> Position {
        let [x, y, third] = [0, 1, 2]
            .map(|axis| self.from[axis] + (self.to[axis] - self.from[axis]) * shares[axis]);
        Position { map: [x, y], level: (self.level)(third) }
    }
}
