//! Tells a jump that a mesh should follow from ground that varies finely everywhere. Following it
//! pays only if it is far stronger than the roughness that would remain inside the elements.

use crate::bisection::Crossing;
use crate::constants::{LEAST_CELLS, LEAST_EXTENT, LEAST_THICKNESS, OVER_SURROUNDINGS, WEAK};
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
pub fn of_node(Node { crossing, edge, .. }: &Node, sampler: &Sampler, scales: &Scales) -> f64 {
    let stride = Vector::ith(edge.axis, scales.stride(crossing));
    crossing.contrast() / least_contrast(roughness::around(crossing.point, stride, sampler), scales)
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
    let share = |test: &dyn Fn(&Node) -> bool| {
        voters().filter(|node| test(node)).count() as f64 / voters().count() as f64
    };
    // A line that grazes a thin bed does not see that it is thin, so that vote needs more.
    sheet.extent() >= in_cells.max(LEAST_EXTENT * wavelength)
        && share(&|node| persists(node, staircase, sampler, scales)) > 0.75
        && share(&|node| of_node(node, sampler, scales) >= 1.0) > 1.0 / 3.0
}

/// Whether the change across a few cells is still that of the jump. If it is far greater, the jump
/// is one step of a gradient. If it is another, a staircase outlines a bed that its grid does not
/// resolve.
fn persists(
    node: &Node,
    staircase: Option<&Staircase>,
    sampler: &Sampler,
    scales: &Scales,
) -> bool {
    let (crossing, along) = (&node.crossing, Vector::ith(node.edge.axis, 1.0));
    let Some(spacing) = scales.grid_spacing else { return true };
    let reach = match staircase {
        Some(staircase) => LEAST_THICKNESS * 2.0 * staircase.bound(&along),
        None => (LEAST_THICKNESS * spacing).min(scales.wavelength(crossing) / 4.0),
    };
    let ends = sampler.sharp(&[-reach, reach].map(|way| crossing.point + way * along));
    let end = |i: usize| ends[i].filter(|end| end.is_fluid() == crossing.sides[i].is_fluid());
    let wide = Crossing { sides: [0, 1].map(|i| end(i).unwrap_or(crossing.sides[i])), ..*crossing };
    match staircase {
        Some(_) => crossing.is_like(&wide),
        None => wide.contrast() < 1.9 * crossing.contrast(),
    }
}
