//! Values on a rectilinear grid of two axes, and between them.

use std::array::from_fn;

use crate::axis::Axis;

/// A continuous function that is bilinear in each cell, and keeps its edge values beyond them.
#[derive(Clone, PartialEq)]
pub struct Sheet<const N: usize = 1> {
    pub axes: [Axis; 2],
    /// By ascending coordinates, the first axis fastest.
    pub values: Vec<[f64; N]>,
}

impl<const N: usize> Sheet<N> {
    /// From the values at each pair of sample numbers.
    pub fn tabulate(axes: [Axis; 2], value: impl FnMut([usize; 2]) -> [f64; N]) -> Self {
        let mut sheet = Self { axes, values: Vec::new() };
        sheet.values = sheet.indices().map(value).collect();
        sheet
    }

    /// Every pair of sample numbers, in the order of the values.
    pub fn indices(&self) -> impl Iterator<Item = [usize; 2]> + use<N> {
        let [columns, rows] = self.axes.each_ref().map(Axis::count);
        (0..rows).flat_map(move |j| (0..columns).map(move |i| [i, j]))
    }

    pub fn offset(&self, [i, j]: [usize; 2]) -> usize {
        j * self.axes[0].count() + i
    }

    pub fn position(&self, index: [usize; 2]) -> [f64; 2] {
        from_fn(|d| self.axes[d].coordinate(index[d]))
    }

    /// Between equal values this returns that value to the last bit.
    pub fn at(&self, [u, v]: [f64; 2]) -> [f64; N] {
        let ((i, s), (j, t)) = (self.axes[0].locate(u), self.axes[1].locate(v));
        let mix = |a: [f64; N], b: [f64; N], share: f64| from_fn(|n| a[n] + share * (b[n] - a[n]));
        let along_row = |j: usize| {
            let offset = self.offset([i, j]);
            mix(self.values[offset], self.values[offset + usize::from(s > 0.0)], s)
        };
        if t > 0.0 { mix(along_row(j), along_row(j + 1), t) } else { along_row(j) }
    }
}

impl Sheet {
    /// The value, if there is only one.
    pub fn constant(&self) -> Option<f64> {
        self.values.iter().all(|value| *value == self.values[0]).then_some(self.values[0][0])
    }
}
