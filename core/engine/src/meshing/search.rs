//! Keeping the cheapest of the drafts, and knowing which are still worth making.

use lithowave_mesh::Piece;
use lithowave_sdk::{Place, Result};

use super::draft::Draft;
use crate::limits;

/// An order stays in the running while its best draft costs at most this times the best of all.
const CLOSE: f64 = 1.25;

/// Drafts stop once they have had this many elements in all, so that the time stays in proportion.
const BUDGET: usize = 6_000_000;

/// Small drafts are made side by side, up to about this many elements at once.
const AT_ONCE: usize = 200_000;

/// A refined draft.
pub struct Attempt<'m> {
    /// Which of the orders it has.
    pub choice: usize,
    pub cost: f64,
    pub draft: Draft<'m>,
    pub pieces: Vec<Piece>,
}

pub struct Search<'m> {
    best: Option<Attempt<'m>>,
    /// For each order.
    least_costs: Vec<f64>,
    drafted: usize,
    /// A draft is given up once it has more elements than this.
    pub most: usize,
}

impl<'m> Search<'m> {
    pub fn new(orders: usize, most: usize) -> Self {
        Self { best: None, least_costs: vec![f64::MAX; orders], drafted: 0, most }
    }

    pub fn add(&mut self, attempt: Attempt<'m>) {
        self.drafted += attempt.pieces.len();
        self.least_costs[attempt.choice] = self.least_costs[attempt.choice].min(attempt.cost);
        // A near tie goes to the earlier draft, whatever round-off says.
        if self.best.as_ref().is_none_or(|best| attempt.cost < 0.999 * best.cost) {
            self.most = self.most.min(8 * attempt.pieces.len());
            self.best = Some(attempt);
        }
    }

    pub fn came_close(&self, choice: usize) -> bool {
        self.best.as_ref().is_none_or(|best| self.least_costs[choice] <= CLOSE * best.cost)
    }

    /// How many drafts to make at once. It does not depend on the threads, so the mesh does not.
    pub fn batch(&self) -> usize {
        self.best.as_ref().map_or(1, |best| (AT_ONCE / best.pieces.len()).max(1))
    }

    /// Whether the budget is spent, or even the likeliest draft was too large.
    pub fn is_over(&self) -> bool {
        self.drafted > BUDGET || self.best.is_none()
    }

    pub fn finish(self, place: &Place) -> Result<(Draft<'m>, Vec<Piece>)> {
        let best = self.best.ok_or_else(|| limits::too_many_elements(self.most, place))?;
        Ok((best.draft, best.pieces))
    }
}
