//! Joins the crossings around a face of the lattice in pairs: marching squares for any number of
//! materials, and any number of crossings on an edge.

use crate::Vector;
use crate::bisection::Crossing;
use crate::sampler::Sampler;

/// The pairs among crossings that are listed, and directed, in order around a face. An interface
/// that enters the face leaves it by a like crossing in the opposite direction. The strongest choose
/// first, and one that finds no partner ends there.
pub fn pair(crossings: &[Crossing], sampler: &Sampler) -> Vec<[usize; 2]> {
    let count = crossings.len();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&i, &j| crossings[j].contrast().total_cmp(&crossings[i].contrast()));
    let (mut is_free, mut pairs) = (vec![true; count], Vec::new());
    for i in order {
        if !std::mem::take(&mut is_free[i]) {
            continue;
        }
        let exit = crossings[i].reversed();
        let others = (1..count).map(|ahead| (i + ahead) % count);
        let exits: Vec<usize> =
            others.filter(|&j| is_free[j] && exit.is_like(&crossings[j])).collect();
        let partner = match exits[..] {
            [] => continue,
            [only] => only,
            [next, .., previous] => {
                match is_joined_ahead(crossings, i, [next, previous], sampler) {
                    true => previous,
                    false => next,
                }
            }
        };
        is_free[partner] = false;
        pairs.push([i, partner]);
    }
    pairs
}

/// Whether the material ahead of a crossing goes on through the middle of the face, as a thin bed
/// does, so that the interface must cut off the material behind it.
fn is_joined_ahead(
    crossings: &[Crossing],
    own: usize,
    exits: [usize; 2],
    sampler: &Sampler,
) -> bool {
    let own = &crossings[own];
    let entries = crossings.iter().filter(|other| own.is_like(other));
    let points: Vec<Vector> =
        entries.chain(exits.map(|i| &crossings[i])).map(|c| c.point).collect();
    let middle = points.iter().sum::<Vector>() / points.len() as f64;
    let [behind, ahead] = &own.sides;
    sampler.sharp(&[middle])[0].is_some_and(|s| s.contrast(ahead) < s.contrast(behind))
}
