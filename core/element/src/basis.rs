//! The orthonormal polynomials of Proriol, Koornwinder and Dubiner.

use nalgebra::DMatrix;

use crate::Barycentric;

/// The polynomials of degree up to `order` on a simplex, orthonormal in the mean over it.
///
/// With Sₖ = λ₀ + … + λₖ and nₖ = i₁ + … + iₖ, mode (i₁, …) is the product over k of
///
/// √((2nₖ + k) / k) · Sₖ^iₖ · P_iₖ^(2nₖ₋₁ + k − 1, 0)((λₖ − Sₖ₋₁) / Sₖ).
///
/// Modes are sorted by degree, so the first is the constant 1.
#[derive(Clone, Debug)]
pub struct Basis {
    dimension: usize,
    modes: Vec<[usize; 3]>,
}

impl Basis {
    /// The basis on a segment, a triangle or a tetrahedron (`dimension` 1, 2 or 3).
    pub fn new(dimension: usize, order: usize) -> Self {
        let radix = order + 1;
        let digits = |n: usize| [n % radix, n / radix % radix, n / radix / radix];
        let degree = |mode: &[usize; 3]| mode.iter().sum::<usize>();
        let mut modes: Vec<_> = (0..radix.pow(dimension as u32)).map(digits).collect();
        modes.retain(|mode| degree(mode) <= order);
        modes.sort_by_key(degree);
        Self { dimension, modes }
    }

    /// The number of modes.
    pub fn modes(&self) -> usize {
        self.modes.len()
    }

    /// Every mode's value: a row for each point.
    pub fn values(&self, points: &[Barycentric]) -> DMatrix<f64> {
        self.tabulate(points, [0.0; 4], |jet| jet.value)
    }

    /// Every mode's derivative along `direction`, whose entries add up to zero.
    pub fn derivatives(&self, points: &[Barycentric], direction: Barycentric) -> DMatrix<f64> {
        self.tabulate(points, direction, |jet| jet.slope)
    }

    fn tabulate(
        &self,
        points: &[Barycentric],
        direction: Barycentric,
        part: fn(Jet) -> f64,
    ) -> DMatrix<f64> {
        DMatrix::from_fn(points.len(), self.modes(), |point, mode| {
            let lambda = [0, 1, 2, 3].map(|k| Jet { value: points[point][k], slope: direction[k] });
            part(self.mode(self.modes[mode], lambda))
        })
    }

    fn mode(&self, degrees: [usize; 3], lambda: [Jet; 4]) -> Jet {
        let (mut product, mut sum, mut total_degree) = (Jet::ONE, lambda[0], 0);
        for k in 1..=self.dimension {
            let (argument, scale) = (lambda[k].plus(-1.0, sum), lambda[k].plus(1.0, sum));
            let factor = jacobi(degrees[k - 1], (2 * total_degree + k - 1) as f64, argument, scale);
            total_degree += degrees[k - 1];
            let norm = ((2 * total_degree + k) as f64 / k as f64).sqrt();
            (product, sum) = (Jet::ZERO.plus(norm, product.times(factor)), scale);
        }
        product
    }
}

/// sⁿ Pₙ^(α,0)(x / s), by a recurrence that never divides by s and so holds at the vertices too.
fn jacobi(degree: usize, alpha: f64, x: Jet, s: Jet) -> Jet {
    let mut previous = Jet::ONE;
    let mut current = Jet::ZERO.plus(0.5 * (alpha + 2.0), x).plus(0.5 * alpha, s);
    for n in (2..=degree).map(|n| n as f64) {
        let m = 2.0 * n + alpha;
        let divisor = 2.0 * n * (n + alpha) * (m - 2.0);
        let linear = Jet::ZERO.plus(m * (m - 2.0), x).plus(alpha * alpha, s);
        let back = -2.0 * (n + alpha - 1.0) * (n - 1.0) * m;
        let next = Jet::ZERO
            .plus((m - 1.0) / divisor, linear.times(current))
            .plus(back / divisor, s.times(s).times(previous));
        (previous, current) = (current, next);
    }
    if degree == 0 { previous } else { current }
}

/// A value with its derivative in one direction.
#[derive(Clone, Copy)]
struct Jet {
    value: f64,
    slope: f64,
}

impl Jet {
    const ZERO: Self = Self { value: 0.0, slope: 0.0 };
    const ONE: Self = Self { value: 1.0, slope: 0.0 };

    fn plus(self, factor: f64, other: Self) -> Self {
        Self { value: self.value + factor * other.value, slope: self.slope + factor * other.slope }
    }

    fn times(self, other: Self) -> Self {
        let slope = self.slope * other.value + self.value * other.slope;
        Self { value: self.value * other.value, slope }
    }
}
