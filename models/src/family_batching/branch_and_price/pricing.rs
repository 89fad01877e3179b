//! The pricing problems (28) to (30), one for each family and start time, with smoothed duals.

use std::sync::Arc;

use ovenbird_solver::internal::Kernel;
use ovenbird_solver::{Profiler, Stop, Variable};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::conflicts;
use super::rules::{Decision, Rules};
use crate::family_batching::spf::{Partition, TimedBatch};
use crate::run::Run;
use crate::search::knapsack::bounded::{Item, Knapsack};
use crate::search::rounding::rounding_error;

/// The shares of the best prices so far in those that are tried, one after another (Wentges's smoothing).
const SMOOTHINGS: [f64; 4] = [0.85, 0.6, 0.3, 0.0];
/// A column must gain this share of the largest price, and the simplex's own tolerance, to be worth adding.
const LEAST_RELATIVE_GAIN: f64 = 1e-12;
const LEAST_GAIN: f64 = 1e-6;

/// The best batch for one slot, and its prices less its cost.
struct PricedBatch {
    batch: TimedBatch,
    profit: f64,
}

pub(super) struct Pricing {
    stop: Stop,
    profiler: Profiler,
    partition: Arc<Partition>,
    /// By column.
    pub(super) batches: Vec<TimedBatch>,
    known: FxHashSet<TimedBatch>,
    /// The job prices, by row, with the best bound under `decisions`.
    centre: Vec<f64>,
    bound: f64,
    /// The most that rounding has added to the bound.
    error: f64,
    decisions: Vec<Decision>,
}

impl Pricing {
    pub(super) fn new(run: &Run<'_>, partition: Arc<Partition>, centre: Vec<f64>) -> Self {
        let (batches, known, decisions) = (Vec::new(), FxHashSet::default(), Vec::new());
        let (stop, profiler) = (run.stop.clone(), run.settings.profiler.clone());
        Self {
            stop,
            profiler,
            partition,
            batches,
            known,
            centre,
            bound: f64::NEG_INFINITY,
            error: 0.0,
            decisions,
        }
    }

    /// The best Lagrangian bound of the node priced last, and the most that rounding has added to it.
    pub(super) fn bound_and_error(&self) -> (f64, f64) {
        (self.bound, self.error)
    }

    /// The columns for those batches that have none yet.
    pub(super) fn admit(&mut self, batches: impl IntoIterator<Item = TimedBatch>) -> Vec<Variable> {
        let first = self.batches.len();
        self.batches.extend(batches.into_iter().filter(|batch| self.known.insert(batch.clone())));
        let column = |batch| self.partition.column(batch, Variable::integer(0.0, f64::INFINITY));
        self.batches[first..].iter().map(column).collect()
    }

    /// About `most` columns that improve an LP with these duals, and at least one if there is any. None if
    /// the stop comes first.
    pub(super) fn improve(
        &mut self,
        decisions: &[Decision],
        duals: &[f64],
        most: usize,
    ) -> Option<Vec<Variable>> {
        let rules = Rules::new(&self.partition, decisions);
        let is_new_node = decisions != self.decisions || self.bound == f64::NEG_INFINITY;
        if is_new_node {
            (self.decisions, self.bound) = (decisions.to_vec(), f64::NEG_INFINITY);
        }
        for smoothing in is_new_node.then_some(1.0).into_iter().chain(SMOOTHINGS) {
            let blend = |(centre, dual): (&f64, &f64)| smoothing * centre + (1.0 - smoothing) * dual;
            let prices: Vec<f64> = self.centre.iter().zip(duals).map(blend).collect();
            let best_batches = self.best_batches(&rules, &prices, 1.0)?;
            let (bound, error, path) = self.lagrangian(&rules, &prices, &best_batches);
            if bound > self.bound {
                (self.centre, self.bound, self.error) = (prices, bound, error);
            }
            let mut chosen = self.most_gainful(&best_batches, duals, 1.0, most);
            if !chosen.is_empty() {
                // Batches help most when they come with others that fit around them in time.
                chosen.extend(path.into_iter().map(|best_batch| best_batches[best_batch].batch.clone()));
                return Some(self.admit(chosen));
            }
        }
        Some(Vec::new())
    }

