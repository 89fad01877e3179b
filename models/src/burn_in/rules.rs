//! The rules by which the exact searches drop parts of their space, each with its argument.
//!
//! A *level* t is a distinct time, and its *total* N_t is the number of batches that last at least that long.

use crate::pruning::PruningRule;

/// A job that does not fit with even the smallest job of its family is alone in its batch in every schedule. So
/// it is set aside, and its time is added to the makespan of the others.
pub(super) const SINGLETONS: PruningRule = "singletons";

/// A dual feasible function gives sizes new values, such that jobs which fit a batch are worth no more than the
/// capacity is. The jobs of at least a level's time all lie in its N_t batches, so N_t is at least their worth
/// divided by the capacity's, rounded up. All of this is in integers.
pub(super) const COUNTING: PruningRule = "counting";

/// The duals of a bin-packing LP, once made feasible, are a dual feasible function too, and bound N_t in the same
/// way. Their sum is lowered by its rounding error before it is rounded up.
pub(super) const LEVEL_LP: PruningRule = "level LP";

/// The N_t batches of a level hold all jobs of at least its time, some shorter jobs, and empty room. They are
/// among the batches of every later level, so the empty room never falls from one level to the next. Given the
/// empty room, volume gives a least N_t. If no number of shorter jobs can fill the gap that this N_t leaves, as
/// judged by their least and greatest size, then N_t is at least one more. The cheapest rising sequence of empty
/// rooms therefore bounds the makespan. All of this is in integers.
pub(super) const WASTE: PruningRule = "waste";

/// The Lagrangian bound from prices for jobs and batches. `patterns/prices.rs` derives it and its rounding error.
pub(super) const PRICES: PruningRule = "prices";

/// In the search over batches, the jobs that are left at a level need as many further batches as two dual feasible
/// functions say. If the next batch takes so little of their weight that the rest still needs that many, the level
/// needs one more. Weights are rounded down to integers.
pub(super) const RESIDUAL: PruningRule = "residual";

/// Two states of one layer with the same jobs left have used equally many batches and the same volume, so they have
/// the same completions at the same cost. Only the one that has spent less time is kept.
pub(super) const MERGING: PruningRule = "merging";

/// If a job that the next batch passed over would still fit it, move it there. The batch is led by the longest job
/// left, so it gets no longer, and neither does the batch that loses the job.
///
/// This move and the two swaps raise no total, so they keep within any limits on the totals. Each gives the batch
/// one more job of an earlier kind and changes only later kinds, so they cannot cycle, and some best schedule
/// allows none of them.
pub(super) const MAXIMAL_BATCH: PruningRule = "maximal batch";

/// If a job that was passed over is at least as large as a later follower and would fit in its place, swap the two.
/// The follower is no longer and no larger than that job, so the other batch still fits and gets no longer.
pub(super) const SWAP_ONE: PruningRule = "swap one";

/// If a job that fitted was passed over, and all later followers together are no larger, swap it for all of them.
/// None of them is longer than that job, so the other batch still fits and gets no longer.
pub(super) const SWAP_ALL: PruningRule = "swap all";
