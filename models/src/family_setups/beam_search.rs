//! The search over the tasks left in each family.
//!
//! It builds plans from their end, a span at a time. A state holds the tasks left, and the deadline by which they
//! must end for a lateness of 0. Of two states with the same tasks, the later deadline wins. When no task is left,
//! the lateness is minus the deadline. If the states with equally many tasks left outgrow the width, those with the
//! worst bounds are dropped, and the search is a heuristic with a bound.

use super::paths::Paths;
use super::rules::{LAGRANGIAN_BOUND, LONGER_SPAN, SPAN_ORDER, WORK_BOUND};
use super::shop::{Shop, Span};
use super::states::{Layer, State, Step, Steps};
use crate::run::Run;
use crate::search::beam::Beam;

/// The weight of the work bound beside the priced one when states are ranked, enough to break ties.
const TIE_BREAK: f64 = 1e-3;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 20;
/// What it costs to price a family or a span, and to store and merge a state.
const WORK_PER_PRICE: u64 = 10;
const WORK_PER_STATE: u64 = 80;
/// The states keep to this, so that a step's number fits its 32 bits, and to a share of the memory limit.
const MOST_BYTES: u64 = 1 << 32;
const MEMORY_SHARE: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// Keep the best states to the end.
    Plan,
    /// Lower the cutoff to the bound of any state that is dropped. Few states then outlast the widest layers, so
    /// the same work pays for a far greater width.
    Bound,
}

pub(super) struct Outcome {
    /// The best plan found, if it beats the cutoff given.
    pub(super) plan: Option<Vec<Span>>,
    /// No plan is better than this. It is at most the cutoff given.
    pub(super) bound: i64,
    pub(super) work: u64,
}

/// What a state has left of one family, if anything.
#[derive(Clone, Copy)]
struct Left {
    family: usize,
    /// The family's first task, and the end of those left.
    leader: usize,
    end: usize,
    /// The first task of the longest last span that is due no earlier than the deadline, or else `end`.
    fitting: usize,
    price: f64,
}

struct BeamSearch<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    paths: &'a Paths<'a>,
    aim: Aim,
    width: usize,
    /// By the number of tasks left.
    layers: Vec<Layer>,
    steps: Steps,
    beam: Beam<f64>,
    cutoff: i64,
    /// A state goes if its Lagrangian bound is above the first, or its work bound reaches the second.
    thresholds: (f64, i64),
    plan: Option<Vec<Span>>,
    work: u64,
    next_check: u64,
}

/// Seeks a plan that is better than `cutoff`. Returns `None` if it runs out of time or memory. No family may have
/// more tasks than 16 bits can count.
pub(super) fn beam_search(
    run: &Run<'_>,
    paths: &Paths<'_>,
    cutoff: i64,
    width: usize,
    aim: Aim,
) -> Option<Outcome> {
    let shop = paths.shop;
    let (deadline, mut root) = (shop.tasks.iter().map(|task| task.due).max()?, Layer::EMPTY);
    let step = Step { parent: 0, first: 0 };
    root.states.push(State { deadline, latest_due: deadline, bound: f64::MIN, rank: 0.0, step });
    let counts = shop.families.iter().map(|family| u16::try_from(family.tasks.len()).ok());
    root.counts = counts.collect::<Option<_>>()?;
    let mut search = BeamSearch {
        run,
        shop,
        paths,
        aim,
        width,
        layers: vec![Layer::EMPTY; shop.tasks.len()],
        steps: Steps::default(),
        beam: Beam::new(width),
        cutoff,
        thresholds: (f64::MAX, i64::MAX),
        plan: None,
        work: 0,
        next_check: 0,
    };
    search.layers.push(root);
    search.lower_cutoff(cutoff);
    let mut lefts = Vec::new();
    for tasks in (1..=shop.tasks.len()).rev() {
        search.steps.sweep(&mut search.layers);
        search.narrow(tasks);
        let layer = search.layers.pop()?;
        for (state, counts) in layer.states.iter().zip(layer.counts.chunks_exact(shop.families.len())) {
            if state.bound <= search.thresholds.0 {
                search.expand(state, counts, &mut lefts)?;
            }
        }
    }
    let dropped = search.beam.least_dropped().map_or(i64::MAX, |bound| paths.prices.whole(bound));
    Some(Outcome { plan: search.plan, bound: search.cutoff.min(dropped), work: search.work })
}

