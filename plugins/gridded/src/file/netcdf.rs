//! netCDF, through GDAL's multidimensional API: the raster one reorders rows by its own guesses,
//! and knows only even axes.

use std::ops::Range;
use std::path::Path;

use gdal::Dataset;
use gdal::cpl::CslStringList;
use gdal::raster::{GdalDataType, Group, MDArray};
use gdal::spatial_ref::SpatialRef;

use super::array::Geometry;
use super::packing::Packing;
use super::{
    Array, Map, Outcome, Request, check_claim, coordinates, records, room_for, starts_with,
};

pub fn array(dataset: Dataset, request: &Request) -> Outcome<Array> {
    let root = dataset.root_group()?;
    let (wanted, member) = split_member(&root, request.variable);
    let name = chosen_variable(&root, wanted)?;
    let variable = open(&root, &name)?;
    // The last dimension is the fastest.
    let (names, sizes): (Vec<_>, Vec<_>) =
        variable.dimensions()?.iter().rev().map(|each| (each.name(), each.size())).unzip();
    check_claim(&sizes)?;
    // A dimension that `index` fixes, such as a time, need not be an axis.
    let mut spans = sizes.clone();
    spans.iter_mut().rev().take(request.index.len()).for_each(|size| *size = 1);
    let geometry = coordinates::runs(&root, &names, &spans, request.dimension).and_then(|runs| {
        let crs = reference_system(&variable, runs.iter().any(|run| run.is_angle))?;
        Ok(Geometry { crs, ..Geometry::new(runs) })
    });
    if variable.datatype().class().is_compound() {
        let read = records::reader(request, &name, member, &sizes)?;
        return Ok(Array::new(sizes, geometry, read));
    }
    let unit_label = open_numeric(&root, &name)?.unit();
    drop(variable);
    drop(root);
    let array = Array::new(sizes, geometry, move |window, samples| {
        let take = |value| samples.push(value as f32);
        for_each_value(&open(&dataset.root_group()?, &name)?, window, take)
    });
    Ok(Array { unit_label, ..array })
}

/// Refuses a file in the classic format that is shorter than its variables. The library would
/// supply zeros for what is missing.
pub fn check_length(dataset: &Dataset, path: &Path) -> Outcome<()> {
    if !starts_with(path, b"CDF")? {
        return Ok(());
    }
    let root = dataset.root_group()?;
    let bytes_of = |name: &String| {
        let variable = open_numeric(&root, name).ok()?;
        // GDAL may present signed bytes as 16-bit integers.
        let width = match GdalDataType::try_from(variable.datatype().numeric_datatype()).ok()? {
            GdalDataType::Int16 => 1,
            other => other.bytes(),
        };
        Some(variable.num_elements() as f64 * f64::from(width))
    };
    let needed: f64 = root.array_names(CslStringList::new()).iter().filter_map(bytes_of).sum();
    match path.metadata()?.len() {
        found if found as f64 > needed => Ok(()),
        found => Err(format!("it has {found} bytes, but its variables need {needed:.0}").into()),
    }
}

/// One variable as a map.
pub fn map(dataset: Dataset, variable: Option<&str>) -> Outcome<Map> {
    let root = dataset.root_group()?;
    let name = chosen_variable(&root, variable)?;
    let array = open_numeric(&root, &name)?;
    let dimensions = array.dimensions()?;
    check_claim(&dimensions.iter().map(|dimension| dimension.size()).collect::<Vec<_>>())?;
    let mut found = [None, None];
    for (place, dimension) in dimensions.iter().enumerate().filter(|(_, d)| d.size() > 1) {
        let name = dimension.name();
        let (direction, axis, is_angle) = coordinates::map_axis(&root, &name, dimension.size())?;
        match found.get_mut(direction) {
            Some(slot @ None) => *slot = Some((place, axis, is_angle)),
            _ => return Err(format!("dimension `{name}` is one too many for a map").into()),
        }
    }
    let [Some((x_place, x, is_geographic)), Some((y_place, y, _))] = found else {
        return Err("a map needs two or more samples along both x and y".into());
    };
    let crs = reference_system(&array, is_geographic)?;
    // The axes are in metres, whatever the unit of a projection is.
    let unit = crs.as_ref().filter(|crs| crs.is_projected()).map(SpatialRef::linear_units);
    let to_axes = unit.filter(|&unit| unit != 1.0).map(|unit| [0.0, unit, 0.0, 0.0, 0.0, unit]);
    let sign = if text(&array, "positive").as_deref() == Some("down") { -1.0 } else { 1.0 };
    let (packing, unit_label, rank) =
        (Packing::of_variable(&array), array.unit(), dimensions.len());
    drop(dimensions);
    drop(array);
    drop(root);
    Ok(Map {
        axes: [x, y],
        to_axes,
        crs,
        unit_label,
        read_row: Box::new(move |columns, row, line| {
            let (mut start, mut sizes) = (vec![0; rank], vec![1; rank]);
            (start[x_place], start[y_place]) = (columns.start as u64, row as u64);
            sizes[x_place] = columns.len();
            open(&dataset.root_group()?, &name)?.read_into_slice(line, start, sizes)?;
            line.iter_mut().for_each(|value| *value = sign * packing.unpack(*value));
            Ok(())
        }),
    })
}

