//! One family in whole numbers, with equal jobs merged.

use std::ops::Range;

use crate::pruning::Pruning;

/// `count` jobs of one time and one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) time: i64,
    pub(super) size: i64,
    pub(super) count: i64,
}

/// The kinds that share a time.
#[derive(Clone, Debug)]
pub(super) struct Level {
    pub(super) time: i64,
    /// The time less that of the next level. The makespan is the sum over the levels of this drop times the
    /// number of batches that last at least as long.
    pub(super) drop: i64,
    pub(super) kinds: Range<usize>,
}

/// Kinds by falling time, then falling size. The first kind in a batch leads it, and gives it its length.
#[derive(Clone, Debug)]
pub(super) struct Oven {
    pub(super) capacity: i64,
    pub(super) kinds: Vec<Kind>,
    pub(super) levels: Vec<Level>,
    /// By kind.
    pub(super) level_of: Vec<usize>,
    /// The distinct sizes, rising.
    pub(super) sizes: Vec<i64>,
    /// By kind, the place of its size in `sizes`.
    pub(super) rank_of: Vec<usize>,
    /// The rules that bounds and searches on this oven may use.
    pub(super) pruning: Pruning,
}

impl Oven {
    /// The kinds must be in order already.
    pub(super) fn new(capacity: i64, kinds: Vec<Kind>) -> Self {
        debug_assert!(kinds.is_sorted_by(|a, b| (a.time, a.size) >= (b.time, b.size)));
        let (mut levels, mut level_of) = (Vec::new(), Vec::with_capacity(kinds.len()));
        for equals in kinds.chunk_by(|a, b| a.time == b.time) {
            let (time, range) = (equals[0].time, level_of.len()..level_of.len() + equals.len());
            let next_time = kinds.get(range.end).map_or(0, |kind| kind.time);
            level_of.resize(range.end, levels.len());
            levels.push(Level { time, drop: time - next_time, kinds: range });
        }
        let mut sizes: Vec<i64> = kinds.iter().map(|kind| kind.size).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let rank_of = kinds.iter().map(|kind| sizes.partition_point(|&size| size < kind.size)).collect();
        Self { capacity, kinds, levels, level_of, sizes, rank_of, pruning: Pruning::default() }
    }

    /// The same oven with other jobs.
    pub(super) fn with_kinds(&self, kinds: Vec<Kind>) -> Self {
        Self { pruning: self.pruning, ..Self::new(self.capacity, kinds) }
    }

    pub(super) fn counts(&self) -> Vec<i64> {
        self.kinds.iter().map(|kind| kind.count).collect()
    }

    pub(super) fn job_count(&self) -> i64 {
        self.kinds.iter().map(|kind| kind.count).sum()
    }

    pub(super) fn volume(&self) -> i128 {
        self.kinds.iter().map(|kind| i128::from(kind.size) * i128::from(kind.count)).sum()
    }

    /// The number of jobs that have a level's time.
    pub(super) fn jobs_at(&self, level: usize) -> i64 {
        self.kinds[self.levels[level].kinds.clone()].iter().map(|kind| kind.count).sum()
    }

    /// The makespan that goes with these numbers of batches, by level, that last at least the level's time.
    pub(super) fn makespan_of_counts(&self, batches: &[i64]) -> i64 {
        self.levels.iter().zip(batches).map(|(level, count)| level.drop * count).sum()
    }
}
