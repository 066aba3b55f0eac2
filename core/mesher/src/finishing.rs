//! From the triangulation to the solver's mesh.

use lithowave_element::even_points;
use lithowave_mesh::{BoxSide, Cell, Mesh, MeshError};
use rayon::prelude::*;

use crate::complex::{Corners, Tagged};
use crate::curving::Bends;
use crate::triangulation::{Triangulation, VOID};

impl Triangulation<'_> {
    /// The mesh of the ground.
    pub fn mesh(&self, bends: &Bends) -> Result<Mesh, MeshError> {
        let ground: Vec<_> = self.cells.all().filter(|(_, cell)| cell.tag != VOID).collect();
        let mut kept: Vec<u32> =
            ground.iter().flat_map(|(_, cell)| cell.corners.to_vec()).collect();
        kept.par_sort_unstable();
        kept.dedup();
        let cell = |(_, cell): &(u32, Tagged)| {
            let mut vertices = [0; 4];
            for (new, old) in vertices.iter_mut().zip(cell.corners.iter()) {
                *new = kept.partition_point(|other| other < old) as u32;
            }
            Cell { vertices, region: cell.tag }
        };
        let old =
            |vertices: &[u32]| vertices.iter().map(|&v| kept[v as usize]).collect::<Corners>();
        let points = kept.iter().map(|&vertex| self.point(vertex)).collect();
        let cells = ground.par_iter().map(cell).collect();
        let mesh = Mesh::new(self.dimension, points, cells, |face| self.boundary_of(old(face)))?;

        let of_element = |element| bends.within(old(mesh.origin(element).1));
        let offsets: Vec<_> = (0..mesh.elements()).into_par_iter().map(of_element).collect();
        let nodes = even_points(self.dimension, self.geometry.degree);
        let at_nodes =
            |element: usize| Some(nodes.iter().copied().map(offsets[element].as_ref()?).collect());
        mesh.displaced(self.geometry.degree, &nodes, &at_nodes)
    }

    fn boundary_of(&self, face: Corners) -> usize {
        let (low, high) = self.bounds;
        let holds = |side: &BoxSide| {
            let plane = if side.high { high } else { low }[side.axis];
            face.iter().all(|&vertex| self.point(vertex)[side.axis] == plane)
        };
        let side = BoxSide::all(self.dimension).find(holds);
        side.map_or_else(|| self.ground.boundary_at(self.centre(&face)), BoxSide::boundary)
    }
}
