//! The bound of the time-indexed model with a column for every batch at every start, without listing them.
//!
//! The rows "each job runs once" get prices, which a bundle method improves,
//! first on a coarse clock and then on finer ones. For a largest lateness there are no costs but deadlines, and
//! a positive bound shows that they cannot all be met.

mod bundle;
mod classes;
mod first_prices;
mod followers;
mod pass;
mod paths;
mod prices;
mod serial;

use self::bundle::Bundle;
use self::first_prices::first_prices;
pub(super) use self::paths::ItemRun;
use self::paths::Paths;
pub(super) use self::prices::Prices;

use super::bounds;
use super::plan::Plan;
use super::plant::{Cost, Form, Item, Plant, Tally};
use super::prefix::Prefix;
use super::reach::Reach;
use super::rules::{ONE_STAGE, PRICES};
use crate::calendar::NEVER;
use crate::run::Run;
use crate::search::rounding::{rounding_error, safe_ceil};

/// The work of one pass on the first clock, and the most on any.
const COARSE_PASS_WORK: f64 = 3e5;
const MOST_PASS_WORK: f64 = 1.2e7;
/// A mean job lasts at least this many ticks, or rounding leaves little of it.
const FEWEST_TICKS_A_JOB: f64 = 3.0;
const REFINEMENT: i64 = 3;
/// Jobs are priced up to this multiple of the known schedule's makespan. Any horizon gives a valid bound.
const HORIZON_FACTOR: f64 = 1.25;
/// The first step hopes to close this share of the gap.
const FIRST_HOPE: f64 = 0.05;

/// Prices have settled when a round of passes closes less than this share of what is left of the gap.
const ROUND_PASSES: u32 = 40;
const LEAST_PROGRESS: f64 = 0.004;
const LEAST_COARSE_PROGRESS: f64 = 0.1;
/// They have too when it adds less than this share to the bound.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// A unit of pricing takes about a third of the time of a unit of search.
const WORK_A_SEARCH_UNIT: u64 = 3;

#[derive(Clone)]
pub(super) struct Pricing<'a> {
    plant: &'a Plant<'a>,
    paths: Paths<'a>,
    horizon: i64,
    finest_tick: i64,
    /// The best bound known, which the run may not have been told.
    bound: Cost,
    /// The least of the terms that the prices leave out: the past, and the peaks beside a sum.
    unpriced: Cost,
    /// The part of those that the sums of the past and of a settled prefix make up.
    settled: Cost,
    /// How far the bound at the best prices may be off.
    error: f64,
    /// Its centre holds the best prices.
    bundle: Bundle,
    /// Whether the paths are those of the best prices.
    is_current: bool,
    /// The passes since the clock or the target changed, and the value when the round began.
    passes: u32,
    round_value: f64,
    /// What the last round gained, and what the last pass took.
    round_gain: f64,
    pass_work: u64,
    /// For a largest lateness: targets from this one on could not be refuted on this clock.
    unrefuted: Cost,
    /// Whether the targets bisect the gap. Otherwise the only one is a step below the cutoff.
    bisects: bool,
    is_finished: bool,
}

