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

/// With equal times, the question is whether the jobs fit K batches. Those have K capacities less the jobs' volume
/// empty in all, so none of them has more than that empty.
pub(super) const EMPTY_ROOM: PruningRule = "empty room";

/// Of three items that each exist once, at most one batch holds two or more, since two such batches would need four.
pub(super) const SUBSET_ROW: PruningRule = "subset row";

/// Give the rows of a packing LP any prices, those of its cuts at most 0. The batches of a packing keep to all rows,
/// so together they are worth at least the priced right-hand sides. If that exceeds K times the most that one batch
/// can be worth, K batches are too few. Prices are whole numbers, and small enough for every sum to be exact.
pub(super) const PACKING_PRICES: PruningRule = "packing prices";

/// Either some batch holds an item of each of two types, or none does. In the first case one item of each is merged
/// into a new one, which has the conflicts of both. In the second the two types conflict. No packing is lost.
pub(super) const PAIR_BRANCHING: PruningRule = "pair branching";

/// If no three jobs fit a batch, a schedule is a matching, and each pair saves its shorter job's time. Give jobs and
/// odd sets of jobs prices of at least 0, such that no pair saves more than the prices of its two jobs and of the sets
/// that hold both. A set of 2k + 1 jobs holds at most k pairs. So no schedule saves more than the jobs' prices plus k
/// times each set's. All of this is in integers.
pub(super) const MATCHING: PruningRule = "matching";
