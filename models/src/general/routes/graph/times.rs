//! The times and the cost of the batches, kept up from each change only as far as it reaches.
//!
//! Most moves are refused, so the timing gives one up as soon as it cannot be taken. Without calendars and longest
//! waits, an end is the length of a longest path, and most costs are convex in the ends. Each batch then passes a
//! delay on to the jobs whose longest paths run through it, and their slopes add up to its *flow*. The change so
//! far, plus each waiting batch's flow times its shift, is a lower bound on the change in the end. Under other
//! rules, a move is given up only once nothing is still moving earlier.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::batches::{Batches, NONE};
use crate::calendar::NEVER;
use crate::features::Features;
use crate::general::plant::{Cost, Form, Item, Load, MachineState, Plant, Tally};

/// The rules under which costs are not convex in the lengths of the paths.
const NOT_CONVEX: Features = Features::CALENDARS.union(Features::MAX_WAITS);
/// A batch that longest waits put off more often in one move is taken to be on a circle of them.
const MOST_PUSHES: u8 = 10;
/// The end of an item that is in no batch.
const ABSENT: i64 = -NEVER;
/// The cause of a start that is the batch before on the machine. Other causes are an item, or `NONE`.
const MACHINE: usize = NONE - 1;
/// The work of timing a batch, and of finding its flow.
const VISIT_WORK: u64 = 12;
const FLOW_WORK: u64 = 3;
/// Flows are found again after so many times the work that this takes. Until then they may be out of date, which
/// at worst refuses a good move.
const FLOW_PATIENCE: u64 = 6;

#[derive(Clone, Copy)]
struct Timed {
    start: i64,
    end: i64,
    /// The earliest start that the longest waits after it allow.
    push: i64,
    cause: usize,
    /// Of the batch and its setup.
    cost: Cost,
}

const UNTIMED: Timed = Timed { start: 0, end: ABSENT, push: ABSENT, cause: NONE, cost: 0 };

