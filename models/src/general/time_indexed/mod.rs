//! `time-indexed`: a MIP with a column for each batch at each time, under all the rules of one stage.
//!
//! Prices come first. They give a bound, and rule out late ends, which keeps the model small.

mod layout;
mod network;

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use self::network::{Endings, Network};
use super::local_search::Searcher;
use super::plan::Plan;
use super::priced::{Guide, Pricing};
use super::shop::{Cost, Shop};
use crate::formulation::{self, Formulation};
use crate::run::Run;
use crate::{Error, Schedule, Value};

const NAME: &str = "time-indexed";
const WARM_UP_CYCLES: usize = 8;
/// The pricing reports its bound after each stint, and has this many at most.
const STINT_WORK: u64 = 10_000_000;
const MOST_STINTS: usize = 100;
/// A family with more batches than this on a machine has its batches filled by assignment columns.
const MOST_LISTED: usize = 300;
/// The engine could not tell apart neighbouring costs above this.
const LARGEST_COST: Cost = 100_000_000_000;

pub(super) struct TimeIndexed {
    networks: Vec<Network>,
    /// The largest lateness, if that is the objective.
    lateness: Option<Column>,
    columns: usize,
    unit: Value,
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    TimeIndexed::warm_up(run)?;
    let (formulation, model) = match TimeIndexed::price_and_build(run, |bound| run.raise_bound(bound)) {
        Err(Error::TooLarge(cause)) => {
            run.warn(format!("the bound is that of the priced batches alone, since {cause}"));
            return Ok(());
        }
        built => built?,
    };
    formulation::search(run, &formulation, &model, &run.engine_options(), |search| search.run()).map(drop)
}

impl Formulation for TimeIndexed {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        let shop = Shop::new(run.instance);
        if !shop.is_itemised() {
            let count = run.instance.job_count();
            return Err(Error::TooLarge(format!(
                "the model of `{NAME}` would be too large: it has rows for each of {count} jobs; use `auto`"
            )));
        }
        let plan = super::warm_up(run, &shop)?;
        // Prices may cut the ends back to about this plan's makespan, but no further.
        let (makespan, mut ranges) =
            (plan.makespan(&shop), layout::end_ranges(&shop, shop.value_and_bound(run).0, None));
        ranges.iter_mut().for_each(|range| range.1 = range.1.min(makespan));
        check_size(run, &shop, &layout::banks(&shop, MOST_LISTED), &ranges)?;
        let mut searcher = Searcher::new(run, &shop, plan, 0);
        (0..WARM_UP_CYCLES).try_for_each(|_| searcher.cycle().map(drop))
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        Self::price_and_build(run, drop)
    }

    fn unit(&self) -> Value {
        self.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let shop = Shop::new(run.instance);
        let (plan, mut point) = (Plan::of(&shop, schedule)?, vec![0.0; self.columns]);
        for network in &self.networks {
            network
                .machines
                .iter()
                .try_for_each(|&machine| network.encode(&shop, &plan.lanes[machine], &mut point))?;
        }
        if let Some(lateness) = self.lateness {
            point[lateness.index()] =
                plan.lanes.iter().map(|lane| shop.cost_after(shop.fresh(), lane).1).max()? as f64;
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let shop = Shop::new(run.instance);
        let mut plan = Plan::empty(&shop);
        for network in &self.networks {
            network
                .machines
                .iter()
                .zip(network.decode(point))
                .for_each(|(&machine, lane)| plan.lanes[machine] = within_capacity(&shop, machine, lane));
        }
        plan.schedule(&shop)
    }
}

/// Splits any batch that the engine's tolerance let overflow, as it may when sizes are finely divided.
fn within_capacity(shop: &Shop<'_>, machine: usize, lane: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut batches = Vec::new();
    for mut items in lane {
        while !items.is_empty() {
            let mut room = shop.capacities[machine];
            let fitting = items.iter().take_while(|&&item| {
                room -= shop.items[item].size;
                room >= 0
            });
            batches.push(items.drain(..fitting.count()).collect());
        }
    }
    batches
}