    /// Columns that may make an infeasible LP feasible, by Farkas's lemma.
    pub(super) fn price_farkas(
        &mut self,
        decisions: &[Decision],
        ray: &[f64],
        most: usize,
    ) -> Option<Vec<Variable>> {
        let scale = ray.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        let ray: Vec<f64> = ray.iter().map(|entry| entry / scale).collect();
        let best_batches = self.best_batches(&Rules::new(&self.partition, decisions), &ray, 0.0)?;
        let chosen = self.most_gainful(&best_batches, &ray, 0.0, most);
        Some(self.admit(chosen))
    }

    /// Solves the knapsack of every free slot. Costs count `cost_share` times.
    fn best_batches(&self, rules: &Rules<'_>, prices: &[f64], cost_share: f64) -> Option<Vec<PricedBatch>> {
        let Partition { view, horizon, .. } = &*self.partition;
        let by_family = |(number, bundles): (usize, &Vec<conflicts::Bundle>)| {
            let (family, own_prices) =
                (&view.families[number], &prices[self.partition.job_row(number, 0).index()..]);
            let total =
                |jobs: &[usize], of: &dyn Fn(usize) -> f64| jobs.iter().map(|&job| of(job)).sum::<f64>();
            let totals: Vec<(f64, f64)> = bundles
                .iter()
                .map(|bundle| {
                    (
                        total(&bundle.jobs, &|job| own_prices[job]),
                        total(&bundle.jobs, &|job| family.kinds[job].weight as f64),
                    )
                })
                .collect();
            let has_conflicts = bundles.iter().any(|bundle| !bundle.conflicts.is_empty());
            let best_batch = |(knapsack, profits): &mut (Knapsack, Vec<f64>), slot: usize| {
                let own = &horizon.slots[number][slot];
                let profit = |(bundle, (price, weight)): (&conflicts::Bundle, &(f64, f64))| {
                    let is_admitted = bundle.jobs.iter().all(|&job| own.admits(job));
                    if is_admitted { price - cost_share * own.end as f64 * weight } else { f64::NEG_INFINITY }
                };
                profits.clear();
                profits.extend(bundles.iter().zip(&totals).map(profit));
                let banned = rules.banned.iter().filter(|batch| (batch.family, batch.slot) == (number, slot));
                let banned: Vec<&[usize]> = banned.map(|batch| &batch.jobs[..]).collect();
                let plain = if has_conflicts || !banned.is_empty() {
                    None
                } else {
                    without_conflicts(knapsack, bundles, profits, family.capacity)
                };
                let (jobs, profit) = plain.or_else(|| {
                    conflicts::best_batch(bundles, profits, family.capacity, &banned, &self.stop)
                })?;
                (!slot.is_multiple_of(64) || !self.stop.is_due())
                    .then_some(PricedBatch { batch: TimedBatch { family: number, slot, jobs }, profit })
            };
            let is_free = |&slot: &usize| {
                rules
                    .running
                    .iter()
                    .all(|batch| !self.partition.slot(batch).overlaps(&horizon.slots[number][slot]))
            };
            let slots = (0..horizon.slots[number].len()).into_par_iter().with_min_len(128).filter(is_free);
            slots.map_init(Default::default, best_batch).collect::<Option<Vec<PricedBatch>>>()
        };
        let solve_all = || rules.bundles.par_iter().enumerate().map(by_family).collect::<Option<Vec<_>>>();
        let best_batches = self.profiler.time(Kernel::ColumnPricing, solve_all)?;
        Some(
            best_batches
                .into_iter()
                .flatten()
                .filter(|best_batch| !best_batch.batch.jobs.is_empty())
                .collect(),
        )
    }

