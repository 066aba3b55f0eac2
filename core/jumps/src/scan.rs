//! Samples lines along each axis, for the points from which jumps are followed.

use rayon::prelude::*;

use crate::Vector;
use crate::bisection::{Bracket, Crossing, bisect};
use crate::line::Line;
use crate::ramps::{self, Ramp};
use crate::sampler::Sampler;
use crate::scales::Scales;

/// The crossings of jumps that stand out and are not known, and a sampler that sharpens the ramps
/// among them.
pub fn seeds<'a>(mut sampler: Sampler<'a>, scales: &Scales) -> (Sampler<'a>, Vec<Crossing>) {
    let search = |(axis, start)| {
        let line = Line::sample(axis, start, scales.step, &sampler);
        (jumps(&line, &sampler, scales), ramps::along(&line, &sampler, scales))
    };
    let lines =
        |&axis: &usize| starts(axis, scales.line_spacing, &sampler).map(move |start| (axis, start));
    let lines: Vec<(usize, Vector)> = sampler.axes().iter().flat_map(lines).collect();
    let found: Vec<_> = lines.into_par_iter().map(search).collect();
    let (jumps, ramps): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let mut seeds = jumps.concat();
    let mut ramps: Vec<Ramp> = ramps.into_iter().flatten().collect();
    // A few mixed cells are the tips of wedges. A grid of cell averages has them everywhere.
    if 10 * ramps.iter().filter(|ramp| ramp.is_stepped).count() < seeds.len() {
        ramps.retain(|ramp| !ramp.is_stepped);
    }

    sampler.ramp = scales.grid_spacing.and_then(|spacing| ramps::widths(&ramps, spacing));
    let middles = ramps.par_chunks(256).flat_map_iter(|ramps| {
        let ends: Vec<Vector> = ramps.iter().flat_map(|ramp| ramp.ends).collect();
        let samples = sampler.sharp(&ends);
        let bracket = |i| Bracket { tag: i, ends: ramps[i].ends, samples: pair(&samples, 2 * i) };
        bisect(&sampler, (0..ramps.len()).map(bracket).collect())
    });
    seeds.par_extend(middles.map(|(_, seed)| seed).filter(|s| is_seed(s, &sampler, scales)));
    (sampler, seeds)
}

fn is_seed(crossing: &Crossing, sampler: &Sampler, scales: &Scales) -> bool {
    crossing.contrast() >= scales.least_contrast && !sampler.is_known(crossing.point, scales.step)
}

fn pair<T: Copy>(items: &[T], first: usize) -> [T; 2] {
    [items[first], items[first + 1]]
}

/// The first points of evenly spaced lines along an axis.
fn starts(axis: usize, spacing: f64, sampler: &Sampler) -> impl Iterator<Item = Vector> {
    let offsets = move |across: usize, phase: f64| {
        let count = (sampler.size()[across] / spacing).ceil().max(1.0);
        let gap = sampler.size()[across] / count;
        (0..count as usize).map(move |i| Vector::ith(across, (i as f64 + phase) * gap))
    };
    // The families of lines are staggered, so that no two meet.
    let row = move |u| offsets((axis + 2) % 3, 0.77).map(move |v| sampler.low + u + v);
    offsets((axis + 1) % 3, 0.27).flat_map(row)
}

/// The fluid contacts that an even sweep of a grid meets. A pocket of fluid matters however small
/// it is, and may lie between the scan's lines.
pub fn pockets(sampler: &Sampler, scales: &Scales) -> Vec<Crossing> {
    let Some(spacing) = scales.sweep_spacing else { return Vec::new() };
    let contacts = |start| {
        let line = Line::sample(2, start, spacing, sampler);
        let is_contact = |i: usize| line.change(&(i..i + 1)).is_some_and(|c| c.is_fluid_contact());
        located(&line, is_contact, sampler, scales)
    };
    starts(2, spacing, sampler)
        .collect::<Vec<_>>()
        .into_par_iter()
        .flat_map_iter(contacts)
        .collect()
}

/// The sharp jumps that stand out on a line.
fn jumps(line: &Line, sampler: &Sampler, scales: &Scales) -> Vec<Crossing> {
    let is_candidate = |i: usize| {
        line.contrasts[i] >= scales.least_contrast
            && line.change(&(i..i + 1)).is_none_or(|change| {
                change.is_fluid_contact() || line.stands_out(&change, i, scales)
            })
    };
    located(line, is_candidate, sampler, scales)
}

/// The seeds within some of a line's steps.
fn located(
    line: &Line,
    is_chosen: impl Fn(usize) -> bool,
    sampler: &Sampler,
    scales: &Scales,
) -> Vec<Crossing> {
    let bracket =
        |i| Bracket { tag: i, ends: pair(&line.points, i), samples: pair(&line.samples, i) };
    let brackets = (0..line.contrasts.len()).filter(|&i| is_chosen(i)).map(bracket).collect();
    let crossings = bisect(sampler, brackets).into_iter().map(|(_, crossing)| crossing);
    crossings.filter(|crossing| is_seed(crossing, sampler, scales)).collect()
}