fn check_size(
    run: &Run<'_>,
    shop: &Shop<'_>,
    banks: &[layout::Bank],
    ranges: &[(i64, i64)],
) -> Result<(), Error> {
    let [rows, columns, nonzeros] = layout::size(shop, banks, ranges);
    run.check_size(NAME, rows, columns, nonzeros)?;
    if shop.value_and_bound(run).0.abs() > LARGEST_COST {
        return Err(Error::TooLarge(format!(
            "the costs are too large or too finely divided for the model of `{NAME}`; use `auto`"
        )));
    }
    Ok(())
}

impl TimeIndexed {
    fn price_and_build(run: &Run<'_>, report: impl Fn(Value)) -> Result<(Self, Model), Error> {
        let shop = Shop::new(run.instance);
        let (mut pricing, (known, mut bound)) = (Pricing::new(run, &shop), shop.value_and_bound(run));
        for _ in 0..MOST_STINTS {
            let Some(pricing) =
                pricing.as_mut().filter(|pricing| !pricing.is_finished() && bound < known && !run.is_done())
            else {
                break;
            };
            bound = bound.max(pricing.advance(run, STINT_WORK));
            report(shop.value(bound));
        }
        if run.is_done() {
            return Err(Error::Stopped);
        }
        Self::lay_out(run, &shop, bound, pricing.as_mut().and_then(|pricing| pricing.guide(run)), MOST_LISTED)
    }

    /// The model of the schedules that are no worse than the run's, given that none costs less than `bound`.
    pub(super) fn lay_out(
        run: &Run<'_>,
        shop: &Shop<'_>,
        bound: Cost,
        guide: Option<Guide<'_>>,
        most_listed: usize,
    ) -> Result<(Self, Model), Error> {
        let (known, _) = shop.value_and_bound(run);
        let (banks, ranges) = (layout::banks(shop, most_listed), layout::end_ranges(shop, known, guide));
        check_size(run, shop, &banks, &ranges)?;
        let (mut model, mut endings) = (Model::new(), vec![Vec::new(); shop.items.len()]);
        let networks =
            banks.iter().map(|bank| Network::build(run, shop, bank, &ranges, &mut model, &mut endings));
        let networks = networks.collect::<Result<_, _>>()?;
        end_once(&mut model, &endings);
        let lateness = if shop.adds_costs {
            add_costs(shop, &mut model, &endings);
            None
        } else {
            let alone = shop.items.iter().zip(&ranges).map(|(item, range)| shop.cost(item, range.0));
            Some(bound_lateness(shop, &mut model, &endings, alone.fold(bound, Cost::max), known))
        };
        Ok((Self { networks, lateness, columns: model.columns().len(), unit: shop.unit }, model))
    }
}

/// Each item ends exactly once.
fn end_once(model: &mut Model, endings: &Endings) {
    for own in endings {
        model.add_row(sum(own.iter().map(|ending| ending.0)).equals(1.0));
    }
}

fn add_costs(shop: &Shop<'_>, model: &mut Model, endings: &Endings) {
    for (item, own) in shop.items.iter().zip(endings) {
        own.iter().for_each(|&(column, end)| {
            model.set_cost(column, model.cost(column) + shop.cost(item, end) as f64)
        });
    }
}

/// No item is later than the objective. Counting from `least` keeps an early end from making up for a late one.
fn bound_lateness(shop: &Shop<'_>, model: &mut Model, endings: &Endings, least: Cost, most: Cost) -> Column {
    let lateness = model
        .add_column(Variable::integer(least as f64, most as f64).cost(1.0).priority(1).named("lateness"));
    for (item, own) in shop.items.iter().zip(endings) {
        let excess = own.iter().map(|&(column, end)| (column, (shop.cost(item, end) - least).max(0) as f64));
        model.add_row(weighted_sum(excess).at_most(lateness - least as f64));
    }
    lateness
}
