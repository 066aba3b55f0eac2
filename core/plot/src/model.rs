//! A model as the solver has it, with its mesh and a survey's geometry.

use rayon::prelude::*;

use crate::geometry::Geometry;
use crate::marks::with_legend;
use crate::panel::titled;
use crate::picture::Picture;
use crate::plane::View;
use crate::scale::Scale;
use crate::sections::{Cells, Overlay, Patch, Sections};

const LABELS: [&str; 3] = ["vp (m/s)", "vs (m/s)", "density (kg/m³)"];

/// Cells with a material.
pub trait Model: Cells + Sized {
    /// A cell's vp, vs and density.
    fn material(&self, cell: usize) -> Patch<3>;

    /// A row of sections for each of the three. Only the first has the mesh, which hides detail.
    fn draw(&self, title: &str, view: &View, geometry: &Geometry) -> Picture {
        let sections = Sections::new(self, view);
        let patches: Vec<_> = sections.cells.par_iter().map(|&cell| self.material(cell)).collect();
        let (values, marks) = (sections.sample(&patches), geometry.marks(|_, point| point));
        let row = |field: usize| {
            let limits = patches.iter().map(|patch| patch.limits[field]);
            let range = limits.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
            let overlay = Overlay { has_mesh: field == 0, marks: &marks };
            sections.draw((&patches, &values, field), &Scale::rising(LABELS[field], range), overlay)
        };
        let rows: Vec<_> = (0..LABELS.len()).into_par_iter().map(row).collect();
        let mut remarks = vec![sections.remark.clone(), geometry.remark()];
        remarks.retain(|remark| !remark.is_empty());
        titled(with_legend(Picture::column(&rows), &marks), title, &remarks.join("; "))
    }
}
