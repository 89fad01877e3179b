//! The times and the cost of the batches, kept up from each change only as far as it reaches.
//!
//! A batch starts no sooner than what it waits for allows, nor than the longest waits after it do. Where one of those
//! decides, the later item *pushes* it. A batch that may come to start earlier disregards the batches that it pushes,
//! which then follow it. That may leave a batch later than it need be, but never breaks a rule.
//!
//! Most moves are refused, so the timing gives one up as soon as it cannot be taken. Each batch passes a delay on to
//! the jobs whose longest paths run through it, and their costs' slopes add up to its *flow*. The change so far, plus
//! each waiting batch's flow times its shift, foretells the change in the end. Where costs are convex in the lengths
//! of the paths, it is a lower bound on that. Without flows, a move is given up once nothing is still moving earlier.

mod flows;
mod propagation;

use super::batches::{Batches, NONE};
use super::queue::Queue;
use crate::calendar::NEVER;
use crate::features::Features;
use crate::general::plant::{Cost, Form, Item, Plant, Tally};

/// Under these rules flows may refuse a good move, so they are used only for more than so many items.
const NOT_CONVEX: Features = Features::CALENDARS.union(Features::MAX_WAITS);
const MOST_ITEMS_WITHOUT_FLOWS: usize = 60;
/// The end of an item that is in no batch.
const ABSENT: i64 = -NEVER;
/// The cause of a start that is the batch before on the machine. Other causes are an item, or `NONE`.
const MACHINE: usize = NONE - 1;

#[derive(Clone, Copy)]
struct Timed {
    start: i64,
    end: i64,
    /// The item that pushes it, or `NONE`.
    pusher: usize,
    cause: usize,
    /// Of the batch and its setup.
    cost: Cost,
}

const UNTIMED: Timed = Timed { start: ABSENT, end: ABSENT, pusher: NONE, cause: NONE, cost: 0 };

/// A batch's part in the move that is being timed.
#[derive(Clone, Copy, Default)]
struct Mark {
    is_queued: bool,
    /// Whether it may come to start earlier, and whether the move must not be given up before it is timed.
    may_fall: bool,
    is_open: bool,
    visits: u8,
    /// Its share of the expected change.
    expected: f64,
}

#[derive(Clone, Copy)]
struct Totals {
    tally: Tally,
    /// The sum of the jobs' lateness past the target.
    excess: Cost,
}

pub(crate) struct Times<'a> {
    plant: &'a Plant<'a>,
    uses_flows: bool,
    has_calendars: bool,
    has_longest_waits: bool,
    has_batch_costs: bool,
    timed: Vec<Timed>,
    marks: Vec<Mark>,
    flows: Vec<f64>,
    /// By item.
    ends: Vec<i64>,
    last_items: Vec<usize>,
    totals: Totals,
    /// Where the objective is a largest lateness, the energy is the excess over this.
    target: i64,
    queue: Queue,
    open: usize,
    expected: f64,
    /// Whether a job that had the largest lateness or the last end has come to end earlier.
    has_peak_fallen: bool,
    saved: Vec<(usize, Timed)>,
    saved_ends: Vec<(usize, i64)>,
    /// The work at which the flows are next due, if the plan has changed by then.
    flows_due: u64,
    are_flows_stale: bool,
    children: Vec<(usize, u32)>,
    pub(crate) work: u64,
}

impl<'a> Times<'a> {
    /// Times batches that were just made, unless they break a rule.
    pub(crate) fn new(plant: &'a Plant<'a>, batches: &mut Batches<'_>) -> Option<Self> {
        let costs = &plant.costs;
        let mut times = Self {
            plant,
            has_calendars: plant.has(Features::CALENDARS),
            has_longest_waits: plant.has(Features::MAX_WAITS),
            uses_flows: (!plant.has(NOT_CONVEX) || plant.items.len() > MOST_ITEMS_WITHOUT_FLOWS)
                && plant.form != Form::Mixed
                && plant.items.iter().all(|item| item.penalty == 0),
            has_batch_costs: costs.batch + costs.length + costs.setup_time + costs.setup_cost > 0,
            timed: Vec::new(),
            marks: Vec::new(),
            flows: Vec::new(),
            ends: vec![ABSENT; plant.items.len()],
            last_items: (0..plant.items.len()).filter(|&item| plant.items[item].ends_job).collect(),
            totals: Totals { tally: plant.past, excess: 0 },
            target: NEVER,
            queue: Queue::new(batches)?,
            open: 0,
            expected: 0.0,
            has_peak_fallen: false,
            saved: Vec::new(),
            saved_ends: Vec::new(),
            flows_due: 0,
            are_flows_stale: true,
            children: Vec::new(),
            work: 0,
        };
        // The keys are the earliest starts, so one pass from them settles every wait.
        times.timed.extend(batches.nodes.iter().map(|node| Timed { start: node.key, ..UNTIMED }));
        times.marks.resize(batches.nodes.len(), Mark::default());
        times.flows.resize(batches.nodes.len(), 0.0);
        batches.touched.clear();
        (0..batches.nodes.len()).for_each(|batch| times.enqueue(batches, batch, false, false));
        times.settle(batches, f64::INFINITY).then_some(times)
    }

