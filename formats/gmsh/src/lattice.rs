//! The order of an element's nodes.

/// A tetrahedron's edges, each in the direction of its nodes. A triangle has the first three.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];

/// A tetrahedron's faces, each as the triangle whose order its inner nodes take.
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]];

/// The barycentric coordinates, times `order`, of a simplex's nodes in Gmsh's order. Entry `i`
/// weighs corner `i`, so a triangle's last is 0.
///
/// # Panics
/// If `dimension` is not 1, 2 or 3.
pub fn lattice(dimension: usize, order: usize) -> Vec<[usize; 4]> {
    assert!((1..=3).contains(&dimension), "no element has {dimension} dimensions");
    if order == 0 {
        return vec![[0; 4]];
    }
    let corners = &[0, 1, 2, 3][..=dimension];
    let mut nodes: Vec<_> = corners.iter().map(|&corner| spread(&[corner], [order; 4])).collect();
    if dimension > 1 {
        nodes.extend(EDGES[..3 * (dimension - 1)].iter().flat_map(|edge| inside(edge, order)));
    }
    if dimension > 2 {
        nodes.extend(FACES.iter().flat_map(|face| inside(face, order)));
    }
    nodes.extend(inside(corners, order));
    nodes
}

/// The nodes strictly between some corners: in a row on an edge, and elsewhere a smaller simplex.
fn inside(corners: &[usize], order: usize) -> Vec<[usize; 4]> {
    let weights = match (corners.len(), order.checked_sub(corners.len())) {
        (_, None) => Vec::new(),
        (2, Some(rest)) => (0..=rest).map(|step| [rest - step, step, 0, 0]).collect(),
        (count, Some(rest)) => lattice(count - 1, rest),
    };
    weights.into_iter().map(|node| spread(corners, node.map(|weight| weight + 1))).collect()
}

/// The node that gives the leading `weights` to `corners`, and nothing to the others.
fn spread(corners: &[usize], weights: [usize; 4]) -> [usize; 4] {
    std::array::from_fn(|i| corners.iter().position(|&c| c == i).map_or(0, |at| weights[at]))
}
