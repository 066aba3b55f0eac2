//! Giving each element its level of the [`Ladder`].

use rayon::prelude::*;

use crate::ladder::Tuner;
use crate::{Integrator, Ladder, Problem};

const MOST_LEVELS: usize = 12;

/// The share of its stable step that an element may take next to a coarser one. Along a line of
/// elements, a seam is stable up to 0.72 of the true limit.
const SEAM_SHARE: f64 = 0.75;

/// The finest steps that are tried, evenly through one octave.
const PHASES: usize = 16;

/// What a level's leap costs however few elements it has, in elements.
const LEVEL_COST: f64 = 24.0;

/// What seams and partly filled blocks add to the cost of stepping in levels.
const OVERHEAD: f64 = 1.06;

/// The limits that accuracy sets on the levels' steps, s.
#[derive(Clone, Copy, Debug)]
pub struct StepLimits {
    /// On the one step, if all elements take the same.
    pub single: f64,
    /// On the coarsest of several.
    pub coarsest: f64,
    /// On a step whose time dispersion may stay in the traces.
    pub untuned: f64,
}

/// One way to step a problem.
struct Pacing {
    /// The work of stepping through a second.
    cost: f64,
    step: f64,
    levels: Vec<u8>,
}

impl Problem {
    /// Divides the elements into the levels that are cheapest for leapfrog, and returns the whole
    /// step. There is just one level unless more pay.
    pub fn pace(&mut self, limits: StepLimits) -> f64 {
        let stable = self.stable_steps(Integrator::Leapfrog);
        let work: Vec<f64> = (0..stable.len()).into_par_iter().map(|e| self.work(e)).collect();
        let least = stable.iter().copied().fold(limits.single, f64::min);
        let cost = (work.iter().sum::<f64>() + LEVEL_COST) / least;
        let single = Pacing { cost, step: least, levels: vec![0; stable.len()] };

        let finest = |phase: usize| least * (-(phase as f64) / PHASES as f64).exp2();
        let tried = (0..PHASES).into_par_iter();
        let ladders =
            tried.filter_map(|phase| self.pacing(finest(phase), (&stable, &work), limits));
        let best = ladders.min_by(|a, b| a.cost.total_cmp(&b.cost).then(a.step.total_cmp(&b.step)));
        let Pacing { step, levels, .. } = best.filter(|best| best.cost < cost).unwrap_or(single);

        let finest = levels.iter().copied().max().map_or(0, usize::from);
        let is_untuned = |&level: &usize| step * Ladder::share(level) <= limits.untuned;
        self.set_levels(levels, (0..finest).find(is_untuned).unwrap_or(finest));
        step
    }

    /// The cheapest ladder of at least two levels that starts from the step `finest`.
    fn pacing(
        &self,
        finest: f64,
        (stable, work): (&[f64], &[f64]),
        limits: StepLimits,
    ) -> Option<Pacing> {
        let step = |rung: usize| finest / Ladder::share(rung);
        let top = (1..MOST_LEVELS).take_while(|&rung| step(rung) <= limits.coarsest).last()?;
        let needed = |rung: usize| match rung > 0 && step(rung) > limits.untuned {
            true => step(rung) / Tuner::STEP_SHARE,
            false => step(rung),
        };
        let rungs = self.rungs(stable, &(0..=top).map(needed).collect::<Vec<_>>());
        let mut totals = vec![0.0; top + 1];
        rungs.iter().zip(work).for_each(|(&rung, work)| totals[usize::from(rung)] += work);
        let cost = |top: usize| {
            let of_rung = |(rung, total): (usize, &f64)| {
                (total + if rung <= top { LEVEL_COST } else { 0.0 }) / step(rung.min(top))
            };
            OVERHEAD * totals.iter().enumerate().map(of_rung).sum::<f64>()
        };
        let top = (1..=top).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))?;
        let levels = rungs.iter().map(|&rung| (top as u8).saturating_sub(rung)).collect();
        Some(Pacing { cost: cost(top), step: step(top), levels })
    }

    /// For each element, the highest rung that it can stand on, given the stable step that each
    /// needs. Neighbours end up at most one rung apart, and on the same where a seam is unsafe.
    fn rungs(&self, stable: &[f64], needed: &[f64]) -> Vec<u8> {
        let highest = |limit: &f64| needed[1..].partition_point(|needed| needed <= limit) as u8;
        let mut rungs: Vec<u8> = stable.iter().map(highest).collect();
        for (rung, &needed) in (0..).zip(needed) {
            for element in 0..stable.len() {
                if rungs[element] != rung {
                    continue;
                }
                let most = rung + u8::from(needed <= SEAM_SHARE * stable[element]);
                self.lower_neighbours(element, most, &mut rungs);
            }
            // Those that have just come down have room for a seam, but not for two rungs.
            for element in 0..stable.len() {
                if rungs[element] == rung {
                    self.lower_neighbours(element, rung + 1, &mut rungs);
                }
            }
        }
        rungs
    }

    fn lower_neighbours(&self, element: usize, most: u8, rungs: &mut [u8]) {
        self.mesh.neighbours(element).for_each(|other| rungs[other] = rungs[other].min(most));
    }

    /// Roughly the time of an element's step, against that of the plainest kind.
    fn work(&self, element: usize) -> f64 {
        let kind = self.kind(element);
        let extras = [kind.varies.stress, kind.curved, kind.stretches > 0, kind.mechanisms > 0];
        1.0 + 0.8 * extras.into_iter().filter(|&extra| extra).count() as f64
    }
}
