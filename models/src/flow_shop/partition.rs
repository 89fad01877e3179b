//! A bound on the makespan of batches that stay together: an LP that splits the jobs into batches.
//!
//! Its grid has a line for each of the first and last few batches, one line for all the others, and an end for each
//! line and stage. The duals become whole-number weights on the grid and prices of the jobs, and the bound is worked
//! out from those alone. So it does not rest on the LP's tolerances.

use std::cmp::Reverse;

use ovenbird_solver::{Expression, Model, Row, Simplex, Variable};

use super::pricing::price;
use super::rules::PARTITION;
use super::shop::{Cost, Sequence, Shop};
use crate::run::Run;
use crate::search::column_generation::{ColumnPool, Round};
use crate::{Error, Flow};

/// So many batches at either end have a line of their own.
const END_BATCHES: usize = 3;
/// The LP is not tried with more rows than this.
const MOST_ROWS: usize = 2_500;
/// The weight of all paths together is at most this. With huge times it is less, and below the least there is no LP.
const MOST_WEIGHT: i64 = 1 << 24;
const LEAST_WEIGHT: i64 = 1 << 10;
/// A column must gain this share of the mean time.
const LEAST_GAIN: f64 = 1e-4;
/// The work for each longest job in the first rounds of pricing. It grows when they find nothing.
const FIRST_EFFORT: u64 = 20_000;
/// The LP keeps about so many columns for each row, and a round adds so many for a line of one batch.
const COLUMNS_PER_ROW: usize = 12;
const COLUMNS_PER_END: usize = 8;

/// A line of the grid, and a batch.
type Pattern = (usize, Vec<usize>);

/// The LP's rows are the jobs, then the lines, then two for each cell: it follows the line before, and the stage before.
struct Grid<'a> {
    shop: &'a Shop,
    /// The line that holds any number of batches. So many single batches come before it, and so many after.
    middle: usize,
    /// No schedule has fewer batches in the middle.
    fewest: usize,
    /// By stage: the least time before and after it, where no single batches stand for that.
    margins: Vec<i64>,
    /// The LP's unit of time.
    mean_time: f64,
    total_weight: i64,
}

impl Grid<'_> {
    fn lines(&self) -> usize {
        2 * self.middle + 1
    }

    fn cell_row(&self, line: usize, stage: usize) -> usize {
        self.shop.jobs + self.lines() + 2 * (line * self.shop.stages + stage)
    }

    fn model(&self) -> Model {
        let (mut model, stages) = (Model::new(), self.shop.stages);
        let cells = self.lines() * stages;
        let mut end = |cell| model.add_column(Variable::non_negative().cost(f64::from(cell + 1 == cells)));
        let ends: Vec<_> = (0..cells).map(&mut end).collect();
        for row in 0..self.shop.jobs + self.lines() {
            let is_middle = row == self.shop.jobs + self.middle;
            let sum = Expression::default();
            model.add_row(if is_middle { sum.at_least(self.fewest as f64) } else { sum.equals(1.0) });
        }
        for (cell, &end) in ends.iter().enumerate() {
            let after = |other: Option<usize>| other.map_or(1.0 * end, |other| end - ends[other]);
            let margin = self.margins[cell % stages] as f64 / self.mean_time;
            model.add_row(after(cell.checked_sub(stages)).at_least(margin));
            model.add_row(after((cell % stages > 0).then(|| cell - 1)).at_least(0.0));
        }
        model
    }

    fn column(&self, line: usize, mut batch: Vec<usize>) -> (Pattern, Variable) {
        batch.sort_unstable();
        let mut entries: Vec<_> =
            batch.iter().chain([&(self.shop.jobs + line)]).map(|&row| (row, 1.0)).collect();
        for stage in 0..self.shop.stages {
            let (row, time) =
                (self.cell_row(line, stage), self.shop.batch_time(&batch, stage) as f64 / self.mean_time);
            entries.push((row, -time));
            entries.extend((line != self.middle && stage > 0).then_some((row + 1, -time)));
        }
        let entries = entries.into_iter().map(|(row, value)| (Row::at(row), value));
        ((line, batch), Variable::non_negative().in_rows(entries))
    }

    /// Sends the total weight back from the last cell, split at each as the duals are. So a cell's weight is exactly
    /// that of the paths through it. In the middle line, only those that run along the cell's stage count.
    fn weights(&self, duals: &[f64]) -> Vec<i64> {
        let stages = self.shop.stages;
        let mut weights = vec![0; self.lines() * stages];
        weights[self.lines() * stages - 1] = self.total_weight;
        for cell in (0..weights.len()).rev() {
            let (line, stage) = (cell / stages, cell % stages);
            let [along, across] = [0, 1].map(|row| duals[self.cell_row(line, stage) + row].max(0.0));
            let share = if stage == 0 { 0.0 } else { across / (along + across).max(f64::MIN_POSITIVE) };
            let turning = ((share * weights[cell] as f64).round() as i64).clamp(0, weights[cell]);
            if stage > 0 {
                weights[cell - 1] += turning;
            }
            if line > 0 {
                weights[cell - stages] += weights[cell] - turning;
            }
            if line == self.middle {
                weights[cell] -= turning;
            }
        }
        weights
    }
}

pub(super) struct Partition<'a> {
    grid: Grid<'a>,
    lp: Simplex,
    pool: ColumnPool<Pattern>,
    effort: u64,
    /// The work granted so far, and that of pricing.
    granted: u64,
    pricing_work: u64,
}

