//! Limits on the counted work of presolve as a whole, and of one pass of a reduction.

use std::cell::Cell;

use super::problem::Problem;
use crate::Stop;

/// All of presolve may take this much work, and this much more for each nonzero, row and column.
const BASE_WORK: u64 = 30_000_000;
const WORK_PER_ITEM: u64 = 300;
/// The work between two looks at the clock: a fraction of a millisecond.
const CLOCK_INTERVAL: u64 = 50_000;

pub(super) struct Budget {
    most_work: u64,
    stop: Stop,
    next_look: Cell<u64>,
}

impl Budget {
    pub(super) fn new(items: usize, stop: &Stop) -> Self {
        Self {
            most_work: BASE_WORK + WORK_PER_ITEM * items as u64,
            stop: stop.clone(),
            next_look: Cell::new(0),
        }
    }

    #[inline]
    pub(super) fn is_spent(&self, work: u64) -> bool {
        if work < self.next_look.get() {
            return false;
        }
        let is_spent = work >= self.most_work || self.stop.is_due();
        if !is_spent {
            self.next_look.set(work + CLOCK_INTERVAL);
        }
        is_spent
    }
}

/// The work that one pass may take.
#[derive(Clone, Copy)]
pub(super) struct PassLimit {
    pub(super) base: u64,
    pub(super) per_nonzero: u64,
    /// The work that each reduction found adds to the limit.
    pub(super) per_finding: u64,
}

impl PassLimit {
    pub(super) fn start(self, problem: &Problem) -> PassBudget {
        let last_work =
            problem.matrix.work() + self.base + self.per_nonzero * problem.matrix.nonzeros() as u64;
        PassBudget { last_work, per_finding: self.per_finding }
    }
}

/// The budget of a pass that has begun.
pub(super) struct PassBudget {
    last_work: u64,
    per_finding: u64,
}

impl PassBudget {
    pub(super) fn is_spent(&self, problem: &Problem) -> bool {
        problem.matrix.work() > self.last_work || problem.is_exhausted()
    }

    pub(super) fn extend(&mut self) {
        self.last_work += self.per_finding;
    }
}
