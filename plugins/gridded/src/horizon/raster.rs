//! A 3D horizon: the part of a raster that lies around the domain.

use std::array::from_fn;

use gdal::GeoTransformEx;
use lithowave_sdk::{Bounds, Context, Node, Result, Setting};

use super::warp::{CELLS, Warp, reach};
use super::{HIGHEST, Sampled, crs, gaps, outline, with_margin};
use crate::axis::Axis;
use crate::file::{Choice, Map, Outcome, blame, metres_in};

pub fn read(
    node: &Node,
    unit: Option<f64>,
    may_extend: bool,
    context: &Context,
) -> Result<Sampled> {
    let (path, choice) = (context.file(node.require("file")?)?, Choice::new(node)?);
    let stated = node.optional("crs", |crs| crs::parse(crs.text()?).map_err(|e| crs.error(e)))?;
    let read = || {
        let mut map = Map::open(&path, &choice)?;
        map.crs = stated.or(map.crs);
        let label = &map.unit_label;
        let unknown = || format!("its values are in `{label}`; if they are heights, give `units`");
        let unit = unit.or(metres_in(label)).ok_or_else(unknown)?;
        around_domain(&map, unit, may_extend, context.setting())
    };
    read().map_err(|cause| blame(node, &path, &*cause))
}

fn around_domain(map: &Map, unit: f64, may_extend: bool, setting: &Setting) -> Outcome<Sampled> {
    let (domain, around) = (&setting.domain, with_margin(&setting.domain));
    let transform =
        map.crs.as_ref().map(|crs| crs::transform(&setting.crs, crs)).transpose()?.flatten();
    let is_warped = transform.is_some() || map.to_axes.is_some();
    let warp = is_warped.then(|| Warp::new(&around, transform.as_ref(), map)).transpose()?;
    let to_map = |point| warp.as_ref().map_or(point, |warp| warp.apply(point));

    let needed = reach(outline(domain, CELLS).map(to_map));
    if !may_extend && !(0..2).all(|d| map.axes[d].covers(needed[d][0], needed[d][1])) {
        return Err(shortfall(map, domain, transform.is_some().then_some(to_map)).into());
    }
    let wanted = reach(outline(&around, CELLS).map(to_map));
    let window: [_; 2] = from_fn(|d| map.axes[d].bracketing(wanted[d][0], wanted[d][1]));
    let mut heights = map.read(window.clone())?;
    for [z] in &mut heights.values {
        *z = if z.abs() < HIGHEST { *z * unit } else { f64::NAN };
    }

    if let Some(index) = gaps::first_in(&heights, domain, to_map) {
        let [column, row] = from_fn(|d| map.axes[d].stored(window[d].start() + index[d]));
        let place = heights.position(index);
        let [x, y] = warp.as_ref().map_or(place, |warp| warp.invert(place));
        return Err(format!(
            "the domain needs the pixel in column {column}, row {row} (counted from 0), at \
             {{x: {x:.1}, y: {y:.1}}}, but it has no-data; fill the gap, as with gdal_fillnodata"
        )
        .into());
    }
    gaps::fill(&mut heights);
    Ok(Sampled::new(heights, warp))
}

/// The extents of a raster and of a domain that it does not cover. `reproject` takes the domain to
/// the raster's axes, if its reference system is another.
fn shortfall(
    map: &Map,
    domain: &Bounds,
    reproject: Option<impl Fn([f64; 2]) -> [f64; 2]>,
) -> String {
    let from_axes = map.to_axes.and_then(|frame| frame.invert().ok());
    let to_crs = |[u, v]: [f64; 2]| from_axes.map_or([u, v], |frame| frame.apply(u, v).into());
    let describe = |ranges: [[f64; 2]; 2]| {
        let [[west, east], [south, north]] = ranges.map(|r| r.map(|c| (c * 1e5).round() / 1e5));
        format!("x = {west} to {east}, y = {south} to {north}")
    };
    let [u, v] = map.axes.each_ref().map(Axis::extent);
    let covered = describe(reach(u.into_iter().flat_map(|u| v.map(|v| to_crs([u, v])))));
    let rotated = map.to_axes.is_some_and(|frame| frame[2] != 0.0 || frame[4] != 0.0);
    let shape = if rotated { "a rotated rectangle within " } else { "" };
    let spanned = describe(from_fn(|d| [domain.low[d], domain.high[d]]));
    let reprojected = reproject.map(|to_map| {
        let name = map.crs.as_ref().and_then(|crs| crs.name()).unwrap_or_default();
        let ranges = reach(outline(domain, CELLS).map(|point| to_crs(to_map(point))));
        format!(", which in the raster's system ({name}) is {}", describe(ranges))
    });
    let unplaced =
        if map.crs.is_none() { "if it is in another system, give its `crs`; " } else { "" };
    format!(
        "it covers {shape}{covered}, but the domain spans {spanned}{}; {unplaced}to continue its \
         edge values, add `outside: extend`",
        reprojected.unwrap_or_default()
    )
}
