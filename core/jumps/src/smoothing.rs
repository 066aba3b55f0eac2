//! Replaces a staircase by the smooth surface that it stands for.
//!
//! The sheet is covered by overlapping patches, each as wide as the steps alone explain its misfit,
//! and the patches are blended. Least squares do not shrink a shape, as diffusion would. Patches get
//! small towards a corner; there the wide ones on either side are continued until they meet.

use crate::Vector;
use crate::constants::CORNER;
use crate::cover::{Claims, Cover, Disc, Share};
use crate::lattice::Lattice;
use crate::normals::Tangent;
use crate::sheet::Sheet;
use crate::staircase::Staircase;

/// Moves the tangents onto the smooth surface. Returns how far from that the samples may be wrong.
pub fn smooth(
    sheet: &Sheet,
    staircase: &Staircase,
    lattice: &Lattice,
    tangents: &mut [Tangent],
) -> f64 {
    let (cell, edge) = (staircase.longest_side(), lattice.longest_edge());
    let mut cover = Cover::new(sheet, staircase);
    let discs = cover.discs(2.0 * cell.max(edge));
    let claims = cover.claims(&discs);
    let places =
        spread(sheet, (lattice.valence() as f64 * (cell / edge).powi(2)).min(500.0) as usize + 1);

    let (mut stray, mut half_ramp) = (0.0_f64, 0.0_f64);
    for (node, tangent) in tangents.iter_mut().enumerate() {
        let distance = |foot: &Tangent| foot.normal.dot(&(sheet.point(node) - foot.point)).abs();
        // No patch fits a speck, or the end of a bed of one cell. Those keep their steps.
        let foot = blend(places[node], &claims[node], &discs);
        *tangent = foot.filter(|foot| distance(foot) < 1.25 * cell.max(edge)).unwrap_or(*tangent);
        stray = stray.max(distance(tangent));
        half_ramp =
            half_ramp.max(if staircase.is_ramp { staircase.bound(&tangent.normal) } else { 0.0 });
    }
    // The crossings miss the very tips of the steps.
    half_ramp + if stray < 1e-4 * edge { 0.0 } else { 1.25 * stray }
}

/// The nodes' points after some passes of diffusion. Those of a riser would otherwise fall on one
/// spot of the smooth surface.
fn spread(sheet: &Sheet, passes: usize) -> Vec<Vector> {
    let pulls = |node: usize| -> Vec<usize> {
        let neighbours = sheet.nodes[node].neighbours();
        let pulls: Vec<_> =
            neighbours.filter(|&n| !sheet.is_on_rim(node) || sheet.is_on_rim(n)).collect();
        if pulls.len() < 2 { vec![node] } else { pulls }
    };
    let pulls: Vec<Vec<usize>> = (0..sheet.nodes.len()).map(pulls).collect();
    let mut points: Vec<Vector> = (0..sheet.nodes.len()).map(|node| sheet.point(node)).collect();
    for _ in 0..passes {
        let moved = |(point, pulls): (&Vector, &Vec<usize>)| {
            point
                + pulls.iter().map(|&n| points[n] - point).sum::<Vector>()
                    / (2 * pulls.len()) as f64
        };
        points = points.iter().zip(&pulls).map(moved).collect();
    }
    points
}

/// The weighted mean of a place's feet on the discs. Of skirts that meet in a corner, only those of
/// the nearer side count.
fn blend(place: Vector, claims: &Claims, discs: &[Disc]) -> Option<Tangent> {
    let foot = |share: &Share| discs[share.disc as usize].patch.project(place);
    let heirs: Vec<(Tangent, f64)> = claims.shares[..claims.heirs]
        .iter()
        .map(|share| (foot(share), share.skirt.into()))
        .collect();
    let gap = |foot: &Tangent| (foot.point - place).norm();
    let nearest = heirs.iter().map(|(foot, _)| foot).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let skirts = nearest.and_then(|nearest| {
        Tangent::mean(
            heirs.iter().copied().filter(|(foot, _)| foot.normal.dot(&nearest.normal) > CORNER),
        )
    });
    let cores = claims.shares.iter().filter(|share| share.core > 0.0);
    let cores = cores.map(|share| (foot(share), share.core.into()));
    Tangent::mean(cores.chain(skirts.map(|foot| (foot, claims.bequest))))
}
