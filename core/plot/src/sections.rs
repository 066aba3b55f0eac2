//! Polynomials on curved simplices, drawn where planes cut them.
//!
//! Each pixel is found once, as a cell and a place in it. Any field on the same cells is then
//! evaluated there at its full order. A 2D mesh is the one case that lies in its plane.

use std::collections::HashMap;

use lithowave_element::{Barycentric, Dimension};
use lithowave_mesh::Simplex;
use rayon::prelude::*;

use crate::Point;
use crate::lattice::Lattice;
use crate::marks::{Marks, draw_interfaces};
use crate::panel::Panel;
use crate::picture::{PAPER, Picture, Rgb, mix};
use crate::plane::{Plane, View, around};
use crate::scale::Scale;

/// It shows on all of a model's colours. One that changed with them would pass for an interface.
const MESH: Rgb = [185; 3];

/// Triangles or tetrahedra whose nodes are those of [`lithowave_vtk::lattice`].
pub trait Cells: Sync {
    /// 2D or 3D.
    fn dimension(&self) -> Dimension;

    /// The degree of their shapes and fields, from 1 to 10.
    fn order(&self) -> usize;

    /// At least those that reach into a box.
    fn near(&self, low: Point, high: Point) -> Vec<usize>;

    /// The positions of a cell's nodes, or of its corners alone if it is straight.
    fn nodes(&self, cell: usize) -> Vec<Point>;
}

/// `N` fields on one cell.
pub struct Patch<const N: usize> {
    /// At each node, or once if they are constant.
    pub values: Vec<[f32; N]>,
    /// The least and the greatest value that each may take between the nodes.
    pub limits: [[f32; 2]; N],
    /// Whether it is drawn pale.
    pub is_pale: bool,
}

/// What a pixel shows.
#[derive(Clone, Copy)]
struct Hit {
    /// Among [`Sections::cells`].
    cell: u32,
    lambda: [f32; 4],
    /// How much of the pixel a line on the cell's edge covers.
    edge: f32,
}

pub struct Sections {
    /// Those that show.
    pub cells: Vec<usize>,
    pub remark: String,
    lattice: Lattice,
    planes: Vec<Plane>,
    /// Plane by plane, row by row.
    hits: Vec<Option<Hit>>,
}

/// What is drawn over a field.
#[derive(Clone, Copy, Default)]
pub struct Overlay<'a> {
    pub has_mesh: bool,
    /// Segments on each plane, or nothing.
    pub interfaces: &'a [Vec<[Point; 2]>],
    pub marks: &'a [Marks],
}

impl Sections {
    pub fn new(source: &dyn Cells, view: &View) -> Self {
        let (dimension, planes) = (source.dimension(), view.planes(source.dimension()));
        let lattice = Lattice::new(dimension, source.order());
        let (whole, pieces) = ([(0..dimension.faces()).collect()], lattice.pieces());
        let mut hits = vec![None; planes.iter().map(|p| p.size[0] * p.size[1]).sum()];
        let (mut cells, mut numbers, mut start) = (Vec::new(), HashMap::new(), 0);
        for plane in &planes {
            for cell in source.near(plane.low, plane.high) {
                let (nodes, mut shows) = (source.nodes(cell), false);
                let number = numbers.get(&cell).copied().unwrap_or(cells.len() as u32);
                for piece in if nodes.len() == dimension.faces() { &whole[..] } else { &pieces } {
                    let corners =
                        piece.iter().map(|&node| (nodes[node], lattice.coordinates(node)));
                    shows |= cover(plane, &mut hits[start..], number, (dimension, corners));
                }
                if shows && numbers.insert(cell, number).is_none() {
                    cells.push(cell);
                }
            }
            start += plane.size[0] * plane.size[1];
        }
        Self { cells, remark: view.remark(&planes), lattice, planes, hits }
    }

    /// The fields at every pixel, given a patch for each of [`cells`](Self::cells); NaN in the air.
    pub fn sample<const N: usize>(&self, patches: &[Patch<N>]) -> Vec<[f32; N]> {
        let at = |hit: &Hit| match &patches[hit.cell as usize] {
            Patch { values, .. } if values.len() == 1 => values[0],
            Patch { values, limits, .. } => {
                let values = self.lattice.interpolate(values, hit.lambda);
                std::array::from_fn(|k| values[k].max(limits[k][0]).min(limits[k][1]))
            }
        };
        self.hits.par_iter().map(|hit| hit.as_ref().map_or([f32::NAN; N], at)).collect()
    }

    /// The sections side by side with a colour bar, for one of the fields that were sampled.
    pub fn draw<const N: usize>(
        &self,
        (patches, values, field): (&[Patch<N>], &[[f32; N]], usize),
        scale: &Scale,
        overlay: Overlay,
    ) -> Picture {
        let colour = |pixel: usize| {
            let Some(hit) = self.hits[pixel] else { return PAPER };
            let mut colour = scale.colour(values[pixel][field]);
            if patches[hit.cell as usize].is_pale {
                colour = mix(colour, PAPER, 0.5);
            }
            match overlay.has_mesh && hit.edge > 0.0 {
                true => mix(colour, MESH, 0.6 * hit.edge),
                false => colour,
            }
        };
        side_by_side(&self.planes, colour, scale, overlay)
    }
}

