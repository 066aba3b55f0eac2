//! netCDF, through GDAL's multidimensional API: the raster one reorders rows by its own guesses,
//! and knows only even axes.

use gdal::Dataset;
use gdal::cpl::CslStringList;
use gdal::raster::{Group, MDArray};
use gdal::spatial_ref::SpatialRef;
use lithowave_sdk::Dimension;

use super::{Contents, Map, Outcome, Packing, Request, metres_in, room_for};
use crate::axis::Axis;
use crate::grid::Grid;

/// The names that x, y and z go by.
const DIRECTION_NAMES: [&[&str]; 3] =
    [&["x", "easting"], &["y", "northing"], &["z", "elevation", "height", "depth"]];

pub fn read(dataset: &Dataset, request: &Request) -> Outcome<(Grid, Contents)> {
    let root = dataset.root_group()?;
    let array = open_numeric(&root, &chosen_variable(&root, request.choice.variable)?)?;
    let dimensions = array.dimensions()?;
    // The last dimension is the fastest.
    let (names, sizes): (Vec<_>, Vec<_>) =
        dimensions.iter().rev().map(|dimension| (dimension.name(), dimension.size())).unzip();
    let mut samples = room_for(&sizes)?;
    let grid = request.grid(&sizes, || own_grid(&root, &names, &sizes, request.dimension))?;
    for_each_value(&array, |value| samples.push(value as f32))?;
    Ok((grid, Contents { samples, unit_label: array.unit() }))
}

/// One variable as a map. Longitudes and latitudes with no grid mapping are taken for WGS 84.
pub fn map(dataset: Dataset, variable: Option<&str>) -> Outcome<Map> {
    let root = dataset.root_group()?;
    let name = chosen_variable(&root, variable)?;
    let array = open_numeric(&root, &name)?;
    let dimensions = array.dimensions()?;
    let mut found = [None, None];
    for (place, dimension) in dimensions.iter().enumerate().filter(|(_, d)| d.size() > 1) {
        let name = dimension.name();
        let (direction, axis, is_angle) = read_map_axis(&root, &name, dimension.size())
            .map_err(|cause| format!("dimension `{name}`: {cause}"))?;
        match found.get_mut(direction) {
            Some(slot @ None) => *slot = Some((place, axis, is_angle)),
            _ => return Err(format!("dimension `{name}` is one too many for a map").into()),
        }
    }
    let [Some((x_place, x, is_geographic)), Some((y_place, y, _))] = found else {
        return Err("a map needs two or more samples along both x and y".into());
    };
    let crs = match array.attribute("grid_mapping").and_then(|_| array.spatial_reference()) {
        Ok(crs) => Some(crs),
        Err(_) => is_geographic.then(|| SpatialRef::from_epsg(4326)).transpose()?,
    };
    // The axes are in metres, whatever the unit of a projection is.
    let unit = crs.as_ref().filter(|crs| crs.is_projected()).map(SpatialRef::linear_units);
    let to_axes = unit.filter(|&unit| unit != 1.0).map(|unit| [0.0, unit, 0.0, 0.0, 0.0, unit]);
    let sign = if text(&array, "positive").as_deref() == Some("down") { -1.0 } else { 1.0 };
    let (packing, unit_label, rank) = (packing(&array), array.unit(), dimensions.len());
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

fn open<'a>(root: &'a Group, name: &str) -> Outcome<MDArray<'a>> {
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
fn text(array: &MDArray, key: &str) -> Option<String> {
    array.attribute(key).ok().map(|text| text.read_as_string().to_lowercase())
}

fn packing(array: &MDArray) -> Packing {
    let number = |name| array.attribute(name).ok().map(|attribute| attribute.read_as_f64());
    Packing {
        scale: number("scale_factor"),
        offset: number("add_offset"),
        no_data: array.no_data_value_as_double(),
    }
}

