//! `local-search`: dispatching, then cycles of simulated annealing that grow longer, on every thread.

use super::dispatch::{self, Rule};
use super::local_search::{OneStage, anneal};
use super::plan::Plan;
use super::plant::{Cost, Form, Item, Plant};
use super::structure::Structure;
use super::{bounds, flow_line, routes};
use crate::run::{Random, Run, catching};
use crate::search::annealing::{Cooling, Cycle};
use crate::{Error, Instance, Value};

/// The first cycle's work for each item, and the most for each pair of items. A unit is a few nanoseconds.
const FIRST_WORK: u64 = 4_000;
const MOST_WORK: u64 = 10_000;
const GROWTH: u64 = 3;
/// Temperatures, in the cost of a typical move.
const FIRST_HEAT: f64 = 0.6;
const MOST_HEAT: f64 = 3.0;
const COOL_CYCLE_HEAT: f64 = 0.2;
/// A plan that the prices have shaped is to keep its shape.
const REFINING_HEAT: f64 = 0.2;
const COLD: f64 = 0.04;
/// A largest lateness wants less heat than a sum, in which one move shifts many jobs.
const LATENESS_HEAT: f64 = 0.25;
/// So does a cost that a move incurs once, such as a penalty or a batch.
const ONE_OFF_HEAT: f64 = 0.12;
/// Terms that differ by more than this factor are cooled one after the other, since between their scales nothing
/// settles. The dearer has most of the work, and has settled at this temperature.
const SEPARATE_SCALES: f64 = 8.0;
const FREEZING: f64 = 0.5;
/// Moves on routes are slow, so with more items than this there is no time to mend what much heat undoes.
const MOST_ROUTED_ITEMS_AT_FULL_HEAT: f64 = 1_000.0;
/// The search is stuck after this many of the longest cycles in a row that find nothing.
const MOST_VAIN_CYCLES: u32 = 12;

pub(crate) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    let plan = warm_up(run, &plant)?;
    let until_stuck = |stream| {
        let mut searcher = Searcher::new(run, &plant, plan.clone(), stream);
        while !run.is_done() && !searcher.is_stuck() {
            searcher.cycle()?;
        }
        Ok(())
    };
    on_every_thread(run, until_stuck)
}

/// Gives the run a bound and a schedule however early the stop, and returns the best plan by dispatching.
pub(super) fn warm_up(run: &Run<'_>, plant: &Plant<'_>) -> Result<Plan, Error> {
    run.raise_bound(plant.value(bounds::quick(plant)));
    first_plans(run, plant)
}

/// The quick bound, for a run that is stopped before its method has one.
pub(crate) fn quick_bound(instance: &Instance) -> Value {
    let plant = Plant::new(instance);
    plant.value(bounds::quick(&plant))
}

/// A first schedule, for a run that is stopped before its method has one.
pub(crate) fn offer_first(run: &Run<'_>) -> Result<(), Error> {
    let stopped = run.resumed();
    stopped.stop.interrupt();
    first_plans(&stopped, &Plant::new(run.instance)).map(drop)
}

fn first_plans(run: &Run<'_>, plant: &Plant<'_>) -> Result<Plan, Error> {
    match Structure::of(plant) {
        Structure::OneStage => dispatch::offer_best(run, plant, &Rule::all(plant), |rule| rule.plan(plant)),
        Structure::FlowLine => flow_line::offer_first(run, plant),
        Structure::Routes => routes::offer_first(run, plant),
    }
}

/// Runs `task` once on each thread with that thread's number, and stops them all if one fails.
pub(super) fn on_every_thread(
    run: &Run<'_>,
    task: impl Fn(u64) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let results = rayon::broadcast(|thread| {
        catching(|| task(thread.index() as u64)).inspect_err(|_| run.stop.interrupt())
    });
    results.into_iter().collect()
}

/// The costs of a typical move under the term that weighs most in it, and under the one that weighs least.
fn move_costs(plant: &Plant<'_>) -> (f64, f64) {
    let median = |of: fn(&Item) -> Cost| {
        let mut values: Vec<Cost> = plant.items.iter().map(of).filter(|&value| value > 0).collect();
        values.sort_unstable();
        values.get(values.len() / 2).map_or(0.0, |&median| median as f64)
    };
    let (time, costs) = (median(|item| item.time.into()), &plant.costs);
    let changeovers = plant.instance.changeover_table().values();
    let changeover = changeovers.map(|setup| plant.setups.steps_of(setup.cost)).max().unwrap_or(0) as f64;
    let setup = plant.setups.most().iter().copied().max().unwrap_or(0) as f64;
    let one_off = [
        median(|item| item.penalty),
        costs.length as f64 * time + costs.batch as f64,
        costs.setup_time as f64 * setup + costs.setup_cost as f64 * changeover,
    ];
    let peaks =
        if plant.form == Form::Sum { 0.0 } else { LATENESS_HEAT * (costs.lateness + costs.makespan) as f64 };
    let by_delay = [time * median(|item| item.weight + item.rate), time * peaks];
    let all =
        || by_delay.into_iter().chain(one_off.map(|cost| ONE_OFF_HEAT * cost)).filter(|&cost| cost > 0.0);
    (all().reduce(f64::max).unwrap_or(1.0), all().reduce(f64::min).unwrap_or(1.0))
}

