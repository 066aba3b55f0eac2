//! A conforming mesh and who neighbours whom in it.

mod arrays;

use lithowave_element::Dimension;
use rayon::prelude::*;

pub use arrays::MeshArrays;

use crate::curved::Curves;
use crate::locator::outline;
use crate::simplex::bounds;
use crate::{BoxSide, Simplex, Vector};

/// An element as a mesher or a file gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Its vertices in any order. A triangle's fourth is ignored.
    pub vertices: [u32; 4],
    /// The part of the mesh that it belongs to.
    pub region: u32,
}

/// One face of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FaceId {
    /// The element.
    pub element: usize,
    /// The face, which lies opposite the element's vertex of the same number.
    pub face: usize,
}

/// What lies across a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// The same face as its other element knows it.
    Neighbour(FaceId),
    /// The boundary with this number.
    Boundary(usize),
}

/// A [`Link`] in a third of the bytes: an element and its face, or a boundary and none.
#[derive(Clone, Copy, Debug, Default)]
struct ShortLink(u32, Option<u8>);

/// Why some cells are no mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct MeshError {
    /// What is wrong.
    pub cause: &'static str,
    /// Where.
    pub position: Vector,
}

/// Triangles or tetrahedra that meet face to face, in an order that keeps neighbours close.
#[derive(Clone, Debug)]
pub struct Mesh {
    dimension: Dimension,
    vertices: Vec<Vector>,
    cells: Vec<Cell>,
    origins: Vec<u32>,
    links: Vec<[ShortLink; 4]>,
    pub(crate) curves: Option<Curves>,
}

impl Mesh {
    /// Connects cells. `boundary_of` numbers each outer face, given its vertices in ascending order.
    pub fn new(
        dimension: Dimension,
        vertices: Vec<Vector>,
        mut cells: Vec<Cell>,
        boundary_of: impl Fn(&[u32]) -> usize,
    ) -> Result<Self, MeshError> {
        cells.iter_mut().for_each(|cell| cell.vertices[..dimension.faces()].sort_unstable());
        let mut mesh = Self {
            dimension,
            vertices,
            cells,
            origins: Vec::new(),
            links: Vec::new(),
            curves: None,
        };
        mesh.refuse_flat_cells()?;
        mesh.sort_cells();
        mesh.connect(boundary_of)?;
        mesh.refuse_overlaps()?;
        Ok(mesh)
    }

    /// 2D or 3D.
    pub fn dimension(&self) -> Dimension {
        self.dimension
    }

    /// The number of elements.
    pub fn elements(&self) -> usize {
        self.cells.len()
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Vector] {
        &self.vertices
    }

    /// The low and high corners of the box around the mesh.
    pub fn bounds(&self) -> (Vector, Vector) {
        let outline = outline(self);
        let curved =
            (0..self.elements()).filter(|_| self.has_curves()).map(|element| self.shape(element));
        bounds(self.vertices.iter().copied().chain(curved.flat_map(|shape| shape.points(&outline))))
    }

    /// The straight element on an element's vertices.
    pub fn simplex(&self, element: usize) -> Simplex {
        let corners = &self.cells[element].vertices[..self.dimension.faces()];
        Simplex::new(self.dimension, corners.iter().map(|&vertex| self.vertices[vertex as usize]))
    }

    /// The part of the mesh that an element belongs to.
    pub fn region(&self, element: usize) -> u32 {
        self.cells[element].region
    }

    /// An element's index among the cells that the mesh was made from, and its vertices in order.
    pub fn origin(&self, element: usize) -> (usize, &[u32]) {
        (self.origins[element] as usize, &self.cells[element].vertices[..self.dimension.faces()])
    }

    /// The elements that share a face with one.
    pub fn neighbours(&self, element: usize) -> impl Iterator<Item = usize> {
        (0..self.dimension().faces()).filter_map(move |face| {
            match self.link(FaceId { element, face }) {
                Link::Neighbour(twin) => Some(twin.element),
                Link::Boundary(_) => None,
            }
        })
    }

    /// What lies across a face.
    pub fn link(&self, id: FaceId) -> Link {
        match self.links[id.element][id.face] {
            ShortLink(element, Some(face)) => {
                Link::Neighbour(FaceId { element: element as usize, face: face.into() })
            }
            ShortLink(boundary, None) => Link::Boundary(boundary as usize),
        }
    }

    /// Every face of every element; an inner face comes twice.
    pub fn faces(&self) -> impl Iterator<Item = FaceId> + use<> {
        let faces = self.dimension.faces();
        (0..self.elements() * faces).map(move |n| FaceId { element: n / faces, face: n % faces })
    }

    /// The faces on one boundary.
    pub fn boundary_faces(&self, boundary: usize) -> impl Iterator<Item = FaceId> {
        self.faces().filter(move |&id| self.link(id) == Link::Boundary(boundary))
    }

