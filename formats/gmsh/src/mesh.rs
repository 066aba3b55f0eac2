//! What a mesh file holds.

use crate::Place;

/// A mesh of triangles or of tetrahedra. Everything is in the file's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// 2 or 3: that of the highest elements, whatever plane or space they lie in.
    pub dimension: usize,
    /// Every node's finite x, y and z, whether or not an element uses it.
    pub nodes: Vec<[f64; 3]>,
    /// Every node's number in the file.
    pub node_tags: Vec<u64>,
    /// The simplices of the mesh's dimension.
    pub elements: Vec<Element>,
    /// The simplices one dimension lower that the file lists, on the boundary or inside.
    pub facets: Vec<Facet>,
    /// The physical groups of every dimension.
    pub groups: Vec<Group>,
}

/// A complete Lagrange simplex.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    /// Its number in the file.
    pub tag: u64,
    /// Where it is written.
    pub place: Place,
    /// The degree of its geometry, from 1 to 10.
    pub order: usize,
    /// Indices into [`Mesh::nodes`], in the order of [`lattice`](crate::lattice): corners first.
    pub nodes: Vec<usize>,
    /// Indices into [`Mesh::groups`].
    pub groups: Vec<usize>,
}

/// A line of a 2D mesh, or a triangle of a 3D one.
#[derive(Clone, Debug, PartialEq)]
pub struct Facet {
    /// Its number in the file.
    pub tag: u64,
    /// Where it is written.
    pub place: Place,
    /// Two or three indices into [`Mesh::nodes`].
    pub corners: Vec<usize>,
    /// Indices into [`Mesh::groups`].
    pub groups: Vec<usize>,
}

/// A physical group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// That of its elements.
    pub dimension: usize,
    /// Its number, which is unique only within its dimension.
    pub number: u32,
    /// Its name, if it was given one.
    pub name: Option<String>,
}
