//! The lattice through whose edges jumps are followed. Only the parts that they cross are stored.

use lithowave_element::Dimension;

use crate::Vector;
use crate::sampler::Sampler;

/// How far the outer nodes lie inside the box, in edges. The odd numbers keep the nodes off
/// interfaces at round coordinates.
const INSETS: [[f64; 3]; 2] = [[0.0131, 0.0173, 0.0109], [0.0293, 0.0227, 0.0371]];

/// A node, or the cell whose least corner it is.
pub type Index = [i32; 3];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub start: Index,
    pub axis: usize,
}

/// A square of four edges. In 2D it is a whole cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Face {
    corner: Index,
    normal: usize,
}

impl Face {
    /// Its edges in order around it, each with whether that order runs along the edge's axis.
    pub fn perimeter(&self) -> [(Edge, bool); 4] {
        let (u, v) = ((self.normal + 1) % 3, (self.normal + 2) % 3);
        [
            (Edge { start: self.corner, axis: u }, true),
            (Edge { start: shifted(self.corner, u, 1), axis: v }, true),
            (Edge { start: shifted(self.corner, v, 1), axis: u }, false),
            (Edge { start: self.corner, axis: v }, false),
        ]
    }
}

fn shifted(mut index: Index, axis: usize, by: i32) -> Index {
    index[axis] += by;
    index
}

pub struct Lattice {
    pub dimension: Dimension,
    origin: Vector,
    pub spacing: Vector,
    cells: Index,
}

impl Lattice {
    /// A lattice that fills the box, with edges of at most about this length.
    pub fn new(sampler: &Sampler, edge: f64) -> Self {
        let (mut origin, mut spacing, mut cells) = (sampler.low, Vector::zeros(), [0; 3]);
        for &axis in sampler.axes() {
            let count = (sampler.size()[axis] / edge).ceil();
            spacing[axis] = sampler.size()[axis] / (count + INSETS[0][axis] + INSETS[1][axis]);
            origin[axis] += INSETS[0][axis] * spacing[axis];
            cells[axis] = count as i32;
        }
        Self { dimension: sampler.dimension, origin, spacing, cells }
    }

    pub fn longest_edge(&self) -> f64 {
        self.spacing.max()
    }

    fn position(&self, node: Index) -> Vector {
        self.origin + Vector::from(node.map(f64::from)).component_mul(&self.spacing)
    }

    pub fn centre(&self, cell: Index) -> Vector {
        self.position(cell) + self.spacing / 2.0
    }

    /// The nearest point that lies beyond the same sides of the box as a cell.
    pub fn beyond(&self, cell: Index, mut point: Vector) -> Vector {
        // The insets are under a tenth of an edge.
        let [low, high] =
            [self.origin - self.spacing / 10.0, self.position(self.cells) + self.spacing / 10.0];
        for &axis in self.dimension.axes() {
            if cell[axis] < 0 {
                point[axis] = point[axis].min(low[axis]);
            } else if cell[axis] >= self.cells[axis] {
                point[axis] = point[axis].max(high[axis]);
            }
        }
        point
    }

    /// The ends of an edge's equal parts. Edges that meet agree on their node to the last bit.
    pub fn divide(&self, edge: Edge, parts: usize) -> impl Iterator<Item = Vector> {
        let start = self.position(edge.start);
        let part = Vector::ith(edge.axis, self.spacing[edge.axis] / parts as f64);
        let end = self.position(shifted(edge.start, edge.axis, 1));
        (0..parts).map(move |i| start + part * i as f64).chain([end])
    }

    /// The edges of the cell that is nearest to a point.
    pub fn edges_near(&self, point: Vector) -> Vec<Edge> {
        let mut cell = [0; 3];
        for &axis in self.dimension.axes() {
            let place = (point[axis] - self.origin[axis]) / self.spacing[axis];
            cell[axis] = (place as i32).clamp(0, self.cells[axis] - 1);
        }
        let mut edges = Vec::new();
        for &axis in self.dimension.axes() {
            for around in self.cells_around(Edge { start: [0; 3], axis }) {
                edges.push(Edge { start: [0, 1, 2].map(|a| cell[a] - around[a]), axis });
            }
        }
        edges
    }

    /// How many faces, and how many cells, meet in an edge.
    pub fn valence(&self) -> usize {
        2 * (self.dimension.count() - 1)
    }

    /// The axis along which the face in one of an edge's slots leaves it, and where that face starts.
    /// The slots run anticlockwise about the edge.
    fn wing(&self, axis: usize, slot: usize) -> (usize, i32) {
        match self.dimension {
            Dimension::Two => (2 - axis, -i32::from((slot == 0) == (axis == 2))),
            Dimension::Three => ((axis + 1 + slot % 2) % 3, -i32::from(slot >= 2)),
        }
    }

    /// The face in one of an edge's slots, unless it lies outside the box.
    pub fn face(&self, edge: Edge, slot: usize) -> Option<Face> {
        let (across, by) = self.wing(edge.axis, slot);
        let corner = shifted(edge.start, across, by);
        let is_inside = (0..self.cells[across]).contains(&corner[across]);
        is_inside.then_some(Face { corner, normal: 3 - edge.axis - across })
    }

    /// The cells around an edge, inside the box or not. Each follows the face of its number.
    pub fn cells_around(&self, edge: Edge) -> impl Iterator<Item = Index> {
        (0..self.valence()).map(move |first| {
            let wings = self.slots_beside(first).map(|slot| self.wing(edge.axis, slot));
            wings.fold(edge.start, |cell, (across, by)| shifted(cell, across, by))
        })
    }

    /// The slots of the faces that touch one of the cells around an edge.
    pub fn slots_beside(&self, cell: usize) -> impl Iterator<Item = usize> {
        (cell..cell + self.valence() / 2).map(|slot| slot % self.valence())
    }
}
