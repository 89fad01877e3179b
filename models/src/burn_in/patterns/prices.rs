//! Prices for jobs and for batches, and the bounds that follow from them whatever their source.
//!
//! Let a batch at level t cost λ_t, and let no batch hold jobs whose prices add up to more. With N_t batches of
//! at least level t's time, the makespan is Σ drop_t N_t = Σ μ_t N_t + Σ_batches λ, where μ_t = drop_t − λ_t + λ_t+1.
//! So it is at least Σ μ_t N_t plus the prices of all jobs. No LP tolerance enters this, only rounding.

use super::knapsack::{Followers, Knapsack};
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::burn_in::rules::PRICES;
use crate::search::rounding::{rounding_error, safe_ceil};

/// A pattern is worth adding if its jobs' prices exceed its own by this share of the longest time.
const LEAST_VIOLATION: f64 = 1e-9;
/// The search for one leader's followers takes at most this many steps, and four for each kind.
const SEARCH_STEPS: u64 = 2_000;

#[derive(Clone, Default)]
pub(in crate::burn_in) struct Prices {
    /// By kind.
    pub(in crate::burn_in) jobs: Vec<f64>,
    /// λ, by level.
    pub(in crate::burn_in) batches: Vec<f64>,
    /// Filled from prices that are no lower than `jobs`.
    pub(in crate::burn_in) knapsack: Knapsack,
    /// No time and no price, before or after it was lowered, is larger in absolute value.
    largest: f64,
}

impl Prices {
    /// Prices that charge each batch its time, from job prices that need not keep within that.
    pub(in crate::burn_in) fn of_jobs(oven: &Oven, jobs: Vec<f64>) -> Self {
        let batches = oven.levels.iter().map(|level| level.time as f64).collect();
        let mut prices = Self { jobs, batches, ..Self::default() };
        prices.make_feasible(oven, &oven.counts(), 0, |_| true);
        prices
    }

