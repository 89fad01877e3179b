//! Dominance between the nodes of a search that have the same items left.

use super::search::{NONE, Node, Search};
use super::task::IndexedState;
use crate::general::plant::{Form, Tally};
use crate::general::rules::DOMINANCE;

impl Search<'_> {
    pub(super) fn is_dominated(&self, node: &Node, states: &[IndexedState]) -> bool {
        self.task.charge(10);
        let mut next = node.same_items as usize;
        while let Some(other) = self.nodes.get(next) {
            self.task.charge(2);
            if self.dominates((&other.tally, self.states_of(next)), (&node.tally, states)) {
                return true;
            }
            next = other.same_items as usize;
        }
        false
    }

    /// Marks the nodes that a new one dominates, and takes them out of its chain.
    pub(super) fn mark_dominated(&mut self, node: &mut Node, states: &[IndexedState]) {
        let mut next = std::mem::replace(&mut node.same_items, NONE);
        while next != NONE {
            let (number, other) = (next, next as usize);
            next = self.nodes[other].same_items;
            if self.dominates((&node.tally, states), (&self.nodes[other].tally, self.states_of(other))) {
                self.nodes[other].is_dominated = true;
            } else {
                self.nodes[other].same_items = std::mem::replace(&mut node.same_items, number);
            }
        }
    }

    /// [`DOMINANCE`]. A largest lateness alone does not count, since any below the cutoff will do. So such a
    /// search is a proof only if it finds no plan.
    #[inline]
    fn dominates(
        &self,
        (tally, states): (&Tally, &[IndexedState]),
        (other, others): (&Tally, &[IndexedState]),
    ) -> bool {
        let (plant, pruning) = (self.task.plant, self.task.pruning);
        let has_no_higher_peaks = || {
            (plant.costs.lateness == 0 || tally.lateness <= other.lateness)
                && (plant.costs.makespan == 0 || tally.makespan <= other.makespan)
        };
        let slack = i64::from(pruning.overdoes(DOMINANCE));
        pruning.applies(DOMINANCE)
            && tally.sum <= other.sum
            && (plant.form != Form::Mixed || has_no_higher_peaks())
            && states
                .iter()
                .zip(others)
                .all(|((_, own), (_, other))| own.family == other.family && own.free - slack <= other.free)
    }
}
