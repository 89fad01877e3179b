//! The rules by which the exact methods drop schedules, each with its argument.
//!
//! A family's *profile* is the falling list of its batch weights. One profile *dominates* another if its first k
//! batches weigh at least as much for every k. Put its batches in the other's places: at no time is less weight
//! done, so the cost does not rise, and it falls unless the two are equal.
//!
//! The rules on batches hold together. Take a best schedule. Among the packings of a family that have its profile,
//! take the greatest, where packings are compared batch by batch, and batches by weight and then by their falling
//! lists of sizes. Each exchange below would give a profile that dominates, or the same profile and a greater
//! packing. So this packing allows none of them.

use crate::pruning::PruningRule;

/// A load is a sum of sizes, and so a multiple of their greatest common divisor. The capacity may thus be rounded
/// down to such a multiple.
pub(super) const USABLE_CAPACITY: PruningRule = "usable capacity";

/// A family's first k batches fit k times the capacity, so they weigh no more than the jobs that fill that room by
/// falling weight ÷ size, the last of them in part. The profile of these fillings dominates every real one.
pub(super) const SPLIT_JOBS: PruningRule = "split jobs";

/// Yang's Lemma 1. If the m largest jobs of a family fit together, any m do. A batch with fewer could take a job
/// from the family's last batch at no cost, so some best schedule has at most ⌈jobs ÷ m⌉ batches of the family.
pub(super) const BATCH_COUNT: PruningRule = "batch count";

/// Closing idle time delays no job. So in some best schedule each batch starts at a sum of batch times, in which no
/// family counts more often than it has batches.
pub(super) const START_TIMES: PruningRule = "start times";

/// Order a family's sets of jobs by weight, and those of equal weight by the first job that only one of them has. Keep
/// the times of a best schedule, and among its packings take the greatest, compared batch by batch. No two of its
/// batches can exchange jobs so that both fit and the earlier one becomes greater: no weight would move back, and the
/// packing would be greater. A batch is thus needed only if each other job is in a batch that allows no such exchange
/// with it. All batches but the last are maximal, so this packing also keeps to the batch count.
pub(super) const PAIR_EXCHANGE: PruningRule = "pair exchange";

/// Share each batch out among its jobs: evenly, by size or by weight. The shares of the jobs in a family's first k
/// batches add up to k. So k is at least the sum of the least shares of the jobs that must be in those batches, and at
/// most the sum of the greatest shares of the jobs that may.
pub(super) const BATCH_RANKS: PruningRule = "batch ranks";

/// Whatever the packings, it is best to run the batches without idle time by falling ratio, and those of equal ratio
/// by family. A batch then starts when just those batches of the other families are done that precede it in this order.
pub(super) const SMITH_STARTS: PruningRule = "Smith starts";

/// With SPF's job rows priced out, any schedule costs the sum of the prices less the profits of its batches. Those
/// batches do not overlap, so their profits add up to no more than the longest path over each slot's best batch.
pub(super) const LONGEST_PATH: PruningRule = "longest path";

/// A family's first k batches weigh no more than the best knapsack of k times the capacity. The *ideal* profile
/// with these sums dominates every real one, so the ideal profiles of all families give a bound.
pub(super) const KNAPSACK_PROFILE: PruningRule = "knapsack profile";

/// A real profile that equals the ideal one dominates all others, so every best schedule has it.
pub(super) const IDEAL_REACHED: PruningRule = "ideal reached";

/// A complete shortlist holds the family's profile in every best schedule. The profile whose first k batches weigh
/// the most that any on the list do dominates them all, and so serves as the ideal one.
pub(super) const SHORTLIST_IDEAL: PruningRule = "shortlist ideal";

/// A schedule costs at least the Lagrangian bound plus the reduced costs of its families' profiles, as
/// `auto/prices.rs` shows. A best schedule costs no more than the cutoff. So none of its profiles exceeds its
/// family's least reduced cost by more than the gap that remains when every family has its least.
pub(super) const REDUCED_COST: PruningRule = "reduced cost";

/// The Lagrangian bound is lowered by the most that rounding can add, which `auto/prices.rs` derives. This is no
/// rule that could be off, but the audit shows that it is needed.
pub(super) const ROUNDING_MARGIN: PruningRule = "rounding margin";

/// A job's price may be raised by a *lift* for as long as no batch with the job, on a given line of the envelope or
/// a later one, gets a negative reduced cost. Jobs are lifted one at a time, each against the lifts before. Later
/// batches are lighter, and so lie on the same line or later ones: the lifts of the jobs left add up to a lower
/// bound on their reduced cost.
pub(super) const LIFTED_PRICES: PruningRule = "lifted prices";

/// The envelope c(W) is concave, so between two weights c(W) − s·W is least at one of them, for any slope s. That
/// gives a lower bound on a batch's reduced cost which is linear in its jobs, and a knapsack bounds what the jobs
/// not yet chosen can take off it.
pub(super) const CHORD: PruningRule = "chord";

/// By Smith's rule a family's batches run by falling weight. Those of equal weight can change places at no cost,
/// and the greatest packing has them by falling size of their largest job.
pub(super) const BATCH_ORDER: PruningRule = "batch order";

/// Jobs of one size run by falling weight, since swapping two of them keeps every load.
pub(super) const JOB_ORDER: PruningRule = "job order";

/// No job of a later batch fits into a batch, since moving it there would bring its weight forward. In particular,
/// the jobs of size 0 are all in the first batch.
pub(super) const MAXIMAL_BATCH: PruningRule = "maximal batch";

/// No job of a later batch that is larger and at least as heavy as a job of this batch fits in its place. The
/// smaller job would fit where the larger one was, and no weight would move back.
pub(super) const JOB_EXCHANGE: PruningRule = "job exchange";

/// The same holds for a later job that is at least as large and as heavy as several jobs of the batch together.
pub(super) const SUBSET_EXCHANGE: PruningRule = "subset exchange";

/// Of two ways to batch the same remaining jobs, one whose profile the other's dominates is not needed: the
/// exchange would lower the cost, or leave the family's profile as it is.
pub(super) const PROFILE_DOMINANCE: PruningRule = "profile dominance";

/// The cost is a sum of terms for single families and for pairs. Charge half of each pair to either family, and let
/// each profile meet the partners that suit it best. No choice costs less than the sum of each family's least
/// charge, so a profile goes if its own charge would bring that sum to the cutoff.
pub(super) const PAIR_BOUND: PruningRule = "pair bound";

/// Goldstein's dead-end elimination. A profile goes if another of its family, which stays, is no worse even when
/// every other family takes the profile that favours the first the most.
pub(super) const DEAD_END: PruningRule = "dead end";
