//! The work at one node: its bounds, its children, and at whole totals the packing.
//!
//! Bounds and the cutoff are compared as integers. The engine gets them as floats, rounded so that it closes no
//! node that the integers leave open.

use ordered_float::OrderedFloat;
use ovenbird_solver::{Child, Column, Node, Options, Priced, Simplex};

use super::pseudocosts::{Pseudocosts, Rounding};
use crate::Error;
use crate::burn_in::beam::BatchSearch;
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::packing::Contents;
use crate::burn_in::patterns::{Master, PricingProblem, WHOLE, dive, is_whole, whole_solution};
use crate::burn_in::waste::Waste;
use crate::run::{Random, Run};
use crate::search::column_generation::ColumnPool;

/// The first search over batches at a node keeps this many states a layer, divided by the number of jobs.
const FIRST_STATES: usize = 8_000;

/// What lasts from one turn of the tree to the next.
pub(super) struct Memory<'a> {
    pub(super) pricing: PricingProblem<'a>,
    pub(super) pool: ColumnPool<Contents>,
    pub(super) options: Options,
    pseudocosts: Pseudocosts,
    may_dive: bool,
    random: Random,
    /// Spent outside column generation.
    other_work: u64,
}

impl<'a> Memory<'a> {
    pub(super) fn new(
        run: &Run<'_>,
        pricing: PricingProblem<'a>,
        pool: ColumnPool<Contents>,
        options: Options,
    ) -> Self {
        let (pseudocosts, may_dive) = (Pseudocosts::new(pricing.oven), run.uses_heuristics());
        Self { pricing, pool, options, pseudocosts, may_dive, random: run.random(2), other_work: 0 }
    }

    pub(super) fn work_with(&self, lp: &Simplex) -> u64 {
        self.pricing.work_with(lp) + self.other_work
    }
}

/// What is known of a node beyond its limits. A child gets it as its decision.
#[derive(Clone, Copy, Default)]
struct NodeState {
    bound: i64,
    /// Kept until the node's LP shows what it gained.
    rounding: Option<Rounding>,
    /// How often packing has been tried here without an answer.
    attempts: u32,
}

pub(super) struct Visitor<'t, 'a> {
    pub(super) memory: &'t mut Memory<'a>,
    pub(super) incumbent: &'t mut Incumbent,
    /// Why packing was cut short. Its node stays open.
    pub(super) failure: Option<Error>,
    batch_search: Option<&'t BatchSearch<'t>>,
    /// These two are of the present node.
    state: NodeState,
    waste: Option<Waste>,
}

impl<'t, 'a> Visitor<'t, 'a> {
    pub(super) fn new(
        memory: &'t mut Memory<'a>,
        batch_search: Option<&'t BatchSearch<'t>>,
        incumbent: &'t mut Incumbent,
    ) -> Self {
        Self { memory, incumbent, failure: None, batch_search, state: NodeState::default(), waste: None }
    }

    fn is_open(&self) -> bool {
        self.state.bound < self.incumbent.cutoff()
    }

    pub(super) fn engine_cutoff(&self) -> f64 {
        -float_at_most(-self.incumbent.cutoff()) / self.memory.pricing.scale
    }

    fn engine_bound(&self) -> f64 {
        if self.is_open() {
            float_at_most(self.state.bound) / self.memory.pricing.scale
        } else {
            f64::INFINITY
        }
    }

    /// Takes over the node's limits, and returns its bound from waste.
    pub(super) fn enter(&mut self, node: &Node<'_>) -> f64 {
        let PricingProblem { oven, limits, .. } = &mut self.memory.pricing;
        for level in 0..oven.levels.len() {
            // No total exceeds the number of jobs, so these floats are exact.
            let (least, most) = node.bounds(Column::at(level));
            (limits.least[level], limits.most[level]) = (least as i64, most as i64);
        }
        let waste = Waste::new(oven, limits);
        self.memory.other_work += waste.work();
        self.state = node.decisions().last().copied().unwrap_or_default();
        self.state.bound = self.state.bound.max(waste.bound());
        self.waste = Some(waste);
        self.engine_bound()
    }

    pub(super) fn price(&mut self, node: &Node<'_>, duals: &[f64]) -> Priced {
        let (bound, columns) = self.memory.pricing.price(&self.memory.pool, duals);
        self.state.bound = self.state.bound.max(bound);
        let mut priced = Priced::default();
        if self.is_open() {
            priced.columns = self.memory.pool.register(columns);
        } else {
            self.record_gain(node);
        }
        priced.bound = Some(self.engine_bound());
        priced
    }

