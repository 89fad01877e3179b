//! The search over the tasks left in each family.
//!
//! It passes over the spans from the last due to the first, and builds plans from their end. A state holds
//! the tasks left, and the deadline by which they must end for a lateness of 0. Of two states with the same
//! tasks, the later deadline wins. When no task is left, the lateness is minus the deadline. If the states
//! outgrow the width, those with the worst bounds are dropped, and the search is a heuristic with a bound.

use super::prices::{Prices, ShortestPaths};
use super::rules::{LAGRANGIAN_BOUND, LATER_DEADLINE, LONGER_SPAN, WORK_BOUND};
use super::shop::{Shop, Span};
use super::states::{State, States};
use crate::run::Run;
use crate::search::beam::Beam;

/// The weight of the work bound beside the priced one when states are ranked, enough to break ties.
const TIE_BREAK: f64 = 1e-3;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 18;
/// What handling a state costs, beside passing over one span.
const WORK_PER_STATE: u64 = 32;
const NO_STEP: u32 = u32::MAX;

pub(super) struct Outcome {
    /// The best plan found, if it beats the cutoff given.
    pub(super) plan: Option<Vec<Span>>,
    /// The cutoff at the end: that plan's lateness, or else the one given.
    pub(super) cutoff: i64,
    /// A bound on the plans that beat this cutoff. `None` if no state was dropped, so that there are none.
    pub(super) least_dropped: Option<i64>,
    pub(super) work: u64,
}

impl Outcome {
    pub(super) fn raise_bound(&self, run: &Run<'_>, shop: &Shop) {
        match self.least_dropped {
            Some(bound) => shop.raise_bound_below(run, self.cutoff, bound),
            None => shop.rule_out_below(run, self.cutoff),
        }
    }
}

/// A span, and how the price of the tasks left changes for a state that takes it or passes it over.
struct Choice {
    taken: f64,
    passed: f64,
    /// Up to this deadline the span one task longer fits as well, and leaves less to do.
    longer_fits: i64,
}

struct BeamSearch<'a> {
    shop: &'a Shop,
    spans: &'a [Span],
    prices: &'a Prices,
    /// Each span's family and end, packed for the scan.
    keys: Vec<(u32, u32)>,
    states: States,
    /// The states whose next choice is each span.
    waiting: Vec<Vec<u32>>,
    /// A tree of the spans taken: each step's parent and span.
    steps: Vec<(u32, u32)>,
    cutoff: i64,
    best_step: Option<u32>,
    beam: Beam<i64>,
    work: u64,
}

/// Seeks a plan of these ordered spans that is better than `cutoff`. Returns `None` if it runs out of time
/// or memory.
pub(super) fn beam_search(
    run: &Run<'_>,
    shop: &Shop,
    spans: &[Span],
    prices: &Prices,
    cutoff: i64,
    width: usize,
) -> Option<Outcome> {
    let mut paths = ShortestPaths::new(shop);
    let choice = |span: &Span| {
        let without = paths.through(span.end);
        paths.admit(span, prices.of(span));
        let with = paths.through(span.end);
        let longer_fits = match shop.is_first(span.first) || !shop.pruning.applies(LONGER_SPAN) {
            true => i64::MIN,
            false => shop.span(span.first - 1, span.end).due + i64::from(shop.pruning.overdoes(LONGER_SPAN)),
        };
        Choice { taken: paths.before(span.first) - with, passed: without - with, longer_fits }
    };
    let choices: Vec<Choice> = spans.iter().map(choice).collect();
    let mut search = BeamSearch {
        shop,
        spans,
        prices,
        keys: spans.iter().map(|span| (span.family as u32, span.end as u32)).collect(),
        states: States::new(shop.families.len()),
        waiting: vec![Vec::new(); spans.len()],
        steps: Vec::new(),
        cutoff,
        best_step: None,
        beam: Beam::new(width),
        work: 0,
    };
    if paths.total().is_finite() {
        let work = shop.families.iter().map(|family| family.setup + shop.work(family.tasks.clone())).sum();
        let root = State { deadline: i64::MAX, price: paths.total(), work, step: NO_STEP };
        let root = search.states.add_root(shop.families.iter().map(|family| family.tasks.end as u32), root);
        search.queue(root, spans.len());
    }
    let most_steps = (run.settings.memory_limit / 32).min(u64::from(u32::MAX / 2)) as usize;
    let mut next_check = 0;
    for (index, choice) in choices.iter().enumerate().rev() {
        for slot in std::mem::take(&mut search.waiting[index]) {
            if search.work >= next_check {
                if run.is_done() || search.steps.len() > most_steps {
                    return None;
                }
                next_check = search.work + WORK_BETWEEN_STOP_CHECKS;
            }
            search.choose(slot, index, choice);
        }
        if search.beam.is_overfull(search.states.len()) {
            search.narrow(index);
        }
    }
    Some(search.finish())
}

