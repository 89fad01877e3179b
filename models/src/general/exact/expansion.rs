//! What is known while the children of a node are listed.

use super::item_set::ItemSet;
use super::tables::Earliest;
use super::task::IndexedState;
use crate::search::knapsack::depth_first::Candidate;

/// The node whose children are being listed. One serves a whole search, so that its lists are allocated once.
#[derive(Default)]
pub(super) struct Expansion {
    pub(super) parent: usize,
    /// The position among the node's states of the machine that is free first.
    pub(super) position: usize,
    /// The items that are left.
    pub(super) waiting: Vec<usize>,
    /// What the largest lateness and the makespan add to the node's rank.
    pub(super) peaks: f64,
    /// The node's rank but for the machine's cost to go.
    pub(super) rank: f64,
    /// No batch starts from this time on.
    pub(super) too_late: i64,
    /// Whether one machine is left and every item is released, so that the rest is a matter of order alone.
    pub(super) is_sequencing: bool,
    /// The waiting items of the group at hand with their times, the shortest first.
    pub(super) group: Vec<(usize, i64)>,
    pub(super) rows: Vec<usize>,
}

/// The length and start whose batches are being listed. One serves a whole search, like an [`Expansion`].
#[derive(Default)]
pub(super) struct Timing {
    pub(super) start: i64,
    pub(super) length: i64,
    /// Some item must be released after this, or the batch would start earlier.
    pub(super) earlier_start: i64,
    /// An item that the batch must hold.
    pub(super) leader: Option<usize>,
    /// The machine's position among the states and its place in the task, and the batch's end.
    pub(super) position: usize,
    pub(super) index: usize,
    pub(super) end: i64,
    /// The machines after the batch, their rows in the tables, and what they add to a rank.
    pub(super) states: Vec<IndexedState>,
    pub(super) rows: Vec<usize>,
    pub(super) cost_to_go: f64,
    /// By item, if it is left out of the batch.
    pub(super) later: Vec<Earliest>,
    /// The child's rank but for the profits of its batch.
    pub(super) rank: f64,
    pub(super) candidates: Vec<Candidate>,
    /// For each candidate: whether a batch with room must take it, and the sizes from it on.
    pub(super) is_required: Vec<bool>,
    pub(super) sizes_from: Vec<i64>,
    /// The candidates that end no sooner if they are left out, and by item each one's number.
    pub(super) deferred: ItemSet,
    pub(super) numbers: Vec<usize>,
    /// The candidates in the batch.
    pub(super) taken: Vec<usize>,
    pub(super) sorted_states: Vec<IndexedState>,
}
