//! The interfaces that the model gives as planes square to an axis, which need no sheet.

use lithowave_sdk::{Interface, Result};

use crate::survey::Survey;

/// For each axis, the ascending coordinates of those inside the domain.
pub fn planes(survey: &Survey) -> Result<[Vec<f64>; 3]> {
    let mut given = Vec::new();
    for interface in survey.model.value.interfaces()? {
        given.extend(match interface {
            Interface::Plane { axis, at } => Some((usize::from(axis), at)),
            Interface::Horizon(horizon) => horizon.level()?.map(|at| (2, at)),
        });
    }
    let (low, high) = survey.domain();
    Ok([0, 1, 2].map(|axis| {
        // Interfaces that differ by round-off alone are one.
        let apart = 1e-7 * (high[axis] - low[axis]);
        let mut levels: Vec<_> = given.iter().filter(|p| p.0 == axis).map(|p| p.1).collect();
        levels.retain(|&at| low[axis] + apart < at && at < high[axis] - apart);
        levels.sort_by(f64::total_cmp);
        levels.dedup_by(|b, a| *b - *a <= apart);
        levels
    }))
}
