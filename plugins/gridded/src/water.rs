//! Which samples of a model of vp alone are water.

use std::collections::VecDeque;

use lithowave_sdk::{Context, Node, Result, Setting};

use crate::axis::Axis;
use crate::frame::Frame;
use crate::grid::{Grid, Index};

/// No water is slower, m/s.
const SLOWEST_WATER: f32 = 1400.0;

/// `water_vp` and `water_in`.
pub struct Water<'a> {
    node: &'a Node,
    /// Rounded as the samples are, so that it can be the water's very speed.
    limit: f32,
    /// Nothing if the survey does not say, and so may not have thought of it.
    extent: Option<Extent>,
}

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Sea,
    Anywhere,
}

impl<'a> Water<'a> {
    pub fn read(model: &'a Node) -> Result<Option<Self>> {
        let extents = [("sea", Extent::Sea), ("anywhere", Extent::Anywhere)];
        let extent = model.optional("water_in", |name| name.choice(&extents))?;
        match (model.get("water_vp"), model.get("water_in")) {
            (Some(node), _) => Ok(Some(Self { node, limit: node.positive()? as f32, extent })),
            (None, Some(stray)) => Err(stray.error("`water_in` goes with `water_vp`")),
            (None, None) => Ok(None),
        }
    }

    pub fn is_slow(&self, vp: f32) -> bool {
        vp <= self.limit
    }

    /// Whether each sample is water, in the order of storage.
    pub fn find(&self, speeds: &Speeds, context: &Context) -> Result<Vec<bool>> {
        let slow: Vec<_> = speeds.vp.iter().map(|&vp| self.is_slow(vp)).collect();
        if self.extent == Some(Extent::Anywhere) {
            return Ok(slow);
        }
        let sea = speeds.joined_to_top(&slow)?;
        if self.extent.is_none()
            && let Some(sample) = speeds.example(|k| slow[k] && !sea[k])?
        {
            let warning = format!(
                "`water_vp` turns buried ground into liquid, such as {sample}; that can slow the run \
                 greatly. To keep it solid, as gas sand is, add `water_in: sea`, or if it is water, \
                 `water_in: anywhere`"
            );
            context.warn(self.node, warning);
        }
        let is_soil = |k: usize| sea[k] && speeds.vp[k] < SLOWEST_WATER;
        if self.limit >= SLOWEST_WATER
            && let Some(sample) = speeds.example(is_soil)?
        {
            let warning = format!(
                "`water_vp` turns {sample}, into liquid, though no water is so slow; if it is soil, \
                 give `vs` as a grid in place of `vp_vs_ratio`"
            );
            context.warn(self.node, warning);
        }
        Ok(if self.extent == Some(Extent::Sea) { sea } else { slow })
    }
}

/// The samples of vp, and where they lie.
pub struct Speeds<'a> {
    pub vp: &'a [f32],
    pub grid: &'a Grid,
    pub frame: &'a Frame,
    pub setting: &'a Setting,
}

impl Speeds<'_> {
    /// The `slow` samples that others join, face to face, to the top: to a column's highest sample
    /// under the surface, or to one above that.
    fn joined_to_top(&self, slow: &[bool]) -> Result<Vec<bool>> {
        let counts @ [nx, ny, nz] = self.grid.axes.each_ref().map(Axis::count);
        let (mut joined, mut front) = (vec![false; slow.len()], VecDeque::new());
        let mut join = |index: Index, front: &mut VecDeque<Index>| {
            let offset = self.grid.offset(index);
            if slow[offset] && !std::mem::replace(&mut joined[offset], true) {
                front.push_back(index);
            }
        };
        for [i, j] in (0..nx).flat_map(|i| (0..ny).map(move |j| [i, j])) {
            for k in (0..nz).rev() {
                join([i, j, k], &mut front);
                if !self.is_in_the_air([i, j, k])? {
                    break;
                }
            }
        }
        while let Some(index) = front.pop_front() {
            for (d, step) in (0..3).flat_map(|d| [(d, -1), (d, 1)]) {
                let mut neighbour = index;
                neighbour[d] = index[d].wrapping_add_signed(step);
                if neighbour[d] < counts[d] {
                    join(neighbour, &mut front);
                }
            }
        }
        Ok(joined)
    }

    /// In words, the first sound sample in the domain whose offset passes a test.
    fn example(&self, test: impl Fn(usize) -> bool) -> Result<Option<String>> {
        let Self { vp, grid, frame, setting } = self;
        // A pass in the order of storage is far quicker, and mostly finds nothing.
        if !(0..vp.len()).any(&test) {
            return Ok(None);
        }
        let domain = grid.overlapping(&frame.enclose(&setting.domain));
        for index in grid.indices().filter(|index| (0..3).all(|d| domain[d].contains(&index[d]))) {
            let offset = grid.offset(index);
            if test(offset) && vp[offset] > 0.0 && !self.is_in_the_air(index)? {
                let sample = grid.describe(index, frame, setting.dimension);
                return Ok(Some(format!("{sample}, whose vp is {} m/s", vp[offset])));
            }
        }
        Ok(None)
    }

    fn is_in_the_air(&self, index: Index) -> Result<bool> {
        let [x, y, z] = self.frame.to_survey(self.grid.position(index));
        Ok(z > self.setting.surface.height(x, y)?)
    }
}
