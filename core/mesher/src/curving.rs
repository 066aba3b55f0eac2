//! Bending the walls onto their sheets, as far as leaves every element sound.

use lithowave_element::{Barycentric, even_points};
use lithowave_mesh::{Simplex, Vector};
use nalgebra::Matrix3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::complex::{Corners, Tagged};
use crate::feature::{Arc, Feature, project};
use crate::triangulation::{Triangulation, VOID};

/// The share of its straight volume that curving must leave everywhere in an element.
const LEAST_VOLUME: f64 = 0.25;

/// Where that fails, the bends shrink by these factors in turn.
const EASINGS: [f64; 6] = [0.8, 0.7, 0.6, 0.5, 0.5, 0.0];

/// A bend under this share of the tolerance is not worth a curved element.
const STRAIGHT: f64 = 0.1;

/// Part of a bend of up to so many tolerances may be lost, which is cheaper than a finer wedge.
const NEGLIGIBLE_SAG: f64 = 4.0;

/// A face is fitted where its coordinates are the rotations of these.
const FACE_NODE: [f64; 3] = [0.5, 0.25, 0.25];

/// How edges and faces depart from straight. All keys are in ascending order.
#[derive(Default)]
pub struct Bends {
    edges: FxHashMap<[u32; 2], Arc>,
    /// What a face adds to its edges' arcs: λ₀ λ₁ λ₂ times a linear function with these values.
    faces: FxHashMap<Corners, [Vector; 3]>,
}

impl Bends {
    /// The departure within a simplex whose vertices ascend, or none if it is straight.
    pub fn within(&self, simplex: Corners) -> Option<impl Fn(Barycentric) -> Vector + use<>> {
        let place = |vertex: u32| simplex.partition_point(|&other| other < vertex);
        let arc = |edge: [u32; 2]| Some((edge.map(place), *self.edges.get(&edge)?));
        let arcs: Vec<_> = simplex.edges().filter_map(arc).collect();
        let bulge =
            |face: Corners| Some((*self.faces.get(&face)?, [0, 1, 2].map(|k| place(face[k]))));
        let bulges: Vec<_> = simplex.faces().filter_map(bulge).collect();
        (arcs.len() + bulges.len() > 0).then_some(move |lambda: Barycentric| {
            let of_edges = arcs.iter().map(|([a, b], arc)| arc.offset(lambda[*a], lambda[*b]));
            let of_faces = bulges.iter().map(|(values, places)| {
                let [a, b, c] = places.map(|k| lambda[k]);
                (values[0] * a + values[1] * b + values[2] * c) * (a * b * c)
            });
            of_edges.chain(of_faces).sum()
        })
    }

    fn ease(&mut self, cell: Corners, by: f64) {
        for edge in cell.edges() {
            self.edges.entry(edge).and_modify(|arc| arc.modes = arc.modes.map(|mode| mode * by));
        }
        for face in cell.faces() {
            self.faces.entry(face).and_modify(|values| *values = values.map(|value| value * by));
        }
    }
}

