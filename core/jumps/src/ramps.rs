//! Finds the ramps that stand for jumps: a grid that is far finer than the waves makes one of every
//! interface, by interpolating linearly or by holding averages in the cells that it cuts.

use crate::constants::{LEAST_THICKNESS, WIDEST_RAMP};
use crate::line::Line;
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::{Sample, Vector};

pub struct Ramp {
    axis: usize,
    width: f64,
    /// Points on either side.
    pub ends: [Vector; 2],
    /// Whether it is two sharp steps, around a cell that holds a mixture of both sides.
    pub is_stepped: bool,
}

/// The grid's cell, from the narrowest ramps along each axis: oblique ones are wider.
pub fn widths(ramps: &[Ramp], grid_spacing: f64) -> Option<Vector> {
    let narrow = [0, 1, 2].map(|axis| {
        let along = ramps.iter().filter(|ramp| ramp.axis == axis);
        let mut widths: Vec<f64> = along.map(|ramp| ramp.width).collect();
        widths.sort_by(f64::total_cmp);
        let width = *widths.get(widths.len() / 10)?;
        Some(if width < 1.5 * grid_spacing { grid_spacing } else { width })
    });
    let widest = narrow.into_iter().flatten().reduce(f64::max)?;
    Some(narrow.map(|width| width.unwrap_or(widest)).into())
}

/// The ramps that stand out on a line.
pub fn along(line: &Line, sampler: &Sampler, scales: &Scales) -> Vec<Ramp> {
    let Some(spacing) = scales.grid_spacing else { return Vec::new() };
    let contrasts = &line.contrasts;
    let is_peak = |&i: &usize| {
        contrasts[i] >= scales.least_contrast / 16.0
            && (i == 0 || contrasts[i] >= contrasts[i - 1])
            && contrasts.get(i + 1).is_none_or(|&next| contrasts[i] > next)
    };
    let peaks = (0..contrasts.len()).filter(is_peak);
    peaks.filter_map(|peak| ramp_at(line, peak, spacing, sampler, scales)).collect()
}

/// The ramp whose steepest step is `peak`.
fn ramp_at(
    line: &Line,
    peak: usize,
    cell: f64,
    sampler: &Sampler,
    scales: &Scales,
) -> Option<Ramp> {
    let contrasts = &line.contrasts;
    let widest = WIDEST_RAMP * scales.wavelength(&line.change(&(peak..peak + 1))?);
    if widest < cell {
        return None;
    }
    let is_steep = |contrast: &&f64| **contrast > contrasts[peak] / 5.0;
    let most = (widest / scales.step) as usize + 1;
    let before = contrasts[..peak].iter().rev().take(most).take_while(is_steep).count();
    let after = contrasts[peak + 1..].iter().take(most).take_while(is_steep).count();
    let run = (peak - before).saturating_sub(1)..(peak + after + 2).min(contrasts.len());

    let change = line.change(&run).filter(|c| !c.is_fluid_contact())?;
    if !line.stands_out(&change, peak, scales) {
        return None;
    }
    let ends = [line.points[run.start], line.points[run.end]];
    match steepest_width(ends, &change.sides, sampler)? {
        width if width < cell / 2.0 => mixed_cell_at(line, peak, cell, scales),
        width => {
            let is_thick = line.is_thick(&change, peak, cell, scales);
            let ramp = Ramp { axis: line.axis, width, ends, is_stepped: false };
            (width <= widest && is_thick).then_some(ramp)
        }
    }
}

/// A sharp step that is most of a change, whose rest is made one cell away.
fn mixed_cell_at(line: &Line, peak: usize, cell: f64, scales: &Scales) -> Option<Ramp> {
    let [near, far] = [1.05, LEAST_THICKNESS].map(|cells| line.widened(peak, cells * cell, scales));
    let (whole, wider) = (line.change(&near)?, line.change(&far)?);
    let share = line.contrasts[peak] / whole.contrast();
    let is_mixed = (0.45..0.85).contains(&share) && wider.contrast() < 1.15 * whole.contrast();
    let ends = [line.points[near.start], line.points[near.end]];
    is_mixed.then_some(Ramp { axis: line.axis, width: cell, ends, is_stepped: true })
}

/// The width of a linear ramp that is as steep as the change between two points is half way.
fn steepest_width(mut ends: [Vector; 2], sides: &[Sample; 2], sampler: &Sampler) -> Option<f64> {
    let mut fractions = [0.0, 1.0];
    for _ in 0..8 {
        let middle = (ends[0] + ends[1]) / 2.0;
        let fraction = sampler.raw([middle])[0]?.fraction(&sides[0], &sides[1]);
        let end = usize::from(fraction > 0.5);
        (ends[end], fractions[end]) = (middle, fraction);
    }
    Some((ends[1] - ends[0]).norm() / (fractions[1] - fractions[0]))
}
