//! The `boundaries` section.

use lithowave_host::Catalog;
use lithowave_mesh::{BoxSide, FaceId, Link, Mesh};
use lithowave_sdk::{
    AnyBoundary, Context, DefaultFor, Dimension, Drive, Kind, Node, Result, Treatment, Value,
    nearest_name,
};

use super::user_mesh::UserMesh;
use super::{Blame, solver_dimension};

/// The key for the faces of a user's mesh that no other key covers.
const OTHERS: &str = "others";

/// The mesh's boundaries from this number on are not sides of the box.
const FIRST_NAMED: usize = 6;

/// The boundary of the built-in mesh where the ground meets a void. It has no rule, and so is free.
pub const CAVITY_WALL: usize = FIRST_NAMED;

/// What holds on one of the mesh's boundaries.
#[derive(Clone)]
pub struct BoundaryRule {
    /// Its own key, such as `xmin`.
    pub name: String,
    /// The boundary's number in the mesh.
    pub number: usize,
    /// The side of the box that it is, if it is one.
    pub side: Option<BoxSide>,
    pub entry: Node,
    pub boundary: AnyBoundary,
    pub treatment: Treatment,
    pub drives: Vec<Drive>,
}

impl BoundaryRule {
    fn new(
        name: String,
        number: usize,
        side: Option<BoxSide>,
        entry: Node,
        context: &Context,
    ) -> Result<Self> {
        let boundary: AnyBoundary = context.build(Kind::Boundary, &entry)?.try_into()?;
        let (treatment, drives) =
            (boundary.treatment().blame(&entry.place)?, boundary.drives().blame(&entry.place)?);
        Ok(Self { name, number, side, entry, boundary, treatment, drives })
    }

    fn on(side: BoxSide, entry: Node, context: &Context) -> Result<Self> {
        Self::new(side_name(side), side.boundary(), Some(side), entry, context)
    }
}

fn side_name(side: BoxSide) -> String {
    format!("{}{}", Dimension::AXIS_NAMES[side.axis], if side.high { "max" } else { "min" })
}

/// The key that a side shares with its family.
fn family_name(side: BoxSide) -> &'static str {
    match (side.axis, side.high) {
        (2, true) => "top",
        (2, false) => "bottom",
        _ => "sides",
    }
}

/// Reads the rules, and numbers the outer faces of a user's mesh by them.
pub fn read(
    survey: &Node,
    catalog: &Catalog,
    context: &Context,
    user: Option<&mut UserMesh>,
) -> Result<Vec<BoundaryRule>> {
    let empty = Node { value: Value::Map(Default::default()), place: survey.place.clone() };
    let section = survey.get("boundaries").unwrap_or(&empty);
    let sides: Vec<_> = BoxSide::all(solver_dimension(context.dimension())).collect();
    let mut rules = Vec::new();
    for &side in &sides {
        rules.push(BoundaryRule::on(side, side_entry(section, side, catalog)?, context)?);
    }
    let mut known: Vec<_> = sides.iter().map(|&side| family_name(side).to_owned()).collect();
    known.dedup();
    known.extend(sides.iter().map(|&side| side_name(side)));
    let box_keys = known.len();
    if let Some(user) = &user {
        known.extend(
            user.face_groups.iter().map(|group| group.name.clone()).chain([OTHERS.to_owned()]),
        );
    }
    for entry in section.entries()? {
        match known.iter().position(|name| entry.key == **name) {
            None if matches!(&*entry.key, "ymin" | "ymax") => {
                return Err(entry.place.error("a 2D survey has no such side"));
            }
            None => return Err(entry.place.error(unknown(&entry.key, &known))),
            Some(index) if index < box_keys => {}
            Some(_) => rules.push(BoundaryRule::new(
                entry.key.to_string(),
                FIRST_NAMED + rules.len(),
                None,
                entry.node.clone(),
                context,
            )?),
        }
    }
    rules.iter().try_for_each(|rule| check_treatment(rule, &rules))?;
    user.into_iter().try_for_each(|user| number_faces(user, &rules))?;
    Ok(rules)
}

/// The rule that a side gets when the survey names none, on account of `cause`.
pub fn open(
    side: BoxSide,
    cause: &Node,
    catalog: &Catalog,
    context: &Context,
) -> Result<BoundaryRule> {
    let silent = Node { value: Value::Empty, place: cause.place.clone() };
    BoundaryRule::on(side, side_entry(&silent, side, catalog)?, context)
}

fn unknown(key: &str, known: &[String]) -> String {
    let names: Vec<_> = known.iter().map(String::as_str).collect();
    let hint = nearest_name(key, &names).map(|near| format!("did you mean `{near}`? "));
    format!(
        "unknown boundary `{key}`; {}the boundaries here are {}",
        hint.unwrap_or_default(),
        names.join(", ")
    )
}