/// A batch's part in the move that is being timed.
#[derive(Clone, Copy, Default)]
struct Mark {
    is_queued: bool,
    is_saved: bool,
    /// Whether it was edited, or under rules that are not convex, may come to start earlier.
    is_open: bool,
    pushes: u8,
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
    is_convex: bool,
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
    /// By key, tie and batch, packed into one number.
    queue: BinaryHeap<Reverse<i128>>,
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
            is_convex: !plant.has(NOT_CONVEX)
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
            queue: BinaryHeap::new(),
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
        // The keys are valid starts, so one pass from them finds no wait too long.
        for (batch, node) in batches.nodes.iter().enumerate() {
            let waits =
                |&item: &usize| plant.successors(item).iter().any(|&next| plant.items[next].max_wait < NEVER);
            times.timed.push(Timed {
                push: if node.items.iter().any(waits) { node.key } else { ABSENT },
                ..UNTIMED
            });
            times.marks.push(Mark { is_saved: true, ..Mark::default() });
            times.saved.push((batch, UNTIMED));
        }
        times.flows.resize(batches.nodes.len(), 0.0);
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
        self.queue.drain().for_each(|Reverse(rank)| self.marks[rank as u32 as usize] = Mark::default());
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
        if self.is_convex && self.are_flows_stale && self.work >= self.flows_due {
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
                self.enqueue(batches, batch, true);
            }
        }
        for item in batches.dropped() {
            self.set_end(batches, item, ABSENT);
        }
    }

    /// A batch forgets its push when it is first timed in a move. The waits after it renew the push if need be.
    #[inline]
    fn save(&mut self, batch: usize) {
        if !std::mem::replace(&mut self.marks[batch].is_saved, true) {
            self.saved.push((batch, self.timed[batch]));
            self.timed[batch].push = ABSENT;
        }
    }

    #[inline]
    fn enqueue(&mut self, batches: &Batches<'_>, batch: usize, is_open: bool) {
        let mark = &mut self.marks[batch];
        self.open += usize::from(is_open && !mark.is_open);
        mark.is_open |= is_open;
        if !std::mem::replace(&mut mark.is_queued, true) {
            let node = &batches.nodes[batch];
            self.queue.push(Reverse(i128::from(node.key) << 64 | i128::from(node.tie) << 32 | batch as i128));
        }
    }

    /// Tells a batch that something that it waits for has moved by `shift`.
    #[inline]
    fn notify(&mut self, batches: &Batches<'_>, batch: usize, source: usize, shift: i64) {
        if self.is_convex && self.timed[batch].cause == source {
            let expected = self.flows[batch] * shift as f64;
            self.marks[batch].expected += expected;
            self.expected += expected;
        } else if self.is_convex && shift < 0 {
            // Something else holds it where it is.
            return;
        }
        self.enqueue(batches, batch, !self.is_convex && shift < 0);
    }

    fn propagate(&mut self, batches: &Batches<'_>, before: &Totals, slack: f64) -> Option<()> {
        while let Some(Reverse(rank)) = self.queue.pop() {
            let batch = rank as u32 as usize;
            self.save(batch);
            let mark = &mut self.marks[batch];
            self.open -= usize::from(std::mem::take(&mut mark.is_open));
            self.expected -= std::mem::take(&mut mark.expected);
            mark.is_queued = false;
            self.visit(batches, batch)?;
            let is_known = self.open == 0 && !(self.has_peak_fallen && self.plant.form == Form::Mixed);
            if is_known && self.rise_since(before) + self.expected > slack && !self.queue.is_empty() {
                return None;
            }
        }
        Some(())
    }

    #[inline]
    fn visit(&mut self, batches: &Batches<'_>, batch: usize) -> Option<()> {
        let (plant, node, old) = (self.plant, &batches.nodes[batch], self.timed[batch]);
        self.work += VISIT_WORK + node.items.len() as u64;
        let (mut release, mut cause) = (node.load.release.max(old.push), NONE);
        for &item in &node.items {
            for &before in plant.predecessors(item) {
                let ready = self.ends[before] + plant.items[item].wait;
                (release, cause) = if ready > release { (ready, before) } else { (release, cause) };
            }
        }
        let state = match batches.nodes.get(node.previous) {
            Some(previous) => {
                MachineState { family: previous.load.family, free: self.timed[node.previous].end.max(0) }
            }
            None => plant.first_states[node.machine],
        };
        let placement = plant.place(node.machine, state, &Load { release, ..node.load })?;
        let (start, end) = (placement.start, placement.after.free);
        let cause = if start > release { MACHINE } else { cause };
        let cost = if self.has_batch_costs { plant.batch_cost(node.load.length, placement.setup) } else { 0 };
        self.totals.tally.sum += cost - old.cost;
        self.timed[batch] = Timed { start, end, cause, cost, ..old };
        if end != old.end && node.next != NONE {
            self.notify(batches, node.next, MACHINE, if old.end == ABSENT { 0 } else { end - old.end });
        }
        for &item in &node.items {
            if self.ends[item] != end {
                self.set_end(batches, item, end);
            }
        }
        if self.is_convex { Some(()) } else { self.keep_longest_waits(batches, batch, start != old.start) }
    }

    fn keep_longest_waits(&mut self, batches: &Batches<'_>, batch: usize, has_moved: bool) -> Option<()> {
        let (plant, start) = (self.plant, self.timed[batch].start);
        for &item in batches.nodes[batch].items.iter().filter(|&&item| plant.items[item].max_wait < NEVER) {
            for &before in plant.predecessors(item).iter().filter(|&&before| batches.holds(before)) {
                let (earlier, least_end) = (batches.batch_of[before], start - plant.items[item].max_wait);
                if self.ends[before] < least_end {
                    self.save(earlier);
                    self.marks[earlier].pushes += 1;
                    (self.marks[earlier].pushes <= MOST_PUSHES).then_some(())?;
                    self.timed[earlier].push = least_end - batches.nodes[earlier].load.length;
                    self.enqueue(batches, earlier, false);
                } else if has_moved && self.timed[earlier].push != ABSENT && !self.marks[earlier].is_saved {
                    self.enqueue(batches, earlier, true);
                }
            }
        }
        Some(())
    }

    #[inline]
    fn set_end(&mut self, batches: &Batches<'_>, item: usize, end: i64) {
        let (plant, old) = (self.plant, std::mem::replace(&mut self.ends[item], end));
        self.saved_ends.push((item, old));
        for &next in plant.successors(item).iter().filter(|&&next| batches.holds(next)) {
            let waiting = &self.timed[batches.batch_of[next]];
            if !self.is_convex || waiting.cause == item || end + plant.items[next].wait > waiting.start {
                self.notify(batches, batches.batch_of[next], item, end - old);
            }
        }
        let own = &plant.items[item];
        if !own.ends_job {
            return;
        }
        let cost = |end: i64| if end == ABSENT { 0 } else { own.cost(end) };
        self.totals.tally.sum += cost(end) - cost(old);
        if plant.form != Form::Sum {
            self.totals.excess += self.excess(own, end) - self.excess(own, old);
            let Tally { lateness, makespan, .. } = &mut self.totals.tally;
            self.has_peak_fallen |= end < old && (old - own.due == *lateness || old == *makespan);
            (*lateness, *makespan) = ((*lateness).max(end - own.due), (*makespan).max(end));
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

    /// Each batch hangs from the cause of its start. The slopes are added up from the leaves of that forest.
    fn find_flows(&mut self, batches: &Batches<'_>) {
        let plant = self.plant;
        self.flows.fill(0.0);
        for &item in self.last_items.iter().filter(|&&item| batches.holds(item)) {
            let (own, end) = (&plant.items[item], self.ends[item]);
            self.flows[batches.batch_of[item]] += match plant.form {
                Form::Maximum => f64::from(end - own.due > self.target),
                _ => {
                    (own.rate + if end > own.due { own.weight } else { 0 }).min(i64::MAX.into()) as i64 as f64
                }
            };
        }
        self.children.clear();
        self.children.resize(self.timed.len(), (NONE, 0));
        for batch in 0..self.timed.len() {
            let parent = match self.timed[batch].cause {
                NONE => NONE,
                MACHINE => batches.nodes[batch].previous,
                item => batches.batch_of[item],
            };
            self.children[batch].0 = parent;
            self.children.get_mut(parent).into_iter().for_each(|own| own.1 += 1);
        }
        for mut batch in 0..self.timed.len() {
            while let (parent, 0) = self.children[batch]
                && parent != NONE
            {
                self.flows[parent] += self.flows[batch];
                self.children[batch].0 = NONE;
                self.children[parent].1 -= 1;
                batch = parent;
            }
        }
        let work = FLOW_WORK * self.timed.len() as u64;
        self.work += work;
        (self.flows_due, self.are_flows_stale) = (self.work + FLOW_PATIENCE * work, false);
    }
}

#[cold]
#[inline(never)]
fn wide_to_float(cost: Cost) -> f64 {
    cost as f64
}
