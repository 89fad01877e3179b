//! The best prices, by column generation. A column runs a batch at a breakpoint.

use ovenbird_solver::{Expression, Model, Row, Simplex, Variable};

use super::prices::{Breakpoints, Evaluation, Prices, raise_bound};
use crate::Error;
use crate::family_batching::plan::{Load, Packing};
use crate::family_batching::view::View;
use crate::run::Run;
use crate::search::column_generation::{ColumnPool, Round};

/// The share of the best prices in those at which batches are sought (Wentges's smoothing).
const SMOOTHING: f64 = 0.7;
/// In the LP's scaled costs, which are near 1 for a batch: a column must gain more than the simplex ignores.
const LEAST_GAIN: f64 = 1e-6;
/// The bound is near enough once the LP can close no more than this share of the gap.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// Past so many columns for each row, those of the highest reduced cost are dropped.
const COLUMNS_PER_ROW: usize = 6;
/// A smaller fraction of a batch says too little to be rounded up.
const LEAST_ROUNDED_UP: f64 = 0.25;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Pattern {
    family: usize,
    breakpoint: usize,
    kinds: Vec<(usize, u64)>,
}

pub(super) struct Master<'a> {
    layout: Layout<'a>,
    lp: Simplex,
    pool: ColumnPool<Pattern>,
}

/// What the LP's rows and costs stand for.
struct Layout<'a> {
    view: &'a View,
    breakpoints: &'a Breakpoints,
    /// By family, the row of its first kind. The breakpoints' rows come before all of them.
    first_rows: Vec<usize>,
    /// What 1 in the LP's objective, and 1 in a breakpoint's row, stand for.
    cost_scale: f64,
    time_scale: f64,
}

impl<'a> Master<'a> {
    pub(super) fn new(
        run: &Run<'_>,
        view: &'a View,
        breakpoints: &'a Breakpoints,
        plan: &[Packing],
    ) -> Result<Self, Error> {
        let time_scale = view.total(|family| family.time as f64) / view.families.len() as f64;
        let mean_weight =
            view.total(|family| family.total_weight() as f64).max(1.0) / run.instance.job_count() as f64;
        let mut model = Model::new();
        for length in &breakpoints.lengths {
            model.add_row(Expression::default().at_most(length / time_scale));
        }
        let (mut first_rows, mut patterns) = (Vec::new(), Vec::new());
        for (number, family) in view.families.iter().enumerate() {
            first_rows.push(model.rows().len());
            for (index, kind) in family.kinds.iter().enumerate() {
                model.add_row(Expression::default().at_least(kind.count as f64));
                // The last breakpoint has no row, so these keep the LP feasible.
                patterns.push(Pattern {
                    family: number,
                    breakpoint: breakpoints.lengths.len(),
                    kinds: vec![(index, 1)],
                });
            }
        }
        let mut now = 0.0;
        for (family, load, block) in view.sequence(plan) {
            let first = breakpoints.times.partition_point(|&time| time <= now).saturating_sub(1);
            now += block.time as f64 * block.repeat as f64;
            let last = breakpoints.times.partition_point(|&time| time < now).min(breakpoints.lengths.len());
            patterns.extend((first..=last).map(|breakpoint| Pattern {
                family,
                breakpoint,
                kinds: load.kinds.clone(),
            }));
        }
        let cost_scale = mean_weight * breakpoints.last_time() / 20.0;
        let layout = Layout { view, breakpoints, first_rows, cost_scale, time_scale };
        let mut lp = Simplex::new(&model, &run.engine_options())?;
        let mut pool = ColumnPool::new(&lp).with_capacity(COLUMNS_PER_ROW * lp.row_count(), 0);
        pool.add(&mut lp, layout.columns(patterns))?;
        Ok(Self { layout, lp, pool })
    }

    /// Raises `best` until it is near the LP's optimum, or for about `most_work`. Says whether it got there.
    pub(super) fn improve(
        &mut self,
        run: &Run<'_>,
        best: &mut Prices,
        most_work: u64,
    ) -> Result<bool, Error> {
        let (layout, began, mut pricing_work) = (&self.layout, self.lp.work(), 0);
        let Layout { view, breakpoints, .. } = *layout;
        self.pool.generate(&mut self.lp, &run.stop, None, |_, lp| {
            let lp_value = lp.objective() * layout.cost_scale + view.own_time_cost();
            let known = run.cutoff().map_or(lp_value, |value| view.steps(value) as f64);
            for smoothing in [SMOOTHING, SMOOTHING / 2.0, 0.0] {
                if lp_value - best.bound <= NEGLIGIBLE_SHARE * (known - best.bound) {
                    break;
                }
                let evaluation =
                    breakpoints.evaluate(view, layout.blend(best, lp.duals(), smoothing), &run.stop)?;
                pricing_work += evaluation.work;
                if evaluation.prices.bound > best.bound {
                    *best = evaluation.prices.clone();
                    raise_bound(run, view, best.bound);
                }
                let found = layout.gainful(evaluation, lp.duals());
                if !found.is_empty() {
                    let has_time = lp.work() - began + pricing_work < most_work;
                    return Ok(if has_time { Round::Add(layout.columns(found)) } else { Round::Pause });
                }
            }
            Ok(Round::Converged)
        })
    }

