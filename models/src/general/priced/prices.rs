//! What the searches and the time-indexed model take from the pricing.

use super::bundle::Bundle;
use super::paths::{ItemRun, Paths};
use crate::general::plant::{Cost, MachineState};
use crate::search::rounding::safe_ceil;

/// Prices that bound the cost of what remains of any schedule.
#[derive(Clone, Copy)]
pub(crate) struct Prices<'a> {
    pub(crate) of_items: &'a [f64],
    pub(super) unpriced: Cost,
    /// How far a sum of prices and paths may be off.
    pub(crate) error: f64,
    pub(super) paths: &'a Paths<'a>,
    pub(super) bundle: &'a Bundle,
}

impl Prices<'_> {
    /// Whether they speak for all schedules that cost less than `cutoff`.
    pub(crate) fn hold_below(&self, cutoff: Cost) -> bool {
        self.paths.target.is_none_or(|target| cutoff - 1 <= target)
    }

    /// How far their bound falls short of `cutoff`, or under deadlines of a refutation.
    pub(crate) fn shortfall(&self, cutoff: Cost) -> f64 {
        let goal = if self.paths.target.is_some() { 0.0 } else { (cutoff - self.unpriced) as f64 };
        (goal - self.bundle.value).max(0.0)
    }

    /// About a solution of the LP.
    pub(crate) fn solution(&self) -> Vec<ItemRun> {
        self.bundle.solution()
    }

    /// Their bound, without its margin.
    pub(crate) fn bound(&self) -> f64 {
        self.unpriced as f64 + self.bundle.value
    }

    /// Whether no items share a batch on a machine, and its paths know which item comes next.
    pub(crate) fn is_serial(&self, machine: usize) -> bool {
        self.paths.is_serial(machine)
    }

    /// [`cost_to_go`](Self::cost_to_go) with this item next, and without a return to the `last` one.
    #[inline]
    pub(crate) fn cost_by(
        &self,
        machine: usize,
        state: MachineState,
        last: Option<usize>,
        item: usize,
    ) -> f64 {
        self.paths.cost_by(machine, state, last, item)
    }

    /// The least that a machine adds from here on, in costs less prices.
    #[inline]
    pub(crate) fn cost_to_go(&self, machine: usize, state: MachineState) -> f64 {
        self.paths.cost_to_go(machine, state)
    }

    /// The most that an item adds to the sums in a schedule that costs at most `known` and whose runs pricing
    /// allows, as those of some optimal one are. Its cost past its price adds to the bound in full.
    pub(crate) fn most_cost(&self, item: usize, known: Cost) -> Option<Cost> {
        let bound = self.unpriced.saturating_add(safe_ceil(self.bundle.value, self.error));
        // The bound was rounded up by less than 1, and so is the price.
        self.paths
            .target
            .is_none()
            .then(|| (self.of_items[item].ceil() as Cost + known + 1).saturating_sub(bound))
    }
}
