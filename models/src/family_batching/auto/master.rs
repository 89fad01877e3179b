//! The best prices, by column generation. A column runs a batch at a breakpoint.

use ovenbird_solver::{Column, Expression, LpLimits, LpStatus, Model, Row, Simplex, Variable};

use super::prices::{Breakpoints, Evaluation, Prices, raise_bound};
use crate::Error;
use crate::family_batching::plan::{Load, Packing};
use crate::family_batching::view::View;
use crate::run::Run;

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

struct Pattern {
    family: usize,
    breakpoint: usize,
    kinds: Vec<(usize, u64)>,
}

pub(super) struct Master<'a> {
    view: &'a View,
    breakpoints: &'a Breakpoints,
    lp: Simplex,
    /// By family, the row of its first kind. The breakpoints' rows come before all of them.
    first_rows: Vec<usize>,
    /// By column.
    patterns: Vec<Pattern>,
    /// The last optimum, by column.
    runs: Vec<f64>,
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
        let mut master = Self {
            view,
            breakpoints,
            lp: Simplex::new(&model, &run.engine_options())?,
            first_rows,
            patterns: Vec::new(),
            runs: Vec::new(),
            cost_scale: mean_weight * breakpoints.last_time() / 20.0,
            time_scale,
        };
        master.add(patterns)?;
        Ok(master)
    }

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

    fn add(&mut self, patterns: Vec<Pattern>) -> Result<(), Error> {
        let column =
            |pattern| Variable::non_negative().cost(self.cost(pattern)).in_rows(self.entries(pattern));
        let columns: Vec<Variable> = patterns.iter().map(column).collect();
        self.patterns.extend(patterns);
        Ok(self.lp.add_columns(&columns)?)
    }

    /// Raises `best` until it is near the LP's optimum, or for about `most_work`. Says whether it got there.
    pub(super) fn improve(
        &mut self,
        run: &Run<'_>,
        best: &mut Prices,
        most_work: u64,
    ) -> Result<bool, Error> {
        let (began, mut pricing_work) = (self.lp.work(), 0);
        while self.lp.work() - began + pricing_work < most_work {
            match self.lp.solve(LpLimits::default()) {
                LpStatus::Optimal => {}
                LpStatus::Stopped => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the LP for the prices ended as {status:?}"))),
            }
            self.runs = self.lp.values().to_vec();
            let lp_value = self.lp.objective() * self.cost_scale + self.view.own_time_cost();
            let known = run.cutoff().map_or(lp_value, |value| self.view.steps(value) as f64);
            let mut found = Vec::new();
            for smoothing in [SMOOTHING, SMOOTHING / 2.0, 0.0] {
                if lp_value - best.bound <= NEGLIGIBLE_SHARE * (known - best.bound) {
                    return Ok(true);
                }
                let evaluation =
                    self.breakpoints.evaluate(self.view, self.blend(best, smoothing), &run.stop)?;
                pricing_work += evaluation.work;
                if evaluation.prices.bound > best.bound {
                    *best = evaluation.prices.clone();
                    raise_bound(run, self.view, best.bound);
                }
                found = self.gainful(evaluation);
                if !found.is_empty() {
                    break;
                }
            }
            if found.is_empty() {
                return Ok(true);
            }
            self.drop_costly_columns();
            self.add(found)?;
        }
        Ok(false)
    }

    fn blend(&self, best: &Prices, smoothing: f64) -> Vec<Vec<f64>> {
        let blend = |(prices, &first_row): (&Vec<f64>, &usize)| {
            let pairs = prices.iter().zip(&self.lp.duals()[first_row..]);
            pairs
                .map(|(price, dual)| smoothing * price + (1.0 - smoothing) * dual * self.cost_scale)
                .collect()
        };
        best.jobs.iter().zip(&self.first_rows).map(blend).collect()
    }

    /// Each distinct batch of an evaluation that would improve the LP, at its best breakpoint.
    fn gainful(&self, evaluation: Evaluation) -> Vec<Pattern> {
        let (duals, mut found) = (self.lp.duals(), Vec::new());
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

    fn drop_costly_columns(&mut self) {
        let most = COLUMNS_PER_ROW * self.lp.row_count();
        if self.patterns.len() <= most {
            return;
        }
        let mut costs = self.lp.reduced_costs().to_vec();
        let threshold = *costs.select_nth_unstable_by(most / 2, f64::total_cmp).1;
        let is_kept =
            |(index, &cost): (usize, &f64)| cost <= threshold || self.lp.is_basic(Column::at(index));
        let kept: Vec<bool> = self.lp.reduced_costs().iter().enumerate().map(is_kept).collect();
        self.lp.retain_columns(|column| kept[column.index()]);
        let (mut for_patterns, mut for_runs) = (kept.iter(), kept.iter());
        self.patterns.retain(|_| for_patterns.next() == Some(&true));
        self.runs.retain(|_| for_runs.next() == Some(&true));
    }

    /// The LP's batches, each as often as its whole runs allow, and then once more by falling fraction while
    /// its jobs last. Some jobs may be left out.
    pub(super) fn rounded(&self) -> Vec<Packing> {
        let mut used: Vec<(&Pattern, f64)> = self.patterns.iter().zip(self.runs.iter().copied()).collect();
        used.retain(|&(_, runs)| runs > 0.0);
        used.sort_by_key(|(pattern, _)| (pattern.family, &pattern.kinds));
        let alike = used.chunk_by(|a, b| (a.0.family, &a.0.kinds) == (b.0.family, &b.0.kinds));
        let mut used: Vec<(&Pattern, f64)> =
            alike.map(|alike| (alike[0].0, alike.iter().map(|one| one.1).sum())).collect();
        used.sort_by(|a, b| b.1.fract().total_cmp(&a.1.fract()));
        let whole = used.iter().map(|&(pattern, runs)| (pattern, runs as u64));
        let once_more =
            used.iter().map(|&(pattern, runs)| (pattern, u64::from(runs.fract() > LEAST_ROUNDED_UP)));
        let mut left: Vec<Vec<u64>> = self.view.families.iter().map(|family| family.counts()).collect();
        let mut plan = vec![Packing::new(); left.len()];
        for (pattern, most) in whole.chain(once_more) {
            let load = Load::take(pattern.kinds.clone(), most, &mut left[pattern.family]);
            plan[pattern.family].extend(Some(load).filter(|load| load.repeat > 0));
        }
        plan
    }
}