    /// Lowers each leader's price until no batch is worth more than it costs. On the way, it shows `accept` up to
    /// `wanted` patterns that were worth more, with few followers in common. Returns the work done.
    pub(super) fn make_feasible(
        &mut self,
        oven: &Oven,
        counts: &[i64],
        mut wanted: usize,
        mut accept: impl FnMut(Load) -> bool,
    ) -> u64 {
        self.largest = self.largest_price(oven);
        self.knapsack.fill(oven, counts, &self.jobs);
        let (mut work, least) = (self.knapsack.cells(), LEAST_VIOLATION * oven.levels[0].time as f64);
        // A leader violates its batch's cost by as much as its best followers are worth more than its slack.
        let room = |leader: usize| oven.capacity - oven.kinds[leader].size;
        let slack = |leader: usize| self.batches[oven.level_of[leader]] - self.jobs[leader];
        let violation = |leader| (leader, self.knapsack.most_behind(leader, room(leader)) - slack(leader));
        let mut violations: Vec<_> =
            (0..counts.len()).filter(|&kind| counts[kind] > 0).map(violation).collect();
        violations.retain(|&(_, violation)| violation > 0.0);
        violations.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut barred, mut any_barred) = (vec![false; counts.len()], false);
        for (leader, violation) in violations.iter_mut().take_while(|(_, violation)| *violation > least) {
            if wanted == 0 {
                break;
            }
            let (slack, steps) = (slack(*leader), SEARCH_STEPS + 4 * counts.len() as u64);
            // The table's own best is found at once. Only if that fails is a lesser pattern sought.
            let mut best = Followers { price: 0.0, kinds: None, steps_left: 0 };
            for floor in [*violation - least, least] {
                if best.kinds.is_none() {
                    best = Followers { price: slack + floor, kinds: None, steps_left: steps };
                    self.knapsack.search(*leader, room(*leader), &barred, &mut best);
                    work += 4 * (steps - best.steps_left);
                }
            }
            if best.steps_left > 0 && !any_barred {
                *violation = violation.min(best.price - slack);
            }
            let Some(followers) = best.kinds else { continue };
            if accept(Load::new(followers.iter().copied().chain([(*leader, 1)]).collect(), 1)) {
                for &(kind, copies) in &followers {
                    barred[kind] |= copies >= counts[kind];
                    any_barred |= barred[kind];
                }
                wanted -= 1;
            }
        }
        violations.iter().for_each(|&(leader, violation)| self.jobs[leader] -= violation);
        self.largest = self.largest.max(self.largest_price(oven));
        work
    }

    fn largest_price(&self, oven: &Oven) -> f64 {
        let prices = self.jobs.iter().chain(&self.batches);
        prices.fold(oven.levels[0].time as f64, |largest, price| largest.max(price.abs()))
    }

    /// μ, the reduced cost of a total: what one more batch of at least a level's time costs beyond the prices.
    pub(in crate::burn_in) fn reduced_cost(&self, oven: &Oven, level: usize) -> f64 {
        oven.levels[level].drop as f64 - self.batches[level] + self.batches.get(level + 1).unwrap_or(&0.0)
    }

    /// More than rounding can add to a bound from these prices, if it also subtracts `more_terms` single prices.
    ///
    /// Let M be the largest price or time, n the number of jobs, K that of kinds and L that of levels. There are
    /// three sources of error.
    ///
    /// 1. The sum itself has a term for each kind and up to two for each level, so none passes through more than
    ///    K + 2L + `more_terms` + 8 roundings. Each job brings at most M, as its price or as the cost of a batch
    ///    that is fixed already. The batch at hand and its best followers bring 4M, and a level at most |μ| n.
    /// 2. Each μ comes from three numbers of at most M by three roundings, and counts at most n times.
    /// 3. A batch may still be worth a little more than it costs. The followers of a leader are worth at most 2M,
    ///    since that worth is λ less the lowered price. With j followers it has passed through 2j roundings, and
    ///    lowering the price takes five more on terms of at most 4M in all. Over all batches, that is less than 5n
    ///    roundings of 4M.
    pub(in crate::burn_in) fn rounding_error(&self, oven: &Oven, more_terms: usize) -> f64 {
        let (kinds, levels, jobs) = (oven.kinds.len(), oven.levels.len(), oven.job_count() as f64);
        let reduced_costs: f64 = (0..levels).map(|level| self.reduced_cost(oven, level).abs()).sum();
        let magnitude = (jobs + 4.0) * self.largest + jobs * reduced_costs;
        let error = rounding_error(kinds + 2 * levels + more_terms + 8, magnitude)
            + rounding_error(3, 3.0 * self.largest) * levels as f64 * jobs
            + rounding_error(5, 4.0 * self.largest) * jobs;
        if oven.pruning.overdoes(PRICES) { -error } else { error }
    }

    /// No schedule within the limits is shorter, if it adds `counts` jobs to `fixed` batches at each level.
    pub(in crate::burn_in) fn bound(
        &self,
        oven: &Oven,
        counts: &[i64],
        fixed: &[i64],
        limits: &Limits,
    ) -> i64 {
        if !oven.pruning.applies(PRICES) {
            return 0;
        }
        let worth = |prices: &[f64], counts: &[i64]| -> f64 {
            prices.iter().zip(counts).map(|(price, &count)| price * count as f64).sum()
        };
        let reduced_cost = |level| {
            let rate = self.reduced_cost(oven, level);
            rate * if rate > 0.0 { limits.least[level] } else { limits.most[level] } as f64
        };
        let reduced_costs: f64 = (0..oven.levels.len()).map(reduced_cost).sum();
        let sum = worth(&self.jobs, counts) + worth(&self.batches, fixed) + reduced_costs;
        safe_ceil(sum, self.rounding_error(oven, 0)).clamp(0, i64::MAX.into()) as i64
    }
}
