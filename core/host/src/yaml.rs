//! YAML text to a tree of [`Node`]s that remember their lines.

use std::fmt;
use std::path::Path;

use lithowave_sdk::{Entry, Node, Place, Result, Value};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::{Location, NonFiniteFloatPolicy, Spanned};

use crate::mistakes;

/// The most levels of maps and lists. Trees are walked by recursion.
const DEEPEST: usize = 64;

/// Reads a YAML file.
pub fn read_yaml(path: &Path) -> Result<Node> {
    parse_yaml(&crate::read_text(path)?, &Place::file(path))
}

/// Parses the YAML text of `file`.
pub fn parse_yaml(text: &str, file: &Place) -> Result<Node> {
    parse(&mistakes::soften_spaces(text), &|at| file.at(at.line() as u32, at.column() as u32))
}

/// Applies an override such as `solver.order=5` or `sources.0.position={x: 10, depth: 5}`,
/// making the maps on the way that are missing.
pub fn set_key(root: &mut Node, assignment: &str) -> Result<()> {
    let place = Place::file(format!("--set {assignment}"));
    let (path, value) = assignment.split_once('=').ok_or_else(|| place.error("write KEY=VALUE"))?;
    if path.split('.').count() > DEEPEST {
        return Err(place.error(format!("a key may have {DEEPEST} parts at most")));
    }
    let mut node = root;
    for step in path.split('.').map(str::trim) {
        node = child(node, step, &place)?;
    }
    *node = parse(value, &|_| place.clone())?;
    Ok(())
}

fn child<'a>(node: &'a mut Node, step: &str, place: &Place) -> Result<&'a mut Node> {
    if let Value::Empty = node.value {
        node.value = Value::Map(Default::default());
    }
    match &mut node.value {
        Value::List(items) => {
            let count = items.len();
            let item = step.parse().ok().and_then(|index: usize| items.get_mut(index));
            item.ok_or_else(|| {
                place.error(format!("a list of {count}, counted from 0, has no `{step}`"))
            })
        }
        Value::Map(entries) => {
            let index = entries.iter().position(|entry| entry.key == step).unwrap_or_else(|| {
                let node = Node { value: Value::Empty, place: place.clone() };
                entries.push(Entry { key: step.into(), place: place.clone(), node });
                entries.len() - 1
            });
            Ok(&mut entries[index].node)
        }
        _ => Err(place.error(format!("the value before `{step}` is neither a map nor a list"))),
    }
}

fn parse(text: &str, place: &dyn Fn(Location) -> Place) -> Result<Node> {
    // A survey may list a million points; the limits on aliases stay in force.
    let options = serde_saphyr::options! {
        strict_booleans: true, // `y` is a key here, not "yes"
        non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
        budget: serde_saphyr::budget! { max_nodes: 50_000_000, max_events: 100_000_000, max_depth: DEEPEST },
    };
    match serde_saphyr::from_str_with_options(text, options) {
        Ok(tree) => to_node(tree, text, place),
        Err(error) => {
            let message =
                error.without_snippet().render_with_formatter(&serde_saphyr::UserMessageFormatter);
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let at = error.location().unwrap_or(Location::UNKNOWN);
            Err(place(at).error(format!("this is not valid YAML: {cause}")))
        }
    }
}

fn to_node(tree: Spanned<Tree>, text: &str, place: &dyn Fn(Location) -> Place) -> Result<Node> {
    let to_item = |tree| to_node(tree, text, place);
    let to_entry = |(key, tree): (Spanned<String>, _)| {
        let entry =
            Entry { key: key.value.into(), place: place(key.defined), node: to_item(tree)? };
        mistakes::check_key(&entry).map(|()| entry)
    };
    let value = match tree.value {
        Tree::Scalar(value) => value,
        Tree::List(items) => Value::List(items.into_iter().map(to_item).collect::<Result<_>>()?),
        Tree::Map(entries) => Value::Map(entries.into_iter().map(to_entry).collect::<Result<_>>()?),
    };
    let mut node = Node { value, place: place(tree.defined) };
    let written = tree.defined.span().byte_offset().and_then(|start| text.get(start as usize..));
    if written.is_some_and(|written| !written.starts_with(['"', '\''])) {
        mistakes::mend_plain(&mut node)?;
    }
    mistakes::check_scalar(&node).map(|()| node)
}

enum Tree {
    Scalar(Value),
    List(Vec<Spanned<Tree>>),
    Map(Vec<(Spanned<String>, Spanned<Tree>)>),
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Visited<D::Error> {
        deserializer.deserialize_any(TreeVisitor)
    }
}

struct TreeVisitor;

type Visited<E> = std::result::Result<Tree, E>;

impl<'de> Visitor<'de> for TreeVisitor {
    type Value = Tree;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, text, a list or a map")
    }

    fn visit_unit<E>(self) -> Visited<E> {
        Ok(Tree::Scalar(Value::Empty))
    }

    fn visit_bool<E>(self, flag: bool) -> Visited<E> {
        Ok(Tree::Scalar(Value::Flag(flag)))
    }

    fn visit_i64<E>(self, number: i64) -> Visited<E> {
        Ok(Tree::Scalar(Value::Number(number as f64)))
    }

    fn visit_u64<E>(self, number: u64) -> Visited<E> {
        Ok(Tree::Scalar(Value::Number(number as f64)))
    }

    fn visit_f64<E>(self, number: f64) -> Visited<E> {
        Ok(Tree::Scalar(Value::Number(number)))
    }

    fn visit_str<E>(self, text: &str) -> Visited<E> {
        Ok(Tree::Scalar(Value::Text(text.into())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Visited<A::Error> {
        let items = std::iter::from_fn(|| list.next_element().transpose());
        items.collect::<std::result::Result<_, _>>().map(Tree::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Visited<A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry().transpose());
        entries.collect::<std::result::Result<_, _>>().map(Tree::Map)
    }
}
