//! The bound of the time-indexed model with a column for every batch at every start, without listing them.
//!
//! The rows "each job runs once" get prices, which a bundle method improves,
//! first on a coarse clock and then on finer ones. For a largest lateness there are no costs but deadlines, and
//! a positive bound shows that they cannot all be met.

mod bundle;
mod knapsack;
mod paths;

use self::bundle::Bundle;
pub(super) use self::knapsack::{Offer, divided_profit};
use self::paths::Paths;

use super::bounds;
use super::plan::Plan;
use super::plant::{Cost, Item, MachineState, Plant};
use crate::features::Features;
use crate::run::Run;

/// The work of one pass on the first clock, and the most on any.
const COARSE_PASS_WORK: f64 = 3e5;
const MOST_PASS_WORK: f64 = 1.2e7;
/// A mean job lasts at least this many ticks, or rounding leaves little of it.
const FEWEST_TICKS_A_JOB: f64 = 3.0;
const REFINEMENT: i64 = 3;
/// Jobs are priced up to this multiple of the known schedule's makespan. Any horizon gives a valid bound.
const HORIZON_FACTOR: f64 = 1.25;
/// The times at which the first prices sample the worth of capacity.
const SAMPLES: i64 = 200;
/// The first step hopes to close this share of the gap.
const FIRST_HOPE: f64 = 0.05;
/// Sums of prices are trusted to this share of their size.
const ROUNDING_SHARE: f64 = 1e-9;

/// Prices have settled when a round of passes closes less than this share of what is left of the gap.
const ROUND_PASSES: u32 = 60;
const LEAST_PROGRESS: f64 = 0.01;
const LEAST_COARSE_PROGRESS: f64 = 0.15;

pub(super) struct Pricing<'a> {
    plant: &'a Plant<'a>,
    paths: Paths<'a>,
    horizon: i64,
    finest_tick: i64,
    /// The best bound known, which the run may not have been told.
    bound: Cost,
    /// Its centre holds the best prices.
    bundle: Bundle,
    /// Whether the paths are those of the best prices.
    is_current: bool,
    /// The passes since the clock or the target changed, and the value when the round began.
    passes: u32,
    round_value: f64,
    /// For a largest lateness: targets from this one on could not be refuted on this clock.
    unrefuted: Cost,
    is_finished: bool,
}

