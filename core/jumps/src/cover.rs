//! Covers a staircase with overlapping discs, each as wide as the steps alone explain its misfit.

use crate::constants::{BETTER, CORE, SKIRT, SLACK};
use crate::patch::Patch;
use crate::sheet::Sheet;
use crate::staircase::Staircase;

/// The ratio between the radii that are tried.
const GROWTH: f64 = 1.3;

/// The distance between the discs' centres, in radii.
const PITCH: f64 = 0.45;

/// A patch with the part of the sheet that it was fitted to.
pub struct Disc {
    pub patch: Patch,
    centre: usize,
    radius: f64,
    /// The radius, and more for a simpler or a closer fit.
    merit: f64,
}

/// How much a disc counts at a node.
#[derive(Clone, Copy)]
pub struct Share {
    pub disc: u32,
    /// It falls to 0 at the disc's radius.
    pub core: f32,
    /// It falls to 0 at the end of its skirt, where the patch is continued for as long as it fits.
    pub skirt: f32,
}

/// The discs that bear on a node.
#[derive(Clone, Default)]
pub struct Claims {
    /// The best discs come first.
    pub shares: Vec<Share>,
    /// The weight of the discs that were left out, which goes to the skirts that replace them.
    pub bequest: f64,
    /// How many of the shares those are.
    pub heirs: usize,
}

pub struct Cover<'a> {
    sheet: &'a Sheet,
    staircase: &'a Staircase,
    /// The last flood that reached each node.
    marks: Vec<u32>,
    floods: u32,
}

impl<'a> Cover<'a> {
    pub fn new(sheet: &'a Sheet, staircase: &'a Staircase) -> Self {
        Self { sheet, staircase, marks: vec![0; sheet.nodes.len()], floods: 0 }
    }

    /// Discs all over the sheet, the best first.
    pub fn discs(&mut self, least_radius: f64) -> Vec<Disc> {
        let mut is_served = vec![false; self.marks.len()];
        let mut discs = Vec::new();
        for centre in 0..is_served.len() {
            if !is_served[centre]
                && let Some(disc) = self.widest_disc(centre, least_radius)
            {
                self.within(centre, PITCH * disc.radius).iter().for_each(|&n| is_served[n] = true);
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
            let nodes = self.within(centre, trial);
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
        let nodes = self.within(centre, radius);
        let patch = Patch::fit(sheet, &nodes, radius, staircase)?;
        let closeness = patch.misfit(sheet, &nodes, staircase).rms.clamp(0.5, 1.0).recip();
        let merit = radius * if patch.is_plane { 2.0 * closeness } else { 1.0 };
        Some(Disc { patch, centre, radius, merit })
    }

    /// The claims on each node. A disc is left out if far better ones explain all its nodes, as they
    /// do where it only rounds off a corner.
    pub fn claims(&mut self, discs: &[Disc]) -> Vec<Claims> {
        let (sheet, staircase) = (self.sheet, self.staircase);
        let mut claims = vec![Claims::default(); sheet.nodes.len()];
        for (number, disc) in discs.iter().enumerate() {
            let out = |node: usize| sheet.distance(disc.centre, node) / disc.radius;
            let core = self.within(disc.centre, disc.radius);
            if self.is_redundant(disc, &core, discs, &claims) {
                for node in core {
                    claims[node].heirs = betters(disc, &claims[node], discs).count();
                    claims[node].bequest += taper(out(node));
                }
                continue;
            }
            let is_covered = |node: usize| {
                let (distance, normal) = disc.patch.offset(sheet.point(node));
                // The far side of a thin bed may lie as close, but faces the other way.
                let is_facing = normal.dot(&sheet.facing(node)) > -0.7;
                out(node) < 1.0
                    || (is_facing && distance.abs() <= SLACK[0] * staircase.bound(&normal))
            };
            for node in self.flood(disc.centre, SKIRT * disc.radius, is_covered) {
                let [core, skirt] = [1.0, SKIRT].map(|reach| taper(out(node) / reach) as f32);
                claims[node].shares.push(Share { disc: number as u32, core, skirt });
            }
        }
        claims
    }

    fn is_redundant(&self, disc: &Disc, core: &[usize], discs: &[Disc], claims: &[Claims]) -> bool {
        let least_misfit = |&node: &usize| {
            let misfits = betters(disc, &claims[node], discs).map(|other| {
                let (distance, normal) = other.patch.offset(self.sheet.point(node));
                distance.powi(2) / self.staircase.variance(&normal)
            });
            misfits.reduce(f64::min)
        };
        let squares: Option<f64> = core.iter().map(least_misfit).sum();
        squares.is_some_and(|squares| squares <= SLACK[1].powi(2) * core.len() as f64)
    }

    fn within(&mut self, centre: usize, radius: f64) -> Vec<usize> {
        self.flood(centre, radius, |_| true)
    }

    /// The nodes within a radius that are connected to the centre by nodes that pass a test.
    fn flood(&mut self, centre: usize, radius: f64, admits: impl Fn(usize) -> bool) -> Vec<usize> {
        self.floods += 1;
        self.marks[centre] = self.floods;
        let (mut nodes, mut done) = (vec![centre], 0);
        while let Some(&node) = nodes.get(done) {
            for next in self.sheet.nodes[node].neighbours() {
                let is_new = std::mem::replace(&mut self.marks[next], self.floods) != self.floods;
                if is_new && self.sheet.distance(centre, next) < radius && admits(next) {
                    nodes.push(next);
                }
            }
            done += 1;
        }
        nodes
    }
}

/// The discs with a claim on a node that are far better than one.
fn betters<'a>(disc: &Disc, claims: &Claims, discs: &'a [Disc]) -> impl Iterator<Item = &'a Disc> {
    let others = claims.shares.iter().map(|share| &discs[share.disc as usize]);
    others.take_while(|other| other.merit > BETTER * disc.merit)
}

fn taper(x: f64) -> f64 {
    (1.0 - x * x).max(0.0).powi(2)
}
