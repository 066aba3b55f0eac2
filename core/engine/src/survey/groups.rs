//! The `receivers` section.

use std::collections::HashSet;

use lithowave_sdk::{AnyReceiver, Component, Context, Kind, Node, Place, Result, Station};

use super::{Blame, Placed, layout};
use crate::provenance;

/// A named group of like receivers.
pub struct Group {
    pub name: String,
    pub receiver: Placed<AnyReceiver>,
    pub components: Vec<Component>,
    pub stations: Vec<Station>,
    /// Where each station is written.
    pub places: Vec<Place>,
    /// The names of its files.
    pub files: Vec<String>,
}

pub fn read(survey: &Node, context: &Context) -> Result<Vec<Group>> {
    let entries = survey.optional("receivers", Node::items)?.unwrap_or_default();
    if entries.is_empty() && survey.get("snapshots").is_none() {
        return Err(survey
            .get("receivers")
            .unwrap_or(survey)
            .error("there are no `receivers` and no `snapshots`"));
    }
    // Some file systems do not tell letter cases apart.
    let mut taken = HashSet::from([provenance::FILE_NAME.to_owned()]);
    let read_entry = |entry: &Node| {
        let group = read_group(entry, context).blame(&entry.place)?;
        for file in &group.files {
            if !is_plain_name(file) {
                return Err(entry.error(format!("the receiver's plugin wants to write `{file}`")));
            }
            if !taken.insert(file.to_lowercase()) {
                return Err(entry
                    .require("name")?
                    .error(format!("another group also writes {file}")));
            }
        }
        Ok(group)
    };
    entries.iter().map(read_entry).collect()
}

fn read_group(entry: &Node, context: &Context) -> Result<Group> {
    let name_node = entry.require("name")?;
    let name = name_node.text()?.to_owned();
    if !is_plain_name(&name) || name.len() > 100 {
        return Err(name_node.expected("a short name of letters, digits, spaces, `-`, `_` and `.`"));
    }
    let receiver: AnyReceiver = context.build(Kind::Receiver, entry)?.try_into()?;
    let mut points: Vec<_> =
        receiver.stations()?.into_iter().map(|own| Placed::at(entry, own)).collect();
    if points.is_empty() {
        points = layout::read(entry, context)?;
    }
    let stations = points
        .iter()
        .enumerate()
        .map(|(index, point)| layout::station(index, point.value, context));
    Ok(Group {
        components: receiver.components()?,
        stations: stations.collect::<Result<_>>()?,
        places: points.into_iter().map(|point| point.place).collect(),
        files: receiver.files(&name)?,
        receiver: Placed::at(entry, receiver),
        name,
    })
}

/// Whether a name can only mean a visible file inside the output folder.
fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| {
        c.is_ascii_alphanumeric() || "-_. ".contains(c) || !(c.is_ascii() || c.is_control())
    };
    !name.is_empty() && !name.starts_with('.') && name.chars().all(is_plain)
}
