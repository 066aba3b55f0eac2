//! Turns a sheet's tangents into facets by dual contouring (Ju et al. 2002): a vertex for each piece
//! of the sheet in a cell, and a segment or a quadrilateral across each edge that it crosses.

use lithowave_element::Dimension;
use nalgebra::Matrix3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Vector;
use crate::constants::CORNER;
use crate::lattice::Lattice;
use crate::normals::Tangent;
use crate::sheet::Sheet;

/// How many edges from its crossings a corner may lie. That keeps the tip of a wedge of 10°.
const FARTHEST_CORNER: f64 = 6.0;

pub struct Contour {
    pub vertices: Vec<Tangent>,
    /// Whether each vertex lies on the sheet's rim.
    pub is_on_rim: Vec<bool>,
    pub facets: Vec<[u32; 3]>,
}

impl Contour {
    pub fn new(sheet: &Sheet, tangents: &[Tangent], lattice: &Lattice) -> Self {
        let mut contour = Self { vertices: Vec::new(), is_on_rim: Vec::new(), facets: Vec::new() };
        // The vertex in each cell around each node.
        let mut polygons = vec![[u32::MAX; 4]; sheet.nodes.len()];
        for node in 0..sheet.nodes.len() {
            for cell in 0..lattice.valence() {
                if polygons[node][cell] == u32::MAX {
                    let piece = Piece::around(node, cell, sheet, lattice);
                    let vertex = contour.add(piece.vertex(sheet, tangents, lattice), piece.is_open);
                    piece.corners.iter().for_each(|&(node, cell)| polygons[node][cell] = vertex);
                }
            }
        }
        match lattice.dimension {
            Dimension::Two => {
                let segment = |(&[a, b, ..], &is_forward): (&[u32; 4], &bool)| {
                    if is_forward { [a, b, b] } else { [b, a, a] }
                };
                contour.facets = polygons.iter().zip(&sheet.is_forward).map(segment).collect();
            }
            Dimension::Three => contour.triangulate(sheet, tangents, &polygons),
        }
        contour
    }

    fn add(&mut self, vertex: Tangent, is_on_rim: bool) -> u32 {
        self.vertices.push(vertex);
        self.is_on_rim.push(is_on_rim);
        self.vertices.len() as u32 - 1
    }

    /// Twice a triangle's area, along its normal.
    pub fn area(&self, triangle: [u32; 3]) -> Vector {
        let [a, b, c] = triangle.map(|vertex| self.vertices[vertex as usize].point);
        (b - a).cross(&(c - a))
    }

    /// Cuts each quadrilateral along its better diagonal. Where a sheet is thinner than a cell, two
    /// vertices may be joined twice; such a join gets a vertex of its own, to keep the sheet manifold.
    fn triangulate(&mut self, sheet: &Sheet, tangents: &[Tangent], quads: &[[u32; 4]]) {
        let join = |a: u32, b: u32| [a.min(b), a.max(b)];
        let sides = |quad: &[u32; 4]| [3, 0, 1, 2].map(|k| (quad[k], quad[(k + 1) % 4]));
        let mut uses = FxHashMap::<[u32; 2], u8>::default();
        quads.iter().flat_map(sides).for_each(|(a, b)| *uses.entry(join(a, b)).or_default() += 1);
        let (mut middles, mut diagonals) = (FxHashMap::default(), FxHashSet::default());

        for (node, quad) in quads.iter().enumerate() {
            let mut ring = Vec::with_capacity(4);
            for (slot, (a, b)) in sides(quad).into_iter().enumerate() {
                ring.push(a);
                if let Some(next) = sheet.nodes[node].links[slot].filter(|_| uses[&join(a, b)] > 2)
                {
                    let middle = mean(&[tangents[node], tangents[next as usize]]);
                    let key = (join(a, b), join(node as u32, next));
                    ring.push(*middles.entry(key).or_insert_with(|| self.add(middle, false)));
                }
            }
            if !sheet.is_forward[node] {
                ring.reverse();
            }
            let halves = |k: usize| [k, k + 2].map(|k| [0, 1, 2].map(|i| ring[(k + i) % 4]));
            let least_area = |k: usize| {
                let [a, b] = halves(k).map(|half| self.area(half).dot(&tangents[node].normal));
                a.min(b)
            };
            let k = usize::from(least_area(1) > least_area(0));
            if ring.len() == 4 && diagonals.insert(join(ring[k], ring[k + 2])) {
                self.facets.extend(halves(k));
            } else {
                let hub = self.add(tangents[node], false);
                self.facets
                    .extend((0..ring.len()).map(|i| [hub, ring[i], ring[(i + 1) % ring.len()]]));
            }
        }
    }
}

