//! The reference element's matrices, fused and stored by their non-zero entries.

use lithowave_element::ReferenceElement;
use nalgebra::DMatrix;

use super::Real;
use crate::scheme::{Field, PerField};

/// Rows that are worked out together. Three rows of three components keep a processor's adders
/// busy from AVX2's 16 registers; a fourth row spills, and pads the tiles with more zeros.
pub const TILE_ROWS: usize = 3;

/// Some rows of a matrix that have their non-zero entries in much the same columns.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    /// The rows. A last tile that has too few repeats one.
    pub rows: [u16; TILE_ROWS],
    /// How many columns any of them uses.
    pub width: u16,
}

/// A sparse matrix as a list of tiles.
#[derive(Clone, Debug)]
pub struct Operator<T> {
    /// The tiles. Every row is in one, even a row of zeros.
    pub tiles: Vec<Tile>,
    /// The columns of each tile in turn.
    pub columns: Vec<u16>,
    /// The tile's entries in each of its columns.
    pub entries: Vec<[T; TILE_ROWS]>,
    /// The matrix's non-zero entries: the multiplications that are needed.
    pub non_zeros: usize,
}

impl<T: Real> Operator<T> {
    /// Starts each tile from the fullest row that is left, and adds the rows that widen it least.
    pub(super) fn new(matrix: &DMatrix<f64>) -> Self {
        let pattern =
            |row: usize| (0..matrix.ncols()).filter(|&j| matrix[(row, j)] != 0.0).collect();
        let mut left: Vec<(usize, Vec<usize>)> =
            (0..matrix.nrows()).map(|row| (row, pattern(row))).collect();
        left.sort_by_key(|(_, columns)| std::cmp::Reverse(columns.len()));
        let non_zeros = left.iter().map(|(_, columns)| columns.len()).sum();

        let mut operator =
            Self { tiles: Vec::new(), columns: Vec::new(), entries: Vec::new(), non_zeros };
        while !left.is_empty() {
            let (mut rows, mut used) = ([left[0].0; TILE_ROWS], vec![false; matrix.ncols()]);
            for place in 0..TILE_ROWS.min(left.len()) {
                // A new column costs the whole tile; a shared one saves its row a tile elsewhere.
                let cost = |&k: &usize| {
                    left[k].1.iter().map(|&j| if used[j] { -1 } else { 2 }).sum::<isize>()
                };
                let best = if place == 0 { None } else { (0..left.len()).min_by_key(cost) };
                let (row, columns) = left.remove(best.unwrap_or(0));
                rows[place] = row;
                columns.into_iter().for_each(|j| used[j] = true);
            }
            let columns: Vec<_> = (0..matrix.ncols()).filter(|&j| used[j]).collect();
            operator
                .tiles
                .push(Tile { rows: rows.map(|row| row as u16), width: columns.len() as u16 });
            operator.columns.extend(columns.iter().map(|&j| j as u16));
            operator.entries.extend(columns.iter().map(|&j| rows.map(|i| T::of(matrix[(i, j)]))));
        }
        operator
    }
}

/// Every matrix that a step applies. Each acts on all components of a vector field alike. The
/// [`Folded`](super::Folded) ones take fewer operations, but more passes over their results.
#[derive(Clone, Debug)]
pub struct Operators<T> {
    /// The volume and face terms in one product. The input is the other field as `[face][mode]`
    /// of σ N_f or `[mode]` of v, then the fluxes as `[face][face mode]`. The velocity's output is
    /// `[mode]`; the stress's is `[face][mode]`, still to be multiplied by N_f.
    pub residual: PerField<Operator<T>>,
    /// From `[mode]` of v, or `[face][mode]` of σ N_f, to `[face][face mode]`.
    pub trace: PerField<Operator<T>>,
    /// From modes to quadrature points.
    pub interpolation: Operator<T>,
    /// From quadrature points to modes.
    pub projection: Operator<T>,
}

impl<T: Real> Operators<T> {
    /// The operators of a reference element.
    pub fn new(reference: &ReferenceElement) -> Self {
        let (modes, face_modes, faces) =
            (reference.modes(), reference.face_modes(), reference.dimension.faces());
        // All faces share the one velocity, while each has its own σ N_f.
        let length = |field| if field == Field::Stress { faces * modes } else { modes };
        let start = |field, face| if field == Field::Stress { face * modes } else { 0 };

        let residual = PerField::new(|field| {
            let other = field.other();
            let mut matrix = DMatrix::zeros(length(field), length(other) + faces * face_modes);
            for face in 0..faces {
                let (row, flux) = (start(field, face), length(other) + face * face_modes);
                matrix
                    .view_mut((row, start(other, face)), (modes, modes))
                    .copy_from(&reference.derivative[face]);
                matrix
                    .view_mut((row, flux), (modes, face_modes))
                    .tr_copy_from(&reference.trace[face]);
            }
            Operator::new(&matrix)
        });
        let trace = PerField::new(|field| {
            let mut matrix = DMatrix::zeros(faces * face_modes, length(field));
            for face in 0..faces {
                let corner = (face * face_modes, start(field, face));
                matrix.view_mut(corner, (face_modes, modes)).copy_from(&reference.trace[face]);
            }
            Operator::new(&matrix)
        });
        let interpolation = Operator::new(&reference.interpolation);
        let projection = Operator::new(&reference.projection);
        Self { residual, trace, interpolation, projection }
    }
}

/// Matrices of equal width, one above another.
pub(super) fn stacked(matrices: impl Iterator<Item = DMatrix<f64>>) -> DMatrix<f64> {
    let rows = matrices.flat_map(|m| m.row_iter().map(|row| row.into_owned()).collect::<Vec<_>>());
    DMatrix::from_rows(&rows.collect::<Vec<_>>())
}
