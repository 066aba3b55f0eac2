//! Meshing a box: a rectilinear grid whose cells are cut into simplices.

use lithowave_element::Dimension;

use crate::{Cell, Mesh, MeshError, Vector};

/// One side of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxSide {
    /// 0, 1 or 2 for x, y or z.
    pub axis: usize,
    /// Whether it is the side with the greater coordinate.
    pub high: bool,
}

impl BoxSide {
    /// The sides of a box.
    pub fn all(dimension: Dimension) -> impl Iterator<Item = Self> {
        dimension.axes().iter().flat_map(|&axis| [false, true].map(|high| Self { axis, high }))
    }

    /// Its number as a boundary of a [`Grid`]'s mesh.
    pub fn boundary(self) -> usize {
        2 * self.axis + usize::from(self.high)
    }

    /// The side that faces it.
    pub fn opposite(self) -> Self {
        Self { high: !self.high, ..self }
    }
}

/// A rectilinear grid.
#[derive(Clone, Debug)]
pub struct Grid {
    /// The ascending coordinates of the grid lines in x, y and z. In 2D, y has the one entry 0.
    pub lines: [Vec<f64>; 3],
}

impl Grid {
    /// A grid of equal cells between two corners. It is 2D if it has no cells in y.
    pub fn uniform(low: Vector, high: Vector, cells: [usize; 3]) -> Self {
        let line = |axis: usize, k: usize| {
            low[axis] + (high[axis] - low[axis]) * k as f64 / cells[axis].max(1) as f64
        };
        Self { lines: [0, 1, 2].map(|axis| (0..=cells[axis]).map(|k| line(axis, k)).collect()) }
    }

    /// 2D or 3D.
    pub fn dimension(&self) -> Dimension {
        if self.lines[1].len() == 1 { Dimension::Two } else { Dimension::Three }
    }

    /// The number of simplices in a cell.
    pub fn simplices_in_cell(dimension: Dimension) -> usize {
        paths(dimension).len()
    }

    /// Cuts each cell around its diagonal from the low corner to the high one, as Kuhn did.
    pub fn mesh(&self) -> Result<Mesh, MeshError> {
        let dimension = self.dimension();
        let counts = self.lines.each_ref().map(Vec::len);
        let strides = [1, counts[0], counts[0] * counts[1]];
        let index = |vertex: usize, axis: usize| vertex / strides[axis] % counts[axis];
        let is_on = |vertex: usize, side: BoxSide| {
            index(vertex, side.axis) == if side.high { counts[side.axis] - 1 } else { 0 }
        };

        let all = 0..counts.iter().product();
        let position = |vertex| Vector::from_fn(|axis, _| self.lines[axis][index(vertex, axis)]);
        let is_low_corner =
            |&vertex: &usize| !BoxSide::all(dimension).any(|s| s.high && is_on(vertex, s));
        let cells = all.clone().filter(is_low_corner).flat_map(|corner| {
            paths(dimension).iter().map(move |path| {
                let mut vertices = [corner as u32; 4];
                for (k, &axis) in path.iter().enumerate() {
                    vertices[k + 1] = vertices[k] + strides[axis] as u32;
                }
                Cell { vertices, region: 0 }
            })
        });
        Mesh::new(dimension, all.map(position).collect(), cells.collect(), |face| {
            let holds_face =
                |&side: &BoxSide| face.iter().all(|&vertex| is_on(vertex as usize, side));
            BoxSide::all(dimension)
                .find(holds_face)
                .expect("an outer face lies on a side")
                .boundary()
        })
    }
}

/// The ways along a cell's edges from its low corner to its high one. Each spans a simplex.
pub(crate) fn paths(dimension: Dimension) -> &'static [&'static [usize]] {
    match dimension {
        Dimension::Two => &[&[0, 2], &[2, 0]],
        Dimension::Three => {
            &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]]
        }
    }
}