    /// Moves an outer face to another boundary.
    pub fn set_boundary(&mut self, id: FaceId, boundary: usize) {
        if let ShortLink(number, None) = &mut self.links[id.element][id.face] {
            *number = boundary as u32;
        }
    }

    /// The side of a box on which a face's vertices lie, if there is one.
    pub fn box_side(&self, id: FaceId, (low, high): (Vector, Vector)) -> Option<BoxSide> {
        let (corners, near) = (self.face_corners(id), 1e-7 * (high - low).norm());
        BoxSide::all(self.dimension).find(|side| {
            let plane = if side.high { high } else { low }[side.axis];
            corners.iter().all(|corner| (corner[side.axis] - plane).abs() < near)
        })
    }

    /// The same mesh with every vertex moved. Curved elements keep their departures from straight.
    pub fn moved(mut self, motion: impl FnMut(Vector) -> Vector) -> Result<Self, MeshError> {
        self.vertices = self.vertices.into_iter().map(motion).collect();
        self.refuse_flat_cells()?;
        Ok(self)
    }

    /// The positions of a face's vertices, in the order that its basis uses.
    pub(crate) fn face_corners(&self, id: FaceId) -> Vec<Vector> {
        let vertices = &self.face_vertices(id)[..self.dimension.count()];
        vertices.iter().map(|&vertex| self.vertices[vertex as usize]).collect()
    }

    fn face_vertices(&self, id: FaceId) -> [u32; 3] {
        let (all, count) = (self.cells[id.element].vertices, self.dimension.count());
        [0, 1, 2].map(|k| if k < count { all[k + usize::from(k >= id.face)] } else { 0 })
    }

    fn refuse_flat_cells(&self) -> Result<(), MeshError> {
        let is_sound =
            |s: &Simplex| s.volume() > 1e-12 * s.diameter().powi(self.dimension.count() as i32);
        let simplices = (0..self.elements()).into_par_iter().map(|element| self.simplex(element));
        match simplices.find_first(|simplex| !is_sound(simplex)) {
            Some(flat) => Err(MeshError { cause: "an element is flat", position: flat.centre() }),
            None => Ok(()),
        }
    }

    /// Either way round is allowed, so an inverted element shows by lying on its neighbour.
    fn refuse_overlaps(&self) -> Result<(), MeshError> {
        let outward = |id: FaceId| self.simplex(id.element).normal(id.face);
        let overlaps = |&id: &FaceId| matches!(self.link(id), Link::Neighbour(twin) if twin > id && outward(twin).dot(&outward(id)) > 0.0);
        let first_of = |element| {
            (0..self.dimension.faces()).map(|face| FaceId { element, face }).find(overlaps)
        };
        match (0..self.elements()).into_par_iter().find_map_first(first_of) {
            Some(id) => Err(self.error_at(id, "an element is inverted: it overlaps its neighbour")),
            None => Ok(()),
        }
    }

    fn sort_cells(&mut self) {
        let with_centre = |element| (self.simplex(element).centre(), element as u32);
        let mut cells: Vec<_> = (0..self.elements()).into_par_iter().map(with_centre).collect();
        sort_by_bisection(&mut cells);
        self.origins = cells.into_iter().map(|(_, origin)| origin).collect();
        self.cells = self.origins.iter().map(|&origin| self.cells[origin as usize]).collect();
    }

    fn connect(&mut self, boundary_of: impl Fn(&[u32]) -> usize) -> Result<(), MeshError> {
        let mut faces: Vec<_> = self.faces().map(|id| (self.face_vertices(id), id)).collect();
        faces.par_sort_unstable();
        self.links = vec![Default::default(); self.elements()];
        for sharers in faces.chunk_by(|a, b| a.0 == b.0) {
            match *sharers {
                [(vertices, id)] => {
                    let boundary = boundary_of(&vertices[..self.dimension.count()]);
                    self.set_boundary(id, boundary);
                }
                [(_, a), (_, b)] => self.join(a, b),
                _ => return Err(self.error_at(sharers[0].1, "more than two elements share a face")),
            }
        }
        Ok(())
    }

    pub(crate) fn join(&mut self, a: FaceId, b: FaceId) {
        for (from, to) in [(a, b), (b, a)] {
            self.links[from.element][from.face] = ShortLink(to.element as u32, Some(to.face as u8));
        }
    }

    pub(crate) fn error_at(&self, id: FaceId, cause: &'static str) -> MeshError {
        MeshError { cause, position: self.simplex(id.element).face_centre(id.face) }
    }
}

/// Halves the cells across their longest extent, again and again. Like a space-filling curve this
/// makes every run of cells compact, and unlike one it needs no scale for a graded mesh.
fn sort_by_bisection(cells: &mut [(Vector, u32)]) {
    if cells.len() > 2 {
        let (low, high) = bounds(cells.iter().map(|(centre, _)| *centre));
        let (axis, middle) = ((high - low).imax(), cells.len() / 2);
        cells.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = cells.split_at_mut(middle);
        rayon::join(|| sort_by_bisection(first), || sort_by_bisection(second));
    }
}