/// The entry that governs a side: its own, its family's, or the plugins' default.
fn side_entry(section: &Node, side: BoxSide, catalog: &Catalog) -> Result<Node> {
    let (own, family) = (side_name(side), family_name(side));
    if side.axis == 2 {
        section.one_of(&[family, &own])?;
    }
    let default = || {
        let sides = if family == "top" { DefaultFor::Top } else { DefaultFor::OpenSides };
        catalog.default_entry(Kind::Boundary, sides, &section.place)
    };
    let missing =
        || section.error(format!("`{own}` has no boundary, and no plugin supplies a default"));
    section.get(&own).or(section.get(family)).cloned().or_else(default).ok_or_else(missing)
}

fn check_treatment(rule: &BoundaryRule, rules: &[BoundaryRule]) -> Result<()> {
    let is_periodic = |side| {
        rules.iter().any(|rule| rule.side == Some(side) && rule.treatment == Treatment::Periodic)
    };
    let cause = match (rule.treatment, rule.side.map(BoxSide::opposite)) {
        (Treatment::Plain, _) | (Treatment::Layer(_), Some(_)) => return Ok(()),
        (Treatment::Periodic, Some(opposite)) if is_periodic(opposite) => return Ok(()),
        (Treatment::Periodic, Some(opposite)) => {
            let name =
                if opposite.axis == 2 { family_name(opposite).into() } else { side_name(opposite) };
            format!("this side is periodic, so `{name}` must be too")
        }
        (Treatment::Periodic, None) => {
            "only opposite sides of the box, such as `xmin` and `xmax`, can be periodic".into()
        }
        (Treatment::Layer(_), None) => {
            "an absorbing layer lies along a side of the mesh's box: give it under `sides`, `bottom` or a side such as `xmin`".into()
        }
    };
    Err(rule.entry.error(cause))
}

/// A face takes the rule of its group; or else of the side of the mesh's box that it lies on; or
/// else `others`; or else, if it looks upwards, the top's.
fn number_faces(user: &mut UserMesh, rules: &[BoundaryRule]) -> Result<()> {
    let (mesh, mut grouped) = (&mut user.mesh, std::collections::HashMap::new());
    for group in &user.face_groups {
        let answers = |rule: &&BoundaryRule| {
            rule.name == group.name
                || rule.side.is_some_and(|side| side.axis == 2 && family_name(side) == group.name)
        };
        let Some(rule) = rules.iter().find(answers) else { continue };
        if group.inner > 0 && rule.side.is_none() {
            return Err(rule
                .entry
                .error(format!("{} faces of `{}` lie inside the mesh", group.inner, group.name)));
        }
        for &id in &group.outer {
            if let Some(other) = grouped.insert(id, rule) {
                return Err(rule
                    .entry
                    .error(format!("`{}` and `{}` share faces", other.name, rule.name)));
            }
        }
    }
    let (bounds, others) = (mesh.bounds(), rules.iter().find(|rule| rule.name == OTHERS));
    let top = rules.iter().find(|rule| rule.side == Some(BoxSide { axis: 2, high: true }));
    let is_in_sides = |id| {
        user.face_groups
            .iter()
            .any(|group| group.name == "sides" && group.outer.binary_search(&id).is_ok())
    };
    for id in
        mesh.faces().filter(|&id| matches!(mesh.link(id), Link::Boundary(_))).collect::<Vec<_>>()
    {
        let side = mesh.box_side(id, bounds).or_else(|| is_in_sides(id).then(|| facing(mesh, id)));
        let on_box = side.and_then(|side| rules.iter().find(|rule| rule.side == Some(side)));
        let rule =
            grouped.get(&id).copied().or(on_box).or(others).or(top.filter(|_| mesh.is_top(id)));
        let uncovered = || {
            let place = super::sdk_dimension(mesh.dimension())
                .describe(mesh.simplex(id.element).face_centre(id.face).into());
            let group = user.face_groups.iter().find(|group| group.outer.contains(&id));
            let remedy = group.map_or(String::new(), |group| format!("`{}` or ", group.name));
            user.place.error(format!(
                "the outer face at {place} is neither on top nor on the mesh's box; give {remedy}`{OTHERS}` under `boundaries`"
            ))
        };
        let number = rule.ok_or_else(uncovered)?.number;
        mesh.set_boundary(id, number);
    }
    Ok(())
}

/// The vertical side of the box that a face most nearly looks at.
fn facing(mesh: &Mesh, id: FaceId) -> BoxSide {
    let normal = mesh.simplex(id.element).normal(id.face).xy();
    BoxSide { axis: normal.iamax(), high: normal[normal.iamax()] > 0.0 }
}