impl<'a> Partition<'a> {
    /// Returns `None` if the bound does not hold under the rule or the objective, or the instance is too large.
    pub(super) fn new(
        run: &Run<'_>,
        shop: &'a Shop,
        flow: Flow,
        start: &Sequence,
    ) -> Result<Option<Self>, Error> {
        let size: i128 = shop.sizes.iter().map(|&size| i128::from(size)).sum();
        let by_size = (size + i128::from(shop.capacity) - 1) / i128::from(shop.capacity);
        let fewest = shop.jobs.div_ceil(shop.most_in_batch).max(by_size as usize);
        let middle = if flow == Flow::Permutation { END_BATCHES.min(fewest / 2) } else { 0 };
        let least = |stages: std::ops::Range<usize>| {
            (0..shop.jobs).map(|job| shop.times(job)[stages.clone()].iter().sum::<i64>()).min().unwrap_or(0)
        };
        let margin = |stage| if middle == 0 { least(0..stage) + least(stage + 1..shop.stages) } else { 0 };
        let total_weight = MOST_WEIGHT.min((1 << 58) / shop.horizon().max(1) / shop.jobs as i64);
        let rows = shop.jobs + (2 * middle + 1) * (2 * shop.stages + 1);
        let holds = flow != Flow::Inconsistent && shop.weights.is_none() && shop.pruning.applies(PARTITION);
        if !holds || rows > MOST_ROWS || total_weight < LEAST_WEIGHT {
            return Ok(None);
        }
        let (margins, mean_time) = ((0..shop.stages).map(margin).collect(), shop.mean_time());
        let grid = Grid { shop, middle, fewest: fewest - 2 * middle, margins, mean_time, total_weight };
        let mut lp = Simplex::new(&grid.model(), &run.engine_options())?;
        let mut pool = ColumnPool::new(&lp).with_capacity(COLUMNS_PER_ROW * rows, start.len());
        let line = |place: usize| place.min(middle) + (place + middle + 1).saturating_sub(start.len());
        let columns = start.iter().enumerate().map(|(place, batch)| grid.column(line(place), batch.clone()));
        pool.add(&mut lp, columns.collect())?;
        // Single jobs keep the first prices from being wild.
        let singles = (0..shop.jobs).map(|job| grid.column(middle, vec![job]));
        let singles = singles.filter(|(pattern, _)| !pool.contains(pattern)).collect();
        pool.add(&mut lp, singles)?;
        Ok(Some(Self { grid, lp, pool, effort: FIRST_EFFORT, granted: 0, pricing_work: 0 }))
    }

    /// Goes on for about `budget` work, raising the run's bound. Returns whether it can raise it no more.
    pub(super) fn search(&mut self, run: &Run<'_>, budget: u64) -> Result<bool, Error> {
        let Self { grid, lp, pool, effort, granted, pricing_work } = self;
        *granted = granted.saturating_add(budget);
        if lp.work() + *pricing_work >= *granted {
            return Ok(false);
        }
        let shop = grid.shop;
        let scale = grid.total_weight as f64 * grid.mean_time;
        // No price need pass the weighted time of all jobs, and so no sum of prices overflows.
        let most_price = grid.total_weight * shop.horizon();
        let whole = |dual: f64| ((dual * scale) as i64).clamp(-most_price, most_price);
        pool.generate(lp, &run.stop, Some(*granted - *pricing_work), |pool, lp| {
            let (duals, weights) = (lp.duals(), grid.weights(lp.duals()));
            let prices: Vec<i64> = duals[..shop.jobs].iter().map(|&dual| whole(dual)).collect();
            loop {
                let mut sum: Cost = prices.iter().map(|&price| Cost::from(price)).sum();
                sum += weights.iter().zip(&grid.margins).map(|(w, time)| Cost::from(w * time)).sum::<Cost>();
                let (mut columns, mut is_exact) = (Vec::new(), true);
                for (line, weights) in weights.chunks_exact(shop.stages).enumerate() {
                    let dual = whole(duals[shop.jobs + line]);
                    let least_gain = -if line == grid.middle { dual.max(0) } else { dual };
                    let mut priced =
                        price(run, shop, &prices, weights, least_gain, *effort).ok_or(Error::Stopped)?;
                    let most = if line == grid.middle { shop.jobs - 2 * grid.middle } else { 1 };
                    let fewest = if line == grid.middle { grid.fewest } else { 1 };
                    sum -= Cost::from(priced.most_gain)
                        * if priced.most_gain > 0 { most } else { fewest } as Cost;
                    (*pricing_work, is_exact) = (*pricing_work + priced.work, is_exact && priced.is_exact);
                    priced.batches.retain(|&(gain, _)| (gain - least_gain) as f64 > LEAST_GAIN * scale);
                    priced.batches.sort_by_key(|&(gain, _)| Reverse(gain));
                    let batches = priced.batches.into_iter().take(most.max(COLUMNS_PER_END));
                    let new = batches.map(|(_, batch)| grid.column(line, batch));
                    columns.extend(new.filter(|(pattern, _)| !pool.contains(pattern)));
                }
                let bound = -(-sum).div_euclid(grid.total_weight.into());
                run.raise_bound(shop.unit * (bound.max(0) + Cost::from(shop.pruning.overdoes(PARTITION))));
                let reachable = ((lp.objective() - LEAST_GAIN) * grid.mean_time).ceil() as Cost;
                if shop.bound(run) >= reachable || (is_exact && columns.is_empty()) {
                    return Ok(Round::Converged);
                }
                if columns.is_empty() {
                    *effort = effort.saturating_mul(4);
                }
                if run.is_done() || lp.work() + *pricing_work >= *granted {
                    return Ok(Round::Pause);
                }
                if !columns.is_empty() {
                    return Ok(Round::Add(columns));
                }
            }
        })
    }
}