impl BeamSearch<'_> {
    fn lower_cutoff(&mut self, cutoff: i64) {
        self.cutoff = self.cutoff.min(cutoff);
        let pruning = self.shop.pruning;
        let cutoff = |rule| pruning.applies(rule).then(|| self.cutoff - i64::from(pruning.overdoes(rule)));
        self.thresholds = (
            cutoff(LAGRANGIAN_BOUND).map_or(f64::MAX, |cutoff| self.paths.prices.threshold(cutoff)),
            cutoff(WORK_BOUND).unwrap_or(i64::MAX),
        );
    }

    /// Whether there is still time and memory.
    fn may_go_on(&mut self) -> bool {
        if self.work < self.next_check {
            return true;
        }
        self.next_check = self.work + WORK_BETWEEN_STOP_CHECKS;
        let bytes = self.layers.iter().map(Layer::bytes).sum::<usize>() + self.steps.bytes();
        !self.run.is_done() && bytes as u64 <= MOST_BYTES.min(self.run.settings.memory_limit / MEMORY_SHARE)
    }

    fn narrow(&mut self, tasks: usize) {
        self.layers[tasks].narrow(&mut self.beam, self.thresholds.0, self.shop.pruning);
        if let (Aim::Bound, Some(bound)) = (self.aim, self.beam.least_dropped()) {
            self.lower_cutoff(self.paths.prices.whole(bound));
        }
    }

    /// A span that is due at this time or later can end at the deadline.
    fn fitting_due(&self, deadline: i64) -> i64 {
        let pruning = self.shop.pruning;
        if pruning.applies(LONGER_SPAN) {
            deadline - i64::from(pruning.overdoes(LONGER_SPAN))
        } else {
            i64::MAX
        }
    }

    /// The least price of a family's tasks left, if their last span is the fitting one or longer. The fitting one
    /// ends by the deadline, which has the price `until`. `left` may be that of a state with a later deadline.
    #[inline]
    fn price(&self, left: &Left, state: &State, fitting_due: i64, until: f64) -> f64 {
        let (shop, paths, end) = (self.shop, self.paths, left.end);
        if paths.last_due(end) < fitting_due {
            return paths.through(end);
        }
        let mut first = left.fitting;
        while first > left.leader && shop.due(first - 1, end) >= fitting_due {
            first -= 1;
        }
        let longer = paths.longer_than(first, end);
        if shop.due(first, end) > state.latest_due {
            return longer;
        }
        let start = state.deadline - shop.families[left.family].setup - shop.work(first..end);
        longer.min(paths.before(first) + (until - paths.prices.until(start)))
    }

    /// Lists what a state has left, and returns its time with one setup for each family.
    fn list(&self, state: &State, counts: &[u16], lefts: &mut Vec<Left>) -> i64 {
        let (shop, mut work) = (self.shop, 0);
        let (fitting_due, until) =
            (self.fitting_due(state.deadline), self.paths.prices.until(state.deadline));
        lefts.clear();
        for (family, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let leader = shop.families[family].tasks.start;
            let end = leader + usize::from(count);
            let mut left = Left {
                family,
                leader,
                end,
                fitting: shop.first_due_from(fitting_due, leader..end),
                price: 0.0,
            };
            left.price = self.price(&left, state, fitting_due, until);
            work += shop.families[family].setup + shop.work(leader..end);
            lefts.push(left);
        }
        work
    }

    /// Adds the states that follow from one more span. Returns `None` if it runs out of time or memory.
    fn expand(&mut self, state: &State, counts: &[u16], lefts: &mut Vec<Left>) -> Option<()> {
        let (shop, paths, pruning) = (self.shop, self.paths, self.shop.pruning);
        let (work, parent) = (self.list(state, counts, lefts), self.steps.add(state.step));
        let total: f64 = lefts.iter().map(|left| left.price).sum();
        self.work += 2 * WORK_PER_PRICE * lefts.len() as u64;
        if !total.is_finite() {
            return Some(());
        }
        for left in lefts.iter() {
            self.may_go_on().then_some(())?;
            let (others, setup) = (total - left.price, shop.families[left.family].setup);
            for first in (left.leader..=left.fitting.min(left.end - 1)).rev() {
                self.work += WORK_PER_PRICE;
                let due = shop.due(first, left.end);
                if due > state.latest_due {
                    continue;
                }
                // This span and all longer ones leave the machine idle from `due` on.
                if due < state.deadline
                    && others + paths.longer_than(first + 1, left.end) - paths.prices.until(due)
                        > self.thresholds.0
                {
                    break;
                }
                let time = shop.work(first..left.end);
                let deadline = due.min(state.deadline) - setup - time;
                let work_bound = work - time - if first == left.leader { setup } else { 0 } - deadline;
                let step = Step { parent, first: first as u32 };
                if self.layers.len() == left.end - first {
                    self.finish(step, -deadline);
                } else if work_bound < self.thresholds.1 {
                    let latest_due = match pruning.applies(SPAN_ORDER) {
                        true => due - i64::from(pruning.overdoes(SPAN_ORDER)),
                        false => i64::MAX,
                    };
                    let rank = if self.aim == Aim::Plan { TIE_BREAK * work_bound as f64 } else { 0.0 };
                    let child = State { deadline, latest_due, bound: others, rank, step };
                    self.add(child, left, lefts, counts);
                }
            }
        }
        Some(())
    }

    /// Adds a child that has taken a span from `taken`. Its bound so far is the price of the other families in its
    /// parent, and its rank so far is the tie-break.
    fn add(&mut self, mut child: State, taken: &Left, lefts: &[Left], counts: &[u16]) {
        let (first, until) = (child.step.first as usize, self.paths.prices.until(child.deadline));
        let (tasks, fitting_due) =
            (self.layers.len() - (taken.end - first), self.fitting_due(child.deadline));
        let most = self.thresholds.0.min(self.layers[tasks].worst_rank - child.rank);
        let own = Left { end: first, fitting: first, price: self.paths.before(first), ..*taken };
        child.bound += own.price - until;
        // The earlier deadline raises the price of each family, so the sum is a bound at every stage.
        for left in lefts.iter().map(|left| if left.family == taken.family { &own } else { left }) {
            if child.bound > most {
                break;
            }
            if left.end > left.leader {
                child.bound += self.price(left, &child, fitting_due, until) - left.price;
                self.work += WORK_PER_PRICE / 2;
            }
        }
        if child.bound > most {
            if child.bound <= self.thresholds.0 {
                self.beam.note_dropped(child.bound);
            }
            return;
        }
        let layer = &mut self.layers[tasks];
        let place = layer.counts.len() + taken.family;
        layer.states.push(State { rank: child.rank + child.bound, ..child });
        layer.counts.extend_from_slice(counts);
        layer.counts[place] = (first - taken.leader) as u16;
        self.work += WORK_PER_STATE + counts.len() as u64 / 2;
        if layer.is_overfull(self.width) {
            self.narrow(tasks);
        }
    }

    fn finish(&mut self, last: Step, lateness: i64) {
        if lateness < self.cutoff {
            self.plan = Some(self.shop.plan_from(self.steps.firsts(last)));
            self.lower_cutoff(lateness);
        }
    }
}
