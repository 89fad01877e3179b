//! The Lagrangian dual of the ratio-class model: a price π for each job, and a capacity dual u(t) for each period.
//!
//! Let t run over the middles of the periods, and let c(W) = min_t (t·W + q·u(t)) for a family of time q. A batch of
//! weight W costs ½·W·q plus the mean of t·W over its q periods, and t·W ≥ c(W) − q·u(t) in each. No two batches
//! share a period, so for any π and any u ≥ 0, every schedule costs at least
//!
//! ```text
//! Σ π_i − Σ_t u(t) + ½ Σ w_i p_i + Σ_B (c(W(B)) − π(B)).
//! ```
//!
//! A term of the last sum is the *reduced cost* of batch B. Knapsacks find the least u that leaves none negative, and
//! the other three terms are then a bound.

use ovenbird_solver::Stop;
use rayon::prelude::*;

use crate::Error;
use crate::family_batching::plan::Packing;
use crate::family_batching::pruning_rules::ROUNDING_MARGIN;
use crate::family_batching::view::{Family, View};
use crate::run::Run;
use crate::search::knapsack::bounded::{Choice, Item, Knapsack};
use crate::search::rounding::rounding_error;

/// A larger family is not searched: the work of a node grows with its jobs.
const MOST_FAMILY_JOBS: u64 = 5000;
/// However many copies a kind has, it adds fewer terms than this to a sum outside the search.
const MOST_TERMS_PER_KIND: u64 = 128;
const FEWEST_BREAKPOINTS: f64 = 16.0;
const MOST_BREAKPOINTS: f64 = 96.0;

/// The times at which the capacity dual is set. It is linear between them, and 0 from the last on.
pub(super) struct Breakpoints {
    pub(super) times: Vec<f64>,
    /// For each breakpoint but the last, how often its dual counts in Σ u(t).
    pub(super) lengths: Vec<f64>,
    /// The cost of the plan that they were spaced for.
    pub(super) plan_cost: f64,
}

#[derive(Clone)]
pub(super) struct Prices {
    /// π, by family and kind.
    pub(super) jobs: Vec<Vec<f64>>,
    /// u, by breakpoint.
    pub(super) capacity_duals: Vec<f64>,
    /// The Lagrangian bound, less `margin`.
    pub(super) bound: f64,
    /// Covers the rounding in the bound and in the reduced costs of all families together.
    pub(super) margin: f64,
}

/// Prices, with the batches that set their capacity duals.
pub(super) struct Evaluation {
    pub(super) prices: Prices,
    /// By family and breakpoint, the batch with the most π(B) − t·W(B).
    pub(super) batches: Vec<Vec<Choice>>,
    pub(super) work: u64,
}

impl Breakpoints {
    /// About one breakpoint for each batch of a good plan, and ever fewer after its end.
    pub(super) fn new(view: &View, plan: &[Packing]) -> Self {
        let (mut length, mut batches) = (0.0, 0.0);
        for (.., block) in view.sequence(plan).into_iter().filter(|(.., block)| block.weight > 0) {
            length += block.time as f64 * block.repeat as f64;
            batches += block.repeat as f64;
        }
        let spacing = length / (1.5 * batches).clamp(FEWEST_BREAKPOINTS, MOST_BREAKPOINTS);
        let (mut times, mut time) = (vec![0.5], 0.5);
        while time < 2.0 * length {
            // Ratios fall fastest at the start, so the capacity dual bends most there.
            time += (spacing * (0.5 + time / length)).max(time - length).round().max(1.0);
            times.push(time);
        }
        let before =
            |breakpoint: usize| breakpoint.checked_sub(1).map_or(-0.5, |breakpoint| times[breakpoint]);
        let lengths = (1..times.len()).map(|next| (times[next] - before(next - 1)) / 2.0).collect();
        Self { times, lengths, plan_cost: view.cost(plan) as f64 }
    }

    pub(super) fn last_time(&self) -> f64 {
        self.times[self.lengths.len()]
    }

