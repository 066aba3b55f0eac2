//! The direction of the stretch where interfaces run into a side's layer at a slope.

use lithowave_mesh::{BoxSide, Vector};
use lithowave_mesher::Sheet;

/// A layer is searched for interfaces from so many points, in its first so many slabs.
const PROBES: usize = 48;
const SLABS: f64 = 2.0;

/// The stretch follows no steeper slope than this. It would take so strong a sponge that the layer
/// reflects more than the bend does.
const STEEPEST: f64 = 1.0;

/// The interfaces that run through one side's layer, with their mean slopes along its axis.
pub struct Dips<'a> {
    sheets: Vec<(&'a Sheet, f64)>,
    /// The heights of the level ones.
    levels: &'a [f64],
    /// The stretch turns from one slope to the next over at least this distance, m.
    width: f64,
    /// The greatest root mean square slope. An interface that strays from the stretch amplifies some
    /// waves, which a sponge must outweigh.
    pub steepest: f64,
}

impl<'a> Dips<'a> {
    /// For a layer that starts at a side of the box from `low` to `high`, with slabs of a `width`.
    pub fn new(
        sheets: &'a [Sheet],
        levels: &'a [f64],
        side: BoxSide,
        (low, high): (Vector, Vector),
        width: f64,
    ) -> Self {
        let (start, outwards) = if side.high { (high, 1.0) } else { (low, -1.0) };
        let probe = |k: usize| {
            let share = |step: f64| (0.5 + k as f64 * step).fract();
            let mut point = low
                + (high - low).component_mul(&Vector::new(share(0.755), share(0.755), share(0.57)));
            point[side.axis] =
                start[side.axis] + outwards * SLABS * width * (k as f64 + 0.5) / PROBES as f64;
            point
        };
        let mut dips = Self { sheets: Vec::new(), levels, width, steepest: 0.0 };
        for sheet in sheets {
            let slope_near = |probe: Vector| {
                // Each step goes to the sheet, and back to the probe's depth in the layer.
                let mut point = probe;
                for _ in 0..3 {
                    let foot = sheet.nearest(point)?;
                    point -= foot.normal * foot.distance;
                    point[side.axis] = probe[side.axis];
                }
                let foot =
                    sheet.foot(point, 0.5 * width).filter(|_| point.z > low.z - SLABS * width)?;
                let slope = -foot.normal[side.axis] / foot.normal.z;
                (!slope.is_nan()).then(|| slope.clamp(-STEEPEST, STEEPEST))
            };
            let slopes: Vec<_> = (0..PROBES).map(probe).filter_map(slope_near).collect();
            if !slopes.is_empty() {
                let squares: f64 = slopes.iter().map(|slope| slope * slope).sum();
                dips.steepest = dips.steepest.max((squares / slopes.len() as f64).sqrt());
                dips.sheets.push((sheet, slopes.iter().sum::<f64>() / slopes.len() as f64));
            }
        }
        dips
    }

    /// The slope at a point: the interfaces' mean, weighted by their inverse squared distances.
    pub fn at(&self, point: Vector) -> f64 {
        let uneven = self
            .sheets
            .iter()
            .filter_map(|(sheet, slope)| Some((sheet.nearest(point)?.distance, *slope)));
        let all = uneven.chain(self.levels.iter().map(|level| (point.z - level, 0.0)));
        let weighted = all.map(|(gap, slope)| (gap.hypot(0.5 * self.width).powi(-2), slope));
        let (sum, total) =
            weighted.fold((0.0, 0.0), |(sum, total), (w, slope)| (sum + w * slope, total + w));
        if total > 0.0 { sum / total } else { 0.0 }
    }
}