/// Some planes with a colour bar. Pixels are numbered plane by plane, row by row.
pub fn side_by_side(
    planes: &[Plane],
    colour: impl Fn(usize) -> Rgb + Sync,
    scale: &Scale,
    overlay: Overlay,
) -> Picture {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (index, plane) in planes.iter().enumerate() {
        let mut panel = Panel::new(plane.size, plane.panel_axes());
        panel.paint(|column, row| colour(start + row * plane.size[0] + column));
        if let Some(segments) = overlay.interfaces.get(index) {
            draw_interfaces(segments, &mut panel, plane.axes);
        }
        overlay.marks.iter().for_each(|marks| marks.draw(&mut panel, plane.axes));
        parts.push(panel.picture);
        start += plane.size[0] * plane.size[1];
    }
    parts.push(scale.bar(planes.iter().map(|plane| plane.size[1]).max().unwrap_or(1)));
    Picture::row(&parts)
}

/// Gives a cell the pixels of one straight piece of it, whose corners come with their coordinates
/// in the cell. It tells whether there were any.
fn cover(
    plane: &Plane,
    hits: &mut [Option<Hit>],
    cell: u32,
    (dimension, corners): (Dimension, impl Iterator<Item = (Point, Barycentric)>),
) -> bool {
    let (points, lambdas): (Vec<Point>, Vec<Barycentric>) = corners.unzip();
    let (low, high) = around(&points);
    let [columns, rows] = plane.pixels_in(low, high);
    if columns.is_empty() || rows.is_empty() {
        return false;
    }
    let simplex = Simplex::new(dimension, points.into_iter().map(Into::into));
    let in_cell = |weights: Barycentric| {
        [0, 1, 2, 3].map(|f| lambdas.iter().zip(weights).map(|(l, w)| l[f] * w).sum::<f64>())
    };
    // The change from one pixel to the next, across and down.
    let steps = [plane.pixel(0), -plane.pixel(1)];
    let [across, down] = [0, 1].map(|side| {
        let gradient = |k: usize| simplex.gradients().get(k).map_or(0.0, |g| g[plane.axes[side]]);
        [0, 1, 2, 3].map(|k| gradient(k) * steps[side])
    });
    let (cell_across, cell_down) = (in_cell(across), in_cell(down));
    // The pixels from each face to the opposite corner. Edges fade where they would crowd.
    let heights = [0, 1, 2, 3].map(|f| cell_across[f].hypot(cell_down[f]).recip());
    let strength = (heights.into_iter().fold(f64::MAX, f64::min) / 5.0).clamp(0.3, 1.0);

    let mut shows = false;
    for row in rows {
        let first = simplex.barycentric(plane.point(columns.start, row).into());
        for (step, column) in columns.clone().enumerate() {
            let weights = [0, 1, 2, 3].map(|k| first[k] + step as f64 * across[k]);
            if weights.iter().all(|&weight| weight >= -1e-7) && simplex.volume() > 0.0 {
                let lambda = in_cell(weights);
                // `min` passes over the NaN of a triangle's fourth coordinate.
                let distance = (0..4).map(|f| lambda[f].abs() * heights[f]).fold(1.0, f64::min);
                let edge = ((1.0 - distance) * strength) as f32;
                let hit = Hit { cell, lambda: lambda.map(|l| l as f32), edge };
                (hits[row * plane.size[0] + column], shows) = (Some(hit), true);
            }
        }
    }
    shows
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One cell, bent up into a parabola.
    struct Bent(Dimension);

    fn bulge(x: f64) -> f64 {
        0.4 * x * (1.0 - x)
    }

    impl Cells for Bent {
        fn dimension(&self) -> Dimension {
            self.0
        }

        fn order(&self) -> usize {
            6
        }

        fn near(&self, _: Point, _: Point) -> Vec<usize> {
            vec![7]
        }

        fn nodes(&self, _: usize) -> Vec<Point> {
            let place = |steps: [usize; 4]| {
                let [_, x, z, y] = steps.map(|step| step as f64 / 6.0);
                [x, y, z + bulge(x)]
            };
            lithowave_vtk::lattice(self.0.count(), 6).into_iter().map(place).collect()
        }
    }

    #[test]
    fn a_curved_cell_is_covered_without_gaps_and_its_field_is_right() {
        let field = |[x, y, z]: Point| (x * x * z - 2.0 * y * z + 0.3 * x) as f32;
        for dimension in [Dimension::Two, Dimension::Three] {
            let high = [1.0, (dimension.count() - 2) as f64, 1.0];
            let view = View { low: [0.0; 3], high, through: [0.21, 0.13, 0.32], width: 400 };
            let sections = Sections::new(&Bent(dimension), &view);
            assert_eq!(sections.cells, [7]);
            let values = Bent(dimension).nodes(7).into_iter().map(|node| [field(node)]).collect();
            let sampled =
                sections.sample(&[Patch { values, limits: [[-9.0, 9.0]], is_pale: false }]);

            let points = sections.planes.iter().flat_map(|plane| {
                let [width, height] = plane.size;
                (0..width * height).map(move |pixel| plane.point(pixel % width, pixel / width))
            });
            for (point @ [x, y, z], [value]) in points.zip(sampled) {
                // Chords between the nodes are up to 0.4 / 12² below the parabola.
                let depth = (z - bulge(x)).min(1.0 - x - y - z + bulge(x));
                assert!(depth > -0.003 || value.is_nan(), "{point:?}");
                assert!(
                    depth < 0.003 || (value - field(point)).abs() < 0.006,
                    "{point:?}: {value}"
                );
            }
        }
    }
}
