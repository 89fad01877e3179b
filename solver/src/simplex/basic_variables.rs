//! The basic variables by place, and the choice of the one to leave.

use super::pricing_scores::{PricingScores, larger};
use crate::sparse::SparseVector;

/// Cancellation can leave an edge weight near 0, and its row would then always be chosen.
const SMALLEST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Basic {
    pub(super) value: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) tolerance: f64,
    /// The squared norm of its row of the inverse.
    pub(super) weight: f64,
}

impl Basic {
    /// The distance to its bounds, or a negative number inside them.
    #[inline]
    pub(super) fn violation(&self) -> f64 {
        larger(self.lower - self.value, self.value - self.upper)
    }

    #[inline]
    pub(super) fn is_feasible(&self) -> bool {
        self.violation() <= self.tolerance
    }

    #[inline]
    fn score(&self) -> f64 {
        let violation = self.violation();
        let counted = if violation > self.tolerance { violation } else { 0.0 };
        counted * counted / self.weight
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct BasicVariables {
    pub(super) variables: Vec<u32>,
    pub(super) entries: Vec<Basic>,
    scores: PricingScores,
}

impl BasicVariables {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.entries.clone_from(&other.entries);
    }

    pub(super) fn are_feasible(&self) -> bool {
        self.entries.iter().all(Basic::is_feasible)
    }

    pub(super) fn update_all_scores(&mut self) {
        self.scores.reset(self.entries.len());
        (0..self.entries.len()).for_each(|place| self.update_score(place));
    }

    #[inline]
    pub(super) fn update_score(&mut self, place: usize) {
        self.scores.set(place, self.entries[place].score());
    }

    /// Leaves a place out of the choice until its value next changes.
    pub(super) fn pass_over(&mut self, place: usize) {
        self.scores.set(place, 0.0);
    }

    /// The place with the largest violation for the length of its edge.
    pub(super) fn steepest(&mut self) -> Option<usize> {
        self.scores.best()
    }

    /// `values -= step * column`
    pub(super) fn advance(&mut self, column: &SparseVector, step: f64) {
        for (place, entry) in column.iter() {
            let basic = &mut self.entries[place];
            basic.value -= step * entry;
            self.scores.set(place, basic.score());
        }
    }

    /// `advance`, with the dual steepest-edge update of Forrest and Goldfarb. `tau` is the inverse times its
    /// leaving row.
    pub(super) fn advance_with_weights(
        &mut self,
        leaving: usize,
        column: &SparseVector,
        step: f64,
        tau: &[f64],
    ) {
        let (pivot, entries) = (column.values[leaving], self.entries.as_mut_slice());
        let (new_weight, cross) = (entries[leaving].weight / (pivot * pivot), -2.0 / pivot);
        for (place, entry) in column.iter() {
            let basic = &mut entries[place];
            basic.weight =
                larger(SMALLEST_WEIGHT, basic.weight + entry * (entry * new_weight + cross * tau[place]));
            basic.value -= step * entry;
            self.scores.set(place, basic.score());
        }
        entries[leaving].weight = larger(SMALLEST_WEIGHT, new_weight);
    }
}
