//! Plain HDF5, as h5py and MATLAB's `save -v7.3` write it: arrays in groups, with no coordinates.

use gdal::Dataset;
use gdal::cpl::CslStringList;
use gdal::raster::{Group, MDArray};
use lithowave_arrays::choose;

use super::array::Geometry;
use super::{Array, Outcome, Request, check_claim, netcdf, npy, starts_with};

/// Groups are searched to this depth. A link may lead back to one that is above it.
const DEEPEST: usize = 6;

/// How a MATLAB file starts. Its HDF5 follows at byte 512.
pub const MATLAB: &[u8] = b"MATLAB 7.3";

pub fn array(dataset: Dataset, request: &Request) -> Outcome<Array> {
    let mut paths = grids(&dataset.root_group()?, DEEPEST);
    let path = paths
        .swap_remove(choose(&paths, request.variable.map(|path| path.trim_start_matches('/')))?);
    let (sizes, unit_label) = with_array(&dataset.root_group()?, &path, &mut |array| {
        Ok((sizes_of(array)?, array.unit()))
    })?;
    check_claim(&sizes)?;
    let array = Array::new(sizes, Ok(Geometry::default()), move |window, samples| {
        with_array(&dataset.root_group()?, &path, &mut |array| {
            netcdf::for_each_value(array, window, |value| samples.push(value as f32))
        })
    });
    let is_fortran_order = starts_with(request.path, MATLAB)?;
    npy::with_named_axes(Array { unit_label, is_fortran_order, ..array }, request)
}

/// The paths of the arrays of numbers that are more than a row or a column.
fn grids(group: &Group, depth: usize) -> Vec<String> {
    let is_grid = |array: MDArray| {
        let long = sizes_of(&array).map_or(0, |all| all.iter().filter(|&&size| size > 1).count());
        long >= 2 && array.datatype().class().is_numeric()
    };
    let mut paths = group.array_names(CslStringList::new());
    paths.retain(|name| group.open_md_array(name, CslStringList::new()).is_ok_and(is_grid));
    for name in group.group_names(CslStringList::new()).iter().filter(|_| depth > 0) {
        if let Ok(inner) = group.open_group(name, CslStringList::new()) {
            paths.extend(grids(&inner, depth - 1).iter().map(|path| format!("{name}/{path}")));
        }
    }
    paths
}

/// An array lives no longer than its group, so it is lent.
fn with_array<T>(
    group: &Group,
    path: &str,
    take: &mut dyn FnMut(&MDArray) -> Outcome<T>,
) -> Outcome<T> {
    match path.split_once('/') {
        Some((name, rest)) => {
            with_array(&group.open_group(name, CslStringList::new())?, rest, take)
        }
        None => take(&group.open_md_array(path, CslStringList::new())?),
    }
}

/// The fastest first.
fn sizes_of(array: &MDArray) -> Outcome<Vec<usize>> {
    // GDAL gives a lone number no list of dimensions at all.
    if array.num_dimensions() == 0 {
        return Ok(Vec::new());
    }
    Ok(array.dimensions()?.iter().rev().map(|dimension| dimension.size()).collect())
}