impl<'a> Pricing<'a> {
    /// `plan` only suggests a horizon and first prices. There is no pricing for lots of jobs, without a cutoff, if
    /// no job's cost depends on its end, or if even a coarse clock has too many ticks.
    pub(super) fn new(
        run: &Run<'_>,
        plant: &'a Plant<'a>,
        reach: &'a Reach<'a>,
        plan: &Plan,
    ) -> Option<Self> {
        (plant.keeps_to(ONE_STAGE) && plant.is_itemised() && run.cutoff().is_some()).then_some(())?;
        let last_rise = |item: &Item| match item.weight + item.rate {
            0 if plant.form != Form::Maximum => {
                (item.penalty > 0 && item.due < NEVER).then_some(item.due.max(0))
            }
            _ => Some(NEVER),
        };
        let horizon = plant
            .items
            .iter()
            .filter_map(last_rise)
            .max()?
            .min((plan.makespan(plant) as f64 * HORIZON_FACTOR) as i64);
        let mut paths = Paths::new(plant, reach, run.pruning);
        let alone = plant.items.iter().zip(&paths.earliest_ends).map(|(item, &end)| Tally::of(item, end));
        let unpriced =
            plant.costs.total(Tally { sum: plant.past.sum, ..alone.fold(plant.past, Tally::join) });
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
        let bundle = Bundle::new(
            first_prices(plant, plan, horizon),
            0.0,
            vec![0.0; plant.items.len()],
            Vec::new(),
            0.0,
        );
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
            unpriced,
            settled: plant.past.sum,
            error: 0.0,
            bundle,
            is_current: false,
            passes: 0,
            round_value: 0.0,
            round_gain: 0.0,
            pass_work: 0,
            unrefuted: Cost::MAX,
            bisects: true,
            is_finished: false,
        };
        pricing.restart(value);
        Some(pricing)
    }

    fn has_deadlines(&self) -> bool {
        self.plant.form == Form::Maximum
    }

    /// Under deadlines: from now on tests only the target that a search would.
    pub(super) fn aim_at_cutoff(&mut self, run: &Run<'_>) {
        self.bisects = false;
        self.restart(self.plant.cutoff_and_bound(run).0);
    }

    /// After that, a copy that bisects the gap from these prices.
    pub(super) fn bisection(&self, run: &Run<'_>) -> Option<Self> {
        (self.has_deadlines() && !self.bisects).then_some(())?;
        let (value, bound) = self.plant.cutoff_and_bound(run);
        let mut copy =
            Self { bisects: true, unrefuted: Cost::MAX, is_finished: false, bound, ..self.clone() };
        copy.restart(value);
        Some(copy)
    }

    /// Whether more work would be of no use. A better schedule tightens the deadlines, which calls for new prices.
    /// It also narrows the gap, so that smaller gains count.
    pub(super) fn is_finished(&self, run: &Run<'_>) -> bool {
        let value = self.plant.cutoff_and_bound(run).0;
        self.is_finished && self.paths.target.map_or_else(|| self.has_settled(value), |target| target < value)
    }

    /// What the bound at the prices would have to be to leave no schedule below `value`.
    fn goal(&self, value: Cost) -> f64 {
        if self.has_deadlines() { 0.0 } else { (value - self.unpriced) as f64 }
    }

    /// Whether the last round gained too little to go on with this clock and target.
    fn has_settled(&self, value: Cost) -> bool {
        let is_last = self.paths.tick <= self.finest_tick && !self.has_deadlines();
        let least = if is_last { LEAST_PROGRESS } else { LEAST_COARSE_PROGRESS };
        let by_gap = least * (self.goal(value) - self.bundle.value);
        self.round_gain <= by_gap.max(NEGLIGIBLE_SHARE * self.bundle.value) + self.error
    }

    /// About the work of so many passes, in the units of a search.
    pub(super) fn work_of(&self, passes: u32) -> u64 {
        u64::from(passes) * self.pass_work / WORK_A_SEARCH_UNIT
    }

    /// Improves the prices for about this much work, and returns the best bound known.
    pub(super) fn advance(&mut self, run: &Run<'_>, work: u64) -> Cost {
        let (value, bound) = self.plant.cutoff_and_bound(run);
        self.bound = self.bound.max(bound);
        if self.paths.target.is_some_and(|target| target >= value) {
            self.is_finished = false;
            self.restart(value);
        }
        self.is_finished &= self.is_finished(run);
        let (goal, mut done) = (self.goal(value), 0);
        while !self.is_finished
            && self.bound < value
            && done < work
            && self.improve(run, |bound| goal - bound).is_some()
        {
            done += self.pass_work;
            let proven = safe_ceil(self.bundle.value, self.error) + Cost::from(run.pruning.overdoes(PRICES));
            match self.paths.target {
                None => self.bound = self.bound.max(self.unpriced.saturating_add(proven)),
                Some(target) if proven > 0 => {
                    self.bound = self.bound.max(target + 1);
                    self.restart(value);
                }
                Some(_) => {}
            }
            if self.passes > 0 && self.passes.is_multiple_of(ROUND_PASSES) {
                self.round_gain =
                    self.bundle.value - std::mem::replace(&mut self.round_value, self.bundle.value);
                if self.has_settled(value) {
                    self.move_on(value);
                }
            }
        }
        self.bound
    }

    /// Prices what is left after a prefix, for so many passes. From then on its bounds hold only for the plans with that
    /// prefix. `gap` is about how far the prices may fall short of the best of those. Returns the work, in the units of
    /// a search.
    pub(super) fn settle(&mut self, run: &Run<'_>, prefix: &Prefix, passes: u32, gap: f64) -> u64 {
        self.paths.first_states.clone_from(&prefix.states);
        self.paths.has_run.fill(true);
        prefix.plan.unscheduled.iter().for_each(|&item| self.paths.has_run[item] = false);
        self.unpriced += prefix.tally.sum - std::mem::replace(&mut self.settled, prefix.tally.sum);
        (self.passes, self.is_current) = (0, false);
        let mut work = 0;
        while self.passes < passes
            && !prefix.plan.unscheduled.is_empty()
            && self.improve(run, |_| gap).is_some()
        {
            work += self.pass_work;
        }
        work / WORK_A_SEARCH_UNIT
    }

    /// The prices have settled: goes on to a lower target or a finer clock, if there is one.
    fn move_on(&mut self, value: Cost) {
        let (bound, is_finest) = (self.bound, self.paths.tick <= self.finest_tick);
        let was_last = self.unrefuted <= bound || !self.bisects;
        self.unrefuted = self.unrefuted.min(self.paths.target.filter(|_| self.bisects).unwrap_or(bound));
        if self.unrefuted <= bound && !is_finest {
            self.paths.set_clock((self.paths.tick / REFINEMENT).max(self.finest_tick), self.horizon);
            self.unrefuted = Cost::MAX;
        } else if was_last || !self.has_deadlines() {
            self.is_finished = true;
            return;
        }
        self.restart(value);
    }

    /// Starts from the prices at hand. Targets bisect the gap, and the last is the one that a search would test.
    fn restart(&mut self, value: Cost) {
        let (bound, open) = (self.bound, self.unrefuted.min(value) - self.bound);
        self.paths.target = self.has_deadlines().then_some(if open > 0 && self.bisects {
            bound + (open - 1) / 2
        } else {
            value - 1
        });
        (self.passes, self.is_current) = (0, false);
    }

    /// One pass at new prices. There is none if the stop comes. `gap_at` says how far a bound may yet rise.
    fn improve(&mut self, run: &Run<'_>, gap_at: impl Fn(f64) -> f64) -> Option<()> {
        let ranges: Vec<_> = (0..self.plant.items.len()).map(|item| self.paths.price_range(item)).collect();
        let mut trial =
            if self.passes == 0 { self.bundle.centre().to_vec() } else { self.bundle.next_trial(&ranges) };
        trial.iter_mut().zip(&ranges).for_each(|(price, &(least, most))| *price = price.max(least).min(most));
        let total: f64 = trial.iter().sum();
        if self.has_deadlines() && self.passes > 0 && total > 0.0 {
            let factor = self.bundle.centre().iter().sum::<f64>() / total;
            trial.iter_mut().for_each(|price| *price *= factor);
        }
        self.is_current = false;
        let (value, mut slope, runs) = self.evaluate(run, &trial)?;
        // A price that cannot move would only shorten the steps of the others.
        slope
            .iter_mut()
            .zip(&ranges)
            .filter(|(_, range)| range.0 >= range.1)
            .for_each(|(slope, _)| *slope = 0.0);
        if self.has_deadlines() {
            // The bound scales with the prices, and would settle at 0 with them all, so their sum is held.
            let is_free = |item: &usize| ranges[*item].1 > 0.0;
            let free = || (0..ranges.len()).filter(is_free);
            let mean = free().map(|item| slope[item]).sum::<f64>() / free().count() as f64;
            free().for_each(|item| slope[item] -= mean);
        }
        if self.passes == 0 {
            let least_gap = if self.paths.has_run.contains(&true) { 0.0 } else { FIRST_HOPE * total };
            let hope = FIRST_HOPE * gap_at(value).max(least_gap).max(FIRST_HOPE);
            self.bundle = Bundle::new(trial, value, slope, runs, hope);
            (self.round_value, self.is_current) = (value, true);
        } else {
            self.is_current = self.bundle.learn(trial, value, slope, runs);
        }
        if self.is_current {
            self.error = self.error_of_pass();
        }
        self.passes += 1;
        self.pass_work = self.paths.take_work() + std::mem::take(&mut self.bundle.work);
        Some(())
    }

    /// The bound at some prices, by how much each item's runs fall short of one, and those runs.
    fn evaluate(&mut self, run: &Run<'_>, prices: &[f64]) -> Option<(f64, Vec<f64>, Vec<ItemRun>)> {
        let (mut listed, mut runs) = (Vec::new(), vec![0.0; prices.len()]);
        let value = prices.iter().sum::<f64>() + self.paths.pass(run, prices, &mut listed)?;
        listed.iter().for_each(|own| runs[own.item] += own.count);
        let mut shortfall = Vec::with_capacity(runs.len());
        // The copies of a job keep one price.
        for copies in
            self.plant.items.chunk_by(|one, other| (one.lot.job, one.group) == (other.lot.job, other.group))
        {
            let missing =
                1.0 - runs[shortfall.len()..][..copies.len()].iter().sum::<f64>() / copies.len() as f64;
            shortfall.extend(std::iter::repeat_n(missing, copies.len()));
        }
        Some((value, shortfall, listed))
    }

    /// How far the value of a pass at the best prices may lie above the cost of a real schedule.
    ///
    /// That schedule has at most n batches for its n items. For each, the knapsack may fall short by n + 8
    /// roundings, and the step takes at most 12 more, in its costs and in adding them up. The sum over the prices
    /// and the machines takes one for each. No number that matters exceeds the prices and all that the paths earn.
    fn error_of_pass(&self) -> f64 {
        let (items, prices) = (self.plant.items.len(), self.bundle.centre().iter().sum::<f64>());
        rounding_error(items * (items + 21) + 2 * self.plant.machines(), prices + self.paths.most_earned())
    }

    /// The best prices and their paths, once there are any.
    pub(super) fn prices(&mut self, run: &Run<'_>) -> Option<Prices<'_>> {
        let of_items = self.bundle.centre();
        if !self.is_current && self.passes > 0 {
            self.is_current = self.paths.pass(run, of_items, &mut Vec::new()).is_some();
        }
        let Self { unpriced, error, ref paths, ref bundle, .. } = *self;
        self.is_current.then_some(Prices { of_items, unpriced, error, paths, bundle })
    }
}
