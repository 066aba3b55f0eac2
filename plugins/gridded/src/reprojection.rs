//! A 3D grid in another reference system than the survey's, such as one in longitude and latitude.
//!
//! Nothing is resampled. The grid gets a curved [`Frame`], which takes each point to the file's axes.

use lithowave_sdk::{Dimension, Setting};

use crate::file::{Outcome, Placement};
use crate::frame::Frame;
use crate::horizon::warp::{Warp, reprojected};
use crate::horizon::{crs, with_margin};

/// A degree of a great circle, m.
const DEGREE: f64 = 111_195.0;

pub fn reproject(mut placement: Placement, setting: &Setting) -> Outcome<Placement> {
    let Some(own) = placement.crs.as_ref().filter(|_| setting.dimension == Dimension::Three) else {
        return Ok(placement);
    };
    let Some(transform) = crs::transform(&setting.crs, own)? else { return Ok(placement) };
    let (over, Placement { grid, frame, .. }) = (with_margin(&setting.domain), &placement);
    let longitudes = Some(&grid.axes[0]).filter(|_| own.is_geographic() && frame.is_upright());
    let points = reprojected(&over, &transform, longitudes)?;

    // A frame is in metres, near enough that the grid's spacing can stand for the model's detail.
    let (unit, scales) = match own.is_geographic() {
        true => (1.0, [DEGREE * points[points.len() / 2][1].to_radians().cos(), DEGREE]),
        false => (own.linear_units(), [1.0; 2]),
    };
    let on_axes = |[x, y]: [f64; 2]| {
        let [u, v, _] = frame.to_grid([unit * x, unit * y, 0.0]);
        [scales[0] * u, scales[1] * v]
    };
    let warp = Warp::through(&over, points.into_iter().map(on_axes).collect())?;
    (placement.frame, placement.scales) = (Frame::curved(warp), scales);
    placement.grid.axes.iter_mut().zip(scales).for_each(|(axis, scale)| axis.stretch(scale));
    Ok(placement)
}
