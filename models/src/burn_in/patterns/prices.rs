//! Prices for jobs and for batches, and the bounds that follow from them whatever their source.
//!
//! Let a batch at level t cost λ_t, and let no batch hold jobs whose prices add up to more. With N_t batches of
//! at least level t's time, the makespan is Σ drop_t N_t = Σ μ_t N_t + Σ_batches λ, where μ_t = drop_t − λ_t + λ_t+1.
//! So it is at least Σ μ_t N_t plus the prices of all jobs. No LP tolerance enters this, only rounding.

use super::knapsack::{Followers, Knapsack};
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;

/// A pattern is worth adding if its jobs' prices exceed its own by this share of the longest time.
const LEAST_EXCESS: f64 = 1e-9;
/// The search for one leader's followers takes at most this many steps, and four for each kind.
const SEARCH_STEPS: u64 = 2_000;

/// By level, the fewest and the most batches that last at least its time.
#[derive(Clone, Debug)]
pub(in crate::burn_in) struct Limits {
    pub(in crate::burn_in) least: Vec<i64>,
    pub(in crate::burn_in) most: Vec<i64>,
}

impl Limits {
    /// No schedule has more batches than jobs.
    pub(in crate::burn_in) fn above(oven: &Oven, least: Vec<i64>) -> Self {
        let add = |jobs: &mut i64, level| {
            *jobs += oven.jobs_at(level);
            Some(*jobs)
        };
        Self { least, most: (0..oven.levels.len()).scan(0, add).collect() }
    }
}

#[derive(Clone, Default)]
pub(in crate::burn_in) struct Prices {
    /// By kind.
    pub(in crate::burn_in) jobs: Vec<f64>,
    /// λ, by level.
    pub(in crate::burn_in) batches: Vec<f64>,
    /// Filled from prices that are no lower than `jobs`.
    pub(in crate::burn_in) knapsack: Knapsack,
}

impl Prices {
    /// Prices that charge each batch its time, from job prices that need not keep within that.
    pub(in crate::burn_in) fn of_jobs(oven: &Oven, jobs: Vec<f64>) -> Self {
        let batches = oven.levels.iter().map(|level| level.time as f64).collect();
        let mut prices = Self { jobs, batches, knapsack: Knapsack::default() };
        prices.settle(oven, &oven.counts(), 0, |_| true);
        prices
    }

    /// Lowers each leader's price until no batch is worth more than it costs. On the way, it shows `accept` up to
    /// `wanted` patterns that were worth more, with few followers in common. Returns the work done.
    pub(super) fn settle(
        &mut self,
        oven: &Oven,
        counts: &[i64],
        mut wanted: usize,
        mut accept: impl FnMut(Load) -> bool,
    ) -> u64 {
        self.knapsack.fill(oven, counts, &self.jobs);
        let (mut work, least) = (self.knapsack.cells(), LEAST_EXCESS * oven.levels[0].time as f64);
        let room = |leader: usize| oven.capacity - oven.kinds[leader].size;
        let allowance = |leader: usize| self.batches[oven.level_of[leader]] - self.jobs[leader];
        let excess = |leader| (leader, self.knapsack.most_behind(leader, room(leader)) - allowance(leader));
        let mut excesses: Vec<_> = (0..counts.len()).filter(|&kind| counts[kind] > 0).map(excess).collect();
        excesses.retain(|&(_, excess)| excess > 0.0);
        excesses.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut barred, mut any_barred) = (vec![false; counts.len()], false);
        for (leader, excess) in excesses.iter_mut().take_while(|(_, excess)| *excess > least) {
            if wanted == 0 {
                break;
            }
            let (allowance, steps) = (allowance(*leader), SEARCH_STEPS + 4 * counts.len() as u64);
            // The table's own best is found at once. Only if that fails is a lesser pattern sought.
            let mut best = Followers { price: 0.0, kinds: None, steps_left: 0 };
            for floor in [*excess - least, least] {
                if best.kinds.is_none() {
                    best = Followers { price: allowance + floor, kinds: None, steps_left: steps };
                    self.knapsack.search(*leader, room(*leader), &barred, &mut best);
                    work += 4 * (steps - best.steps_left);
                }
            }
            if best.steps_left > 0 && !any_barred {
                *excess = excess.min(best.price - allowance);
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
        excesses.iter().for_each(|&(leader, excess)| self.jobs[leader] -= excess);
        work
    }

    /// μ: what one more batch of at least a level's time costs beyond the prices.
    pub(in crate::burn_in) fn surcharge(&self, oven: &Oven, level: usize) -> f64 {
        oven.levels[level].drop as f64 - self.batches[level] + self.batches.get(level + 1).unwrap_or(&0.0)
    }

    /// More than rounding can add to any bound from these prices: each of a bound's terms passes through fewer
    /// additions than there are kinds, levels and binary digits, and each job accounts for at most a few prices.
    pub(in crate::burn_in) fn rounding(&self, oven: &Oven) -> f64 {
        let prices = self.jobs.iter().chain(&self.batches);
        let largest = prices.fold(oven.levels[0].time as f64, |largest, price| largest.max(price.abs()));
        let additions = oven.kinds.len() + oven.levels.len() + 64;
        4.0 * f64::EPSILON * additions as f64 * largest * oven.job_count() as f64
    }

    /// No schedule within the limits is shorter, if it adds `counts` jobs to `fixed` batches at each level.
    pub(in crate::burn_in) fn bound(
        &self,
        oven: &Oven,
        counts: &[i64],
        fixed: &[i64],
        limits: &Limits,
    ) -> i64 {
        let worth = |prices: &[f64], counts: &[i64]| -> f64 {
            prices.iter().zip(counts).map(|(price, &count)| price * count as f64).sum()
        };
        let surcharge = |level| {
            let rate = self.surcharge(oven, level);
            rate * if rate > 0.0 { limits.least[level] } else { limits.most[level] } as f64
        };
        let surcharges: f64 = (0..oven.levels.len()).map(surcharge).sum();
        (worth(&self.jobs, counts) + worth(&self.batches, fixed) + surcharges - self.rounding(oven)).ceil()
            as i64
    }
}
