//! `local-search`: dispatching, then cycles of simulated annealing that grow longer, on every thread.

mod anneal;
mod batch;
mod choice;
mod lanes;
mod moves;
mod stages;

use self::anneal::{Cycle, anneal};
use self::moves::OneStage;
use self::stages::Stages;
use super::plan::Plan;
use super::shop::{Cost, Item, Shop};
use super::warm_up;
use crate::Error;
use crate::run::{Random, Run, catching};

/// The first cycle's work for each item, and the most for each pair of items. A unit is a few nanoseconds.
const FIRST_WORK: u64 = 4_000;
const MOST_WORK: u64 = 10_000;
const GROWTH: u64 = 3;
/// Temperatures, in the cost of delaying a typical job by its own time.
const FIRST_HEAT: f64 = 0.6;
const MOST_HEAT: f64 = 3.0;
const POLISHING_HEAT: f64 = 0.2;
const COLD: f64 = 0.04;
/// A largest lateness wants less heat than a sum, in which one move shifts many jobs.
const LATENESS_HEAT: f64 = 0.25;
/// The search is stuck after this many of the longest cycles in a row that find nothing.
const MOST_VAIN_CYCLES: u32 = 12;
/// The places tried for each new item, and the work after which no more are.
const INSERTION_TRIES: usize = 2_000;
const INSERTION_WORK: u64 = 30_000_000;

/// A plan that can be changed a little at a time. Its energy is its value, or a smoother stand-in.
trait Landscape {
    /// Tries a random move, and makes it if it adds at most `slack` to the energy. Says whether it did.
    fn step(&mut self, random: &mut Random, slack: f64) -> bool;

    /// Moves one item to a random place if that is no worse, and leaves the others as they are.
    fn relocate(&mut self, random: &mut Random, item: usize);

    /// Called now and then, with the largest lateness to aim for if that is the objective.
    fn take_stock(&mut self, _target: Option<f64>) {}

    fn value(&self) -> f64;

    /// The effort so far.
    fn work(&self) -> u64;

    fn save(&self, plan: &mut Plan);
}

pub(crate) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::new(run.instance);
    let plan = warm_up(run, &shop)?;
    let until_stuck = |stream| {
        let mut searcher = Searcher::new(run, &shop, plan.clone(), stream);

        while !run.is_done() && !searcher.is_stuck() {
            searcher.cycle()?;
        }
        Ok(())
    };
    on_every_thread(run, until_stuck)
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

/// Moves new items to good places in a plan, and changes nothing else.
pub(super) fn insert(run: &Run<'_>, shop: &Shop<'_>, plan: &mut Plan, items: std::ops::Range<usize>) {
    fn insert_in(
        run: &Run<'_>,
        mut state: impl Landscape,
        aims: bool,
        plan: &mut Plan,
        items: std::ops::Range<usize>,
    ) {
        let random = &mut run.random(u64::MAX);
        for round in 0..INSERTION_TRIES {
            if round % 100 == 0 {
                state.take_stock(aims.then(|| state.value() - 1.0));
            }
            for item in items.clone() {
                if state.work() > INSERTION_WORK || run.is_done() {
                    return state.save(plan);
                }
                state.relocate(random, item);
            }
        }
        state.save(plan);
    }
    match shop.stages {
        1 => insert_in(run, OneStage::new(shop, plan), !shop.adds_costs, plan, items),
        _ => insert_in(run, Stages::new(shop, plan), false, plan, items),
    }
}

/// One thread's series of cycles.
pub(super) struct Searcher<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop<'a>,
    plan: Plan,
    random: Random,
    /// The unit of temperature.
    scale: f64,
    /// Every other cycle is a short, cool one that stays near the best schedule.
    is_polishing: bool,
    work: u64,
    vain_cycles: u32,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(run: &'a Run<'a>, shop: &'a Shop<'a>, plan: Plan, stream: u64) -> Self {
        let median = |of: fn(&Item) -> Cost| {
            let mut values: Vec<Cost> = shop.items.iter().map(of).filter(|&value| value > 0).collect();
            values.sort_unstable();
            values.get(values.len() / 2).map_or(1.0, |&median| median as f64)
        };
        let scale = median(|item| item.time.into())
            * if shop.adds_costs { median(|item| item.weight) } else { LATENESS_HEAT };
        let work = FIRST_WORK * shop.items.len() as u64;
        Self { run, shop, plan, random: run.random(stream), scale, is_polishing: false, work, vain_cycles: 0 }
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.vain_cycles >= MOST_VAIN_CYCLES
    }

    /// Anneals once from the best schedule of any thread, and returns the work that it took.
    pub(super) fn cycle(&mut self) -> Result<u64, Error> {
        let (run, shop, before) = (self.run, self.shop, self.run.value());
        if run.is_done() {
            return Ok(0);
        }
        if let Some(plan) = Plan::best(run, shop) {
            self.plan = plan;
        }
        // A longer cycle can afford to undo more.
        let heat = (FIRST_HEAT * (self.work as f64 / (FIRST_WORK * shop.items.len() as u64) as f64).cbrt())
            .min(MOST_HEAT);
        let (work, heat) =
            if self.is_polishing { (self.work / GROWTH, heat * POLISHING_HEAT) } else { (self.work, heat) };
        let cycle = Cycle { work, hot: self.scale * heat, cold: self.scale * COLD };
        match shop.stages {
            1 => anneal(run, shop, OneStage::new(shop, &self.plan), cycle, &mut self.random, &mut self.plan)?,
            _ => anneal(run, shop, Stages::new(shop, &self.plan), cycle, &mut self.random, &mut self.plan)?,
        }
        let longest =
            MOST_WORK.saturating_mul((shop.items.len() as u64).pow(2)).saturating_mul(shop.stages as u64);
        self.vain_cycles = if run.value() < before || self.work < longest { 0 } else { self.vain_cycles + 1 };
        self.work = self.work.saturating_mul(if self.is_polishing { GROWTH } else { 1 }).min(longest);
        self.is_polishing = !self.is_polishing;
        Ok(cycle.work)
    }
}
