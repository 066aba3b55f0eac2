//! The order of a cell's nodes.
//!
//! VTK numbers a simplex in shells from the outside in, and each shell part by part.

/// The corners, edges and faces of a simplex's shell, each by its corners in VTK's direction.
type Parts = &'static [&'static [usize]];

const TRIANGLE: Parts = &[&[0], &[1], &[2], &[0, 1], &[1, 2], &[2, 0]];

#[rustfmt::skip]
const TETRAHEDRON: Parts = &[
    &[0], &[1], &[2], &[3],
    &[0, 1], &[1, 2], &[2, 0], &[0, 3], &[1, 3], &[2, 3],
    &[0, 1, 3], &[2, 3, 1], &[0, 3, 2], &[0, 2, 1],
];

/// The barycentric coordinates, times `order`, of a cell's nodes in VTK's order. Entry `i` weighs
/// corner `i`, so a triangle's last is 0.
///
/// # Panics
/// If `dimension` is not 2 or 3.
pub fn lattice(dimension: usize, order: usize) -> Vec<[usize; 4]> {
    assert!(matches!(dimension, 2 | 3), "no cell has {dimension} dimensions");
    let digits = |n: usize| [1, order + 1, (order + 1).pow(2)].map(|unit| n / unit % (order + 1));
    let mut nodes: Vec<_> = (0..(order + 1).pow(dimension as u32))
        .map(digits)
        .filter_map(|[i, j, k]| Some([order.checked_sub(i + j + k)?, i, j, k]))
        .collect();
    nodes.sort_by_cached_key(|node| rank(&node[..=dimension]));
    nodes
}

/// What a node sorts by: its shell, its part of that shell, then its rank within the part.
fn rank(weights: &[usize]) -> Vec<usize> {
    let parts = match *weights {
        [_] => return Vec::new(),
        [_, along] => return vec![along],
        [_, _, _] => TRIANGLE,
        _ => TETRAHEDRON,
    };
    let shell = weights.iter().copied().fold(usize::MAX, usize::min);
    let holds_node =
        |part: &&[usize]| (0..weights.len()).all(|i| part.contains(&i) == (weights[i] > shell));
    // The centre is a shell by itself, with no parts.
    let Some(index) = parts.iter().position(holds_node) else { return vec![shell] };
    let within: Vec<_> = parts[index].iter().map(|&corner| weights[corner]).collect();
    [vec![shell, index], rank(&within)].concat()
}