impl<'a> Pricing<'a> {
    /// There is none for several stages, for lots of jobs, or if even a coarse clock has too many ticks.
    pub(super) fn new(run: &Run<'_>, plant: &'a Plant<'a>) -> Option<Self> {
        let plan =
            Plan::best(run, plant).filter(|_| plant.keeps_to(Features::VERSION_1 - Features::STAGES))?;
        let horizon = (plan.makespan(plant) as f64 * HORIZON_FACTOR) as i64;
        let mut paths = Paths::new(plant, horizon);
        let coarsest = ((plant.mean_time() / FEWEST_TICKS_A_JOB) as i64).max(1);
        let ticks: Vec<i64> =
            std::iter::successors(Some(coarsest), |&tick| (tick > 1).then_some(tick - 1 - tick / 6))
                .collect();
        let finest = |work: f64| {
            ticks.iter().copied().take_while(|&tick| paths.pass_work(tick, horizon) <= work).last()
        };
        let (finest_tick, first_tick) =
            (finest(MOST_PASS_WORK)?, finest(COARSE_PASS_WORK).unwrap_or(coarsest));
        paths.set_clock(first_tick, horizon);
        let bundle = Bundle::new(first_prices(plant, &plan, horizon), 0.0, Vec::new(), 0.0);
        let (value, bound) = (
            plant.cutoff_and_bound(run).0,
            run.bound().map_or_else(|| bounds::quick(plant), |bound| plant.cost_of(bound)),
        );
        let mut pricing = Self {
            plant,
            paths,
            horizon,
            finest_tick,
            bound,
            bundle,
            is_current: false,
            passes: 0,
            round_value: 0.0,
            unrefuted: Cost::MAX,
            is_finished: false,
        };
        pricing.restart(value);
        Some(pricing)
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Improves the prices for about this much work, and returns the best bound known.
    pub(super) fn advance(&mut self, run: &Run<'_>, work: u64) -> Cost {
        let (value, bound) = self.plant.cutoff_and_bound(run);
        self.bound = self.bound.max(bound);
        let (goal, mut done) = (if self.plant.adds_costs() { value as f64 } else { 0.0 }, 0);
        while !self.is_finished && self.bound < value && done < work && self.improve(run, goal).is_some() {
            done += self.paths.take_work() + std::mem::take(&mut self.bundle.work);
            let proven = self.bundle.value - self.rounding();
            match self.paths.target {
                None => self.bound = self.bound.max(proven.ceil() as Cost),
                Some(target) if proven > 0.0 => {
                    self.bound = self.bound.max(target + 1);
                    self.restart(value);
                }
                Some(_) => {}
            }
            if self.passes > 0 && self.passes.is_multiple_of(ROUND_PASSES) {
                let is_finest = self.paths.tick <= self.finest_tick;
                let least =
                    if is_finest && self.plant.adds_costs() { LEAST_PROGRESS } else { LEAST_COARSE_PROGRESS };
                let gain = self.bundle.value - std::mem::replace(&mut self.round_value, self.bundle.value);
                if gain <= least * (goal - self.bundle.value) + self.rounding() {
                    self.move_on(value, is_finest);
                }
            }
        }
        self.bound
    }

    /// The prices have settled: goes on to a lower target or a finer clock, if there is one.
    fn move_on(&mut self, value: Cost, is_finest: bool) {
        let bound = self.bound;
        let was_last = self.unrefuted <= bound;
        self.unrefuted = self.unrefuted.min(self.paths.target.unwrap_or(bound));
        if self.unrefuted <= bound && !is_finest {
            self.paths.set_clock((self.paths.tick / REFINEMENT).max(self.finest_tick), self.horizon);
            self.unrefuted = Cost::MAX;
        } else if was_last || self.plant.adds_costs() {
            self.is_finished = true;
            return;
        }
        self.restart(value);
    }

    /// Starts from the prices at hand. Targets bisect the gap, and the last is the one that a search would test.
    fn restart(&mut self, value: Cost) {
        let (bound, open) = (self.bound, self.unrefuted.min(value) - self.bound);
        self.paths.target =
            (!self.plant.adds_costs()).then_some(if open > 0 { bound + (open - 1) / 2 } else { value - 1 });
        (self.passes, self.is_current) = (0, false);
    }

    /// One pass at new prices. There is none if the stop comes.
    fn improve(&mut self, run: &Run<'_>, goal: f64) -> Option<()> {
        let ranges: Vec<_> = (0..self.plant.items.len()).map(|item| self.paths.price_range(item)).collect();
        let mut trial =
            if self.passes == 0 { self.bundle.centre.clone() } else { self.bundle.next_trial(&ranges) };
        trial.iter_mut().zip(&ranges).for_each(|(price, &(least, most))| *price = price.max(least).min(most));
        let total: f64 = trial.iter().sum();
        if !self.plant.adds_costs() && self.passes > 0 && total > 0.0 {
            let factor = self.bundle.centre.iter().sum::<f64>() / total;
            trial.iter_mut().for_each(|price| *price *= factor);
        }
        self.is_current = false;
        let (value, mut slope) = self.evaluate(run, &trial)?;
        if !self.plant.adds_costs() {
            // The bound scales with the prices, and would settle at 0 with them all, so their sum is held.
            let is_free = |item: &usize| ranges[*item].1 > 0.0;
            let free = || (0..ranges.len()).filter(is_free);
            let mean = free().map(|item| slope[item]).sum::<f64>() / free().count() as f64;
            free().for_each(|item| slope[item] -= mean);
        }
        if self.passes == 0 {
            self.bundle = Bundle::new(
                trial,
                value,
                slope,
                FIRST_HOPE * (goal - value).max(FIRST_HOPE * total).max(FIRST_HOPE),
            );
            (self.round_value, self.is_current) = (value, true);
        } else {
            self.is_current = self.bundle.learn(trial, value, slope);
        }
        self.passes += 1;
        Some(())
    }

    /// The bound at some prices, and by how much each item's runs fall short of one.
    fn evaluate(&mut self, run: &Run<'_>, prices: &[f64]) -> Option<(f64, Vec<f64>)> {
        let mut runs = vec![0.0; prices.len()];
        let value = prices.iter().sum::<f64>() + self.paths.pass(run, prices, &mut runs)?;
        let mut shortfall = Vec::with_capacity(runs.len());
        // The copies of a job keep one price.
        for copies in self.plant.items.chunk_by(|one, other| one.lot.job == other.lot.job) {
            let missing =
                1.0 - runs[shortfall.len()..][..copies.len()].iter().sum::<f64>() / copies.len() as f64;
            shortfall.extend(std::iter::repeat_n(missing, copies.len()));
        }
        Some((value, shortfall))
    }

    fn rounding(&self) -> f64 {
        ROUNDING_SHARE * (self.bundle.centre.iter().sum::<f64>() + self.bundle.value.abs() + 1.0)
    }

    /// The best prices and their paths, once there are any.
    pub(super) fn guide(&mut self, run: &Run<'_>) -> Option<Guide<'_>> {
        let (prices, rounding) = (&self.bundle.centre, self.rounding());
        if !self.is_current && self.passes > 0 {
            self.is_current = self.paths.pass(run, prices, &mut vec![0.0; prices.len()]).is_some();
        }
        self.is_current.then_some(Guide { prices, value: self.bundle.value, rounding, paths: &self.paths })
    }
}

/// Prices that bound the cost of what remains of any schedule.
#[derive(Clone, Copy)]
pub(super) struct Guide<'a> {
    pub(super) prices: &'a [f64],
    /// The bound for the whole instance, and how far such sums may be off.
    pub(super) value: f64,
    pub(super) rounding: f64,
    paths: &'a Paths<'a>,
}

impl Guide<'_> {
    /// Whether it speaks for all schedules that cost less than `cutoff`.
    pub(super) fn covers(&self, cutoff: Cost) -> bool {
        self.paths.target.is_none_or(|target| cutoff - 1 <= target)
    }