    /// The LP's batches, each as often as its whole runs allow, and then once more by falling fraction while
    /// its jobs last. Some jobs may be left out.
    pub(super) fn rounded(&self) -> Vec<Packing> {
        let mut used: Vec<(&Pattern, f64)> = self.pool.values(&self.lp).collect();
        used.retain(|&(_, runs)| runs > 0.0);
        used.sort_by_key(|(pattern, _)| (pattern.family, &pattern.kinds));
        let alike = used.chunk_by(|a, b| (a.0.family, &a.0.kinds) == (b.0.family, &b.0.kinds));
        let mut used: Vec<(&Pattern, f64)> =
            alike.map(|alike| (alike[0].0, alike.iter().map(|one| one.1).sum())).collect();
        used.sort_by(|a, b| b.1.fract().total_cmp(&a.1.fract()));
        let whole = used.iter().map(|&(pattern, runs)| (pattern, runs as u64));
        let once_more =
            used.iter().map(|&(pattern, runs)| (pattern, u64::from(runs.fract() > LEAST_ROUNDED_UP)));
        let mut left: Vec<Vec<u64>> =
            self.layout.view.families.iter().map(|family| family.counts()).collect();
        let mut plan = vec![Packing::new(); left.len()];
        for (pattern, most) in whole.chain(once_more) {
            let load = Load::take(pattern.kinds.clone(), most, &mut left[pattern.family]);
            plan[pattern.family].extend(Some(load).filter(|load| load.repeat > 0));
        }
        plan
    }
}

impl Layout<'_> {
    fn cost(&self, pattern: &Pattern) -> f64 {
        let kinds = &self.view.families[pattern.family].kinds;
        let weight: f64 =
            pattern.kinds.iter().map(|&(kind, copies)| kinds[kind].weight as f64 * copies as f64).sum();
        weight * self.breakpoints.times[pattern.breakpoint] / self.cost_scale
    }

    fn entries(&self, pattern: &Pattern) -> impl Iterator<Item = (Row, f64)> {
        let time = self.view.families[pattern.family].time as f64 / self.time_scale;
        let breakpoint = (pattern.breakpoint < self.breakpoints.lengths.len())
            .then_some((Row::at(pattern.breakpoint), time));
        let first_row = self.first_rows[pattern.family];
        breakpoint.into_iter().chain(
            pattern.kinds.iter().map(move |&(kind, copies)| (Row::at(first_row + kind), copies as f64)),
        )
    }

    fn columns(&self, patterns: Vec<Pattern>) -> Vec<(Pattern, Variable)> {
        let column = |pattern: Pattern| {
            let variable = Variable::non_negative().cost(self.cost(&pattern)).in_rows(self.entries(&pattern));
            (pattern, variable)
        };
        patterns.into_iter().map(column).collect()
    }

    fn blend(&self, best: &Prices, duals: &[f64], smoothing: f64) -> Vec<Vec<f64>> {
        let blend = |(prices, &first_row): (&Vec<f64>, &usize)| {
            let pairs = prices.iter().zip(&duals[first_row..]);
            pairs
                .map(|(price, dual)| smoothing * price + (1.0 - smoothing) * dual * self.cost_scale)
                .collect()
        };
        best.jobs.iter().zip(&self.first_rows).map(blend).collect()
    }

    /// Each distinct batch of an evaluation that would improve the LP, at its best breakpoint.
    fn gainful(&self, evaluation: Evaluation, duals: &[f64]) -> Vec<Pattern> {
        let mut found = Vec::new();
        for (family, batches) in evaluation.batches.into_iter().enumerate() {
            let mut priced = Vec::new();
            for (breakpoint, batch) in batches.into_iter().enumerate() {
                let pattern = Pattern { family, breakpoint, kinds: batch.items };
                let price_sum: f64 =
                    self.entries(&pattern).map(|(row, entry)| entry * duals[row.index()]).sum();
                let gain = price_sum - self.cost(&pattern);
                if gain > LEAST_GAIN {
                    priced.push((gain, pattern));
                }
            }
            priced.sort_by(|a, b| a.1.kinds.cmp(&b.1.kinds).then(b.0.total_cmp(&a.0)));
            priced.dedup_by(|later, kept| later.1.kinds == kept.1.kinds);
            found.extend(priced.into_iter().map(|(_, pattern)| pattern));
        }
        found
    }
}
