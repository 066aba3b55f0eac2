//! The sizes that a survey gives the built-in mesh's cells.

use lithowave_sdk::{Node, Result};

use super::Placed;
use crate::base::interpolate;

/// Cells are halved at most this many times from the coarsest to the finest.
const MOST_HALVINGS: i32 = 10;

/// The longest side of a cell, as a broken line over the depth. Both are in metres.
#[derive(Clone, Debug)]
pub struct Grading {
    depths: Vec<f64>,
    sizes: Vec<f64>,
}

impl Grading {
    /// The `size` or the `grading` of a `mesh` section, if it has one.
    pub fn read(mesh: &Node) -> Result<Option<Placed<Self>>> {
        let Some((key, node)) = mesh.one_of(&["size", "grading"])? else { return Ok(None) };
        if key == "size" {
            let uniform = Self { depths: vec![0.0], sizes: vec![node.positive()?] };
            return Ok(Some(Placed::at(node, uniform)));
        }
        let mut grading = Self { depths: Vec::new(), sizes: Vec::new() };
        for item in node.items()? {
            let (depth, above) = (item.require("depth")?, grading.depths.last().copied());
            grading.depths.push(match above {
                Some(above) => {
                    depth.number_that(|d| d > above, &format!("a depth over {above} m"))?
                }
                None => depth.non_negative()?,
            });
            grading.sizes.push(item.require("size")?.positive()?);
        }
        if grading.sizes.is_empty() {
            return Err(node.expected("at least one `depth` with its `size`"));
        }
        if grading.coarsest() > grading.finest() * 2f64.powi(MOST_HALVINGS) {
            return Err(
                node.error(format!("the sizes may differ {}-fold at most", 1 << MOST_HALVINGS))
            );
        }
        Ok(Some(Placed::at(node, grading)))
    }

    /// The least size at any depth from `top` to `bottom`.
    pub fn least(&self, top: f64, bottom: f64) -> f64 {
        let between = self.depths.iter().copied().filter(|depth| (top..bottom).contains(depth));
        let size = |depth| interpolate(&self.depths, &self.sizes, depth);
        between.chain([top, bottom]).map(size).fold(f64::INFINITY, f64::min)
    }

    pub fn finest(&self) -> f64 {
        self.sizes.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn coarsest(&self) -> f64 {
        self.sizes.iter().copied().fold(0.0, f64::max)
    }

    /// The side of the cells that ground of some size ends up in: the finest, doubled while it fits.
    pub fn cell(&self, size: f64) -> f64 {
        self.finest() * (size / self.finest() * (1.0 + 1e-9)).log2().floor().exp2()
    }

    pub fn shrink(&mut self, factor: f64) {
        self.sizes.iter_mut().for_each(|size| *size *= factor);
    }
}
