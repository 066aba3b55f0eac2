//! Replaces a staircase by the smooth surface that it stands for.
//!
//! The sheet is covered by overlapping patches, each as wide as the steps alone explain its misfit,
//! and the patches are blended. Least squares do not shrink a shape, as diffusion would. Patches get
//! small towards a corner; there the wide ones on either side are continued until they meet.

use crate::Vector;
use crate::constants::{CORE, CORNER, SKIRT, SLACK};
use crate::lattice::Lattice;
use crate::normals::Tangent;
use crate::patch::Patch;
use crate::sheet::Sheet;
use crate::staircase::Staircase;

/// The ratio between the radii that are tried.
const GROWTH: f64 = 1.3;

/// The distance between patches' centres, in radii.
const PITCH: f64 = 0.45;

/// The weight of a patch beyond its radius, where it should count only if no other does.
const SKIRT_WEIGHT: f64 = 1e-3;

/// A patch with the nodes that it was fitted to.
struct Disc {
    patch: Patch,
    centre: usize,
    radius: f64,
    /// The radius, and more for a simpler or closer fit.
    merit: f64,
}

/// Moves the tangents onto the smooth surface. Returns how far from that the samples may be wrong.
pub fn smooth(
    sheet: &Sheet,
    staircase: &Staircase,
    lattice: &Lattice,
    tangents: &mut [Tangent],
) -> f64 {
    let (cell, edge) = (staircase.longest_side(), lattice.longest_edge());
    let mut cover = Cover { sheet, staircase, marks: vec![0; tangents.len()], floods: 0 };
    let discs = cover.discs(2.0 * cell.max(edge));
    let shares = cover.shares(&discs);
    let places =
        spread(sheet, (lattice.valence() as f64 * (cell / edge).powi(2)).min(500.0) as usize + 1);

    let (mut stray, mut half_ramp) = (0.0_f64, 0.0_f64);
    for (node, tangent) in tangents.iter_mut().enumerate() {
        *tangent = blend(places[node], &shares[node], &discs, cell).unwrap_or(*tangent);
        stray = stray.max(tangent.normal.dot(&(sheet.point(node) - tangent.point)).abs());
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

/// The weighted mean of a place's feet on the discs. Of skirts that meet in a corner, the nearer counts.
fn blend(place: Vector, shares: &[(u32, f32)], discs: &[Disc], cell: f64) -> Option<Tangent> {
    let foot = |&(disc, weight): &(u32, f32)| {
        (discs[disc as usize].patch.project(place), f64::from(weight))
    };
    let feet: Vec<(Tangent, f64)> = shares.iter().map(foot).collect();
    let claim = |(foot, weight): &&(Tangent, f64)| {
        weight.max(SKIRT_WEIGHT) - SKIRT_WEIGHT * (foot.point - place).norm() / cell
    };
    let (leader, _) = feet.iter().max_by(|a, b| claim(a).total_cmp(&claim(b)))?;
    let (mut shift, mut normal, mut total) = (Vector::zeros(), Vector::zeros(), 0.0);
    for (foot, weight) in &feet {
        if *weight > SKIRT_WEIGHT || foot.normal.dot(&leader.normal) > CORNER {
            shift += *weight * (foot.point - place);
            normal += *weight * foot.normal;
            total += weight;
        }
    }
    Some(Tangent { point: place + shift / total, normal: normal.try_normalize(0.0)? })
}

struct Cover<'a> {
    sheet: &'a Sheet,
    staircase: &'a Staircase,
    /// The last flood that reached each node.
    marks: Vec<u32>,
    floods: u32,
}

impl Cover<'_> {
    fn distance(&self, from: usize, to: usize) -> f64 {
        (self.sheet.point(from) - self.sheet.point(to)).norm()
    }

    /// The nodes within a radius that are connected to the centre by nodes that pass a test.
    fn flood(&mut self, centre: usize, radius: f64, admits: impl Fn(usize) -> bool) -> Vec<usize> {
        self.floods += 1;
        self.marks[centre] = self.floods;
        let (mut nodes, mut done) = (vec![centre], 0);
        while let Some(&node) = nodes.get(done) {
            for next in self.sheet.nodes[node].neighbours() {
                let is_new = std::mem::replace(&mut self.marks[next], self.floods) != self.floods;
                if is_new && self.distance(centre, next) < radius && admits(next) {
                    nodes.push(next);
                }
            }
            done += 1;
        }
        nodes
    }

    /// Discs all over the sheet, the best first.
    fn discs(&mut self, least_radius: f64) -> Vec<Disc> {
        let mut is_served = vec![false; self.marks.len()];
        let mut discs = Vec::new();
        for centre in 0..is_served.len() {
            if !is_served[centre]
                && let Some(disc) = self.widest_disc(centre, least_radius)
            {
                self.flood(centre, PITCH * disc.radius, |_| true)
                    .iter()
                    .for_each(|&n| is_served[n] = true);
                discs.push(disc);
            }
        }
        discs.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        discs
    }

    fn widest_disc(&mut self, centre: usize, least_radius: f64) -> Option<Disc> {
        let (sheet, staircase) = (self.sheet, self.staircase);
        let (mut trial, mut radius) = (least_radius, least_radius);
        loop {
            let nodes = self.flood(centre, trial, |_| true);
            let Some(patch) = Patch::fit(sheet, &nodes, trial, staircase) else { break };
            let misfit = patch.misfit(sheet, &nodes, staircase);
            let is_whole = nodes.len() == sheet.nodes.len();
            if misfit.is_explained() {
                radius = if is_whole { trial / PITCH } else { radius.max(CORE * trial) };
            }
            // One step at the rim of a long tread spoils a fit that more steps will mend.
            if is_whole || misfit.greatest > 2.0 * SLACK[0] {
                break;
            }
            trial *= GROWTH;
        }
        let nodes = self.flood(centre, radius, |_| true);
        let patch = Patch::fit(sheet, &nodes, radius, staircase)?;
        let is_exact = patch.misfit(sheet, &nodes, staircase).rms < 0.01;
        let merit = radius
            * if is_exact {
                4.0
            } else if patch.is_plane {
                2.0
            } else {
                1.0
            };
        Some(Disc { patch, centre, radius, merit })
    }

    /// The discs that bear on each node, with their weights. A disc is left out if far better ones
    /// explain all its nodes, as they do where it only rounds off a corner.
    fn shares(&mut self, discs: &[Disc]) -> Vec<Vec<(u32, f32)>> {
        let (sheet, staircase) = (self.sheet, self.staircase);
        let mut shares = vec![Vec::new(); sheet.nodes.len()];
        for (number, disc) in discs.iter().enumerate() {
            let core = self.flood(disc.centre, disc.radius, |_| true);
            if self.is_redundant(disc, &core, discs, &shares) {
                continue;
            }
            let origin = sheet.point(disc.centre);
            let is_covered = |node: usize| {
                let (distance, normal) = disc.patch.offset(sheet.point(node));
                (sheet.point(node) - origin).norm() < disc.radius
                    || distance.abs() <= SLACK[0] * staircase.bound(&normal)
            };
            for node in self.flood(disc.centre, SKIRT * disc.radius, is_covered) {
                let x = self.distance(disc.centre, node) / disc.radius;
                let taper = |x: f64| (1.0 - x * x).max(0.0).powi(2);
                let weight = taper(x) + SKIRT_WEIGHT * taper(x / SKIRT).max(1e-6);
                shares[node].push((number as u32, weight as f32));
            }
        }
        shares
    }

    fn is_redundant(
        &self,
        disc: &Disc,
        core: &[usize],
        discs: &[Disc],
        shares: &[Vec<(u32, f32)>],
    ) -> bool {
        let mut squares = 0.0;
        for &node in core {
            let others = shares[node].iter().map(|&(other, _)| &discs[other as usize]);
            let misfits = others.take_while(|other| other.merit > 1.6 * disc.merit).map(|other| {
                let (distance, normal) = other.patch.offset(self.sheet.point(node));
                distance.powi(2) / self.staircase.variance(&normal)
            });
            let Some(least) = misfits.reduce(f64::min) else { return false };
            squares += least;
        }
        squares <= SLACK[1].powi(2) * core.len() as f64
    }
}
