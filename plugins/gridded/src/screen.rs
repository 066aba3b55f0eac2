//! Screening out missing and non-physical samples.
//!
//! A bad sample that the domain needs is an error. Any other takes the values of its neighbour
//! towards the domain, so absorbing layers get the edge values where the data end.

use std::ops::RangeInclusive;

use lithowave_sdk::{Result, Setting};

use crate::grid::{Grid, Index};
use crate::model::{Field, Model};

/// What is wrong with a sample, and the field to name for it.
struct Fault {
    field: usize,
    cause: String,
}

/// Leaves the model with sound samples only, each marked as fluid or solid.
pub fn screen(model: &mut Model, setting: &Setting) -> Result<()> {
    // Quantities are judged alone first: judging them together interpolates the other grids.
    for volume in 0..model.volumes.len() {
        sweep(model, volume, setting, |model, index| {
            let volume = &model.volumes[volume];
            out_of_bounds(&volume.fields, volume.grid.offset(index))
        })?;
    }
    model.mark_phases(&setting.domain);

    let mut passed = None;
    for volume in 0..model.volumes.len() {
        sweep(model, volume, setting, |model, index| {
            let values = model.values_at(model.volumes[volume].grid.position(index));
            if passed != Some(values)
                && let Some(cause) = values.fault(setting.dimension)
            {
                return Some(Fault { field: 0, cause });
            }
            passed = Some(values);
            None
        })?;
    }
    model.mark_phases(&setting.domain);
    Ok(())
}

fn out_of_bounds(fields: &[Field], offset: usize) -> Option<Fault> {
    fields.iter().enumerate().find_map(|(field, Field { quantity, samples, .. })| {
        let (key, value) = (quantity.key(), samples[offset]);
        let bound = quantity.unmet_bound(value.into())?;
        let cause = if value.is_nan() {
            format!("{key} is missing (no-data or NaN)")
        } else {
            format!("{key} is {value:?}, and must be {bound}")
        };
        Some(Fault { field, cause })
    })
}

/// Visits one volume's samples from the domain outwards, so that each replacement is sound already.
fn sweep(
    model: &mut Model,
    volume: usize,
    setting: &Setting,
    mut judge: impl FnMut(&Model, Index) -> Option<Fault>,
) -> Result<()> {
    let grid = model.volumes[volume].grid.clone();
    let needed = grid.overlapping(&setting.domain);
    let outwards = |d: usize| {
        let start = *needed[d].start();
        (start..grid.axes[d].count()).chain((0..start).rev())
    };
    let columns = outwards(0).flat_map(|i| outwards(1).map(move |j| (i, j)));
    for index in columns.flat_map(|(i, j)| outwards(2).map(move |k| [i, j, k])) {
        let Some(Fault { field, cause }) = judge(model, index) else { continue };
        let fields = &mut model.volumes[volume].fields;
        let Some(neighbour) = inward_neighbour(&grid, &needed, index, setting)? else {
            let Field { path, place, .. } = &fields[field];
            let sample = grid.describe(index, setting.dimension);
            return Err(place.error(format!("{}, {sample}: {cause}", path.display())));
        };
        for Field { samples, .. } in fields {
            samples[grid.offset(index)] = samples[grid.offset(neighbour)];
        }
    }
    Ok(())
}

/// The next sample towards the domain, unless the domain needs this one: its cell overlaps the
/// domain's box, and it does not lie above the topography.
fn inward_neighbour(
    grid: &Grid,
    needed: &[RangeInclusive<usize>; 3],
    mut index: Index,
    setting: &Setting,
) -> Result<Option<Index>> {
    if let Some(d) = (0..3).find(|&d| !needed[d].contains(&index[d])) {
        index[d] = if index[d] < *needed[d].start() { index[d] + 1 } else { index[d] - 1 };
        return Ok(Some(index));
    }
    let [x, y, z] = grid.position(index);
    let is_in_the_air = z.min(setting.domain.high[2]) > setting.surface.height(x, y)?;
    Ok((is_in_the_air && index[2] > *needed[2].start()).then(|| [index[0], index[1], index[2] - 1]))
}
