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

/// If batches stay together, a schedule is at least as long as any path that runs through the first few batches, along
/// one stage for all the middle ones, and through the last few. Under `consistent` the path has only the middle, with
/// the least head and tail of its stage. So the schedule is at least a weighted mean of such paths, which is a sum of
/// each batch's weighted times. Give each job any price. That sum is then all the prices less each batch's gain, and
/// no batch gains more than the best for its place. The middle has at least the batches that the sizes and the count
/// of the jobs demand, and at most one for each job.
pub(super) const PARTITION: PruningRule = "partition bound";

/// A batch's weighted time never falls when a job joins. So further jobs add no more to its gain than their prices,
/// which are at most the highest ones for the places left, and the highest price for a size times the room left.
pub(super) const BATCH_GAIN: PruningRule = "gain of a batch";

/// In a schedule of a given makespan, a stage ends each batch at least its jobs' longest tail before that makespan, and
/// before the next batch starts. The jobs before the batch need the least head and their [`STAGE_WORK`]. If no choice of
/// the last few batches leaves them that much time, every schedule is longer. The same holds with time reversed.
pub(super) const LAST_BATCHES: PruningRule = "last batches";