/// One thread's series of cycles.
pub(super) struct Searcher<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    plan: Plan,
    random: Random,
    /// The units of temperature at the start of a cycle and at its end.
    scales: (f64, f64),
    /// Every other cycle is a short, cool one that stays near the best schedule.
    is_cool: bool,
    work: u64,
    /// The cycles in a row that have found nothing, and all that had the greatest length.
    vain_cycles: u32,
    longest_cycles: u32,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(run: &'a Run<'a>, plant: &'a Plant<'a>, plan: Plan, stream: u64) -> Self {
        let (work, random) = (FIRST_WORK * plant.items.len() as u64, run.random(stream));
        let (dearest, cheapest) = move_costs(plant);
        let share = match Structure::of(plant) {
            Structure::Routes => (MOST_ROUTED_ITEMS_AT_FULL_HEAT / plant.items.len().max(1) as f64).min(1.0),
            Structure::OneStage | Structure::FlowLine => 1.0,
        };
        let scales = (share * dearest, share * cheapest);
        Self { run, plant, plan, random, scales, is_cool: false, work, vain_cycles: 0, longest_cycles: 0 }
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.vain_cycles.min(self.longest_cycles) >= MOST_VAIN_CYCLES
    }

    /// Whether neither the last hot cycle nor the last cool one found anything.
    pub(super) fn has_settled(&self) -> bool {
        self.vain_cycles >= 2
    }

    /// Anneals once from the best schedule of any thread, and returns the work that it took.
    pub(super) fn cycle(&mut self) -> Result<u64, Error> {
        let (items, before) = (self.plant.items.len() as u64, self.run.improvements());
        if self.run.is_done() {
            return Ok(0);
        }
        // A longer cycle can afford to undo more.
        let heat =
            (FIRST_HEAT * (self.work as f64 / (FIRST_WORK * items.max(1)) as f64).cbrt()).min(MOST_HEAT);
        let (work, heat) =
            if self.is_cool { (self.work / GROWTH, heat * COOL_CYCLE_HEAT) } else { (self.work, heat) };
        let (dearest, cheapest) = self.scales;
        if dearest > SEPARATE_SCALES * cheapest {
            self.anneal(work - work / 4, dearest * heat, dearest * FREEZING.min(heat / 4.0))?;
            self.anneal(work / 4, cheapest * heat, cheapest * COLD)?;
        } else {
            self.anneal(work, dearest * heat, cheapest * COLD)?;
        }
        let longest = MOST_WORK.saturating_mul(items.pow(2) / self.plant.instance.stages() as u64);
        self.vain_cycles =
            if self.run.improvements() > before { 0 } else { self.vain_cycles.saturating_add(1) };
        self.longest_cycles = self.longest_cycles.saturating_add(u32::from(self.work >= longest));
        self.work = self.work.saturating_mul(if self.is_cool { GROWTH } else { 1 }).min(longest);
        self.is_cool = !self.is_cool;
        Ok(work)
    }

    /// Offers the run a plan from elsewhere, and anneals near it.
    pub(super) fn refine(&mut self, plan: Plan, work: u64) -> Result<(), Error> {
        plan.offer(self.run, self.plant)?;
        self.plan = plan;
        self.cool(work, self.scales.1 * REFINING_HEAT, self.scales.1 * COLD)
    }

    /// One cooling from the best schedule of any thread.
    pub(super) fn anneal(&mut self, work: u64, hot: f64, cold: f64) -> Result<(), Error> {
        if let Some(best) = Plan::best(self.run, self.plant) {
            self.plan = best;
        }
        self.cool(work, hot, cold)
    }

    fn cool(&mut self, work: u64, hot: f64, cold: f64) -> Result<(), Error> {
        let Self { run, plant, plan, random, .. } = self;
        let cycle =
            Cycle { cooling: Cooling::Geometric { hot, cold, quenches: true }, work, meets_deadline: true };
        match Structure::of(plant) {
            Structure::OneStage => anneal(run, plant, OneStage::new(plant, plan), cycle, random, plan),
            Structure::FlowLine => {
                anneal(run, plant, flow_line::Stages::new(plant, plan), cycle, random, plan)
            }
            Structure::Routes => routes::Routed::new(plant, plan)
                .map_or(Ok(()), |moves| anneal(run, plant, moves, cycle, random, plan)),
        }
    }
}
