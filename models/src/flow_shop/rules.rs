//! The rules by which the exact searches drop schedules, each with its argument.

use crate::pruning::PruningRule;

/// Take the jobs that need at least some time before a stage (their head) and at least some time after it (their
/// tail). The stage cannot start them before that head, needs at least their [`STAGE_WORK`], and the last of them
/// still has its tail to go. For weighted completion it is the better of [`FLUID`] and [`EACH_ALONE`] at the root.
pub(super) const SINGLE_STAGE: PruningRule = "single-stage bound";

/// For any time t, the jobs that take at least t at a stage fill at least so many batches, by their size and by
/// their number, and each of these batches lasts at least t. Filling batches longest job first, with jobs split
/// between them, has just that many for every t, so no batching takes less time in all.
pub(super) const STAGE_WORK: PruningRule = "stage work";

/// Give each job its share of a batch as a width. A schedule then lays each job's area, its width times its time,
/// within a strip of width 1, and the job ends at least half its time after the area's mean moment. The weighted
/// sum of those moments is least if the areas fill the whole width, one after another in Smith's order.
pub(super) const FLUID: PruningRule = "fluid bound";

/// No job ends earlier than it would if it came next and alone.
pub(super) const EACH_ALONE: PruningRule = "each job alone";

/// Whichever batch comes next takes at least the shortest time left at each stage, so the following stage cannot
/// start it any sooner. The same holds backwards for the batch that comes last.
pub(super) const SHORTEST_TIME: PruningRule = "shortest time left";

/// Take two nodes with the same jobs left. If the first frees no stage more than d later than the second, for a d of
/// either sign, any sequence of those jobs ends each of them at most d later after the first. So the second goes if
/// the first's cost, with d for each unit of weight left, is no higher. For the makespan, it goes if d and the like
/// figure for the back add up to at most 0. The first has been searched to its end, as it is no ancestor.
pub(super) const DOMINANCE: PruningRule = "dominance";

/// Batches that stay together are the jobs of an ordinary flow shop. There the first stage can take the order of the
/// second: if it runs two neighbours the other way round, swapping them delays only the one that the second stage
/// takes later, and that one is still ready when the other was. Reversing time gives the same for the last two
/// stages under the makespan (Conway, Maxwell and Miller).
pub(super) const SHARED_ORDER: PruningRule = "shared order";

/// If no two jobs fit together, batches cannot change from stage to stage.
pub(super) const SINGLE_JOBS: PruningRule = "single jobs";
