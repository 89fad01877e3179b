//! What the methods place, and what they place it on.

use super::lots::Lot;

/// An objective value, in multiples of the plant's unit.
pub(crate) type Cost = i128;

/// One operation of one copy of a job, or with large counts a lot of them. All times are in the plant's steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(crate) lot: Lot,
    /// Its number among the instance's operations.
    pub(crate) operation: usize,
    pub(crate) family: usize,
    /// Items may share a batch only if they share this: a family and a repeat, or a fixed batch.
    pub(crate) group: usize,
    /// Its least time on any machine.
    pub(crate) time: i64,
    pub(crate) size: i64,
    /// Its job's release, or the end of what has already happened to the job.
    pub(crate) release: i64,
    /// The machine of its fixed batch. Its release and its latest start are then that batch's start.
    pub(crate) fixed_on: Option<usize>,
    /// These two and `max_wait` are `NEVER` where there is no limit.
    pub(crate) latest_start: i64,
    pub(crate) max_time: i64,
    /// The least and the most time since the end of its predecessors.
    pub(crate) wait: i64,
    pub(crate) max_wait: i64,
    /// Whether it is its job's last operation. No other has a due date or a cost.
    pub(crate) ends_job: bool,
    /// `NEVER` if it has none.
    pub(crate) due: i64,
    /// The cost of each step by which it ends after `due`.
    pub(crate) weight: Cost,
    /// The cost of each step until it ends.
    pub(crate) rate: Cost,
    /// The cost of ending after `due` at all.
    pub(crate) penalty: Cost,
}

impl Item {
    /// What it adds to the terms that are sums. This never falls as `end` rises.
    #[inline]
    pub(crate) fn cost(&self, end: i64) -> Cost {
        let late = if end > self.due { self.weight * Cost::from(end - self.due) + self.penalty } else { 0 };
        if self.rate == 0 { late } else { late + self.rate * Cost::from(end) }
    }

    /// What it saves if the `next` item, which follows it alone, goes first instead, at `start`.
    #[inline]
    pub(crate) fn saving_by_trade(&self, next: &Self, start: i64) -> Cost {
        let end = start + self.time + next.time;
        self.cost(start + self.time) + next.cost(end) - next.cost(start + next.time) - self.cost(end)
    }

    /// Whether any delay from `end` on adds as much to its cost as to the other's.
    #[inline]
    pub(crate) fn is_as_urgent_as(&self, other: &Self, end: i64) -> bool {
        self.rate >= other.rate
            && self.weight >= other.weight
            && (other.weight == 0 || self.due <= other.due.max(end))
            && (other.penalty == 0 || other.due < end)
    }
}

/// A machine after some batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MachineState {
    /// The family that it is set up for, or [`Setups::idle`](super::setups::Setups::idle).
    pub(crate) family: usize,
    pub(crate) free: i64,
}
