//! SPECFEM's tomography text, which has a column for each quantity.

use lithowave_arrays::tomography::{COLUMNS, Grid};

use super::array::{Geometry, Positions, Run};
use super::{Array, Outcome, Request};

pub fn array(grid: Grid, request: &Request) -> Outcome<Array> {
    let name = request.variable.unwrap_or(request.quantity.key());
    let column = COLUMNS.iter().position(|&column| column == name).ok_or_else(|| {
        format!("a tomography file has no `{name}`; its columns are {}", COLUMNS.join(", "))
    })?;
    let directions: &[usize] = if grid.sizes.len() == 2 { &[0, 2] } else { &[0, 1, 2] };
    let run = |(n, &direction): (usize, &usize)| Run {
        positions: Positions::Even { first: grid.origin[n], step: Some(grid.steps[n]) },
        ..Run::along(direction)
    };
    let geometry = Geometry::new(directions.iter().enumerate().map(run).collect());
    Ok(Array::new(grid.sizes.clone(), Ok(geometry), move |window, samples| {
        Ok(grid.read(column, window, samples)?)
    }))
}