impl Triangulation<'_> {
    /// The bends that leave every cell sound.
    pub fn bends(&self) -> Bends {
        let (mut bends, mut distorted) = self.full_bends();
        for round in 0.. {
            if distorted.is_empty() {
                break;
            }
            distorted
                .iter()
                .for_each(|&cell| bends.ease(cell, EASINGS[round.min(EASINGS.len() - 1)]));
            let changed: Vec<_> = distorted.iter().flat_map(|cell| cell.edges()).collect();
            distorted = self.distorted(&bends, &changed);
        }
        bends
    }

    /// The edges on sheets that cannot be left straight, and whose bends would distort a cell.
    pub fn overbent_edges(&self) -> Vec<[u32; 2]> {
        let (bends, distorted) = self.full_bends();
        let overbent = |cell: Corners| {
            let in_tolerances = |edge: [u32; 2]| {
                let sheet = self.features_at(&edge).into_iter().find_map(Feature::sheet)?;
                Some((bends.edges.get(&edge)?.sag / sheet.fidelity.tolerance, edge))
            };
            let (sag, edge) =
                cell.edges().filter_map(in_tolerances).max_by(|a, b| a.0.total_cmp(&b.0))?;
            (sag > NEGLIGIBLE_SAG).then_some(edge)
        };
        let mut edges: Vec<_> = distorted.into_iter().filter_map(overbent).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// The bends that follow the sheets, and the cells that they distort.
    fn full_bends(&self) -> (Bends, Vec<Corners>) {
        let mut walls: Vec<_> = self.walls.all().map(|(_, wall)| wall.corners.sorted()).collect();
        walls.par_sort_unstable();
        walls.dedup();
        let mut edges: Vec<_> = walls.iter().flat_map(|wall| wall.edges()).collect();
        edges.par_sort_unstable();
        edges.dedup();
        let arc = |&edge: &[u32; 2]| Some((edge, self.arc(edge, &self.features_at(&edge))?));
        let mut bends =
            Bends { edges: edges.par_iter().filter_map(arc).collect(), ..Bends::default() };
        let bulge = |&face: &Corners| Some((face, self.bulge(face, &bends)?));
        bends.faces = walls.par_iter().filter(|wall| wall.len() == 3).filter_map(bulge).collect();

        let mut distorted = self.distorted(&bends, &edges);
        // In a thin layer, the edges across must bend along with the walls.
        for _ in 0..2 {
            let changed = self.bend_inner_edges(&distorted, &mut bends);
            distorted = self.distorted(&bends, &changed);
        }
        (bends, distorted)
    }

    /// Whether all the ground around an edge or a face may be curved.
    pub fn may_bend(&self, support: &[u32]) -> bool {
        let is_free = |cell: Tagged| cell.tag == VOID || self.may_curve(self.centre(&cell.corners));
        self.cells.around(support).all(is_free) && !self.is_periodic(support)
    }

    fn arc(&self, edge: [u32; 2], features: &[Feature]) -> Option<Arc> {
        let tolerance = features.iter().find_map(|feature| feature.sheet())?.fidelity.tolerance;
        let arc =
            self.may_bend(&edge).then(|| self.fitter.fit(edge.map(|v| self.point(v)), features))?;
        (arc.sag > STRAIGHT * tolerance).then_some(arc)
    }

    fn bulge(&self, face: Corners, bends: &Bends) -> Option<[Vector; 3]> {
        let features = self.features_at(&face);
        let tolerance = features.first()?.sheet()?.fidelity.tolerance;
        if self.geometry.degree < 4 || !face.edges().all(|edge| self.may_bend(&edge)) {
            return None;
        }
        let (corners, arcs) = ([0, 1, 2].map(|k| self.point(face[k])), bends.within(face));
        let off_sheet = corners.map(|corner| project(corner, &features).shift);
        let nodes = Matrix3::from_fn(|k, node| FACE_NODE[(k + 3 - node) % 3]);
        let miss = |node: usize| {
            let lambda = nodes.column(node);
            let bend = arcs
                .as_ref()
                .map_or(Vector::zeros(), |at| at([lambda[0], lambda[1], lambda[2], 0.0]));
            let point = Matrix3::from_columns(&corners) * lambda + bend;
            project(point, &features).shift - Matrix3::from_columns(&off_sheet) * lambda
        };
        let misses = [0, 1, 2].map(miss);
        let values = Matrix3::from_columns(&misses) * nodes.try_inverse()?
            / FACE_NODE.iter().product::<f64>();
        let is_bent = misses.iter().any(|miss| miss.norm() > STRAIGHT * tolerance);
        is_bent.then(|| [0, 1, 2].map(|k| values.column(k).into()))
    }

    /// Bends the straight edges of some cells alongside the sheet that their most bent edge follows.
    /// Gives the cells' edges.
    fn bend_inner_edges(&self, cells: &[Corners], bends: &mut Bends) -> Vec<[u32; 2]> {
        for cell in cells {
            let sags = cell.edges().filter_map(|edge| Some((bends.edges.get(&edge)?.sag, edge)));
            let Some((_, most_bent)) = sags.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let is_sheet = |feature: &Feature| matches!(feature, Feature::Sheet(_));
            let Some(guide) = self.features_at(&most_bent).into_iter().find(is_sheet) else {
                continue;
            };
            for edge in cell.edges().filter(|edge| self.walls.around(edge).next().is_none()) {
                if !bends.edges.contains_key(&edge) {
                    bends.edges.extend(self.arc(edge, &[guide]).map(|arc| (edge, arc)));
                }
            }
        }
        cells.iter().flat_map(|cell| cell.edges()).collect()
    }

    /// The cells of ground around some edges that their bends squeeze too much, in ascending order.
    fn distorted(&self, bends: &Bends, edges: &[[u32; 2]]) -> Vec<Corners> {
        let around = edges.iter().flat_map(|edge| self.cells.around(edge));
        let cells: FxHashSet<_> =
            around.filter(|c| c.tag != VOID).map(|c| c.corners.sorted()).collect();
        let nodes = even_points(self.dimension, 5);
        let is_distorted = |&cell: &Corners| {
            let (Some(offset), straight) = (bends.within(cell), self.simplex(cell)) else {
                return false;
            };
            nodes.iter().any(|&node| volume_share(&straight, &offset, node) < LEAST_VOLUME)
        };
        let mut distorted: Vec<_> = cells.into_par_iter().filter(is_distorted).collect();
        distorted.sort_unstable();
        distorted
    }
}

/// The Jacobian of a bent element at a point, as a share of the straight one's.
fn volume_share(
    straight: &Simplex,
    offset: &impl Fn(Barycentric) -> Vector,
    at: Barycentric,
) -> f64 {
    const STEP: f64 = 1e-5;
    let here = offset(at);
    let along = |(k, gradient): (usize, &Vector)| {
        let mut next = at;
        (next[0], next[k]) = (at[0] - STEP, at[k] + STEP);
        (offset(next) - here) / STEP * gradient.transpose()
    };
    let strain: Matrix3<f64> = straight.gradients().iter().enumerate().skip(1).map(along).sum();
    (Matrix3::identity() + strain).determinant()
}
