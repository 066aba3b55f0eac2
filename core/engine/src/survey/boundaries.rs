//! The `boundaries` section.

use lithowave_host::Catalog;
use lithowave_mesh::BoxSide;
use lithowave_sdk::{
    AnyBoundary, Context, DefaultFor, Dimension, Drive, Kind, Node, Result, Treatment, Value,
};

use super::{Blame, solver_dimension};

/// What holds on one side of the box.
pub struct SideRule {
    pub side: BoxSide,
    pub entry: Node,
    pub boundary: AnyBoundary,
    pub treatment: Treatment,
    pub drives: Vec<Drive>,
}

impl SideRule {
    /// The side's own key, such as `xmin`.
    pub fn name(&self) -> String {
        name(self.side)
    }
}

fn name(side: BoxSide) -> String {
    format!("{}{}", Dimension::AXIS_NAMES[side.axis], if side.high { "max" } else { "min" })
}

pub fn read(survey: &Node, catalog: &Catalog, context: &Context) -> Result<Vec<SideRule>> {
    let empty = Node { value: Value::Empty, place: survey.place.clone() };
    let section = survey.get("boundaries").unwrap_or(&empty);
    if context.dimension() == Dimension::Two
        && let Some(node) = section.get("ymin").or(section.get("ymax"))
    {
        return Err(node.error("a survey without `domain.y` has no such side"));
    }
    let read_side = |side| {
        let node = entry(section, side, catalog)?;
        let boundary: AnyBoundary = context.build(Kind::Boundary, &node)?.try_into()?;
        let (treatment, drives) =
            (boundary.treatment().blame(&node.place)?, boundary.drives().blame(&node.place)?);
        Ok(SideRule { side, boundary, treatment, drives, entry: node })
    };
    let rules: Vec<_> = BoxSide::all(solver_dimension(context.dimension()))
        .map(read_side)
        .collect::<Result<_>>()?;
    for rule in &rules {
        let joins = |other: &SideRule| {
            other.side == rule.side.opposite() && other.treatment == Treatment::Periodic
        };
        match rule.treatment {
            Treatment::Periodic if !rules.iter().any(joins) => {
                let (this, other) = (rule.name(), name(rule.side.opposite()));
                return Err(rule
                    .entry
                    .error(format!("`{this}` is periodic, so `{other}` must be too")));
            }
            Treatment::Layer(_) => {
                return Err(rule.entry.error("this engine has no absorbing layers"));
            }
            _ => {}
        }
    }
    Ok(rules)
}

/// The entry that governs a side: its own, its family's, or the plugins' default.
fn entry(section: &Node, side: BoxSide, catalog: &Catalog) -> Result<Node> {
    let own = name(side);
    let (given, default_for) = match (side.axis, side.high) {
        (2, true) => (section.one_of(&["top", &own])?.map(|(_, node)| node), DefaultFor::Top),
        (2, false) => {
            (section.one_of(&["bottom", &own])?.map(|(_, node)| node), DefaultFor::OpenSides)
        }
        _ => (section.get(&own).or(section.get("sides")), DefaultFor::OpenSides),
    };
    let default = || {
        let value = Value::Text(catalog.default_boundary(default_for)?.name().into());
        Some(Node { value, place: section.place.clone() })
    };
    let missing =
        || section.error(format!("`{own}` has no boundary, and no plugin supplies a default"));
    given.cloned().or_else(default).ok_or_else(missing)
}
