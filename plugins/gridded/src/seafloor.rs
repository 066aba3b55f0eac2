//! The sea floor: the highest contact in the domain with fluid above and solid below.

use std::ops::RangeInclusive;

use lithowave_sdk::{AnyHorizon, Bounds, Horizon, Result};

use crate::axis::Axis;
use crate::model::FluidMap;

/// An uneven sea floor. It steps from column to column of vs's grid, just as the material does.
struct Steps {
    x: Axis,
    y: Axis,
    /// The z in each column, indexed by x and then y.
    heights: Vec<Vec<f64>>,
}

impl Horizon for Steps {
    fn height(&self, x: f64, y: f64) -> Result<f64> {
        Ok(self.heights[self.x.nearest(x)][self.y.nearest(y)])
    }
}

/// The sea floor, if the domain has one. Where a column has none, the horizon runs along the
/// domain's top (on land) or its bottom (under deeper water).
pub fn sea_floor(map: FluidMap, domain: &Bounds) -> Option<AnyHorizon> {
    let [x, y, _] = &map.grid.axes;
    let [across_x, across_y, levels] = map.grid.overlapping(domain);
    let (bottom, top) = (domain.low[2], domain.high[2]);
    let height = |i, j| {
        let is_sea = map.is_fluid([i, j, *levels.end()]);
        contact(map, [i, j], &levels).unwrap_or(if is_sea { bottom } else { top })
    };
    let heights: Vec<Vec<_>> =
        (0..x.count()).map(|i| (0..y.count()).map(|j| height(i, j)).collect()).collect();

    let inside = heights[across_x].iter().flat_map(|row| &row[across_y.clone()]);
    let first = *inside.clone().find(|&&z| bottom < z && z < top)?;
    Some(if inside.into_iter().all(|&z| z == first) {
        AnyHorizon::new(first)
    } else {
        AnyHorizon::new(Steps { x: x.clone(), y: y.clone(), heights })
    })
}

/// The z midway between a column's highest solid sample under a fluid one, and that fluid one.
fn contact(map: FluidMap, [i, j]: [usize; 2], levels: &RangeInclusive<usize>) -> Option<f64> {
    let is_floor = |&k: &usize| map.is_fluid([i, j, k + 1]) && !map.is_fluid([i, j, k]);
    let solid = (*levels.start()..*levels.end()).rev().find(is_floor)?;
    let z = &map.grid.axes[2];
    Some(z.coordinate(solid).midpoint(z.coordinate(solid + 1)))
}
