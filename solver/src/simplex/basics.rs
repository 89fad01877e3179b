//! The basic variables by place, and the choice of the one to leave.

use super::merits::{Merits, larger};
use crate::sparse::SparseVector;

/// Keeps a weight that cancellation has ruined from making its row irresistible.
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
    fn merit(&self) -> f64 {
        let violation = self.violation();
        let counted = if violation > self.tolerance { violation } else { 0.0 };
        counted * counted / self.weight
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Basics {
    pub(super) variables: Vec<u32>,
    pub(super) entries: Vec<Basic>,
    merits: Merits,
}

impl Basics {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.entries.clone_from(&other.entries);
    }

    pub(super) fn are_feasible(&self) -> bool {
        self.entries.iter().all(Basic::is_feasible)
    }

    pub(super) fn rate_all(&mut self) {
        self.merits.reset(self.entries.len());
        (0..self.entries.len()).for_each(|place| self.rate(place));
    }

    #[inline]
    pub(super) fn rate(&mut self, place: usize) {
        self.merits.set(place, self.entries[place].merit());
    }

    /// Leaves a place out of the choice until its value next changes.
    pub(super) fn pass_over(&mut self, place: usize) {
        self.merits.set(place, 0.0);
    }

    /// The place with the largest violation for the length of its edge.
    pub(super) fn steepest(&mut self) -> Option<usize> {
        self.merits.best()
    }

    /// `values -= step * column`
    pub(super) fn advance(&mut self, column: &SparseVector, step: f64) {
        for (place, entry) in column.iter() {
            let basic = &mut self.entries[place];
            basic.value -= step * entry;
            self.merits.set(place, basic.merit());
        }
    }

    /// The dual steepest-edge update of Forrest and Goldfarb. `overlaps` is the inverse times its
    /// leaving row.
    pub(super) fn update_weights(&mut self, leaving: usize, column: &SparseVector, overlaps: &[f64]) {
        let pivot = column.values[leaving];
        let (new_weight, cross) = (self.entries[leaving].weight / (pivot * pivot), -2.0 / pivot);
        for (place, entry) in column.iter() {
            let weight = &mut self.entries[place].weight;
            *weight =
                larger(SMALLEST_WEIGHT, *weight + entry * (entry * new_weight + cross * overlaps[place]));
        }
        self.entries[leaving].weight = larger(SMALLEST_WEIGHT, new_weight);
    }
}
