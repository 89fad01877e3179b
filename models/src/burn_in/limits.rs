//! Limits on the totals N_t.

use super::oven::Oven;

/// By level, the fewest and the most batches that last at least its time.
///
/// A bound "within the limits" holds for every schedule whose totals are at most `most`, where a total below
/// `least` is charged as if it were `least`.
#[derive(Clone, Debug)]
pub(super) struct Limits {
    pub(super) least: Vec<i64>,
    pub(super) most: Vec<i64>,
}

impl Limits {
    /// No schedule has more batches than jobs.
    pub(super) fn above(oven: &Oven, least: Vec<i64>) -> Self {
        let add = |jobs: &mut i64, level| {
            *jobs += oven.jobs_at(level);
            Some(*jobs)
        };
        Self { least, most: (0..oven.levels.len()).scan(0, add).collect() }
    }
}
