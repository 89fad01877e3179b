//! Times the batches that a change reaches, the earliest first.

use super::{ABSENT, MACHINE, Mark, Timed, Times, Totals};
use crate::general::plant::{Form, Load, MachineState, Tally};
use crate::general::routes::graph::batches::{Batches, NONE};

/// A batch that is timed more often in one move is taken to be on a circle of longest waits.
const MOST_VISITS: u8 = 16;
/// A move that has shifted more batches than this is followed only while it promises a gain.
const WIDEST_TRIAL: usize = 500;
/// The work of timing a batch.
const VISIT_WORK: u64 = 12;

impl Times<'_> {
    /// Keeps a batch's old timing, and says whether it may be timed once more.
    #[inline]
    pub(super) fn save(&mut self, batch: usize) -> bool {
        let visits = &mut self.marks[batch].visits;
        if *visits == 0 {
            self.saved.push((batch, self.timed[batch]));
        }
        *visits = visits.saturating_add(1);
        *visits <= MOST_VISITS
    }

    #[inline]
    pub(super) fn enqueue(&mut self, batches: &Batches<'_>, batch: usize, may_fall: bool, is_open: bool) {
        let mark = &mut self.marks[batch];
        self.open += usize::from(is_open && !mark.is_open);
        (mark.may_fall, mark.is_open) = (mark.may_fall | may_fall, mark.is_open | is_open);
        if !std::mem::replace(&mut mark.is_queued, true) {
            self.queue.push(batches, batch);
        }
    }

    /// Tells a batch that something that it waits for has moved by `shift`.
    #[inline]
    fn notify(&mut self, batches: &Batches<'_>, batch: usize, source: usize, shift: i64) {
        if self.timed[batch].cause == source {
            let expected = self.flows[batch] * shift as f64;
            self.marks[batch].expected += expected;
            self.expected += expected;
        } else if shift < 0 && !(self.has_calendars && self.timed[batch].cause == NONE) {
            // Something else holds it where it is.
            return;
        }
        self.enqueue(batches, batch, shift < 0, shift < 0 && !self.uses_flows);
    }

    pub(super) fn propagate(&mut self, batches: &Batches<'_>, before: &Totals, slack: f64) -> Option<()> {
        while let Some(batch) = self.queue.pop() {
            self.save(batch).then_some(())?;
            let mark = self.marks[batch];
            self.marks[batch] = Mark { visits: mark.visits, ..Mark::default() };
            self.open -= usize::from(mark.is_open);
            self.expected -= mark.expected;
            self.visit(batches, batch, mark.may_fall)?;
            let is_known = self.open == 0 && !(self.has_peak_fallen && self.plant.form == Form::Mixed);
            let must_gain = self.uses_flows && self.saved.len() > WIDEST_TRIAL && slack.is_finite();
            let most = if must_gain { -0.5 } else { slack };
            if is_known && self.rise_since(before) + self.expected > most && !self.queue.is_empty() {
                return None;
            }
        }
        Some(())
    }

    #[inline]
    fn visit(&mut self, batches: &Batches<'_>, batch: usize, may_fall: bool) -> Option<()> {
        let (plant, node, old) = (self.plant, &batches.nodes[batch], self.timed[batch]);
        self.work += VISIT_WORK + node.items.len() as u64;
        let (mut release, mut cause, mut pushed) = (node.load.release, NONE, ABSENT);
        for &item in &node.items {
            for &before in plant.predecessors(item) {
                let ready = self.ends[before] + plant.items[item].wait;
                if self.has_longest_waits && self.is_pushed_by(batches, before, batch) {
                    pushed = pushed.max(ready);
                } else if ready > release {
                    (release, cause) = (ready, before);
                }
            }
        }
        let (push, pusher) =
            if self.has_longest_waits { self.push_on(batches, batch) } else { (ABSENT, NONE) };
        let state = match batches.nodes.get(node.previous) {
            Some(previous) => {
                MachineState { family: previous.load.family, free: self.timed[node.previous].end.max(0) }
            }
            None => plant.first_states[node.machine],
        };
        let least = release.max(push).max(if may_fall { ABSENT } else { pushed });
        let placement = plant.place(node.machine, state, &Load { release: least, ..node.load })?;
        let (start, end, set_up) = (placement.start, placement.after.free, state.free + placement.setup.time);
        let pusher = if push > release.max(set_up) { pusher } else { NONE };
        let cause = if start == release {
            cause
        } else if start == set_up {
            MACHINE
        } else {
            NONE
        };
        let cost = if self.has_batch_costs { plant.batch_cost(node.load.length, placement.setup) } else { 0 };
        self.totals.tally.sum += cost - old.cost;
        self.timed[batch] = Timed { start, end, pusher, cause, cost };
        if end != old.end && node.next != NONE {
            self.notify(batches, node.next, MACHINE, if old.end == ABSENT { 0 } else { end - old.end });
        }
        for &item in &node.items {
            if self.ends[item] != end {
                self.set_end(batches, item, end);
            }
        }
        if self.has_longest_waits {
            self.keep_longest_waits(batches, batch, may_fall);
        }
        Some(())
    }

    /// Whether an item's batch is pushed by an item of another.
    #[inline]
    fn is_pushed_by(&self, batches: &Batches<'_>, item: usize, batch: usize) -> bool {
        let pusher = self.timed.get(batches.batch_of[item]).map_or(NONE, |timed| timed.pusher);
        batches.batch_of.get(pusher) == Some(&batch)
    }

    /// The earliest start that the longest waits after a batch allow, and the item that has that wait.
    fn push_on(&self, batches: &Batches<'_>, batch: usize) -> (i64, usize) {
        let (plant, node, mut push) = (self.plant, &batches.nodes[batch], (ABSENT, NONE));
        for &next in node.items.iter().flat_map(|&item| plant.successors(item)) {
            let start = self.timed.get(batches.batch_of[next]).map_or(ABSENT, |timed| timed.start);
            push = push.max((start - plant.items[next].max_wait - node.load.length, next));
        }
        push
    }

    /// Has the batches around one timed again where a wait between them is too long, too short, or no longer a push.
    fn keep_longest_waits(&mut self, batches: &Batches<'_>, batch: usize, may_fall: bool) {
        let (plant, Timed { start, end, .. }) = (self.plant, self.timed[batch]);
        for &item in &batches.nodes[batch].items {
            for &before in plant.predecessors(item).iter().filter(|&&before| batches.holds(before)) {
                let spare = self.ends[before] + plant.items[item].max_wait - start;
                if spare < 0 || (spare > 0 && may_fall && self.is_pushed_by(batches, before, batch)) {
                    self.enqueue(batches, batches.batch_of[before], spare > 0, spare > 0);
                }
            }
            for &next in plant.successors(item).iter().filter(|&&next| batches.holds(next)) {
                if self.timed[batches.batch_of[next]].start < end + plant.items[next].wait {
                    self.enqueue(batches, batches.batch_of[next], false, false);
                }
            }
        }
    }

    #[inline]
    pub(super) fn set_end(&mut self, batches: &Batches<'_>, item: usize, end: i64) {
        let (plant, old) = (self.plant, std::mem::replace(&mut self.ends[item], end));
        self.saved_ends.push((item, old));
        for &next in plant.successors(item).iter().filter(|&&next| batches.holds(next)) {
            let waiting = &self.timed[batches.batch_of[next]];
            let may_jump = self.has_calendars && end < old && waiting.cause == NONE;
            if may_jump || waiting.cause == item || end + plant.items[next].wait > waiting.start {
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
}