impl BeamSearch<'_> {
    fn priced_bound(&self, state: &State) -> f64 {
        state.price - self.prices.until(state.deadline)
    }

    fn is_promising(&self, state: &State) -> bool {
        let pruning = self.shop.pruning;
        let cutoff = |rule| self.cutoff - i64::from(pruning.overdoes(rule));
        // Once no work is left, the work bound is the plan's lateness.
        let skips_work = !pruning.applies(WORK_BOUND) && state.work > 0;
        (skips_work || state.work - state.deadline < cutoff(WORK_BOUND))
            && (!pruning.applies(LAGRANGIAN_BOUND)
                || self.priced_bound(state) <= self.prices.threshold(cutoff(LAGRANGIAN_BOUND)))
    }

    /// Lets a state take the span at `index`, and pass it over.
    fn choose(&mut self, slot: u32, index: usize, choice: &Choice) {
        self.work += WORK_PER_STATE;
        let (span, state) = (self.spans[index], self.states[slot]);
        if state.deadline > choice.longer_fits {
            let opens_family = self.shop.is_first(span.first);
            let child = State {
                deadline: state.deadline - span.length,
                price: state.price + choice.taken,
                work: state.work - span.length + if opens_family { 0 } else { self.setup(&span) },
                step: self.steps.len() as u32,
            };
            self.take(slot, index, child);
        }
        self.states[slot].price += choice.passed;
        self.queue(slot, index);
    }

    fn setup(&self, span: &Span) -> i64 {
        self.shop.families[span.family].setup
    }

    fn take(&mut self, parent: u32, index: usize, child: State) {
        if !self.is_promising(&child) {
            return;
        }
        let (span, step) = (self.spans[index], (self.states[parent].step, index as u32));
        if child.work == 0 {
            (self.cutoff, self.best_step) = (-child.deadline, Some(child.step));
            return self.steps.push(step);
        }
        self.work += WORK_PER_STATE + self.shop.families.len() as u64 / 8;
        let pruning = self.shop.pruning;
        let deadline = child.deadline - i64::from(pruning.overdoes(LATER_DEADLINE));
        match self.states.find_or_add(
            parent,
            span.family,
            span.first as u32,
            child,
            pruning.applies(LATER_DEADLINE),
        ) {
            Ok(known) if self.states[known].deadline >= deadline => {}
            Ok(known) => {
                let next = self.next_choice(known, index).map_or(i64::MAX, |next| self.spans[next].due);
                self.states[known] = State { deadline: child.deadline.min(next), ..child };
                self.steps.push(step);
            }
            Err(slot) => {
                self.steps.push(step);
                self.queue(slot, index);
            }
        }
    }

    /// The last span before `index` that ends with a family's last task left.
    fn next_choice(&mut self, slot: u32, index: usize) -> Option<usize> {
        let ends = self.states.ends(slot);
        let next = self.keys[..index].iter().rposition(|&(family, end)| ends[family as usize] == end);
        self.work += (index - next.unwrap_or(0)) as u64;
        next
    }

    /// Lets a state wait for its next choice, whose due date is the latest at which its tasks can end.
    fn queue(&mut self, slot: u32, index: usize) {
        if self.states[slot].price.is_finite()
            && let Some(next) = self.next_choice(slot, index)
        {
            self.states[slot].deadline = self.states[slot].deadline.min(self.spans[next].due);
            if self.is_promising(&self.states[slot]) {
                return self.waiting[next].push(slot);
            }
        }
        self.states.remove(slot);
    }

    /// Keeps the best of the states, which all wait for spans before `index`.
    fn narrow(&mut self, index: usize) {
        let mut ranked = Vec::with_capacity(self.states.len());
        for next in (0..index).rev() {
            for slot in std::mem::take(&mut self.waiting[next]) {
                let state = &self.states[slot];
                let rank = self.priced_bound(state) + TIE_BREAK * (state.work - state.deadline) as f64;
                ranked.push((rank, slot, next));
            }
            if ranked.len() == self.states.len() {
                break;
            }
        }
        self.work += WORK_PER_STATE * ranked.len() as u64;
        let mut beam = self.beam;
        let drop = |(_, slot, _)| {
            let state = self.states[slot];
            self.states.remove(slot);
            self.prices.whole(self.priced_bound(&state)).max(state.work - state.deadline)
        };
        beam.narrow_unsorted(&mut ranked, |&(rank, ..)| rank, drop);
        self.beam = beam;
        ranked.into_iter().for_each(|(_, slot, next)| self.waiting[next].push(slot));
    }

    fn finish(self) -> Outcome {
        let parent = |&step: &u32| Some(self.steps[step as usize].0).filter(|&parent| parent != NO_STEP);
        let plan = self.best_step.map(|last| {
            let steps = std::iter::successors(Some(last), parent);
            steps.map(|step| self.spans[self.steps[step as usize].1 as usize]).collect()
        });
        Outcome { plan, cutoff: self.cutoff, least_dropped: self.beam.least_dropped(), work: self.work }
    }
}
