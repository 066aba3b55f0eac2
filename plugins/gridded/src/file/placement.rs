//! Where an array's samples lie, from what its file and the survey's layout say between them.

use lithowave_arrays::describe_sizes;
use lithowave_sdk::{Bounds, Dimension};

use super::array::{Geometry, Positions, Run};
use super::{Array, Layout, Outcome, check_claim, room_for};
use crate::axis::Axis;
use crate::frame::Frame;
use crate::grid::Grid;

pub struct Placement {
    /// Of the whole file.
    pub grid: Grid,
    pub frame: Frame,
    /// Of x and y, if those are the file's own.
    pub crs: Option<super::Crs>,
    /// The frame's metres in a unit of the file's x and y, which may be degrees.
    pub scales: [f64; 2],
    /// Each direction, the fastest first, with its place among the array's sizes. An axis of one
    /// sample may have none.
    order: Vec<(usize, Option<usize>)>,
}

impl Placement {
    pub fn new(array: &Array, layout: &Layout, dimension: Dimension) -> Outcome<Self> {
        check_claim(&array.sizes)?;
        let unknown = Geometry::default();
        let geometry = match &array.geometry {
            _ if layout.is_whole() => &unknown,
            geometry => geometry.as_ref().map_err(|cause| {
                format!("{cause}; a whole `layout` beside `file` would replace its geometry")
            })?,
        };
        let order = order(array, geometry, layout, dimension)?;
        // A layout lays a turned grid along the survey's own axes.
        let is_moved = dimension.axes()[..2].iter().any(|&d| layout.moves(d));
        let is_straightened = is_moved && !geometry.frame.is_upright();

        let axis = |&(direction, place): &(usize, Option<usize>)| {
            let mut run = place.map(|place| geometry.run(place)).unwrap_or_default();
            if run.direction.is_some_and(|own| own != direction) {
                run = Run::default();
            } else if is_straightened && dimension.axes()[..2].contains(&direction) {
                run.positions = Positions::Even { first: 0.0, step: run.positions.step() };
            }
            let count = place.map_or(1, |place| array.sizes[place]);
            let name = Dimension::AXIS_NAMES[direction];
            let axis = lay(&run, direction, count, layout).ok_or_else(|| {
                format!(
                    "it does not say how far apart its samples lie along {name}{}; give a `layout` \
                     with `spacing: {{{name}: ...}}` in metres",
                    if direction == 2 { array.advice.as_str() } else { "" }
                )
            })?;
            Ok((direction, axis.map_err(|cause| format!("along {name}, {cause}"))?))
        };
        let grid = Grid::new(order.iter().map(axis).collect::<Outcome<Vec<_>>>()?);
        let (frame, crs) = if is_moved {
            (Frame::UPRIGHT, None)
        } else {
            (geometry.frame.clone(), geometry.crs.clone())
        };
        Ok(Self { grid, frame, crs, scales: [1.0; 2], order })
    }

    /// The samples that bracket a box of the frame, and their grid.
    pub fn read(&self, array: &Array, around: &Bounds) -> Outcome<(Grid, Vec<f32>)> {
        let (mut window, mut parts) = (vec![0..1; array.sizes.len()], Vec::new());
        for &(direction, place) in &self.order {
            let whole = &self.grid.axes[direction];
            let part =
                whole.part(whole.bracketing(around.low[direction], around.high[direction]))?;
            if let Some(place) = place {
                window[place] = part.in_file();
            }
            parts.push((direction, part));
        }
        let mut samples =
            room_for(&parts.iter().map(|(_, part)| part.count()).collect::<Vec<_>>())?;
        (array.read)(&window, &mut samples)?;
        Ok((Grid::new(parts), samples))
    }
}

