//! The direction of the stretch where interfaces run into a side's layer at a slope.

use lithowave_mesh::{BoxSide, Vector};
use lithowave_mesher::Sheet;

/// A side is searched for interfaces at so many points along each of its axes.
const PROBES: usize = 12;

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
        let middle = if side.high { high[side.axis] + width } else { low[side.axis] - width };
        let across = if low[1 - side.axis] < high[1 - side.axis] { PROBES } else { 1 };
        let probe = |k: usize| {
            let share = |k: usize| (k as f64 + 0.5) / PROBES as f64;
            let mut point = low
                + (high - low).component_mul(&Vector::new(
                    share(k / PROBES),
                    share(k / PROBES),
                    share(k % PROBES),
                ));
            point[side.axis] = middle;
            point
        };
        let slope_of = |sheet: &'a Sheet| {
            let slope_near = |mut point: Vector| {
                // Each step goes to the sheet, and back into the middle of the layer.
                for _ in 0..4 {
                    let foot = sheet.nearest(point)?;
                    point -= foot.normal * foot.distance;
                    point[side.axis] = middle;
                }
                let foot = sheet.foot(point, 0.5 * width).filter(|_| point.z > low.z)?;
                Some((-foot.normal[side.axis] / foot.normal.z).clamp(-STEEPEST, STEEPEST))
                    .filter(|s| s.is_finite())
            };
            let slopes: Vec<_> = (0..across * PROBES).map(probe).filter_map(slope_near).collect();
            (!slopes.is_empty()).then(|| (sheet, slopes.iter().sum::<f64>() / slopes.len() as f64))
        };
        Self { sheets: sheets.iter().filter_map(slope_of).collect(), levels, width }
    }

    pub fn steepest(&self) -> f64 {
        self.sheets.iter().map(|(_, slope)| slope.abs()).fold(0.0, f64::max)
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
