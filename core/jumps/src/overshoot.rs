//! Continues an open sheet a little beyond its rim, along its tangents.

use lithowave_element::Dimension;

use crate::Vector;
use crate::contour::Contour;
use crate::lattice::Lattice;

/// The rings of vertices that tell which way is outwards. They even out a ragged rim.
const RINGS: usize = 3;

/// The rim moves in this many steps, so that no vertex overtakes its neighbours.
const STEPS: usize = 8;

pub fn extend(contour: &mut Contour, lattice: &Lattice, distance: f64) {
    let rim: Vec<usize> = (0..contour.vertices.len()).filter(|&v| contour.is_on_rim[v]).collect();
    if rim.is_empty() {
        return;
    }
    let mut stars = vec![Vec::new(); contour.vertices.len()];
    for facet in &contour.facets {
        facet[..lattice.dimension.count()].iter().for_each(|&v| stars[v as usize].push(*facet));
    }
    let rings = if lattice.dimension == Dimension::Two { 1 } else { RINGS };
    let ways: Vec<Vector> = rim.iter().map(|&v| outwards(v, rings, contour, &stars)).collect();
    for _ in 0..STEPS {
        for (&vertex, way) in rim.iter().zip(&ways) {
            let old = contour.vertices[vertex];
            let areas = |contour: &Contour| -> Vec<f64> {
                stars[vertex].iter().map(|&facet| contour.area(facet).dot(&old.normal)).collect()
            };
            let before = areas(contour);
            contour.vertices[vertex].point += way * distance / STEPS as f64;
            // A segment has no area, and cannot fold.
            let least = lattice.longest_edge().powi(2) / 8.0;
            if areas(contour).iter().zip(before).any(|(after, before)| *after < before.min(least)) {
                contour.vertices[vertex] = old;
            }
        }
    }
}

/// The unit tangent that leads away from the vertices around one. At a pinhole, which they surround,
/// there is none.
fn outwards(vertex: usize, rings: usize, contour: &Contour, stars: &[Vec<[u32; 3]>]) -> Vector {
    let mut near = vec![vertex];
    for _ in 0..rings {
        near = near.iter().flat_map(|&v| stars[v].as_flattened()).map(|&v| v as usize).collect();
        near.sort_unstable();
        near.dedup();
    }
    let own = contour.vertices[vertex];
    let ways = || near.iter().map(|&v| own.flatten(own.point - contour.vertices[v].point));
    let spread = ways().map(|way| way.norm()).sum::<f64>();
    ways().sum::<Vector>().try_normalize(spread / 4.0).unwrap_or_else(Vector::zeros)
}
