//! Joining opposite boundaries.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::{FaceId, Mesh, MeshError, Vector};

const MISMATCH: &str = "periodic boundaries must be meshed alike, face for face";

impl Mesh {
    /// Makes neighbours of the faces on two boundaries, one of which is the other shifted.
    pub fn join_periodic(&mut self, first: usize, second: usize) -> Result<(), MeshError> {
        let centred = |boundary| -> Vec<(Vector, FaceId)> {
            let centre = |id: FaceId| self.simplex(id.element).face_centre(id.face);
            self.boundary_faces(boundary).map(|id| (centre(id), id)).collect()
        };
        let (near, far) = (centred(first), centred(second));
        if near.len() != far.len() {
            return Err(self.error_at(near.first().unwrap_or_else(|| &far[0]).1, MISMATCH));
        }
        if near.is_empty() {
            return Ok(());
        }
        let shift =
            near.iter().zip(&far).map(|(a, b)| b.0 - a.0).sum::<Vector>() / near.len() as f64;
        let targets =
            far.iter().map(|&(centre, id)| GeomWithData::new(<[f64; 3]>::from(centre), id));
        let targets = RTree::bulk_load(targets.collect());

        for (centre, id) in near {
            let tolerance = 1e-6 * self.simplex(id.element).diameter();
            let is_copy = |twin: &FaceId| {
                let mut pairs = self.face_corners(id).into_iter().zip(self.face_corners(*twin));
                pairs.all(|(a, b)| (a + shift - b).norm() < tolerance)
            };
            let nearest =
                targets.nearest_neighbor(&(centre + shift).into()).map(|found| found.data);
            let twin = nearest.filter(is_copy).ok_or_else(|| self.error_at(id, MISMATCH))?;
            self.join(id, twin);
        }
        Ok(())
    }
}
