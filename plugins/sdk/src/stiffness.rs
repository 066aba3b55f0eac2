//! The elastic stiffness tensor.

use abi_stable::StableAbi;

use crate::Dimension;

/// The tensor indices of each Voigt index.
const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)];

/// Stiffness in Pa, in Voigt order xx, yy, zz, yz, xz, xy. It maps engineering strain, whose shear
/// entries are twice the tensor's, to stress. A 2D survey uses rows and columns xx, zz and xz.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, StableAbi)]
pub struct Stiffness(pub [[f64; 6]; 6]);

impl Stiffness {
    /// An isotropic stiffness from Lamé's constants. `mu = 0` is a fluid.
    pub fn isotropic(lambda: f64, mu: f64) -> Self {
        let mut c = [[0.0; 6]; 6];
        for i in 0..3 {
            c[i][..3].fill(lambda);
            c[i][i] += 2.0 * mu;
            c[i + 3][i + 3] = mu;
        }
        Self(c)
    }

    /// The same material after a rotation that takes the vector `u` to `rotation · u`.
    pub fn rotated(&self, rotation: [[f64; 3]; 3]) -> Self {
        // Bond's matrix turns a stress in Voigt form; the stiffness becomes B C Bᵀ.
        let r = rotation;
        let bond = PAIRS.map(|(i, j)| {
            PAIRS.map(|(k, l)| r[i][k] * r[j][l] + if k == l { 0.0 } else { r[i][l] * r[j][k] })
        });
        let dot = |a: [f64; 6], b: [f64; 6]| (0..6).map(|k| a[k] * b[k]).sum::<f64>();
        let turned_rows = bond.map(|b| self.0.map(|row| dot(row, b)));
        Self(bond.map(|b| turned_rows.map(|row| dot(b, row))))
    }

    /// Whether this is a fluid: pressure alone resists, and only a change of volume.
    pub fn is_fluid(&self, dimension: Dimension) -> bool {
        let used = dimension.tensor_components();
        let bulk = self.0[0][0];
        let expected = |i: usize, j: usize| if i < 3 && j < 3 { bulk } else { 0.0 };
        bulk > 0.0 && used.iter().all(|&i| used.iter().all(|&j| self.0[i][j] == expected(i, j)))
    }

    /// What makes this stiffness non-physical, unless it is a fluid or symmetric positive definite.
    pub fn fault(&self, dimension: Dimension) -> Option<&'static str> {
        let used = dimension.tensor_components();
        let mut c = self.0;
        let scale = used.iter().map(|&i| c[i][i].abs()).fold(0.0, f64::max);
        for (&i, &j) in used.iter().flat_map(|i| used.iter().map(move |j| (i, j))) {
            if !c[i][j].is_finite() {
                return Some("the stiffness is not finite");
            }
            if (c[i][j] - c[j][i]).abs() > 1e-9 * scale {
                return Some("the stiffness is not symmetric");
            }
        }
        if self.is_fluid(dimension) {
            return None;
        }
        // Gaussian elimination meets only positive pivots if and only if C is positive definite.
        for (step, &k) in used.iter().enumerate() {
            if c[k][k] <= 0.0 {
                return Some("the stiffness is not positive definite: some strain releases energy");
            }
            for &i in &used[step + 1..] {
                let (factor, pivot_row) = (c[i][k] / c[k][k], c[k]);
                (0..6).for_each(|j| c[i][j] -= factor * pivot_row[j]);
            }
        }
        None
    }
}
