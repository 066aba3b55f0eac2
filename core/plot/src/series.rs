//! A shot's snapshots, read from its VTK files and drawn frame by frame.

use std::io::{Error, Result};
use std::path::{Path, PathBuf};

use lithowave_element::Dimension;
use lithowave_mesh::{Simplex, Vector};
use lithowave_vtk::{Reader, read_collection};

use crate::axis::number;
use crate::lattice::Lattice;
use crate::panel::titled;
use crate::picture::Picture;
use crate::plane::{View, around, touches};
use crate::scale::{Scale, level};
use crate::sections::{Cells, Overlay, Patch, Sections};
use crate::{Point, spread_over};

/// The frames that the colour scale is taken from.
const POLLED_FRAMES: usize = 7;

/// Snapshots on one mesh.
pub struct Series {
    files: Vec<PathBuf>,
    first: Reader,
    /// Each cell's, as [`Cells::nodes`] gives them.
    nodes: Vec<Vec<Point>>,
}

/// One component of one of a snapshot's arrays.
#[derive(Clone)]
struct Field {
    name: String,
    array: String,
    component: usize,
    components: usize,
}

/// One field of a [`Series`] on some sections, with one colour scale for all frames.
pub struct Film<'s> {
    series: &'s Series,
    field: Field,
    sections: Sections,
    scale: Scale,
}

impl Series {
    /// Opens a `.pvd` file's series, or a `.vtu` file's one snapshot.
    pub fn open(path: &Path) -> Result<Self> {
        let files = match path.extension().is_some_and(|extension| extension == "pvd") {
            true => read_collection(path)?,
            false => vec![path.to_owned()],
        };
        let first = open(files.first().ok_or_else(|| Error::other("it lists no snapshots"))?)?;
        let mut series = Self { files, first, nodes: Vec::new() };
        let (dimension, lattice) =
            (series.dimension(), Lattice::new(series.dimension(), series.order()));
        for cell in 0..series.first.grid.cells {
            let mut nodes = series.first.positions(cell)?;
            let straight =
                Simplex::new(dimension, nodes[..dimension.faces()].iter().map(|&at| at.into()));
            let bend = |(node, &at): (usize, &Point)| {
                (straight.point(lattice.coordinates(node)) - Vector::from(at)).norm()
            };
            if nodes.iter().enumerate().map(bend).fold(0.0, f64::max) <= 1e-4 * straight.diameter()
            {
                nodes = nodes[..dimension.faces()].to_vec();
            }
            series.nodes.push(nodes);
        }
        Ok(series)
    }

    /// The number of snapshots.
    pub fn frames(&self) -> usize {
        self.files.len()
    }

    /// The low and high corners of the box around the mesh.
    pub fn bounds(&self) -> (Point, Point) {
        around(self.nodes.iter().flatten())
    }

    /// The middle of the cell in which a field is strongest in the first snapshot.
    pub fn peak(&self, field: Option<&str>) -> Result<Point> {
        let (field, mut best) = (self.field(field)?, (0.0, 0));
        for cell in 0..self.nodes.len() {
            let values = field.patch(&self.first, cell)?.values;
            let strength = values.iter().map(|[value]| value.abs()).fold(0.0, f32::max);
            best = if strength > best.0 { (strength, cell) } else { best };
        }
        let (low, high) = around(&self.nodes[best.1]);
        Ok([0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis])))
    }

    /// Prepares to draw a field: vz if none is named and there is one, or else the first. The full
    /// colour is for the percentile `clip` of the magnitudes in a typical frame.
    pub fn film(&self, field: Option<&str>, view: &View, clip: f64) -> Result<Film<'_>> {
        let (field, sections) = (self.field(field)?, Sections::new(self, view));
        let mut film = Film { series: self, field, sections, scale: Scale::signed("", 1.0) };
        let mut levels = Vec::new();
        for frame in spread_over(self.frames(), POLLED_FRAMES) {
            levels.extend(level(film.sections.sample(&film.read(frame)?.1).as_flattened(), clip));
        }
        let (name, limit) = (&film.field.name, level(&levels, 50.0).unwrap_or(1.0));
        let unit = if name.starts_with('v') { "m/s" } else { "Pa" };
        film.scale = Scale::signed(&format!("{name} ({unit})"), limit);
        Ok(film)
    }

    fn field(&self, wanted: Option<&str>) -> Result<Field> {
        let mut fields = Vec::new();
        for (array, components) in self.first.arrays() {
            let names = match components {
                3 => &["vx", "vy", "vz"][..],
                6 => &["sxx", "syy", "szz", "sxy", "syz", "sxz"],
                _ => &[array],
            };
            let field = |(component, &name): (usize, &&str)| Field {
                name: name.into(),
                array: array.into(),
                component,
                components,
            };
            fields.extend(names.iter().enumerate().map(field));
        }
        fields.retain(|field| self.dimension() == Dimension::Three || !field.name.contains('y'));
        let named = fields.iter().find(|field| field.name == wanted.unwrap_or("vz"));
        named.or(fields.first().filter(|_| wanted.is_none())).cloned().ok_or_else(|| {
            let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
            let wanted = wanted.unwrap_or("vz");
            Error::other(format!("it has no field `{wanted}`, only: {}", names.join(", ")))
        })
    }
}

impl Cells for Series {
    fn dimension(&self) -> Dimension {
        if self.first.grid.dimension == 2 { Dimension::Two } else { Dimension::Three }
    }

    fn order(&self) -> usize {
        self.first.grid.order
    }

    fn near(&self, low: Point, high: Point) -> Vec<usize> {
        let is_near = |&cell: &usize| touches(around(&self.nodes[cell]), (low, high));
        (0..self.nodes.len()).filter(is_near).collect()
    }

    fn nodes(&self, cell: usize) -> Vec<Point> {
        self.nodes[cell].clone()
    }
}

impl Field {
    fn patch(&self, file: &Reader, cell: usize) -> Result<Patch<1>> {
        let values = file.values(&self.array, cell)?.into_iter();
        let values = values.skip(self.component).step_by(self.components).map(|value| [value]);
        Ok(Patch { values: values.collect(), limits: [[f32::MIN, f32::MAX]], is_pale: false })
    }
}

impl Film<'_> {
    /// The picture of one snapshot. All have the same size.
    pub fn frame(&self, index: usize) -> Result<Picture> {
        let ((time, patches), sections) = (self.read(index)?, &self.sections);
        let values = sections.sample(&patches);
        let picture = sections.draw((&patches, &values, 0), &self.scale, Overlay::default());
        Ok(titled(picture, &format!("{} at {} s", self.field.name, number(time)), &sections.remark))
    }

    /// A snapshot's time, and the field on the cells that show.
    fn read(&self, index: usize) -> Result<(f64, Vec<Patch<1>>)> {
        let (path, first) = (&self.series.files[index], &self.series.first);
        let file = open(path)?;
        let layout = |Reader { grid, .. }: &Reader| (grid.dimension, grid.order, grid.cells);
        if layout(&file) != layout(first) || !file.arrays().eq(first.arrays()) {
            return Err(Error::other(format!("{} is from another run", path.display())));
        }
        let patches = self.sections.cells.iter().map(|&cell| self.field.patch(&file, cell));
        Ok((file.grid.time, patches.collect::<Result<_>>()?))
    }
}

fn open(path: &Path) -> Result<Reader> {
    let name = path.file_name().unwrap_or_default().display();
    Reader::open(path).map_err(|cause| Error::other(format!("cannot read {name}: {cause}")))
}