    fn objective(&self, node: &Node<'_>) -> f64 {
        (node.objective() * self.memory.pricing.scale).min(self.incumbent.cutoff() as f64)
    }

    fn record_gain(&mut self, node: &Node<'_>) {
        if let Some(rounding) = self.state.rounding.take() {
            let objective = self.objective(node);
            self.memory.pseudocosts.record(rounding, objective);
        }
    }

    /// The children of a solved node. There are none if packing has closed it.
    pub(super) fn branch(&mut self, node: &Node<'_>) -> Vec<Child> {
        self.record_gain(node);
        let (totals, objective) =
            (&node.values()[..self.memory.pricing.oven.levels.len()], self.objective(node));
        let gains = |level: usize| self.memory.pseudocosts.gains(level, totals[level]);
        let score =
            |&level: &usize| OrderedFloat(gains(level).iter().map(|gain| gain.max(WHOLE)).product::<f64>());
        if let Some(level) = (0..totals.len()).filter(|&level| !is_whole(totals[level])).max_by_key(score) {
            let [down, up] = gains(level);
            return self.split(level, totals[level], objective, up <= down);
        }
        if let Some(level) = self.level_short_of_waste(totals, objective) {
            return self.split(level, totals[level].round(), objective, true);
        }
        self.failure = self.pack(node.lp()).err();
        let again = NodeState { attempts: self.state.attempts + 1, ..self.state };
        self.is_open().then(|| Child::new().decide(again).postpone(self.engine_bound())).into_iter().collect()
    }

    /// If whole totals cost less than the bound from waste, the first level at which that bound has more batches.
    fn level_short_of_waste(&self, totals: &[f64], objective: f64) -> Option<usize> {
        let waste = self.waste.as_ref().filter(|waste| waste.bound() as f64 > objective + 0.5)?;
        let needed = waste.totals(self.memory.pricing.oven, &self.memory.pricing.limits)?;
        needed.iter().zip(totals).position(|(&needed, total)| needed > total.round() as i64)
    }

    /// One child with at most ⌊`total`⌋ batches at the level and one with more. The tree plunges into the first.
    fn split(&self, level: usize, total: f64, objective: f64, is_up_first: bool) -> Vec<Child> {
        let child = |is_up: bool| {
            let rounding = (!is_whole(total)).then_some(Rounding { level, is_up, total, objective });
            let (least, most) =
                if is_up { (total.floor() + 1.0, f64::INFINITY) } else { (0.0, total.floor()) };
            let state = NodeState { bound: self.state.bound, rounding, attempts: 0 };
            Child::new().bounds(Column::at(level), least, most).decide(state)
        };
        vec![child(is_up_first), child(!is_up_first)]
    }

    /// Tries to close a node whose totals are whole, with more effort at each attempt, half of it on dives.
    fn pack(&mut self, lp: &Simplex) -> Result<(), Error> {
        let oven = self.memory.pricing.oven;
        if let Some(loads) = whole_solution(oven, &self.memory.pool, lp) {
            self.incumbent.offer(oven, loads);
        }
        let mut diving_ends = self.memory.other_work + 1;
        if let Some(search) = self.batch_search.filter(|_| self.is_open()) {
            let width = FIRST_STATES.div_ceil(oven.job_count() as usize) << (2 * self.state.attempts).min(24);
            let PricingProblem { prices, limits, .. } = &self.memory.pricing;
            let (bound, work) = search.run(prices, limits, width, self.incumbent)?;
            self.state.bound = self.state.bound.max(bound);
            self.memory.other_work += work;
            diving_ends = self.memory.other_work + work + 1;
        }
        while self.memory.may_dive && self.memory.other_work < diving_ends && self.is_open() {
            let Memory { pricing, pool, options, random, other_work, .. } = &mut *self.memory;
            let copy = Master {
                pricing: pricing.clone(),
                pool: pool.clone(),
                lp: lp.clone(),
                options: options.clone(),
            };
            *other_work += dive(copy, self.incumbent, random)?;
        }
        Ok(())
    }
}

/// The greatest float that does not exceed a number.
fn float_at_most(number: i64) -> f64 {
    let nearest = number as f64;
    if nearest as i128 > i128::from(number) { nearest.next_down() } else { nearest }
}

#[cfg(test)]
mod tests {
    use super::float_at_most;

    #[test]
    fn large_bounds_are_rounded_down() {
        const LARGE: i64 = 1 << 60;
        let rounded = [7, LARGE - 1, LARGE, -LARGE - 1].map(|number| float_at_most(number) as i64);
        assert_eq!(rounded, [7, LARGE - 128, LARGE, -LARGE - 256]);
    }
}