/// Unpacks an array in the order stored, reading one slice of its slowest dimension at a time.
fn for_each_value(array: &MDArray, mut take: impl FnMut(f64)) -> Outcome<()> {
    let packing = packing(array);
    let mut sizes: Vec<_> = array.dimensions()?.iter().map(|dimension| dimension.size()).collect();
    let slices = std::mem::replace(sizes.first_mut().ok_or("an array has no dimensions")?, 1);
    let mut slice = room_for(&sizes)?;
    slice.resize(sizes.iter().product(), 0.0);
    let mut start = vec![0; sizes.len()];
    for number in 0..slices {
        start[0] = number as u64;
        array.read_into_slice(&mut slice, start.clone(), sizes.clone())?;
        slice.iter().for_each(|&stored| take(packing.unpack(stored)));
    }
    Ok(())
}

/// The grid that the coordinate variables give, unless the dimensions have none.
fn own_grid(
    root: &Group,
    names: &[String],
    sizes: &[usize],
    dimension: Dimension,
) -> Outcome<Option<Grid>> {
    let variables = root.array_names(CslStringList::new());
    let long = names.iter().zip(sizes).filter(|&(_, &size)| size > 1);
    if !long.clone().any(|(name, _)| variables.contains(name)) {
        return Ok(None);
    }
    let read = |(name, &size): (&String, &usize)| {
        read_axis(root, name, size).map_err(|cause| format!("dimension `{name}`: {cause}"))
    };
    let mut axes = long.map(read).collect::<Result<Vec<_>, _>>()?;
    if dimension == Dimension::Two {
        // As in a raster, a section's second axis is z even if the file calls it y.
        axes.iter_mut().filter(|(d, _)| *d == 1).for_each(|(d, _)| *d = 2);
    }
    let mut directions: Vec<_> = axes.iter().map(|&(direction, _)| direction).collect();
    directions.sort_unstable();
    if directions != dimension.axes() {
        let (names, wanted) = (names.join(", "), dimension.axes().len());
        return Err(format!("its dimensions ({names}) are not a {wanted}D survey's axes").into());
    }
    Ok(Some(Grid::new(axes)))
}

/// A coordinate variable's direction and axis, in metres with z up.
fn read_axis(root: &Group, name: &str, size: usize) -> Outcome<(usize, Axis)> {
    let array = coordinate_variable(root, name, size)?;
    let unit = array.unit();
    let metres = metres_in(&unit).ok_or_else(|| format!("it is in `{unit}`, not m, km or ft"))?;
    let name = name.to_lowercase();
    let label = text(&array, "axis").unwrap_or(name.clone());
    let direction = DIRECTION_NAMES.iter().position(|names| names.contains(&label.as_str()));
    let direction = direction.ok_or("neither its name nor an `axis` attribute says x, y or z")?;
    let is_down = text(&array, "positive").map_or(name == "depth", |way| way == "down");

    Ok((direction, scaled_axis(&array, if is_down { -metres } else { metres })?))
}

/// As [`read_axis`], or a longitude or a latitude in degrees, and whether it is one of those.
fn read_map_axis(root: &Group, name: &str, size: usize) -> Outcome<(usize, Axis, bool)> {
    let array = coordinate_variable(root, name, size)?;
    let (unit, label) = (array.unit().to_lowercase(), name.to_lowercase());
    let way = unit.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_', ' ']));
    let direction = match (way, label.as_str()) {
        (Some("east" | "e"), _) | (_, "lon" | "longitude") => 0,
        (Some("north" | "n"), _) | (_, "lat" | "latitude") => 1,
        _ => return read_axis(root, name, size).map(|(direction, axis)| (direction, axis, false)),
    };
    Ok((direction, scaled_axis(&array, 1.0)?, true))
}

fn coordinate_variable<'a>(root: &'a Group, name: &str, size: usize) -> Outcome<MDArray<'a>> {
    let array = open(root, name).ok().filter(|array| array.num_elements() == size as u64);
    Ok(array.ok_or("it has no coordinate variable")?)
}

fn scaled_axis(array: &MDArray, scale: f64) -> Outcome<Axis> {
    let mut coordinates = room_for(&[array.num_elements() as usize])?;
    for_each_value(array, |value| coordinates.push(scale * value))?;
    Ok(Axis::new(coordinates)?)
}
