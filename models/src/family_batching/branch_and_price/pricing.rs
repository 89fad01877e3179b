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

/// The shares of the best prices so far in those that are tried, one after another (Wentges's smoothing).
const SMOOTHINGS: [f64; 4] = [0.85, 0.6, 0.3, 0.0];
/// A column must gain this share of the largest price, and the simplex's own tolerance, to be worth adding.
const LEAST_RELATIVE_GAIN: f64 = 1e-12;
const LEAST_GAIN: f64 = 1e-6;

/// The best batch for one slot, and the most that any there makes beyond its cost.
struct Offer {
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
    pub(super) bound: f64,
    decisions: Vec<Decision>,
}

impl Pricing {
    pub(super) fn new(run: &Run<'_>, partition: Arc<Partition>, centre: Vec<f64>) -> Self {
        let (batches, known, decisions) = (Vec::new(), FxHashSet::default(), Vec::new());
        let (stop, profiler) = (run.stop.clone(), run.settings.profiler.clone());
        Self { stop, profiler, partition, batches, known, centre, bound: f64::NEG_INFINITY, decisions }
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
            let offers = self.offers(&rules, &prices, 1.0)?;
            let (bound, path) = self.lagrangian(&rules, &prices, &offers);
            if bound > self.bound {
                (self.centre, self.bound) = (prices, bound);
            }
            let mut chosen = self.most_gainful(&offers, duals, 1.0, most);
            if !chosen.is_empty() {
                // Batches help most when they come with others that fit around them in time.
                chosen.extend(path.into_iter().map(|offer| offers[offer].batch.clone()));
                return Some(self.admit(chosen));
            }
        }
        Some(Vec::new())
    }

    /// Columns that may make an infeasible LP feasible, by Farkas's lemma.
    pub(super) fn mend(&mut self, decisions: &[Decision], ray: &[f64], most: usize) -> Option<Vec<Variable>> {
        let scale = ray.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        let ray: Vec<f64> = ray.iter().map(|entry| entry / scale).collect();
        let offers = self.offers(&Rules::new(&self.partition, decisions), &ray, 0.0)?;
        let chosen = self.most_gainful(&offers, &ray, 0.0, most);
        Some(self.admit(chosen))
    }

    /// Solves the knapsack of every free slot. Costs count `cost_share` times.
    fn offers(&self, rules: &Rules<'_>, prices: &[f64], cost_share: f64) -> Option<Vec<Offer>> {
        let Partition { view, horizon, .. } = &*self.partition;
        let by_family = |(number, bundles): (usize, &Vec<conflicts::Bundle>)| {
            let (family, own_prices) =
                (&view.families[number], &prices[self.partition.job_row(number, 0).index()..]);
            let total =
                |jobs: &[usize], of: &dyn Fn(usize) -> f64| jobs.iter().map(|&job| of(job)).sum::<f64>();
            let worths: Vec<(f64, f64)> = bundles
                .iter()
                .map(|bundle| {
                    (
                        total(&bundle.jobs, &|job| own_prices[job]),
                        total(&bundle.jobs, &|job| family.kinds[job].weight as f64),
                    )
                })
                .collect();
            let has_conflicts = bundles.iter().any(|bundle| !bundle.conflicts.is_empty());
            let offer = |(knapsack, profits): &mut (Knapsack, Vec<f64>), slot: usize| {
                let end = cost_share * horizon.slots[number][slot].end as f64;
                profits.clear();
                profits.extend(worths.iter().map(|(price, weight)| price - end * weight));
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
                    .then_some(Offer { batch: TimedBatch { family: number, slot, jobs }, profit })
            };
            let is_free = |&slot: &usize| {
                rules
                    .running
                    .iter()
                    .all(|batch| !self.partition.slot(batch).overlaps(&horizon.slots[number][slot]))
            };
            let slots = (0..horizon.slots[number].len()).into_par_iter().with_min_len(128).filter(is_free);
            slots.map_init(Default::default, offer).collect::<Option<Vec<Offer>>>()
        };
        let solve_all = || rules.bundles.par_iter().enumerate().map(by_family).collect::<Option<Vec<_>>>();
        let offers = self.profiler.time(Kernel::ColumnPricing, solve_all)?;
        Some(offers.into_iter().flatten().filter(|offer| !offer.batch.jobs.is_empty()).collect())
    }

    /// With (25) priced out, what remains is a longest path through time. Returns the bound and the path's offers.
    fn lagrangian(&self, rules: &Rules<'_>, prices: &[f64], offers: &[Offer]) -> (f64, Vec<usize>) {
        let periods = |offer: usize| self.partition.slot(&offers[offer].batch).periods.clone();
        let mut order: Vec<usize> = (0..offers.len()).collect();
        order.sort_by_key(|&offer| periods(offer).end);
        let mut order = order.into_iter().peekable();
        // For each moment, the most profit before it, and the last offer that it takes.
        let mut longest = vec![(0.0, None)];
        for moment in 1..=self.partition.horizon.period_count() {
            let mut best = longest[moment - 1];
            while let Some(offer) = order.next_if(|&offer| periods(offer).end == moment) {
                let profit = longest[periods(offer).start].0 + offers[offer].profit;
                best = if profit > best.0 { (profit, Some(offer)) } else { best };
            }
            longest.push(best);
        }
        let (profit, last) = longest[longest.len() - 1];
        let path = std::iter::successors(last, |&offer| longest[periods(offer).start].1).collect();
        let income: f64 = prices[self.partition.job_row(0, 0).index()..].iter().sum();
        let settled: f64 =
            rules.running.iter().map(|batch| self.partition.cost(batch) - self.income(batch, prices)).sum();
        (income + settled - profit, path)
    }

    fn income(&self, batch: &TimedBatch, prices: &[f64]) -> f64 {
        batch.jobs.iter().map(|&job| prices[self.partition.job_row(batch.family, job).index()]).sum()
    }

    /// The new batches with the lowest reduced costs, if those are negative.
    fn most_gainful(&self, offers: &[Offer], duals: &[f64], cost_share: f64, most: usize) -> Vec<TimedBatch> {
        let mut rents = vec![0.0];
        duals[..self.partition.horizon.period_count()]
            .iter()
            .for_each(|dual| rents.push(rents[rents.len() - 1] - dual));
        let least_gain =
            duals.iter().fold(LEAST_GAIN, |least, dual| least.max(LEAST_RELATIVE_GAIN * dual.abs()));
        let mut gainful = Vec::new();
        for Offer { batch, .. } in offers {
            let periods = &self.partition.slot(batch).periods;
            let rent = rents[periods.end] - rents[periods.start];
            let gain = self.income(batch, duals) - rent - cost_share * self.partition.cost(batch);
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
    let choice = knapsack.solve(bundles.iter().zip(profits).enumerate().map(item), capacity);
    let jobs = conflicts::jobs_of(bundles, choice.items.iter().map(|&(bundle, _)| bundle));
    (choice.bound <= choice.profit).then_some((jobs, choice.profit))
}
