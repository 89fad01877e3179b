//! The result of a solve.

use crate::{Schedule, Value};

/// A verified schedule, and a proof of how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The best schedule found.
    pub schedule: Schedule,
    /// Its objective.
    pub value: Value,
    /// No schedule is better than this.
    pub bound: Value,
    /// What went less than well on the way.
    pub warnings: Vec<String>,
}

impl Solution {
    /// Whether the schedule is proven best.
    pub fn is_optimal(&self) -> bool {
        self.value == self.bound
    }

    /// The distance from value to bound, as a share of the larger of their sizes.
    pub fn gap(&self) -> f64 {
        self.value.gap_to(self.bound)
    }
}
