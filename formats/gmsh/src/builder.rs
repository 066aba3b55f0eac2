//! Gathering either version's records into a mesh.

use std::collections::HashMap;

use crate::cursor::Cursor;
use crate::kind::Kind;
use crate::{Element, Error, Facet, Group, Mesh, Place, Result};

/// Each element lists its groups, so without a limit memory could grow as the file's size squared.
const MOST_GROUPS: usize = 128;

/// The elements of one unsupported kind.
struct Refused {
    kind: Kind,
    first: Element,
    count: usize,
}

/// A mesh whose dimension is not known yet.
#[derive(Default)]
pub struct Builder {
    mesh: Mesh,
    node_indices: HashMap<u64, usize>,
    group_indices: HashMap<(usize, u32), usize>,
    /// By dimension.
    simplices: [Vec<Element>; 4],
    refused: Vec<Refused>,
}

impl Builder {
    /// Reads the position of the node with this tag.
    pub fn read_node(&mut self, cursor: &mut Cursor, tag: u64) -> Result<()> {
        let place = cursor.next_place();
        let position = cursor.point()?;
        if !position.iter().all(|coordinate| coordinate.is_finite()) {
            return Err(place.error(format!("node {tag} is at {position:?}, which is not finite")));
        }
        if self.node_indices.insert(tag, self.mesh.nodes.len()).is_some() {
            return Err(place.error(format!("node {tag} is defined twice")));
        }
        self.mesh.nodes.push(position);
        self.mesh.node_tags.push(tag);
        Ok(())
    }

    /// Reads the nodes that end an element's record. The element is in no group yet.
    pub fn read_element(
        &self,
        cursor: &mut Cursor,
        kind: Kind,
        tag: u64,
        place: Place,
    ) -> Result<Element> {
        let mut nodes = Vec::with_capacity(kind.nodes);
        for _ in 0..kind.nodes {
            let node = cursor.size("a node's tag")?;
            nodes.push(*self.node_indices.get(&node).ok_or_else(|| {
                place.error(format!("element {tag} uses node {node}, which is not defined"))
            })?);
        }
        cursor.end_record()?;
        Ok(Element { tag, place, order: kind.order, nodes, groups: Vec::new() })
    }

    /// The index of a physical group. Number 0 stands for none, and a sign only for orientation.
    pub fn group(&mut self, dimension: usize, number: i32) -> Option<usize> {
        let (number, groups) = (number.unsigned_abs(), &mut self.mesh.groups);
        (number != 0).then(|| {
            *self.group_indices.entry((dimension, number)).or_insert_with(|| {
                groups.push(Group { dimension, number, name: None });
                groups.len() - 1
            })
        })
    }

    pub fn name_group(&mut self, dimension: usize, number: i32, name: String) {
        if let Some(index) = self.group(dimension, number) {
            self.mesh.groups[index].name = Some(name).filter(|name| !name.is_empty());
        }
    }

    /// Adds an element, and gives its index among the simplices of its dimension if it is one.
    pub fn add(&mut self, kind: Kind, element: Element) -> Option<usize> {
        if kind.is_complete_simplex {
            self.simplices[kind.dimension].push(element);
            return Some(self.simplices[kind.dimension].len() - 1);
        }
        match self.refused.iter_mut().find(|refused| refused.kind.name == kind.name) {
            Some(refused) => refused.count += 1,
            None => self.refused.push(Refused { kind, first: element, count: 1 }),
        }
        None
    }

    /// The groups of a simplex that has been added.
    pub fn groups_of(&mut self, dimension: usize, index: usize) -> &mut Vec<usize> {
        &mut self.simplices[dimension][index].groups
    }

    pub fn finish(mut self) -> Result<Mesh> {
        if let Some(refused) = self.refused.iter().rev().max_by_key(|r| r.kind.dimension) {
            return Err(refused.error(&self.mesh.nodes));
        }
        let dimension = (2..=3).rfind(|&d| !self.simplices[d].is_empty()).ok_or(Error::Empty)?;
        let facet = |Element { tag, place, nodes, groups, .. }| Facet {
            tag,
            place,
            corners: nodes[..dimension].to_vec(),
            groups,
        };
        let facets = self.simplices[dimension - 1].drain(..).map(facet).collect();
        let elements = std::mem::take(&mut self.simplices[dimension]);
        Ok(Mesh { dimension, elements, facets, ..self.mesh })
    }
}

impl Refused {
    fn error(&self, positions: &[[f64; 3]]) -> Error {
        let Element { tag, place, ref nodes, .. } = self.first;
        let sum = |axis: usize| nodes.iter().map(|&node| positions[node][axis]).sum::<f64>();
        let position = [0, 1, 2].map(|axis| sum(axis) / nodes.len() as f64);
        Error::Unsupported { kind: self.kind.name, count: self.count, tag, place, position }
    }
}

/// Adds a group to an element's or an entity's, and tells whether it is new there.
pub fn join(groups: &mut Vec<usize>, group: usize, place: Place) -> Result<bool> {
    if groups.contains(&group) {
        return Ok(false);
    }
    if groups.len() == MOST_GROUPS {
        return Err(place.error(format!("an element may be in {MOST_GROUPS} groups at most")));
    }
    groups.push(group);
    Ok(true)
}
