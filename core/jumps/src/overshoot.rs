//! Continues an open sheet a little beyond its rim, along its tangents.

use crate::Vector;
use crate::lattice::Lattice;
use crate::surface::Surface;

/// The rings of vertices that tell which way is outwards. They even out a ragged rim.
const RINGS: usize = 3;

/// The rim moves in this many steps, so that no vertex overtakes its neighbours.
const STEPS: usize = 8;

/// The most steps, for a rim that is still on a known interface. A sheet that meets one at a small
/// angle stopped well short of it.
const MOST_STEPS: usize = 10 * STEPS;

pub fn extend(
    surface: &mut Surface,
    distance: f64,
    lattice: &Lattice,
    is_known: impl Fn(Vector) -> bool,
) {
    let stars = surface.stars();
    let rim = (0..stars.len()).filter(|&vertex| surface.vertices[vertex].is_on_rim);
    let mut ways: Vec<(usize, Vector)> = rim.map(|v| (v, outwards(v, surface, &stars))).collect();
    let least_area = lattice.longest_edge().powi(surface.dimension.count() as i32 - 1) / 8.0;
    for step in 0..MOST_STEPS {
        ways.retain(|&(vertex, _)| step < STEPS || is_known(surface.point(vertex as u32)));
        for &(vertex, way) in &ways {
            let old = surface.vertices[vertex].tangent;
            let areas = |surface: &Surface| -> Vec<f64> {
                let facets = stars[vertex].iter().map(|&facet| surface.facets[facet]);
                facets.map(|facet| surface.area(facet.vertices).dot(&facet.normal)).collect()
            };
            let before = areas(surface);
            surface.vertices[vertex].tangent.point += way * distance / STEPS as f64;
            if areas(surface)
                .iter()
                .zip(before)
                .any(|(after, before)| *after < before.min(least_area))
            {
                surface.vertices[vertex].tangent = old;
            }
        }
    }
    // A tangent may run along the side that the sheet ends at.
    for vertex in surface.vertices.iter_mut().filter(|vertex| vertex.is_on_rim) {
        vertex.tangent.point = lattice.beyond(vertex.cell, vertex.tangent.point);
    }
}

/// The unit tangent that leads away from the vertices around one. At a pinhole, which they surround,
/// there is none.
fn outwards(vertex: usize, surface: &Surface, stars: &[Vec<usize>]) -> Vector {
    let mut near = vec![vertex as u32];
    for _ in 0..RINGS {
        let facets = near.iter().flat_map(|&v| &stars[v as usize]);
        near = facets.flat_map(|&facet| surface.facets[facet].vertices).collect();
        near.sort_unstable();
        near.dedup();
    }
    let own = surface.vertices[vertex].tangent;
    let ways = || near.iter().map(|&v| own.flatten(own.point - surface.point(v)));
    let spread = ways().map(|way| way.norm()).sum::<f64>();
    ways().sum::<Vector>().try_normalize(spread / 4.0).unwrap_or_else(Vector::zeros)
}