/// The nodes that are linked within one cell.
struct Piece {
    /// Each node, with the cell's number among those around it.
    corners: Vec<(usize, usize)>,
    is_open: bool,
}

impl Piece {
    fn around(node: usize, number: usize, sheet: &Sheet, lattice: &Lattice) -> Self {
        let cells = |node: usize| lattice.cells_around(sheet.nodes[node].edge);
        let cell = cells(node).nth(number);
        let (mut piece, mut done) = (Self { corners: vec![(node, number)], is_open: false }, 0);
        while let Some(&(node, number)) = piece.corners.get(done) {
            for slot in lattice.slots_beside(number) {
                let Some(next) = sheet.nodes[node].links[slot].map(|next| next as usize) else {
                    piece.is_open = true;
                    continue;
                };
                let number = cells(next).position(|other| Some(other) == cell);
                let corner =
                    (next, number.expect("linked nodes share the cells beside their face"));
                if !piece.corners.contains(&corner) {
                    piece.corners.push(corner);
                }
            }
            done += 1;
        }
        piece
    }

    fn vertex(&self, sheet: &Sheet, tangents: &[Tangent], lattice: &Lattice) -> Tangent {
        let own: Vec<Tangent> = self.corners.iter().map(|&(node, _)| tangents[node]).collect();
        let mut vertex = mean(&own);
        if self.is_open {
            // The crossings lie to one side of the cell, and a lone one would be its own vertex.
            let inwards = self.corners.iter().map(|&(node, number)| {
                let edge = sheet.nodes[node].edge;
                let cell = lattice.cells_around(edge).nth(number).unwrap_or(edge.start);
                let mut way = lattice.centre(cell) - sheet.point(node);
                way[edge.axis] = 0.0;
                way
            });
            vertex.point += vertex.flatten(inwards.sum::<Vector>() / own.len() as f64);
        }
        let is_sharp = own.iter().any(|a| own.iter().any(|b| a.normal.dot(&b.normal) < CORNER));
        let reach = FARTHEST_CORNER * lattice.longest_edge();
        vertex.point += match is_sharp {
            true => way_to_corner(vertex.point, &own, reach),
            // A smooth surface lies half way from its chord to its tangents.
            false => {
                let heights = own.iter().map(|t| t.normal.dot(&(t.point - vertex.point)));
                vertex.normal * heights.sum::<f64>() / (2 * own.len()) as f64
            }
        };
        vertex
    }
}

fn mean(tangents: &[Tangent]) -> Tangent {
    let first = tangents[0];
    let shift = tangents.iter().map(|tangent| tangent.point - first.point).sum::<Vector>();
    let normal = tangents.iter().map(|tangent| tangent.normal).sum::<Vector>();
    Tangent {
        point: first.point + shift / tangents.len() as f64,
        normal: normal.try_normalize(1e-9).unwrap_or(first.normal),
    }
}

/// The shortest way from a point to where the tangent planes meet, by least squares. Directions that
/// the planes hardly fix, or in which they meet beyond `reach`, are left alone.
fn way_to_corner(from: Vector, tangents: &[Tangent], reach: f64) -> Vector {
    let gram: Matrix3<f64> = tangents.iter().map(|t| t.normal * t.normal.transpose()).sum();
    let pull: Vector = tangents.iter().map(|t| t.normal * t.normal.dot(&(t.point - from))).sum();
    let eigen = gram.symmetric_eigen();
    let least = eigen.eigenvalues.max() * (1.0 - CORNER) / 5.0;
    let fixed =
        eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues).filter(|(_, v)| **v > least);
    let ways = fixed.map(|(direction, value)| direction * direction.dot(&pull) / *value);
    ways.filter(|way| way.norm() < reach).sum()
}
