//! Whether a file's grid covers the domain, and the likely reason if it does not.

use std::array::from_fn;

use lithowave_sdk::{Bounds, Dimension, Point, Setting};

use crate::file::Placement;

/// The share that is covered is counted at this many points along each axis.
const PROBES: usize = 100;

/// What a grid covers against what it should, unless that is all of the domain.
pub fn shortfall(placement: &Placement, setting: &Setting) -> Option<String> {
    let (Placement { grid, frame, .. }, Setting { domain, dimension, .. }) = (placement, setting);
    if grid.covers(&frame.enclose(domain), *dimension) {
        return None;
    }
    let corners = |bounds: &Bounds| {
        format!("{} to {}", dimension.describe(bounds.low), dimension.describe(bounds.high))
    };
    let extents = if frame.is_curved() {
        let in_file = |Bounds { low, high }| {
            let unscaled = |[u, v, z]: Point| [u / placement.scales[0], v / placement.scales[1], z];
            let [low, high] = [low, high].map(|p| unscaled(p).map(|c| (c * 1e4).round() / 1e4));
            corners(&Bounds { low, high })
        };
        let [own, needed] = [grid.extent(), frame.enclose(domain)].map(in_file);
        format!("{own} in its own reference system, but there the domain spans {needed}")
    } else {
        let shape = match frame.is_upright() {
            true => String::new(),
            false => format!("a box turned by {:.1} degrees within ", frame.angle()),
        };
        let own = corners(&frame.enclose_in_survey(&grid.extent()));
        format!("{shape}{own}, but the domain spans {}", corners(domain))
    };
    Some(format!(
        "covers {extents} (z is up), and {:.0}% of it is covered{}",
        (100.0 * share(placement, domain, dimension.axes())).min(99.0),
        likely_cause(placement, setting).map(|cause| format!("; {cause}")).unwrap_or_default()
    ))
}

/// Whether a grid misses most of the domain's map. One that fills a single layer does not.
pub fn is_mostly_elsewhere(placement: &Placement, setting: &Setting) -> bool {
    let axes = setting.dimension.axes();
    share(placement, &setting.domain, &axes[..axes.len() - 1]) < 0.5
        || share(placement, &setting.domain, &[2]) == 0.0
}

/// The share of the domain that lies within a grid's extent along some directions.
fn share(Placement { grid, frame, .. }: &Placement, domain: &Bounds, directions: &[usize]) -> f64 {
    let extent = grid.extent();
    let counts: [usize; 3] = from_fn(|d| if domain.high[d] > domain.low[d] { PROBES } else { 1 });
    let is_inside = |&probe: &usize| {
        let index =
            [probe % counts[0], probe / counts[0] % counts[1], probe / counts[0] / counts[1]];
        let point = frame.to_grid(from_fn(|d| {
            domain.low[d]
                + (domain.high[d] - domain.low[d]) * (index[d] as f64 + 0.5) / PROBES as f64
        }));
        directions.iter().all(|&d| (extent.low[d]..=extent.high[d]).contains(&point[d]))
    };
    let total: usize = counts.iter().product();
    (0..total).filter(is_inside).count() as f64 / total as f64
}

/// A common input mistake whose undoing would make the grid fit.
fn likely_cause(Placement { grid, frame, .. }: &Placement, setting: &Setting) -> Option<String> {
    let (domain, axes) = (frame.enclose(&setting.domain), setting.dimension.axes());
    let covers = |d: usize, scale: f64| {
        let (a, b) = (domain.low[d] / scale, domain.high[d] / scale);
        grid.axes[d].covers(a.min(b), a.max(b))
    };
    let ([west, east], width) = (grid.axes[0].extent(), domain.high[0] - domain.low[0]);
    if east - west < width / 10.0 && axes.iter().all(|&d| covers(d, 1000.0)) {
        return Some("it would fit if its coordinates were in km (see `coordinate_units`)".into());
    }
    if axes.iter().all(|&d| covers(d, if d == 2 { -1.0 } else { 1.0 })) {
        return Some("it would fit if its z were a depth".into());
    }
    // Whether an axis would be long enough with the samples of another.
    let reaches = |d: usize, other: usize| {
        let ([low, high], own) = (grid.axes[d].extent(), grid.axes[d].count() as f64);
        (high - low) / own * grid.axes[other].count() as f64 >= domain.high[d] - domain.low[d]
    };
    let pairs = axes.iter().flat_map(|&a| axes.iter().map(move |&b| (a, b)));
    let mut swaps = pairs.filter(|&(a, b)| !reaches(a, a) && reaches(a, b) && reaches(b, a));
    let (a, b) = swaps.next()?;
    let [a, b] = [a.min(b), a.max(b)].map(|d| Dimension::AXIS_NAMES[d]);
    Some(format!("it looks transposed, as it would be large enough with {a} and {b} swapped"))
}
