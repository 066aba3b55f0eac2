//! The evenly spaced nodes of a Lagrange cell: the polynomial through them, and the small simplices
//! between them.

use lithowave_element::{Barycentric, Dimension};

/// The highest that a VTK file may have, plus one.
const MOST_STEPS: usize = 11;

pub struct Lattice {
    dimension: Dimension,
    order: usize,
    /// Barycentric coordinates times the order, in VTK's sequence, which starts with the corners.
    nodes: Vec<[usize; 4]>,
}

impl Lattice {
    pub fn new(dimension: Dimension, order: usize) -> Self {
        Self { dimension, order, nodes: lithowave_vtk::lattice(dimension.count(), order) }
    }

    pub fn coordinates(&self, node: usize) -> Barycentric {
        self.nodes[node].map(|steps| steps as f64 / self.order as f64)
    }

    /// The polynomials through some values at the nodes. At order N, that of node (i₀, i₁, …) is
    /// Πₖ Πₘ (N λₖ − m) / (m + 1), with m from 0 to iₖ − 1.
    pub fn interpolate<const N: usize>(&self, values: &[[f32; N]], lambda: [f32; 4]) -> [f32; N] {
        let mut factors = [[1.0; 4]; MOST_STEPS];
        for m in 0..self.order {
            let (order, step) = (self.order as f32, m as f32);
            for k in 0..4 {
                factors[m + 1][k] = factors[m][k] * (order * lambda[k] - step) / (step + 1.0);
            }
        }
        let mut sums = [0.0; N];
        for (&[a, b, c, d], values) in self.nodes.iter().zip(values) {
            let weight = factors[a][0] * factors[b][1] * factors[c][2] * factors[d][3];
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        sums
    }

    /// The nodes of the Nᵈ simplices that fill the cell, by Freudenthal's subdivision: in the sums
    /// aₖ = iₖ + iₖ₊₁ + …, each is a walk from a node that takes one step along every axis.
    pub fn pieces(&self) -> Vec<Vec<usize>> {
        let mut walks: Vec<_> = (0..self.nodes.len()).map(|node| (vec![node], 0u8)).collect();
        for _ in 0..self.dimension.count() {
            let extend = |(nodes, taken): &(Vec<usize>, u8), axis: usize| {
                let mut next = self.nodes[*nodes.last()?];
                (next[axis - 1], next[axis]) = (next[axis - 1].checked_sub(1)?, next[axis] + 1);
                let next = self.nodes.iter().position(|&node| node == next)?;
                (taken >> axis & 1 == 0).then(|| ([nodes, &[next][..]].concat(), taken | 1 << axis))
            };
            let axes = 1..self.dimension.faces();
            let longer = |walk| axes.clone().filter_map(move |axis| extend(walk, axis));
            walks = walks.iter().flat_map(longer).collect();
        }
        walks.into_iter().map(|(nodes, _)| nodes).collect()
    }
}