    #[inline]
    pub(crate) fn end_of(&self, item: usize) -> i64 {
        self.ends[item]
    }

    pub(crate) fn cost(&self) -> Cost {
        self.plant.costs.total(self.totals.tally)
    }

    pub(crate) fn aim_at(&mut self, target: i64) {
        self.target = target;
        let excess = |&item: &usize| self.excess(&self.plant.items[item], self.ends[item]);
        self.totals.excess = self.last_items.iter().map(excess).sum();
        (self.are_flows_stale, self.flows_due) = (true, 0);
    }

    #[inline]
    fn excess(&self, item: &Item, end: i64) -> Cost {
        (end - item.due - self.target).max(0).into()
    }

    #[inline]
    fn rise_since(&self, before: &Totals) -> f64 {
        let (now, costs) = (&self.totals, &self.plant.costs);
        let rise = match self.plant.form {
            Form::Sum => now.tally.sum - before.tally.sum,
            Form::Maximum => now.excess - before.excess,
            Form::Mixed => costs.total(now.tally).saturating_sub(costs.total(before.tally)),
        };
        // The conversion from 128 bits is slow.
        i64::try_from(rise).map_or_else(|_| wide_to_float(rise), |rise| rise as f64)
    }

    /// Times the edits. Keeps them if they break no rule and add at most `slack` to the energy, and else undoes them.
    pub(crate) fn settle(&mut self, batches: &mut Batches<'_>, slack: f64) -> bool {
        let before = self.totals;
        self.begin(batches);
        let is_taken = self.propagate(batches, &before, slack).is_some() && {
            if self.has_peak_fallen && self.plant.form == Form::Mixed {
                self.find_peaks();
            }
            self.rise_since(&before) <= slack
        };
        self.queue.drain().for_each(|batch| self.marks[batch] = Mark::default());
        self.saved.iter().for_each(|&(batch, _)| self.marks[batch] = Mark::default());
        if is_taken {
            if self.has_peak_fallen && self.plant.form == Form::Maximum {
                self.find_peaks();
            }
            batches.commit(self.saved.iter().map(|&(batch, _)| (batch, self.timed[batch].start)));
            self.are_flows_stale = true;
        } else {
            self.saved.iter().for_each(|&(batch, timed)| self.timed[batch] = timed);
            self.saved_ends.iter().rev().for_each(|&(item, end)| self.ends[item] = end);
            self.totals = before;
            batches.undo();
        }
        self.saved.clear();
        self.saved_ends.clear();
        if self.uses_flows && self.are_flows_stale && self.work >= self.flows_due {
            self.find_flows(batches);
        }
        is_taken
    }

    fn begin(&mut self, batches: &mut Batches<'_>) {
        batches.close_empty();
        let count = batches.nodes.len();
        if self.timed.len() < count {
            self.timed.resize(count, UNTIMED);
            self.marks.resize(count, Mark::default());
            self.flows.resize(count, 0.0);
        }
        (self.open, self.expected, self.has_peak_fallen) = (0, 0.0, false);
        for &batch in &batches.touched {
            if batches.nodes[batch].items.is_empty() {
                self.save(batch);
                self.totals.tally.sum -= std::mem::replace(&mut self.timed[batch], UNTIMED).cost;
            } else {
                self.enqueue(batches, batch, true, true);
            }
        }
        for item in batches.dropped() {
            self.set_end(batches, item, ABSENT);
        }
    }

    fn find_peaks(&mut self) {
        let (plant, tally) = (self.plant, &mut self.totals.tally);
        (tally.lateness, tally.makespan) = (plant.past.lateness, plant.past.makespan);
        for &item in &self.last_items {
            tally.lateness = tally.lateness.max(self.ends[item] - plant.items[item].due);
            tally.makespan = tally.makespan.max(self.ends[item]);
        }
        self.work += self.last_items.len() as u64 / 2;
    }
}

#[cold]
#[inline(never)]
fn wide_to_float(cost: Cost) -> f64 {
    cost as f64
}