    /// The least that a machine adds from here on, in costs less prices.
    pub(super) fn onward(&self, machine: usize, state: MachineState) -> f64 {
        self.paths.onward(machine, state)
    }
}

/// Prices to start from. A unit of capacity is worth the weight of the late items that end after it in a plan,
/// and an item the least that it would pay in cost and capacity. For deadlines, all capacity is worth the same.
fn first_prices(plant: &Plant<'_>, plan: &Plan, horizon: i64) -> Vec<f64> {
    let capacity: f64 = plant.capacities.iter().map(|&capacity| capacity as f64 + 0.1).sum();
    let area = |item: &Item| item.time as f64 * (item.size as f64 + 0.1) / capacity;
    if !plant.adds_costs() {
        return plant.items.iter().map(area).collect();
    }
    let span = horizon / SAMPLES + 1;
    let mut worth = vec![0.0; SAMPLES as usize + 1];
    for (lane, batches) in plan.sequences.iter().enumerate() {
        for (batch, MachineState { free, .. }) in batches.iter().zip(plan.states(plant, lane)) {
            let late = batch.iter().map(|&item| &plant.items[item]).filter(|item| item.due < free);
            worth[(free / span) as usize] += late.map(|item| item.weight as f64).sum::<f64>();
        }
    }
    (0..SAMPLES as usize).rev().for_each(|sample| worth[sample] += worth[sample + 1]);
    let price = |item: &Item| {
        let ends = (0..=SAMPLES).map(|sample| (sample * span).max(item.release + item.time));
        let paid = |end: i64| {
            plant.cost(item, end) as f64 + area(item) * worth[((end - item.time / 2) / span) as usize]
        };
        ends.map(paid).fold(f64::INFINITY, f64::min)
    };
    plant.items.iter().map(price).collect()
}
