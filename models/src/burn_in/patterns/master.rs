//! The LP over patterns, by column generation.
//!
//! A row for each kind covers its jobs. A row for each level makes its total N_t at least the one before plus the
//! level's own batches. Exchange columns hand a kind's place to one that is no longer and no larger; they order the
//! duals, which saves most rounds of pricing.

use ovenbird_solver::internal::Kernel;
use ovenbird_solver::{Column, Expression, LpLimits, LpStatus, Model, Options, Row, Simplex, Variable};
use rustc_hash::FxHashSet;

use super::WHOLE;
use super::prices::{Limits, Prices};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::{Contents, Load};

/// Costs are scaled down until the longest time is at most this, which suits the simplex method's tolerances.
const LARGEST_COST: u64 = 4_096;
/// Each batch by which a total exceeds its limit costs this many longest times. It keeps the LP feasible under any limits.
const OVERFLOW_COST: f64 = 256.0;
const EXCHANGES_PER_KIND: usize = 6;
/// A unit of the simplex method's work takes about as long as this many of ours.
const LP_WORK: u64 = 3;
/// Under a limit on work, the simplex method pauses after so many iterations.
const ITERATIONS_PER_LOOK: u64 = 3_000;

/// When column generation may end before it runs out of patterns.
#[derive(Clone, Copy)]
pub(in crate::burn_in) struct Goal {
    /// Once no schedule can be shorter than this.
    pub(in crate::burn_in) cutoff: i64,
    /// Once the objective is down to this. The bound is then not worked out.
    pub(in crate::burn_in) enough: f64,
    /// Once the work since the start has reached this.
    pub(in crate::burn_in) work: u64,
}

impl Default for Goal {
    fn default() -> Self {
        Self { cutoff: i64::MAX, enough: f64::NEG_INFINITY, work: u64::MAX }
    }
}

pub(in crate::burn_in) struct Generated {
    /// No schedule within the limits is shorter.
    pub(in crate::burn_in) bound: i64,
    /// Whether pricing has run out of patterns.
    pub(in crate::burn_in) is_final: bool,
}

#[derive(Clone)]
pub(in crate::burn_in) struct Master<'a> {
    pub(super) oven: &'a Oven,
    /// By kind, the jobs to cover.
    pub(super) counts: Vec<i64>,
    pub(in crate::burn_in) limits: Limits,
    /// From the last round of pricing.
    pub(in crate::burn_in) prices: Prices,
    /// By level, the batches that a dive has fixed.
    fixed: Vec<i64>,
    /// Its columns are the totals, the overflows, the exchanges and the patterns.
    lp: Simplex,
    first_pattern: usize,
    patterns: Vec<Contents>,
    known: FxHashSet<Contents>,
    scale: f64,
    options: Options,
    pricing_work: u64,
}

impl<'a> Master<'a> {
    pub(in crate::burn_in) fn new(oven: &'a Oven, start: &[Load], options: &Options) -> Result<Self, Error> {
        let (kinds, levels) = (oven.kinds.len(), oven.levels.len());
        let scale = (oven.levels[0].time as u64).div_ceil(LARGEST_COST).next_power_of_two() as f64;
        let (limits, exchanges) = (Limits::above(oven, vec![0; levels]), exchanges(oven));
        let mut model = Model::new();
        for demand in oven.counts().into_iter().chain(std::iter::repeat_n(0, levels)) {
            model.add_row(Expression::default().at_least(demand as f64));
        }
        let total_rows = |level: usize| (level..levels).map(|level| Row::at(kinds + level)).zip([1.0, -1.0]);
        for (level, &most) in limits.most.iter().enumerate() {
            let cost = oven.levels[level].drop as f64 / scale;
            model.add_column(Variable::continuous(0.0, most as f64).cost(cost).in_rows(total_rows(level)));
        }
        for level in 0..levels {
            let cost = OVERFLOW_COST * oven.levels[0].time as f64 / scale;
            model.add_column(Variable::non_negative().cost(cost).in_rows(total_rows(level)));
        }
        for &(giver, taker) in &exchanges {
            model.add_column(
                Variable::non_negative().in_rows([(Row::at(giver), -1.0), (Row::at(taker), 1.0)]),
            );
        }
        let mut master = Self {
            oven,
            counts: oven.counts(),
            limits,
            prices: Prices::default(),
            fixed: vec![0; levels],
            lp: Simplex::new(&model, options)?,
            first_pattern: model.columns().len(),
            patterns: Vec::new(),
            known: FxHashSet::default(),
            scale,
            options: options.clone(),
            pricing_work: 0,
        };
        let singles = (0..kinds).map(|kind| vec![(kind, 1)]);
        let mut patterns: Vec<Contents> =
            singles.chain(start.iter().map(|load| load.kinds.clone())).collect();
        patterns.retain(|pattern| master.known.insert(pattern.clone()));
        master.add(patterns)?;
        Ok(master)
    }

