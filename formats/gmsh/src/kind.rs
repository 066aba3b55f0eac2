//! Gmsh's element types. The refused ones are here too, because a binary file cannot be read past
//! an element whose size is unknown.

/// What an element type's number stands for.
#[derive(Clone, Copy)]
pub struct Kind {
    /// The family, in the plural.
    pub name: &'static str,
    pub dimension: usize,
    pub order: usize,
    pub nodes: usize,
    pub is_complete_simplex: bool,
}

/// A name, a dimension, the type numbers by rising order, and the nodes at an order.
type Family = (&'static str, usize, &'static [i32], fn(usize) -> usize);

const SIMPLICES: &[Family] = &[
    ("points", 0, &[15], |_| 1),
    ("lines", 1, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], |p| p + 1),
    ("triangles", 2, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], |p| (p + 1) * (p + 2) / 2),
    ("tetrahedra", 3, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], |p| {
        (p + 1) * (p + 2) * (p + 3) / 6
    }),
];

const OTHER_SHAPES: &[Family] = &[
    ("quadrilaterals", 2, &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51], |p| (p + 1).pow(2)),
    ("hexahedra", 3, &[5, 12, 92, 93, 94, 95, 96, 97, 98], |p| (p + 1).pow(3)),
    ("prisms", 3, &[6, 13, 90, 91, 106, 107, 108, 109, 110], |p| (p + 1).pow(2) * (p + 2) / 2),
    ("pyramids", 3, &[7, 14, 118, 119, 120, 121, 122, 123, 124], |p| {
        (p + 1) * (p + 2) * (2 * p + 3) / 6
    }),
];

// These have nodes on their edges only.
const INCOMPLETE_SIMPLICES: &[Family] = &[
    ("incomplete high-order triangles", 2, &[20, 22, 24, 52, 53, 54, 55, 56], |p| 3 * p),
    ("incomplete high-order tetrahedra", 3, &[137, 32, 33, 79, 80, 81, 82, 83], |p| 6 * p - 2),
];

const INCOMPLETE_OTHER_SHAPES: &[Family] = &[
    ("quadrilaterals", 2, &[16, 39, 40, 41, 57, 58, 59, 60, 61], |p| 4 * p),
    ("hexahedra", 3, &[17, 99, 100, 101, 102, 103, 104, 105], |p| 12 * p - 4),
    ("prisms", 3, &[18, 111, 112, 113, 114, 115, 116, 117], |p| 9 * p - 3),
    ("pyramids", 3, &[19, 125, 126, 127, 128, 129, 130, 131], |p| 8 * p - 3),
];

impl Kind {
    /// The kind with this type number, if it is known.
    pub fn of(number: i32) -> Option<Self> {
        let find = |families: &[Family], lowest_order: usize, is_complete_simplex| {
            families.iter().find_map(|&(name, dimension, numbers, nodes)| {
                let order = lowest_order + numbers.iter().position(|&n| n == number)?;
                Some(Self { name, dimension, order, nodes: nodes(order), is_complete_simplex })
            })
        };
        find(SIMPLICES, 1, true)
            .or_else(|| find(OTHER_SHAPES, 1, false))
            .or_else(|| find(INCOMPLETE_SIMPLICES, 3, false))
            .or_else(|| find(INCOMPLETE_OTHER_SHAPES, 2, false))
    }
}