/// Each direction, the fastest first, with its place among the array's sizes.
fn order(
    array: &Array,
    geometry: &Geometry,
    layout: &Layout,
    dimension: Dimension,
) -> Outcome<Vec<(usize, Option<usize>)>> {
    let (sizes, axes) = (&array.sizes, dimension.axes());
    let places: Vec<_> = (0..sizes.len()).filter(|&n| geometry.run(n).counts(sizes[n])).collect();
    let found = describe_sizes(sizes);
    let misfit =
        || format!("its {found} samples (fastest first) are not a {}D survey's axes", axes.len());
    if places.len() != axes.len() && layout.sizes().is_none() {
        let is_batch = places.len() > axes.len();
        let advice = if is_batch {
            "; if it holds several models, choose one, as with `index: 0`"
        } else {
            ""
        };
        return Err((misfit() + advice).into());
    }
    let directions = match &layout.order {
        Some(order) if array.is_fortran_order => order.iter().rev().copied().collect(),
        Some(order) => order.clone(),
        None => {
            let own: Vec<_> = places.iter().map(|&place| geometry.run(place).direction).collect();
            if own.iter().filter(|direction| direction.is_none()).count() > 1 {
                return Err(format!(
                    "it does not say which of its {found} samples (fastest first) run along which \
                     axis; give a `layout` with `fastest`"
                )
                .into());
            }
            completed(&own, axes).ok_or_else(misfit)?
        }
    };
    let Some(shape) = layout.shape else {
        return Ok(directions.into_iter().zip(places.into_iter().map(Some)).collect());
    };
    let stated: Vec<_> = directions.iter().map(|&direction| shape[direction]).collect();
    check_shape(sizes, &stated)?;
    let mut long = (0..sizes.len()).filter(|&place| sizes[place] > 1);
    Ok(directions.into_iter().map(|d| (d, if shape[d] > 1 { long.next() } else { None })).collect())
}

/// Some directions with the one that is missing, if they are then just those wanted.
fn completed(known: &[Option<usize>], wanted: &[usize]) -> Option<Vec<usize>> {
    let spare = wanted.iter().copied().find(|&direction| !known.contains(&Some(direction)));
    let all: Vec<_> = known.iter().map(|direction| direction.or(spare)).collect::<Option<_>>()?;
    wanted.iter().all(|direction| all.contains(direction)).then_some(all)
}

/// Holds a layout to the sizes that a file declares. Axes of one sample do not matter.
fn check_shape(declared: &[usize], stated: &[usize]) -> Outcome<()> {
    let long = |sizes: &[usize]| sizes.iter().copied().filter(|&n| n > 1).collect::<Vec<_>>();
    let (mut declared, mut stated) = (long(declared), long(stated));
    if declared == stated {
        return Ok(());
    }
    let (has, needs) = (describe_sizes(&declared), describe_sizes(&stated));
    declared.sort_unstable();
    stated.sort_unstable();
    let hint = if declared == stated { ": it looks transposed" } else { "" };
    Err(format!("it has {has} samples (fastest first), but `layout` has {needs}{hint}").into())
}

/// A run's axis, unless nothing gives its spacing. An `origin` alone shifts the file's positions
/// and a `spacing` alone stretches them; together they replace them.
fn lay(
    run: &Run,
    direction: usize,
    count: usize,
    layout: &Layout,
) -> Option<Result<Axis, &'static str>> {
    let (origin, spacing) = (layout.origin[direction], layout.spacing[direction]);
    let usual_sign = if direction == 2 { -1.0 } else { 1.0 };
    let unit = if run.is_angle { 1.0 } else { layout.metres.unwrap_or(run.metres) };
    let scale = unit * if run.counts_down { usual_sign } else { 1.0 };
    let own_first = scale * run.positions.first();
    let (first, own_step) = (origin.unwrap_or(own_first), run.positions.step().map(|s| scale * s));
    let step = match (spacing, &run.positions) {
        (Some(spacing), _) => {
            spacing.copysign(own_step.filter(|_| origin.is_none()).unwrap_or(usual_sign))
        }
        (None, Positions::Even { .. }) => own_step?,
        (None, Positions::Listed(all)) => {
            return Some(Axis::new(all.iter().map(|c| scale * c + (first - own_first)).collect()));
        }
    };
    Some(Axis::even(first, step, count))
}