    /// Finds the least capacity duals for some job prices, and so their bound.
    pub(super) fn evaluate(
        &self,
        view: &View,
        mut jobs: Vec<Vec<f64>>,
        stop: &Stop,
    ) -> Result<Evaluation, Error> {
        let best_batches = |(family, prices): (&Family, &mut Vec<f64>)| {
            for (price, kind) in prices.iter_mut().zip(&family.kinds) {
                *price = price.max(0.0).min(self.last_time() * kind.weight as f64);
            }
            let mut knapsack = Knapsack::default();
            let best_at = |&time: &f64| {
                let items = family.kinds.iter().zip(&*prices).enumerate().map(|(id, (kind, price))| Item {
                    id,
                    size: kind.size,
                    profit: price - time * kind.weight as f64,
                    copies: kind.count,
                });
                knapsack.solve(items, family.capacity)
            };
            let times = self.times[..self.lengths.len()].iter().enumerate();
            let times = times
                .take_while(|(breakpoint, _)| breakpoint % 16 > 0 || !stop.is_due())
                .map(|(_, time)| time);
            (times.map(best_at).collect::<Vec<_>>(), knapsack.work)
        };
        let (batches, work): (Vec<_>, Vec<u64>) =
            view.families.par_iter().zip(&mut jobs).map(best_batches).unzip();
        if stop.is_due() {
            return Err(Error::Stopped);
        }
        let mut capacity_duals = vec![0.0_f64; self.times.len()];
        let mut price_sum = 0.0;
        for ((family, prices), batches) in view.families.iter().zip(&jobs).zip(&batches) {
            for (capacity_dual, batch) in capacity_duals.iter_mut().zip(batches) {
                *capacity_dual = capacity_dual.max(batch.bound / family.time as f64);
            }
            price_sum += price_sum_of(family, prices);
        }
        let capacity_dual: f64 = capacity_duals
            .iter()
            .zip(&self.lengths)
            .map(|(capacity_dual, length)| capacity_dual * length)
            .sum();
        let margin = self.margin(view, price_sum + capacity_dual);
        let is_unsafe = view.families.iter().any(|family| family.pruning.overdoes(ROUNDING_MARGIN));
        let bound = price_sum - capacity_dual + view.own_time_cost() - if is_unsafe { 0.0 } else { margin };
        Ok(Evaluation {
            prices: Prices { jobs, capacity_duals, bound, margin },
            batches,
            work: work.iter().sum(),
        })
    }

    /// The most by which the computed bound, plus one computed lower bound on the reduced cost of each family's
    /// batches in a best schedule, can exceed that schedule's cost. `duals` is Σ π + Σ u.
    ///
    /// The module's inequality holds exactly for the floats π and u, so only what is computed from them can err, and
    /// only errors along the best schedule matter. Let M be `duals` plus the cost of any schedule. Over the best
    /// schedule's batches, c(W) adds up to at most M by that inequality, and so do the prices, the lifts and the
    /// reduced costs. So does c of one batch of each family, however heavy, since c is concave and c(0) = 0.
    ///
    /// Let n bound the terms of a sum over one family, and let there be b breakpoints and f families. A test that
    /// drops a batch or a path adds up the errors of these steps:
    ///
    /// | Step | Roundings | Size of the terms |
    /// |---|---|---|
    /// | the knapsacks, which may leave a reduced cost just below 0 | 2n + 16 | 2M |
    /// | the lifts, likewise | n + 8 | 3M |
    /// | the envelope, whose rounded crossings may pick a line just above the lowest | 4b | 3M |
    /// | the longest test, that of the chord: sums over a batch and along a path | 2n + 16 | 12M |
    /// | the reduced cost of an ideal profile | 5n + 8 | 2M |
    /// | the bound, and the sum over the families | n + b + 2f + 8 | 2M |
    ///
    /// Together they are less than 4n + 2b + f + 32 roundings of 12M.
    fn margin(&self, view: &View, duals: f64) -> f64 {
        let terms = |family: &Family| {
            let most = if is_searchable(family) { MOST_FAMILY_JOBS } else { MOST_TERMS_PER_KIND };
            family.kinds.iter().map(|kind| kind.count.min(most) as usize).sum()
        };
        let terms: usize = view.families.iter().map(terms).max().unwrap_or(0);
        let roundings = 4 * terms + 2 * self.times.len() + view.families.len() + 32;
        rounding_error(roundings, 12.0 * (duals + self.plan_cost))
    }
}

/// Whether a family's batches are searched job by job.
pub(super) fn is_searchable(family: &Family) -> bool {
    family.job_count() <= MOST_FAMILY_JOBS && family.total_weight() <= i128::from(i64::MAX)
}

/// A bound that has had the margin taken off, in whole steps. Poor prices can give one far below any cost.
pub(super) fn whole_steps(bound: f64) -> i128 {
    bound.max(0.0).ceil() as i128
}

pub(super) fn raise_bound(run: &Run<'_>, view: &View, bound: f64) {
    run.raise_bound(view.unit * whole_steps(bound));
}

/// The sum of the prices of all a family's jobs.
pub(super) fn price_sum_of(family: &Family, prices: &[f64]) -> f64 {
    family.kinds.iter().zip(prices).map(|(kind, price)| kind.count as f64 * price).sum()
}

/// The best prices of the fluid relaxation, in which jobs pass through the machine by falling weight ÷ time taken.
pub(super) fn fluid_prices(view: &View) -> Vec<Vec<f64>> {
    let mut flows = Vec::new();
    for (number, family) in view.families.iter().enumerate() {
        for (index, kind) in family.kinds.iter().enumerate().filter(|(_, kind)| kind.size > 0) {
            let time = family.time as f64 * kind.size as f64 / family.capacity as f64;
            flows.push((kind.weight as f64 / time, time, number, index));
        }
    }
    flows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut prices: Vec<Vec<f64>> =
        view.families.iter().map(|family| vec![0.0; family.kinds.len()]).collect();
    let (mut now, mut waiting) = (0.0, view.total(|family| family.total_weight() as f64));
    for (_, time, family, index) in flows {
        let kind = &view.families[family].kinds[index];
        prices[family][index] = now * kind.weight as f64 + time * waiting;
        now += time * kind.count as f64;
        waiting -= kind.total_weight() as f64;
    }
    prices
}
