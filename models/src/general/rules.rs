//! The rules by which the bounds and exact searches of one stage drop schedules, each with its argument.
//!
//! All of them rest on two facts. No term of the objective falls as an end rises. And `Plant::place` is monotone:
//! a batch that is free to begin earlier, or is shorter, ends no later and can still run.

use crate::features::Features;
use crate::pruning::PruningRule;

/// The rules that `Plant::add` and `Plant::place` hold in full. A rule below supports all of these unless it has
/// a list of its own.
pub(super) const ONE_STAGE: Features = Features::VERSION_1
    .difference(Features::STAGES)
    .union(Features::LATE_JOBS)
    .union(Features::MACHINE_TIME)
    .union(Features::SETUP_TIME)
    .union(Features::SETUP_COST)
    .union(Features::BATCHES)
    .union(Features::FACTORS)
    .union(Features::MISSING_DUES)
    .union(Features::CALENDARS)
    .union(Features::INITIAL)
    .union(Features::EVERY_BATCH)
    .union(Features::BANS)
    .union(Features::MACHINE_CHANGEOVERS)
    .union(Features::MACHINE_TIMES)
    .union(Features::MAX_TIMES)
    .union(Features::NOW)
    .union(Features::FIXED)
    .union(Features::OPERATIONS);

/// No waiting item ends before it would if it ran next on its best machine, reached by the quickest way through
/// the changeovers. So those ends give a bound, and an item that has none shows a dead end.
pub(super) const EARLIEST_ENDS: PruningRule = "each item's earliest end";

/// Under a largest lateness, the cutoff gives each item a deadline. The items that are due by some deadline need
/// their sizes times their times of capacity before then, and those over half the largest capacity cannot share.
pub(super) const DEADLINE_WORK: PruningRule = "the work before each deadline";

/// Take two partial plans of the same items whose machines are set up alike. If one has no machine free later and
/// no term higher, whatever completes the other completes it too, at no more cost.
pub(super) const DOMINANCE: PruningRule = "dominance between partial plans";

/// A batch does not leave out an item that it could take without a change in its timing, if the item can end no
/// cheaper elsewhere. Moving the item in only shortens the batch that it came from. That batch may also vanish, so
/// the rule holds only for the families whose batches are never of use as a step between two others.
pub(super) const FULL_BATCHES: PruningRule = "full batches";

/// A machine does not wait so long that some item could run alone before the next batch. The machine is the one
/// that is free first, so the item ends no later than it did. That needs equal times and hours on all machines,
/// and a batch that costs nothing and needs no setup.
pub(super) const NO_LONG_WAITS: PruningRule = "no long waits";
pub(super) const NO_LONG_WAITS_SUPPORTS: Features = Features::VERSION_1
    .union(Features::LATE_JOBS)
    .union(Features::FACTORS)
    .union(Features::MISSING_DUES)
    .union(Features::MAX_TIMES)
    .union(Features::NOW)
    .union(Features::OPERATIONS);

/// Without setups, the machine that is free first is not closed while all that are open are like it. It could
/// take over the remaining batches of any of them, and would end none later.
pub(super) const EQUAL_MACHINES: PruningRule = "equal machines";

/// Without setups, two equal machines can trade all their remaining batches if the one that is free first gets the
/// earlier start. So after it has been given a batch, no machine like it starts one sooner.
pub(super) const ORDERED_STARTS: PruningRule = "starts in order on equal machines";

/// The rules under which a batch that begins a step later ends a step later, and may begin at any time.
pub(super) const SWAPS_SUPPORT: Features =
    ONE_STAGE.difference(Features::CALENDARS).difference(Features::FIXED);

/// A batch does not hold an item if it has the time and the room for a harder one in its place, which would
/// otherwise end no sooner. The harder item is as large, as long and as urgent. So the other fits wherever that one
/// went, and loses no more than it gains. Every machine must allow both, with the same times.
pub(super) const EXCHANGES: PruningRule = "exchanges of items";

/// Let one machine be left and every item released. In a family whose items cannot share a batch, an item does not
/// come next if a shorter one is as urgent (Emmons, 1969). If they trade places, the setups stay, the batches
/// between them end sooner, and the longer item ends when the shorter did. The objective must be a sum.
pub(super) const SHORTER_FIRST: PruningRule = "shorter items first";

/// Let one machine be left and every item released. Under a largest lateness alone, a family's next batch holds its
/// item that is due first (Monma and Potts, 1989). Any other batch can move to just behind the one with that item.
/// It then ends no later than that one did, and is due no sooner. Without setups, that goes across families too.
pub(super) const EARLIEST_DUE_FIRST: PruningRule = "the earliest due date first";
pub(super) const EARLIEST_DUE_FIRST_SUPPORTS: Features = NO_LONG_WAITS_SUPPORTS
    .difference(Features::CHANGEOVERS)
    .union(Features::INITIAL)
    .union(Features::MACHINE_TIMES);

/// Where no items share a batch, two neighbours of a family can trade places if the second is released when the first
/// starts, and nothing else moves. They do so if that lowers the sums, or leaves them as they are and puts the one
/// that is due sooner first. Under a largest lateness alone only the latter counts, since it misses no deadline.
/// Each trade lowers the cost or the pairs that are out of order, so what remains of any plan has an order that costs
/// no more and allows none. A priced path need only stand for those.
///
/// In the search, no optimal plan has a pair that gains by a trade. On one machine the ties count too. Of the optimal
/// plans, take the one whose items are due latest, read from its end. [`DOMINANCE`] replaces only its beginning, while
/// a trade, or a move by [`EARLIEST_DUE_FIRST`], would put an item that is due later into a later place.
pub(super) const ORDERED_RUNS: PruningRule = "the order within a family's run";

/// Give each item any price. A schedule costs the sum of the prices, plus its costs less the prices on each
/// machine. The latter is at least the machine's cheapest path when items may run any number of times. The same
/// holds for what remains of a partial plan, also where an item's price is raised to its least cost, since it
/// then earns nothing on any path.
pub(super) const PRICES: PruningRule = "the Lagrangian bound";

/// Each start is rounded down to the last of some chosen times. Every batch then ends no later and every step
/// from one batch to the next remains possible, so each schedule has a flow that costs no more.
pub(super) const ROUNDED_STARTS: PruningRule = "starts rounded down";

/// A machine's batches are one sequence. So if it runs some family of a set after the last chosen time, it enters
/// that set from an earlier batch, from its first state or from a family outside the set.
pub(super) const CONNECTED_FAMILIES: PruningRule = "connected families";

/// On one machine without releases or setups, batches may as well run in order of their earliest due dates. The
/// largest lateness is then the most by which the batches that hold a job due by some date last beyond that date.
/// So it is at least any weighted mean of those figures. Give each job a price. That mean is then the sum of the
/// prices and the batches' reduced costs, and each job is the first of at most one batch.
pub(super) const PREFIX_PRICES: PruningRule = "the Lagrangian bound on prefixes";

/// The jobs of a prefix that take at least some time are in batches that take as long and hold a job of that
/// prefix. Each family has at least as many of those as its sizes would fill if jobs could be divided.
pub(super) const LONG_BATCHES: PruningRule = "the number of long batches";

/// Each job runs once, so at most one batch holds two or more of any three jobs.
pub(super) const SUBSET_ROWS: PruningRule = "subset rows";