/// `data.rho` is the member `rho` of the variable `data`, if that holds records.
fn split_member<'a>(root: &Group, wanted: Option<&'a str>) -> (Option<&'a str>, Option<&'a str>) {
    let has_records = |name| open(root, name).is_ok_and(|a| a.datatype().class().is_compound());
    match wanted.and_then(|name| name.rsplit_once('.')) {
        Some((variable, member)) if has_records(variable) => (Some(variable), Some(member)),
        _ => (wanted, None),
    }
}

fn chosen_variable(root: &Group, wanted: Option<&str>) -> Outcome<String> {
    let mut grids = root.array_names(CslStringList::new());
    grids.retain(|name| open(root, name).is_ok_and(|array| array.num_dimensions() >= 2));
    match (wanted, &grids[..]) {
        (_, []) => Err("it has no variable of two or more dimensions".into()),
        (None, [only]) => Ok(only.clone()),
        (Some(name), _) if grids.iter().any(|grid| grid == name) => Ok(name.into()),
        _ => Err(format!("`variable` must be one of {}", grids.join(", ")).into()),
    }
}

pub fn open<'a>(root: &'a Group, name: &str) -> Outcome<MDArray<'a>> {
    // Without this, cells that were never written read as 9.97e36.
    let mut options = CslStringList::new();
    options.set_name_value("USE_DEFAULT_FILL_AS_NODATA", "YES")?;
    Ok(root.open_md_array(name, options)?)
}

fn open_numeric<'a>(root: &'a Group, name: &str) -> Outcome<MDArray<'a>> {
    let array = open(root, name)?;
    if !array.datatype().class().is_numeric() {
        return Err(format!("`{name}` holds records or text, not one number a sample").into());
    }
    Ok(array)
}

/// An attribute's text, in lower case.
pub fn text(array: &MDArray, key: &str) -> Option<String> {
    array.attribute(key).ok().map(|text| text.read_as_string().to_lowercase())
}

/// Longitudes and latitudes with no grid mapping are taken for WGS 84.
fn reference_system(array: &MDArray, is_geographic: bool) -> Outcome<Option<SpatialRef>> {
    match array.attribute("grid_mapping").and_then(|_| array.spatial_reference()) {
        Ok(crs) => Ok(Some(crs)),
        Err(_) => Ok(is_geographic.then(|| SpatialRef::from_epsg(4326)).transpose()?),
    }
}

/// Unpacks a window, whose fastest range is first, one slice of its slowest dimension at a time.
pub fn for_each_value(
    array: &MDArray,
    window: &[Range<usize>],
    mut take: impl FnMut(f64),
) -> Outcome<()> {
    let packing = match array.num_dimensions() {
        1 => Packing::of_coordinates(array),
        _ => Packing::of_variable(array),
    };
    let (mut start, mut sizes): (Vec<_>, Vec<_>) =
        window.iter().rev().map(|range| (range.start as u64, range.len())).unzip();
    let slices = if sizes.len() > 1 { std::mem::replace(&mut sizes[0], 1) } else { 1 };
    let mut slice = room_for(&sizes)?;
    slice.resize(sizes.iter().product(), 0.0);
    for _ in 0..slices {
        array.read_into_slice(&mut slice, start.clone(), sizes.clone())?;
        slice.iter().for_each(|&stored| take(packing.unpack(stored)));
        start[0] += 1;
    }
    Ok(())
}