    /// With (25) priced out, what remains is a longest path through time. Returns the bound, its rounding
    /// error and the path's batches.
    fn lagrangian(
        &self,
        rules: &Rules<'_>,
        prices: &[f64],
        best_batches: &[PricedBatch],
    ) -> (f64, f64, Vec<usize>) {
        let periods =
            |best_batch: usize| self.partition.slot(&best_batches[best_batch].batch).periods.clone();
        let mut order: Vec<usize> = (0..best_batches.len()).collect();
        order.sort_by_key(|&best_batch| periods(best_batch).end);
        let mut order = order.into_iter().peekable();
        // For each moment, the most profit before it, and the last batch that it takes.
        let mut longest = vec![(0.0, None)];
        for moment in 1..=self.partition.horizon.period_count() {
            let mut best = longest[moment - 1];
            while let Some(best_batch) = order.next_if(|&best_batch| periods(best_batch).end == moment) {
                let profit = longest[periods(best_batch).start].0 + best_batches[best_batch].profit;
                best = if profit > best.0 { (profit, Some(best_batch)) } else { best };
            }
            longest.push(best);
        }
        let (profit, last) = longest[longest.len() - 1];
        let path = std::iter::successors(last, |&best_batch| longest[periods(best_batch).start].1).collect();
        let job_prices = &prices[self.partition.job_row(0, 0).index()..];
        let price_sum: f64 = job_prices.iter().sum();
        let fixed_cost: f64 = rules
            .running
            .iter()
            .map(|batch| self.partition.cost(batch) - self.price_sum(batch, prices))
            .sum();
        // Follow any schedule of n jobs. A price is summed in its bundle, twice over in its knapsack, and along the
        // path, which makes at most 4n + 32 roundings. Each price stands once in the total and once in a batch. A
        // batch that has a profit costs less than its prices, and the knapsacks' sums stay below twice the profit.
        let prices_size: f64 = job_prices.iter().map(|price| price.abs()).sum();
        let magnitude = 4.0 * prices_size + fixed_cost.abs() + 2.0 * profit;
        (price_sum + fixed_cost - profit, rounding_error(4 * job_prices.len() + 32, magnitude), path)
    }

    fn price_sum(&self, batch: &TimedBatch, prices: &[f64]) -> f64 {
        batch.jobs.iter().map(|&job| prices[self.partition.job_row(batch.family, job).index()]).sum()
    }

    /// The new batches with the lowest reduced costs, if those are negative.
    fn most_gainful(
        &self,
        best_batches: &[PricedBatch],
        duals: &[f64],
        cost_share: f64,
        most: usize,
    ) -> Vec<TimedBatch> {
        let mut capacity_duals = vec![0.0];
        duals[..self.partition.horizon.period_count()]
            .iter()
            .for_each(|dual| capacity_duals.push(capacity_duals[capacity_duals.len() - 1] - dual));
        let least_gain =
            duals.iter().fold(LEAST_GAIN, |least, dual| least.max(LEAST_RELATIVE_GAIN * dual.abs()));
        let mut gainful = Vec::new();
        for PricedBatch { batch, .. } in best_batches {
            let periods = &self.partition.slot(batch).periods;
            let capacity_dual = capacity_duals[periods.end] - capacity_duals[periods.start];
            let gain = self.price_sum(batch, duals) - capacity_dual - cost_share * self.partition.cost(batch);
            if gain > least_gain && !self.known.contains(batch) {
                gainful.push((gain, batch));
            }
        }
        gainful.sort_by(|a, b| b.0.total_cmp(&a.0));
        gainful.into_iter().take(most).map(|(_, batch)| batch.clone()).collect()
    }
}

/// The plain knapsack by dynamic programming. None if it was cut short.
fn without_conflicts(
    knapsack: &mut Knapsack,
    bundles: &[conflicts::Bundle],
    profits: &[f64],
    capacity: i64,
) -> Option<(Vec<usize>, f64)> {
    let item = |(id, (bundle, &profit)): (usize, (&conflicts::Bundle, &f64))| Item {
        id,
        size: bundle.size,
        profit,
        copies: 1,
    };
    let items = bundles.iter().zip(profits).enumerate().map(item);
    let choice = knapsack.solve(items.filter(|item| item.profit > 0.0), capacity);
    let jobs = conflicts::jobs_of(bundles, choice.items.iter().map(|&(bundle, _)| bundle));
    (choice.bound <= choice.profit).then_some((jobs, choice.profit))
}
