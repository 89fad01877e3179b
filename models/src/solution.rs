//! The result of a solve.

use crate::{Schedule, Terms, Value};

/// A verified schedule, and a proof of how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The best schedule found.
    pub schedule: Schedule,
    /// Its objective.
    pub value: Value,
    /// No complete schedule is better than this.
    pub bound: Value,
    /// What went less than well on the way.
    pub warnings: Vec<String>,
    /// The value of every term, also of those that the objective leaves out.
    pub terms: Terms,
    /// The jobs that the schedule leaves out, each with so many copies. Only a calendar, a forbidden changeover, a
    /// fixed batch or a `max_wait` can lead to any.
    pub unscheduled: Vec<(usize, u64)>,
    /// Whether it is proven that no schedule holds every job.
    pub is_proven_incomplete: bool,
}

impl Solution {
    /// Whether the schedule holds every job.
    pub fn is_complete(&self) -> bool {
        self.unscheduled.is_empty()
    }

    /// Whether the schedule is complete, and proven best.
    pub fn is_optimal(&self) -> bool {
        self.is_complete() && self.value == self.bound
    }

    /// The distance from value to bound, as a share of the larger of their sizes. It is infinite if jobs are left out.
    pub fn gap(&self) -> f64 {
        if self.is_complete() { self.value.gap_to(self.bound) } else { f64::INFINITY }
    }
}
