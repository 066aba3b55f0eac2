//! Removes the vertices that add nothing to a sheet's shape, by merging each into a neighbour. That
//! leaves few facets where it is flat, and none folded where several cells found the same corner.

use crate::constants::CORNER;
use crate::surface::Surface;

/// How far a vertex may lie from the facets that replace it, in lattice edges.
const FLAT: f64 = 2e-3;

/// The same, if that mends a facet. Such a vertex is noise.
const FOLDED: f64 = 0.5;

/// The least area that a new triangle may have, as a share of the square on its longest side.
const PLUMP: f64 = 0.05;

/// Each pass removes about a third of a plane's vertices.
const PASSES: usize = 16;

/// `edge` is the lattice's.
pub fn simplify(surface: &mut Surface, edge: f64) {
    let mut merger = Merger { stars: surface.stars(), surface, edge };
    let mut pending: Vec<u32> = (0..merger.stars.len() as u32).collect();
    for _ in 0..PASSES {
        // The neighbours of a merged vertex wait for the next pass, so that facets grow evenly.
        let mut waits = vec![false; merger.stars.len()];
        for vertex in pending {
            if !waits[vertex as usize]
                && let Some(target) = merger.best_target(vertex)
            {
                merger.neighbours(vertex).into_iter().for_each(|v| waits[v as usize] = true);
                merger.merge(vertex, target);
            }
        }
        pending = (0..waits.len() as u32).filter(|&v| waits[v as usize]).collect();
    }
    let stars = merger.stars;
    surface.keep_only(&stars);
}

struct Merger<'a> {
    surface: &'a mut Surface,
    /// The facets that remain around each vertex.
    stars: Vec<Vec<usize>>,
    edge: f64,
}

impl Merger<'_> {
    fn neighbours(&self, vertex: u32) -> Vec<u32> {
        let star = self.stars[vertex as usize].iter();
        let mut around: Vec<u32> = star.flat_map(|&f| self.surface.facets[f].vertices).collect();
        around.sort_unstable();
        around.dedup();
        around.retain(|&other| other != vertex);
        around
    }

    /// The cosine of the angle between a facet, were it on these vertices, and the sheet.
    fn alignment(&self, facet: usize, vertices: [u32; 3]) -> f64 {
        let least = (1e-3 * self.edge).powi(self.surface.dimension.count() as i32 - 1);
        let normal = self.surface.area(vertices).try_normalize(least);
        normal.map_or(-1.0, |normal| normal.dot(&self.surface.facets[facet].normal))
    }

    /// The neighbour that leaves the best facets if a vertex is merged into it, if any does well enough.
    fn best_target(&self, vertex: u32) -> Option<u32> {
        if self.surface.vertices[vertex as usize].is_on_rim {
            return None;
        }
        let star = self.stars[vertex as usize].iter();
        let old =
            star.map(|&f| self.alignment(f, self.surface.facets[f].vertices)).fold(1.0, f64::min);
        let neighbours = self.neighbours(vertex);
        let scores = neighbours
            .iter()
            .filter_map(|&target| Some((self.score(vertex, target, old)?, target)));
        let manifold = scores.filter(|&(_, target)| self.stays_manifold(target, &neighbours));
        manifold.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, target)| target)
    }

    /// How good the worst facet would be after a merge, unless that spoils the shape. `old` is the
    /// worst alignment before it.
    fn score(&self, vertex: u32, target: u32, old: f64) -> Option<f64> {
        let (surface, is_mending) = (&self.surface, old < CORNER);
        let way = surface.point(target) - surface.point(vertex);
        let (mut alignment, mut plumpness) = (1.0_f64, 1.0_f64);
        for &facet in &self.stars[vertex as usize] {
            let vertices = surface.facets[facet].vertices;
            if !vertices.contains(&target) {
                let moved = vertices.map(|v| if v == vertex { target } else { v });
                let area = surface.area(moved);
                if way.dot(&area).abs()
                    > if is_mending { FOLDED } else { FLAT } * self.edge * area.norm()
                {
                    return None;
                }
                alignment = alignment.min(self.alignment(facet, moved));
                plumpness = plumpness.min(surface.plumpness(moved));
            }
        }
        match is_mending {
            true => (alignment > old + 1e-6).then_some(alignment),
            false => (alignment >= CORNER && plumpness >= PLUMP).then_some(plumpness),
        }
    }

    /// Whether a vertex with these neighbours shares with one of them only the tips of the facets on
    /// their edge, and those keep enough facets.
    fn stays_manifold(&self, target: u32, neighbours: &[u32]) -> bool {
        let shared: Vec<u32> =
            self.neighbours(target).into_iter().filter(|v| neighbours.contains(v)).collect();
        shared.len() == 2 * (self.surface.dimension.count() - 2)
            && shared.iter().all(|&tip| {
                self.stars[tip as usize].len() > 3 || self.surface.vertices[tip as usize].is_on_rim
            })
    }

    fn merge(&mut self, vertex: u32, target: u32) {
        for facet in std::mem::take(&mut self.stars[vertex as usize]) {
            let vertices = &mut self.surface.facets[facet].vertices;
            if vertices.contains(&target) {
                vertices.iter().for_each(|&v| self.stars[v as usize].retain(|&f| f != facet));
            } else {
                *vertices = vertices.map(|v| if v == vertex { target } else { v });
                self.stars[target as usize].push(facet);
            }
        }
    }
}
