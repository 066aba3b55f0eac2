//! The sea floor: the highest contact in the domain with fluid above and solid below.
//!
//! Where the water has a roof that ends, as in a cave or under the grounding line of ice, no surface
//! z(x, y) parts fluid from solid. Such a model has no sea floor, and its contacts are found from its
//! samples.

use std::ops::RangeInclusive;

use lithowave_sdk::{AnyHorizon, Bounds, Error, Horizon, Point, Result};

use crate::frame::Frame;
use crate::horizon::Sampled;
use crate::model::FluidMap;
use crate::sheet::Sheet;

/// The surface that is bilinear between the contacts in the columns of vs's grid. Where a column
/// has none, it runs along the domain's top (on land) or its bottom (under deeper water).
pub struct SeaFloor {
    heights: Sheet,
    bottom: f64,
    top: f64,
    /// The greatest height of a cell that the floor passes through, m.
    step: f64,
    pub is_level: bool,
}

/// The floor in the survey's coordinates, and the step that its heights are rounded to.
struct Rounded(Sampled, f64);

impl Horizon for Rounded {
    fn height(&self, x: f64, y: f64) -> Result<f64> {
        self.0.height(x, y)
    }

    fn level(&self) -> Option<f64> {
        self.0.level()
    }

    fn rounding(&self) -> f64 {
        self.1
    }

    fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        self.0.extremes(over)
    }
}

/// Where a point lies against the sea floor.
#[derive(Clone, Copy)]
pub struct Standing {
    pub is_above: bool,
    /// Whether the contact in the nearest column would put it on the other side.
    pub is_crossed: bool,
}

impl SeaFloor {
    /// The sea floor, if the domain has one. A shore is known only if the top is level.
    pub fn find(map: FluidMap, domain: &Bounds, is_top_level: bool) -> Option<Self> {
        let [x, y, z] = &map.grid.axes;
        let [across_x, across_y, levels] = map.grid.overlapping(domain);
        let (bottom, top) = (domain.low[2], domain.high[2]);
        let height = |[i, j]: [usize; 2]| {
            let without = || match map.is_fluid([i, j, *levels.end()]) {
                true => contact(map, [i, j], &(0..=*levels.start())).unwrap_or(bottom),
                false => top,
            };
            [contact(map, [i, j], &levels).unwrap_or_else(without)]
        };
        let heights = Sheet::tabulate([x.clone(), y.clone()], height);
        let floor = |column| heights.values[heights.offset(column)][0];
        let all = [across_x, across_y];
        columns(all.clone()).map(floor).find(|&z| bottom < z && z < top)?;

        // The surface slopes from each column up to its neighbours' floors, with water over it.
        let is_open = |column @ [i, j]: [usize; 2]| {
            let beside = |d: usize| {
                column[d].saturating_sub(1).max(*all[d].start())
                    ..=(column[d] + 1).min(*all[d].end())
            };
            let (own, highest) =
                (floor(column), columns([0, 1].map(beside)).map(floor).fold(bottom, f64::max));
            let mut passed =
                levels.clone().filter(|&k| own < z.coordinate(k) && z.coordinate(k) <= highest);
            own >= highest
                || ((is_top_level || highest < top) && passed.all(|k| map.is_fluid([i, j, k])))
        };
        if !columns(all.clone()).all(is_open) {
            return None;
        }
        let cell = |column| {
            let below = z.locate(floor(column)).0.min(z.count() - 2);
            z.coordinate(below + 1) - z.coordinate(below)
        };
        let step = columns(all.clone())
            .filter(|&column| floor(column) > bottom)
            .map(cell)
            .fold(0.0, f64::max);
        Some(Self { is_level: heights.constant().is_some(), heights, bottom, top, step })
    }

    /// The floor in the survey's coordinates, as are `domain`'s.
    pub fn horizon(&self, frame: &Frame, domain: &Bounds) -> Result<AnyHorizon> {
        let floor = Sampled::in_frame(self.heights.clone(), frame, domain);
        let floor = floor.map_err(|cause| Error::new(format!("the sea floor: {cause}")))?;
        Ok(AnyHorizon::new(Rounded(floor, self.step)))
    }

    /// A point exactly on the floor is above it.
    pub fn standing(&self, [x, y, z]: Point) -> Standing {
        // On land nothing is above the floor, and under deeper water nothing is below.
        let is_over = |[floor]: [f64; 1]| floor == self.bottom || (z >= floor && floor < self.top);
        let column = [self.heights.axes[0].nearest(x), self.heights.axes[1].nearest(y)];
        let is_above = is_over(self.heights.at([x, y]));
        let is_crossed = is_above != is_over(self.heights.values[self.heights.offset(column)]);
        Standing { is_above, is_crossed }
    }
}

fn columns([across_x, across_y]: [RangeInclusive<usize>; 2]) -> impl Iterator<Item = [usize; 2]> {
    across_y.flat_map(move |j| across_x.clone().map(move |i| [i, j]))
}

/// The z midway between a column's highest solid sample under a fluid one, and that fluid one.
fn contact(map: FluidMap, [i, j]: [usize; 2], levels: &RangeInclusive<usize>) -> Option<f64> {
    let is_floor = |&k: &usize| map.is_fluid([i, j, k + 1]) && !map.is_fluid([i, j, k]);
    let solid = (*levels.start()..*levels.end()).rev().find(is_floor)?;
    let z = &map.grid.axes[2];
    Some(z.coordinate(solid).midpoint(z.coordinate(solid + 1)))
}
