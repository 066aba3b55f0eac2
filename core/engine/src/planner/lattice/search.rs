//! Keeping the cheapest of the candidates, and knowing which are still worth making.

use lithowave_mesh::Piece;
use lithowave_sdk::{Place, Result};

use super::candidate::Candidate;
use crate::base::limits;

/// An order stays in the running while its best candidate costs at most this times the best of all.
const CLOSE: f64 = 1.25;

/// The search stops after this many elements in all, so that its time stays in proportion.
const BUDGET: usize = 6_000_000;

/// The same before a cut, which changes the cost by more than a longer search could.
const BUDGET_BEFORE_CUT: usize = 600_000;

/// Small candidates are made side by side, up to about this many elements at once.
const AT_ONCE: usize = 200_000;

/// A refined candidate.
pub struct Attempt<'m> {
    /// Which of the orders it has.
    pub choice: usize,
    pub cost: f64,
    pub candidate: Candidate<'m>,
    pub pieces: Vec<Piece>,
}

pub struct Search<'m> {
    best: Option<Attempt<'m>>,
    /// For each order.
    least_costs: Vec<f64>,
    refined: usize,
    budget: usize,
    /// A candidate is given up once it has more elements than this.
    pub most: usize,
}

impl<'m> Search<'m> {
    pub fn new(orders: usize, most: usize, is_cut: bool) -> Self {
        let budget = if is_cut { BUDGET_BEFORE_CUT } else { BUDGET };
        Self { best: None, least_costs: vec![f64::MAX; orders], refined: 0, budget, most }
    }

    pub fn add(&mut self, attempt: Attempt<'m>) {
        self.refined += attempt.pieces.len();
        self.least_costs[attempt.choice] = self.least_costs[attempt.choice].min(attempt.cost);
        // A near tie goes to the earlier candidate, whatever round-off says.
        if self.best.as_ref().is_none_or(|best| attempt.cost < 0.999 * best.cost) {
            self.most = self.most.min(8 * attempt.pieces.len());
            self.best = Some(attempt);
        }
    }

    pub fn came_close(&self, choice: usize) -> bool {
        self.best.as_ref().is_none_or(|best| self.least_costs[choice] <= CLOSE * best.cost)
    }

    /// How many candidates to make at once. It does not depend on the threads, so the mesh does not.
    pub fn batch(&self) -> usize {
        self.best.as_ref().map_or(1, |best| (AT_ONCE / best.pieces.len()).max(1))
    }

    /// Whether the budget is spent, or even the likeliest candidate was too large.
    pub fn is_over(&self) -> bool {
        self.refined > self.budget || self.best.is_none()
    }

    pub fn finish(self, place: &Place) -> Result<(Candidate<'m>, Vec<Piece>)> {
        let best = self.best.ok_or_else(|| limits::too_many_elements(self.most, place))?;
        Ok((best.candidate, best.pieces))
    }
}