    fn level_row(&self, level: usize) -> Row {
        Row::at(self.oven.kinds.len() + level)
    }

    fn add(&mut self, patterns: Vec<Contents>) -> Result<(), Error> {
        let column = |pattern: &Contents| {
            let covers = pattern.iter().map(|&(kind, copies)| (Row::at(kind), copies as f64));
            let counts = (self.level_row(self.oven.level_of[pattern[0].0]), -1.0);
            Variable::non_negative().in_rows(covers.chain([counts]))
        };
        self.lp.add_columns(&patterns.iter().map(column).collect::<Vec<_>>())?;
        self.patterns.extend(patterns);
        Ok(())
    }

    /// Drops the dearer half of the patterns once they are many. The singles, which come first, stay.
    fn forget_dear_patterns(&mut self) {
        let (kinds, first) = (self.oven.kinds.len(), self.first_pattern);
        if self.patterns.len() < 6 * kinds + 300 {
            return;
        }
        let costs = &self.lp.reduced_costs()[first..];
        let mut order: Vec<usize> = (kinds..self.patterns.len()).collect();
        order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]).then(b.cmp(&a)));
        let mut keep = vec![true; self.patterns.len()];
        for &pattern in &order[order.len() / 2..] {
            if !self.lp.is_basic(Column::at(first + pattern)) {
                keep[pattern] = false;
                self.known.remove(&self.patterns[pattern]);
            }
        }
        self.lp
            .retain_columns(|column| column.index().checked_sub(first).is_none_or(|pattern| keep[pattern]));
        let mut keep = keep.into_iter();
        self.patterns.retain(|_| keep.next() == Some(true));
    }

    /// Generates columns. The LP is left solved, unless the work runs out.
    pub(in crate::burn_in) fn solve(&mut self, goal: Goal) -> Result<Generated, Error> {
        let (kinds, mut bound) = (self.oven.kinds.len(), 0);
        let mut limits = LpLimits::default();
        limits.iterations = (goal.work < u64::MAX).then_some(ITERATIONS_PER_LOOK);
        loop {
            match self.lp.solve(limits) {
                LpStatus::IterationLimit if self.work() < goal.work => continue,
                LpStatus::IterationLimit => return Ok(Generated { bound, is_final: false }),
                LpStatus::Optimal if !self.options.stop.is_due() => {}
                LpStatus::Optimal | LpStatus::Stopped => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the LP over patterns ended as {status:?}"))),
            }
            if self.objective() <= goal.enough {
                return Ok(Generated { bound, is_final: false });
            }
            let (jobs, batches) = self.lp.duals().split_at(kinds);
            let unscaled = |duals: &[f64]| duals.iter().map(|dual| dual.max(0.0) * self.scale).collect();
            (self.prices.jobs, self.prices.batches) = (unscaled(jobs), unscaled(batches));
            let mut fresh = Vec::new();
            let accept =
                |load: Load| self.known.insert(load.kinds.clone()).then(|| fresh.push(load.kinds)).is_some();
            let settle = || self.prices.settle(self.oven, &self.counts, 30 + kinds / 4, accept);
            self.pricing_work += self.options.profiler.time(Kernel::ColumnPricing, settle);
            bound = bound.max(self.prices.bound(self.oven, &self.counts, &self.fixed, &self.limits));
            if fresh.is_empty() || bound >= goal.cutoff || self.work() >= goal.work {
                fresh.iter().for_each(|pattern| _ = self.known.remove(pattern));
                return Ok(Generated { bound, is_final: fresh.is_empty() });
            }
            self.forget_dear_patterns();
            self.add(fresh)?;
        }
    }

    pub(super) fn objective(&self) -> f64 {
        self.lp.objective() * self.scale
    }

    /// N, by level.
    pub(super) fn totals(&self) -> &[f64] {
        &self.lp.values()[..self.oven.levels.len()]
    }

    /// By level, how far the batches exceed the total.
    pub(super) fn overflows(&self) -> &[f64] {
        &self.lp.values()[self.oven.levels.len()..2 * self.oven.levels.len()]
    }

    /// The patterns in use, with their values.
    pub(super) fn used_patterns(&self) -> impl Iterator<Item = (&Contents, f64)> {
        let values = self.lp.values()[self.first_pattern..].iter().copied();
        self.patterns.iter().zip(values).filter(|&(_, value)| value > WHOLE)
    }

    /// How many batches of a pattern the jobs to cover can fill.
    pub(super) fn possible_repeats(&self, pattern: &Contents) -> i64 {
        pattern.iter().map(|&(kind, copies)| self.counts[kind] / copies).min().unwrap_or(0)
    }

    /// Holds the patterns that the jobs to cover cannot fill at 0, and frees the others.
    pub(super) fn bar_impossible_patterns(&mut self) {
        for (index, pattern) in self.patterns.iter().enumerate() {
            let column = Column::at(self.first_pattern + index);
            let most = if self.possible_repeats(pattern) > 0 { f64::INFINITY } else { 0.0 };
            if self.lp.bounds(column).1 != most {
                self.lp.set_bounds(column, 0.0, most);
            }
        }
    }

    pub(in crate::burn_in) fn work(&self) -> u64 {
        LP_WORK * self.lp.work() + self.pricing_work
    }

    pub(super) fn set_count(&mut self, kind: usize, count: i64) {
        self.counts[kind] = count;
        self.lp.set_row_bounds(Row::at(kind), count as f64, f64::INFINITY);
    }

    pub(super) fn set_limit(&mut self, level: usize, least: i64, most: i64) {
        if (self.limits.least[level], self.limits.most[level]) != (least, most) {
            (self.limits.least[level], self.limits.most[level]) = (least, most);
            self.lp.set_bounds(Column::at(level), least as f64, most as f64);
        }
    }

    pub(in crate::burn_in) fn set_limits(&mut self, limits: &Limits) {
        (0..limits.least.len())
            .for_each(|level| self.set_limit(level, limits.least[level], limits.most[level]));
    }

    /// Takes `repeat` batches out of the LP at a level's cost. A negative number puts them back.
    pub(super) fn fix(&mut self, level: usize, kinds: &Contents, repeat: i64) {
        kinds.iter().for_each(|&(kind, copies)| self.set_count(kind, self.counts[kind] - copies * repeat));
        self.fixed[level] += repeat;
        self.lp.set_row_bounds(self.level_row(level), self.fixed[level] as f64, f64::INFINITY);
    }
}

/// Pairs each kind with the nearest ones that are no longer and no larger.
fn exchanges(oven: &Oven) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let mut next_of_rank = vec![usize::MAX; oven.sizes.len()];
    for (giver, &rank) in oven.rank_of.iter().enumerate().rev() {
        let mut earliest = usize::MAX;
        let is_earlier = |&&taker: &&usize| {
            let before = earliest;
            earliest = earliest.min(taker);
            taker < before
        };
        let takers = next_of_rank[..=rank].iter().rev().filter(is_earlier);
        pairs.extend(takers.take(EXCHANGES_PER_KIND).map(|&taker| (giver, taker)));
        next_of_rank[rank] = giver;
    }
    pairs
}
