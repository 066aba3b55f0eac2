//! A model with its interfaces and a survey's geometry: as the solver has it on a mesh, or as the
//! survey gives it.

use lithowave_element::Dimension;
use rayon::prelude::*;

use crate::Point;
use crate::geometry::Geometry;
use crate::marks::{Marks, Symbol, with_legend};
use crate::panel::titled;
use crate::picture::{PAPER, Picture};
use crate::plane::{Plane, View};
use crate::scale::Scale;
use crate::sections::{Cells, Overlay, Patch, Sections, side_by_side};

const LABELS: [&str; 3] = ["vp (m/s)", "vs (m/s)", "density (kg/m³)"];

/// The ground, apart from any mesh.
pub trait Ground: Sync {
    /// Why it has no material to give.
    type Error: Send;

    /// 2D or 3D.
    fn dimension(&self) -> Dimension;

    /// The vp, vs and density at some points; NaN where there is no ground.
    fn materials(&self, points: &[Point]) -> Result<Vec<[f32; 3]>, Self::Error>;

    /// Segments along its interfaces in a rectangle, in which a pixel spans `resolution` metres.
    fn interfaces(&self, low: Point, high: Point, resolution: f64) -> Vec<[Point; 2]>;

    /// A row of sections for each of the three, sampled at every pixel.
    fn draw(&self, title: &str, view: &View, geometry: &Geometry) -> Result<Picture, Self::Error> {
        let planes = view.planes(self.dimension());
        let rows = planes.iter().flat_map(|plane| (0..plane.size[1]).map(move |row| (plane, row)));
        let sample = |(plane, row): (&Plane, usize)| {
            let points = (0..plane.size[0]).map(|column| plane.point(column, row));
            self.materials(&points.collect::<Vec<_>>())
        };
        // The first error in the picture is the same for any number of threads.
        let rows: Vec<_> = rows.collect::<Vec<_>>().into_par_iter().map(sample).collect();
        let values = rows.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        Ok(stack(self, title, view, geometry, |field, overlay| {
            let known = values.iter().map(|value| value[field]).filter(|value| !value.is_nan());
            let scale = scale_over(field, known.map(|value| [value; 2]));
            let colour = |pixel: usize| match values[pixel][field] {
                value if value.is_nan() => PAPER,
                value => scale.colour(value),
            };
            side_by_side(&planes, colour, &scale, overlay)
        }))
    }
}

/// Cells with a material.
pub trait Model: Cells + Sized {
    /// A cell's vp, vs and density.
    fn material(&self, cell: usize) -> Patch<3>;

    /// A row of sections for each of the three, with the interfaces of the `ground` that it is of.
    fn draw(&self, title: &str, view: &View, geometry: &Geometry, ground: &impl Ground) -> Picture {
        let sections = Sections::new(self, view);
        let patches: Vec<_> = sections.cells.par_iter().map(|&cell| self.material(cell)).collect();
        let values = sections.sample(&patches);
        stack(ground, title, view, geometry, |field, overlay| {
            let scale = scale_over(field, patches.iter().map(|patch| patch.limits[field]));
            sections.draw((&patches, &values, field), &scale, overlay)
        })
    }
}

/// The fields' rows under a title. Lines hide detail, so only the first row has the mesh, and the
/// last has no interfaces.
fn stack(
    ground: &(impl Ground + ?Sized),
    title: &str,
    view: &View,
    geometry: &Geometry,
    draw_row: impl Fn(usize, Overlay) -> Picture + Sync,
) -> Picture {
    let planes = view.planes(ground.dimension());
    let lines_on = |plane: &Plane| {
        ground.interfaces(plane.low, plane.high, plane.pixel(0).min(plane.pixel(1)))
    };
    let lines: Vec<_> = planes.iter().map(lines_on).collect();
    let mut marks = geometry.marks(|_, point| point);
    let row = |field: usize| {
        let interfaces = if field + 1 < LABELS.len() { &lines[..] } else { &[] };
        draw_row(field, Overlay { has_mesh: field == 0, interfaces, marks: &marks })
    };
    let rows: Vec<_> = (0..LABELS.len()).into_par_iter().map(row).collect();
    if lines.iter().any(|segments| !segments.is_empty()) {
        marks.push(Marks { label: "interfaces".into(), symbol: Symbol::Line, points: Vec::new() });
    }
    let mut remarks = vec![view.remark(&planes), geometry.remark()];
    remarks.retain(|remark| !remark.is_empty());
    titled(with_legend(Picture::column(&rows), &marks), title, &remarks.join("; "))
}

/// A field's scale that covers some ranges.
fn scale_over(field: usize, ranges: impl Iterator<Item = [f32; 2]>) -> Scale {
    let range = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    Scale::rising(LABELS[field], range.unwrap_or_default())
}
