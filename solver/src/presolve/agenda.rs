//! What is left to look at, and the effort left to do it with.

use std::cell::Cell;

use super::problem::Problem;
use crate::Stop;

/// All of presolve may take this much work, and this much more for each nonzero, row and column.
const BASE_WORK: u64 = 30_000_000;
const WORK_PER_ITEM: u64 = 150;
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

/// Rows or columns that have changed, each listed once.
pub(super) struct Queue {
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
}

impl Queue {
    pub(super) fn full(count: usize) -> Self {
        Self { waiting: (0..count).collect(), is_waiting: vec![true; count] }
    }

    /// Makes room for one more index.
    pub(super) fn grow(&mut self) {
        self.is_waiting.push(false);
    }

    #[inline]
    pub(super) fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_waiting[index], true) {
            self.waiting.push(index);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The next wave. Each of its members counts as waiting until it is released.
    pub(super) fn take(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.waiting)
    }

    pub(super) fn release(&mut self, index: usize) {
        self.is_waiting[index] = false;
    }
}

/// The work that one sweep may take.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) base: u64,
    pub(super) per_nonzero: u64,
    /// What each success earns on top.
    pub(super) per_finding: u64,
}

impl Allowance {
    pub(super) fn open(self, problem: &Problem) -> Account {
        let last_work =
            problem.matrix.work() + self.base + self.per_nonzero * problem.matrix.nonzeros() as u64;
        Account { last_work, per_finding: self.per_finding }
    }
}

/// What is left of an allowance.
pub(super) struct Account {
    last_work: u64,
    per_finding: u64,
}

impl Account {
    pub(super) fn is_spent(&self, problem: &Problem) -> bool {
        problem.matrix.work() > self.last_work || problem.is_exhausted()
    }

    pub(super) fn reward(&mut self) {
        self.last_work += self.per_finding;
    }
}
