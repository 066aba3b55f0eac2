//! The sections of version 4.1, in which elements take their groups from geometric entities.

use std::collections::HashMap;

use crate::builder::{Builder, join};
use crate::cursor::Cursor;
use crate::{Element, Result};

/// The groups of each entity, by its dimension and tag.
#[derive(Default)]
pub struct Entities(HashMap<(usize, i32), Vec<usize>>);

impl Entities {
    /// `$Entities`, or `$PartitionedEntities`.
    pub fn read(
        &mut self,
        cursor: &mut Cursor,
        builder: &mut Builder,
        is_partitioned: bool,
    ) -> Result<()> {
        if is_partitioned {
            cursor.size("a count of partitions")?;
            for _ in 0..cursor.size("a count of ghost entities")? {
                cursor.int("an entity's tag")?;
                cursor.int("a partition")?;
            }
        }
        for (dimension, count) in read_header(cursor)?.into_iter().enumerate() {
            for _ in 0..count {
                self.read_one(cursor, builder, dimension, is_partitioned)?;
            }
        }
        Ok(())
    }

    fn read_one(
        &mut self,
        cursor: &mut Cursor,
        builder: &mut Builder,
        dimension: usize,
        is_partitioned: bool,
    ) -> Result<()> {
        let place = cursor.next_place();
        let tag = cursor.int("an entity's tag")?;
        let mut parent_dimension = dimension;
        if is_partitioned {
            parent_dimension = cursor.dimension()?;
            cursor.int("an entity's tag")?;
            cursor.list("a partition")?;
        }
        cursor.skip_coordinates(if dimension == 0 { 3 } else { 6 })?;
        let numbers = cursor.list("a group's number")?;
        if dimension > 0 {
            cursor.list("a bounding entity's tag")?;
        }
        // A cut between partitions carries the numbers of what it cuts, but is in no group itself.
        let numbers = numbers.into_iter().filter(|_| parent_dimension == dimension);
        let mut groups = Vec::new();
        for group in numbers.filter_map(|number| builder.group(dimension, number)) {
            join(&mut groups, group, place)?;
        }
        self.0.insert((dimension, tag), groups);
        Ok(())
    }
}

/// `$Nodes`. Each block lists all its tags before any position.
pub fn read_nodes(cursor: &mut Cursor, builder: &mut Builder) -> Result<()> {
    read_blocks(cursor, "nodes", |cursor, dimension, _| {
        let is_parametric = cursor.int("0 or 1")? != 0;
        let count = cursor.size("a count")?;
        let tags: Vec<_> =
            (0..count).map(|_| cursor.size("a node's tag")).collect::<Result<_>>()?;
        for tag in tags {
            builder.read_node(cursor, tag)?;
            cursor.skip_coordinates(if is_parametric { dimension } else { 0 })?;
        }
        Ok(count)
    })
}

/// `$Elements`. Other programs leave entities undeclared, and their elements are in no group.
pub fn read_elements(
    cursor: &mut Cursor,
    builder: &mut Builder,
    entities: &Entities,
) -> Result<()> {
    read_blocks(cursor, "elements", |cursor, dimension, entity| {
        let kind = cursor.kind()?;
        if kind.dimension != dimension {
            let cause = format!("an entity of dimension {dimension} cannot hold {}", kind.name);
            return Err(cursor.error(cause));
        }
        let groups = entities.0.get(&(dimension, entity)).cloned().unwrap_or_default();
        let count = cursor.size("a count")?;
        for _ in 0..count {
            let place = cursor.next_place();
            let tag = cursor.size("an element's tag")?;
            let element = builder.read_element(cursor, kind, tag, place)?;
            builder.add(kind, Element { groups: groups.clone(), ..element });
        }
        Ok(count)
    })
}

/// Reads a section's blocks. `read_block` gets an entity's dimension and tag, and gives its count.
fn read_blocks(
    cursor: &mut Cursor,
    contents: &str,
    mut read_block: impl FnMut(&mut Cursor, usize, i32) -> Result<u64>,
) -> Result<()> {
    let place = cursor.next_place();
    let [blocks, declared, _least_tag, _greatest_tag] = read_header(cursor)?;
    cursor.possible(declared, contents)?;
    let mut found = 0;
    for _ in 0..blocks {
        let (dimension, entity) = (cursor.dimension()?, cursor.int("an entity's tag")?);
        found += read_block(cursor, dimension, entity)?;
    }
    if found != declared {
        return Err(place.error(format!("{declared} {contents} are declared, but {found} follow")));
    }
    Ok(())
}

fn read_header(cursor: &mut Cursor) -> Result<[u64; 4]> {
    let mut count = || cursor.size("a count");
    Ok([count()?, count()?, count()?, count()?])
}
