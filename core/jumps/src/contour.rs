//! Turns a sheet's tangents into facets by dual contouring (Ju et al. 2002): a vertex for each piece
//! of the sheet in a cell, and a segment or a quadrilateral across each edge that it crosses.

use lithowave_element::Dimension;
use nalgebra::Matrix3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Vector;
use crate::constants::CORNER;
use crate::lattice::{Index, Lattice};
use crate::normals::Tangent;
use crate::sheet::Sheet;
use crate::surface::{Facet, Surface, Vertex};

/// How many edges from its crossings a corner may lie. That keeps the tip of a wedge of 10°.
const FARTHEST_CORNER: f64 = 6.0;

pub fn contour(sheet: &Sheet, tangents: &[Tangent], lattice: &Lattice) -> Surface {
    let mut surface =
        Surface { dimension: lattice.dimension, vertices: Vec::new(), facets: Vec::new() };
    // The vertex in each cell around each node.
    let mut polygons = vec![[u32::MAX; 4]; sheet.nodes.len()];
    for node in 0..sheet.nodes.len() {
        for cell in 0..lattice.valence() {
            if polygons[node][cell] == u32::MAX {
                let piece = Piece::around(node, cell, sheet, lattice);
                let tangent = piece.tangent(sheet, tangents, lattice);
                let vertex =
                    surface.add(Vertex { tangent, is_on_rim: piece.is_open, cell: piece.cell });
                piece.corners.iter().for_each(|&(node, cell)| polygons[node][cell] = vertex);
            }
        }
    }
    match lattice.dimension {
        Dimension::Two => {
            for (node, [a, b, ..]) in polygons.into_iter().enumerate() {
                let vertices = if sheet.is_forward[node] { [a, b, b] } else { [b, a, a] };
                surface.facets.push(Facet { vertices, normal: tangents[node].normal });
            }
        }
        Dimension::Three => triangulate(&mut surface, sheet, tangents, &polygons),
    }
    surface
}

/// Cuts each quadrilateral along its better diagonal. Where a sheet is thinner than a cell, two
/// vertices may be joined twice; such a join gets a vertex of its own, to keep the sheet manifold.
fn triangulate(surface: &mut Surface, sheet: &Sheet, tangents: &[Tangent], quads: &[[u32; 4]]) {
    let join = |a: u32, b: u32| [a.min(b), a.max(b)];
    let sides = |quad: &[u32; 4]| [3, 0, 1, 2].map(|k| (quad[k], quad[(k + 1) % 4]));
    let mut uses = FxHashMap::<[u32; 2], u8>::default();
    quads.iter().flat_map(sides).for_each(|(a, b)| *uses.entry(join(a, b)).or_default() += 1);
    let (mut middles, mut diagonals) = (FxHashMap::default(), FxHashSet::default());

    for (node, quad) in quads.iter().enumerate() {
        let (mut ring, normal) = (Vec::with_capacity(4), tangents[node].normal);
        for (link, (a, b)) in sheet.nodes[node].links.into_iter().zip(sides(quad)) {
            ring.push(a);
            // The join is the sheet's own if it has just the two facets of one link.
            if uses[&join(a, b)] > 1 + u8::from(link.is_some()) {
                let next = link.unwrap_or(node as u32);
                let tangent = mean(&[tangents[node], tangents[next as usize]]);
                let middle =
                    Vertex { tangent, is_on_rim: link.is_none(), ..surface.vertices[a as usize] };
                let key = (join(a, b), join(node as u32, next));
                ring.push(*middles.entry(key).or_insert_with(|| surface.add(middle)));
            }
        }
        if !sheet.is_forward[node] {
            ring.reverse();
        }
        let halves = |k: usize| [k, k + 2].map(|k| [0, 1, 2].map(|i| ring[(k + i) % 4]));
        let least_area =
            |k| halves(k).map(|half| surface.area(half).dot(&normal)).into_iter().reduce(f64::min);
        let k = usize::from(least_area(1) > least_area(0));
        let triangles = if ring.len() == 4 && diagonals.insert(join(ring[k], ring[k + 2])) {
            halves(k).to_vec()
        } else {
            let cell = sheet.nodes[node].edge.start;
            let hub = surface.add(Vertex { tangent: tangents[node], is_on_rim: false, cell });
            (0..ring.len()).map(|i| [hub, ring[i], ring[(i + 1) % ring.len()]]).collect()
        };
        surface.facets.extend(triangles.into_iter().map(|vertices| Facet { vertices, normal }));
    }
}

/// The nodes that are linked within one cell.
struct Piece {
    cell: Index,
    /// Each node, with the cell's number among those around it.
    corners: Vec<(usize, usize)>,
    is_open: bool,
}

impl Piece {
    fn around(node: usize, number: usize, sheet: &Sheet, lattice: &Lattice) -> Self {
        let cells = |node: usize| lattice.cells_around(sheet.nodes[node].edge);
        let cell = cells(node).nth(number).expect("an edge has a cell for each face");
        let (mut piece, mut done) =
            (Self { cell, corners: vec![(node, number)], is_open: false }, 0);
        while let Some(&(node, number)) = piece.corners.get(done) {
            for slot in lattice.slots_beside(number) {
                let Some(next) = sheet.nodes[node].links[slot].map(|next| next as usize) else {
                    piece.is_open = true;
                    continue;
                };
                let number = cells(next).position(|other| other == cell);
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

    /// Its vertex.
    fn tangent(&self, sheet: &Sheet, tangents: &[Tangent], lattice: &Lattice) -> Tangent {
        let own: Vec<Tangent> = self.corners.iter().map(|&(node, _)| tangents[node]).collect();
        let mut vertex = mean(&own);
        if self.is_open {
            // The crossings lie to one side of the cell, and a lone one would be its own vertex.
            let inwards = self.corners.iter().map(|&(node, _)| {
                let mut way = lattice.centre(self.cell) - sheet.point(node);
                way[sheet.nodes[node].edge.axis] = 0.0;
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
    Tangent::mean(tangents.iter().map(|&tangent| (tangent, 1.0))).unwrap_or(tangents[0])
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
