//! The sections of version 2.2, in which each element names its own group.

use std::collections::HashMap;

use crate::builder::{Builder, join};
use crate::cursor::Cursor;
use crate::kind::Kind;
use crate::{Element, Result};

/// What the repeats of a simplex share: its entity and its sorted corners, since a group may
/// reverse it. Each repeat has a tag of its own.
type Identity = (i32, [usize; 4]);

/// `$Nodes`, or `$ParametricNodes`.
pub fn read_nodes(cursor: &mut Cursor, builder: &mut Builder, is_parametric: bool) -> Result<()> {
    for _ in 0..read_count(cursor, "nodes")? {
        let tag = cursor.size("a node's tag")?;
        builder.read_node(cursor, tag)?;
        if is_parametric {
            let dimension = cursor.dimension()?;
            cursor.int("an entity's tag")?;
            // Only curves and surfaces have parameters.
            cursor.skip_coordinates(if dimension == 3 { 0 } else { dimension })?;
        }
        cursor.end_record()?;
    }
    Ok(())
}

/// `$Elements`. A binary file states the type once for a run of elements, and a text file each time.
pub fn read_elements(cursor: &mut Cursor, builder: &mut Builder) -> Result<()> {
    let mut remaining = read_count(cursor, "elements")?;
    let mut elements = Elements { builder, seen: HashMap::new() };
    while remaining > 0 {
        let (length, shared) = if cursor.is_binary() {
            let (kind, length) = (cursor.kind()?, cursor.size("a count")?);
            (length, Some((kind, cursor.size("a count")?)))
        } else {
            (1, None)
        };
        remaining = remaining
            .checked_sub(length)
            .ok_or_else(|| cursor.error("there are more elements than the section declares"))?;
        for _ in 0..length {
            elements.read(cursor, shared)?;
        }
    }
    Ok(())
}

/// A section's count, which is a line of text in either encoding.
fn read_count(cursor: &mut Cursor, records: &str) -> Result<u64> {
    let count = cursor.text("a count")?;
    cursor.possible(count, records)?;
    cursor.rest_of_line();
    Ok(count)
}

/// Merges the repeats of an element that is written once for each of its groups.
struct Elements<'a> {
    builder: &'a mut Builder,
    seen: HashMap<Identity, usize>,
}

impl Elements<'_> {
    /// Reads one record. `shared` is its run's kind and count of labels, if it is in a run.
    fn read(&mut self, cursor: &mut Cursor, shared: Option<(Kind, u64)>) -> Result<()> {
        let place = cursor.next_place();
        let tag = cursor.size("an element's tag")?;
        let (kind, label_count) = match shared {
            Some(shared) => shared,
            None => (cursor.kind()?, cursor.size("a count")?),
        };
        // The physical group and the entity; any further labels concern partitions.
        let mut labels = [0; 2];
        for index in 0..label_count {
            let label = cursor.int("a group's or an entity's tag")?;
            if index < 2 {
                labels[index as usize] = label;
            }
        }
        let element = self.builder.read_element(cursor, kind, tag, place)?;
        self.add(kind, element, labels)
    }

    fn add(&mut self, kind: Kind, element: Element, [number, entity]: [i32; 2]) -> Result<()> {
        let Some(group) = self.builder.group(kind.dimension, number) else {
            self.builder.add(kind, element);
            return Ok(());
        };
        let mut corners = [usize::MAX; 4];
        corners[..=kind.dimension].copy_from_slice(&element.nodes[..=kind.dimension]);
        corners.sort_unstable();
        // A second copy within one group is no repeat but an overlap, which the caller must see.
        if kind.is_complete_simplex
            && let Some(&index) = self.seen.get(&(entity, corners))
            && join(self.builder.groups_of(kind.dimension, index), group, element.place)?
        {
            return Ok(());
        }
        if let Some(index) = self.builder.add(kind, Element { groups: vec![group], ..element }) {
            self.seen.insert((entity, corners), index);
        }
        Ok(())
    }
}
