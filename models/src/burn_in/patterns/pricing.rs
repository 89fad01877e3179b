//! One round of pricing for the LP over patterns: from its duals to new columns and a safe bound.

use ovenbird_solver::{Row, Simplex, Variable};

use super::prices::Prices;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::{Contents, Load};
use crate::search::column_generation::ColumnPool;

/// Costs are scaled down until the longest time is at most this, which suits the simplex method's tolerances.
const LARGEST_COST: u64 = 4_096;
/// A unit of the simplex method's work takes about as long as this many of ours.
const LP_WORK: u64 = 3;

#[derive(Clone)]
pub(in crate::burn_in) struct PricingProblem<'a> {
    pub(in crate::burn_in) oven: &'a Oven,
    pub(in crate::burn_in) limits: Limits,
    /// From the last round.
    pub(in crate::burn_in) prices: Prices,
    /// The time that 1 in the LP's objective stands for. It is a power of two, so scaling is exact.
    pub(in crate::burn_in) scale: f64,
    /// By kind, the jobs to cover.
    pub(super) counts: Vec<i64>,
    /// By level, the batches that a dive has fixed.
    pub(super) fixed: Vec<i64>,
    work: u64,
}

impl<'a> PricingProblem<'a> {
    pub(super) fn new(oven: &'a Oven) -> Self {
        Self {
            oven,
            limits: Limits::above(oven, vec![0; oven.levels.len()]),
            prices: Prices::default(),
            scale: (oven.levels[0].time as u64).div_ceil(LARGEST_COST).next_power_of_two() as f64,
            counts: oven.counts(),
            fixed: vec![0; oven.levels.len()],
            work: 0,
        }
    }

    /// The kinds' rows come first.
    pub(super) fn level_row(&self, level: usize) -> Row {
        Row::at(self.oven.kinds.len() + level)
    }

    pub(super) fn column(&self, pattern: Contents) -> (Contents, Variable) {
        let covers = pattern.iter().map(|&(kind, copies)| (Row::at(kind), copies as f64));
        let counts = (self.level_row(self.oven.level_of[pattern[0].0]), -1.0);
        let variable = Variable::non_negative().in_rows(covers.chain([counts]));
        (pattern, variable)
    }

    /// Returns a bound on the schedules within the limits, and columns outside the pool that would improve the LP.
    pub(in crate::burn_in) fn price(
        &mut self,
        pool: &ColumnPool<Contents>,
        duals: &[f64],
    ) -> (i64, Vec<(Contents, Variable)>) {
        let kinds = self.oven.kinds.len();
        let (jobs, batches) = duals.split_at(kinds);
        let unscaled = |duals: &[f64]| duals.iter().map(|dual| dual.max(0.0) * self.scale).collect();
        (self.prices.jobs, self.prices.batches) = (unscaled(jobs), unscaled(batches));
        // Each pattern of a round has another leader, so none comes twice.
        let mut patterns = Vec::new();
        let accept = |load: Load| (!pool.contains(&load.kinds)).then(|| patterns.push(load.kinds)).is_some();
        self.work += self.prices.make_feasible(self.oven, &self.counts, 30 + kinds / 4, accept);
        let bound = self.prices.bound(self.oven, &self.counts, &self.fixed, &self.limits);
        (bound, patterns.into_iter().map(|pattern| self.column(pattern)).collect())
    }

    /// The work of all pricing so far, and that of the LP.
    pub(in crate::burn_in) fn work_with(&self, lp: &Simplex) -> u64 {
        LP_WORK * lp.work() + self.work
    }

    /// The LP's own work at which [`work_with`](Self::work_with) would reach `work`.
    pub(super) fn lp_work_limit(&self, work: u64) -> u64 {
        work.saturating_sub(self.work) / LP_WORK
    }

    /// How many batches of a pattern the jobs to cover can fill.
    pub(super) fn possible_repeats(&self, pattern: &Contents) -> i64 {
        pattern.iter().map(|&(kind, copies)| self.counts[kind] / copies).min().unwrap_or(0)
    }
}
