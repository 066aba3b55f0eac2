//! Tells a jump that a mesh should follow from ground that varies finely everywhere. Following it
//! pays only if it is far stronger than the roughness that would remain inside the elements.

use crate::bisection::Crossing;
use crate::constants::{
    FADED, LEAST_CELLS, LEAST_EXTENT, LEAST_THICKNESS, OVER_SURROUNDINGS, WEAK,
};
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::sheet::Sheet;
use crate::staircase::Staircase;
use crate::trace::Node;
use crate::{Vector, roughness};

/// The lines through a sheet that decide on it.
const VOTES: usize = 32;

/// The least contrast that matters where the ground is this rough.
pub fn least_contrast(roughness: f64, scales: &Scales) -> f64 {
    (WEAK + OVER_SURROUNDINGS * roughness).max(scales.least_contrast)
}

/// A node's contrast, as a multiple of the least that matters on the line of its edge.
fn of_node(Node { crossing, edge, .. }: &Node, sampler: &Sampler, scales: &Scales) -> f64 {
    let stride = Vector::ith(edge.axis, scales.stride(crossing));
    crossing.contrast() / least_contrast(roughness::around(crossing.point, stride, sampler), scales)
}

/// Whether a jump that has been followed to a node is still worth following.
pub fn goes_on(node: &Node, sampler: &Sampler, scales: &Scales) -> bool {
    let is_thick = |cell| node.crossing.is_like(&across(node, LEAST_THICKNESS * cell, sampler));
    scales.grain().is_none_or(is_thick) && of_node(node, sampler, scales) >= FADED
}

/// Whether a sheet is more than a speck, and stands out over much of its area.
pub fn matters(
    sheet: &Sheet,
    staircase: Option<&Staircase>,
    sampler: &Sampler,
    scales: &Scales,
) -> bool {
    let voters = || sheet.nodes.iter().step_by(sheet.nodes.len().div_ceil(VOTES));
    let wavelengths = voters().map(|node| scales.wavelength(&node.crossing));
    let wavelength = wavelengths.fold(sampler.size().max() / 2.0, f64::min);
    let in_cells = LEAST_CELLS * staircase.and(scales.grid_spacing).unwrap_or(0.0);
    // Votes count by reflected energy, so that a salt body is not lost for a bed that joins it.
    let energy = |node: &Node| node.crossing.contrast().powi(2);
    let share = |test: &dyn Fn(&Node) -> bool| {
        voters().filter(|node| test(node)).map(energy).sum::<f64>()
            / voters().map(energy).sum::<f64>()
    };
    // A line that grazes a thin bed does not see that it is thin, so that vote needs more.
    sheet.extent() >= in_cells.max(LEAST_EXTENT * wavelength)
        && share(&|node| persists(node, staircase, sampler, scales)) > 0.6
        && share(&|node| of_node(node, sampler, scales) >= 1.0) > 1.0 / 3.0
}

/// The change from some way behind a node to as far ahead, within the same phases.
fn across(Node { crossing, edge, .. }: &Node, reach: f64, sampler: &Sampler) -> Crossing {
    let ends =
        sampler.sharp(&[-reach, reach].map(|way| crossing.point + Vector::ith(edge.axis, way)));
    let end = |i: usize| ends[i].filter(|end| end.is_fluid() == crossing.sides[i].is_fluid());
    Crossing { sides: [0, 1].map(|i| end(i).unwrap_or(crossing.sides[i])), ..*crossing }
}

/// Whether a jump is more than the grain of a grid. Beside a staircase its materials must go on for
/// a few cells. A flat sheet is no more if it is one step of a gradient: the ground is the same for a
/// cell, and then changes further.
fn persists(
    node: &Node,
    staircase: Option<&Staircase>,
    sampler: &Sampler,
    scales: &Scales,
) -> bool {
    let (crossing, along) = (&node.crossing, Vector::ith(node.edge.axis, 1.0));
    let across = |reach: f64| across(node, reach, sampler);
    match (staircase, scales.grid_spacing) {
        (Some(steps), _) => crossing.is_like(&across(LEAST_THICKNESS * 2.0 * steps.bound(&along))),
        (None, Some(cell)) => {
            let growth = |cells: f64| across(cells * cell).contrast() / crossing.contrast();
            growth(0.9) > 1.1 || growth(1.1) < 1.6
        }
        (None, None) => true,
    }
}
