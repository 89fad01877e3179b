//! `time-indexed`: a MIP with a column for each batch at each time, under all the rules of one stage.
//!
//! Prices come first. They give a bound, and rule out late ends, which keeps the model small.

mod layout;
mod network;

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use self::network::{Endings, Network};
use super::plan::Plan;
use super::plant::{Cost, Plant};
use super::priced::{Guide, Pricing};
use super::searcher::{Searcher, warm_up};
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
        let plant = Plant::new(run.instance);
        if !plant.is_itemised() {
            let count = run.instance.job_count();
            return Err(Error::TooLarge(format!(
                "the model of `{NAME}` would be too large: it has rows for each of {count} jobs; use `auto`"
            )));
        }
        let plan = warm_up(run, &plant)?;
        // Prices may cut the ends back to about this plan's makespan, but no further.
        let (makespan, mut ranges) =
            (plan.makespan(&plant), layout::end_ranges(&plant, plant.cutoff_and_bound(run).0, None));
        ranges.iter_mut().for_each(|range| range.1 = range.1.min(makespan));
        check_size(run, &plant, &layout::banks(&plant, MOST_LISTED), &ranges)?;
        let mut searcher = Searcher::new(run, &plant, plan, 0);
        (0..WARM_UP_CYCLES).try_for_each(|_| searcher.cycle().map(drop))
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        Self::price_and_build(run, drop)
    }

    fn unit(&self) -> Value {
        self.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let plant = Plant::new(run.instance);
        let (plan, mut point) = (Plan::of(&plant, schedule)?, vec![0.0; self.columns]);
        for network in &self.networks {
            network
                .machines
                .iter()
                .try_for_each(|&machine| network.encode(&plant, &plan.sequences[machine], &mut point))?;
        }
        if let Some(lateness) = self.lateness {
            point[lateness.index()] = (0..plant.machines())
                .filter_map(|machine| {
                    plant.after(machine, plant.first_states[machine], &plan.sequences[machine])
                })
                .map(|(_, tally)| tally.lateness)
                .max()? as f64;
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let plant = Plant::new(run.instance);
        let mut plan = Plan::empty(&plant);
        for network in &self.networks {
            network.machines.iter().zip(network.decode(point)).for_each(|(&machine, lane)| {
                plan.sequences[machine] = within_capacity(&plant, machine, lane)
            });
        }
        plan.schedule(&plant).unwrap_or_default()
    }
}

/// Splits any batch that the engine's tolerance let overflow, as it may when sizes are finely divided.
fn within_capacity(plant: &Plant<'_>, machine: usize, lane: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut batches = Vec::new();
    for mut items in lane {
        while !items.is_empty() {
            let mut room = plant.capacities[machine];
            let fitting = items.iter().take_while(|&&item| {
                room -= plant.items[item].size;
                room >= 0
            });
            batches.push(items.drain(..fitting.count()).collect());
        }
    }
    batches
}

fn check_size(
    run: &Run<'_>,
    plant: &Plant<'_>,
    banks: &[layout::Bank],
    ranges: &[(i64, i64)],
) -> Result<(), Error> {
    let [rows, columns, nonzeros] = layout::size(plant, banks, ranges);
    run.check_size(NAME, rows, columns, nonzeros)?;
    if plant.cutoff_and_bound(run).0.abs() > LARGEST_COST {
        return Err(Error::TooLarge(format!(
            "the costs are too large or too finely divided for the model of `{NAME}`; use `auto`"
        )));
    }
    Ok(())
}

impl TimeIndexed {
    fn price_and_build(run: &Run<'_>, report: impl Fn(Value)) -> Result<(Self, Model), Error> {
        let plant = Plant::new(run.instance);
        let (mut pricing, (known, mut bound)) = (Pricing::new(run, &plant), plant.cutoff_and_bound(run));
        for _ in 0..MOST_STINTS {
            let Some(pricing) =
                pricing.as_mut().filter(|pricing| !pricing.is_finished() && bound < known && !run.is_done())
            else {
                break;
            };
            bound = bound.max(pricing.advance(run, STINT_WORK));
            report(plant.value(bound));
        }
        if run.is_done() {
            return Err(Error::Stopped);
        }
        Self::lay_out(
            run,
            &plant,
            bound,
            pricing.as_mut().and_then(|pricing| pricing.guide(run)),
            MOST_LISTED,
        )
    }

    /// The model of the schedules that are no worse than the run's, given that none costs less than `bound`.
    pub(super) fn lay_out(
        run: &Run<'_>,
        plant: &Plant<'_>,
        bound: Cost,
        guide: Option<Guide<'_>>,
        most_listed: usize,
    ) -> Result<(Self, Model), Error> {
        let (known, _) = plant.cutoff_and_bound(run);
        let (banks, ranges) = (layout::banks(plant, most_listed), layout::end_ranges(plant, known, guide));
        check_size(run, plant, &banks, &ranges)?;
        let (mut model, mut endings) = (Model::new(), vec![Vec::new(); plant.items.len()]);
        let networks =
            banks.iter().map(|bank| Network::build(run, plant, bank, &ranges, &mut model, &mut endings));
        let networks = networks.collect::<Result<_, _>>()?;
        end_once(&mut model, &endings);
        let lateness = if plant.adds_costs() {
            add_costs(plant, &mut model, &endings);
            None
        } else {
            let alone = plant.items.iter().zip(&ranges).map(|(item, range)| plant.cost(item, range.0));
            Some(bound_lateness(plant, &mut model, &endings, alone.fold(bound, Cost::max), known))
        };
        Ok((Self { networks, lateness, columns: model.columns().len(), unit: plant.unit() }, model))
    }
}

/// Each item ends exactly once.
fn end_once(model: &mut Model, endings: &Endings) {
    for own in endings {
        model.add_row(sum(own.iter().map(|ending| ending.0)).equals(1.0));
    }
}

fn add_costs(plant: &Plant<'_>, model: &mut Model, endings: &Endings) {
    for (item, own) in plant.items.iter().zip(endings) {
        own.iter().for_each(|&(column, end)| {
            model.set_cost(column, model.cost(column) + plant.cost(item, end) as f64)
        });
    }
}

/// No item is later than the objective. Counting from `least` keeps an early end from making up for a late one.
fn bound_lateness(
    plant: &Plant<'_>,
    model: &mut Model,
    endings: &Endings,
    least: Cost,
    most: Cost,
) -> Column {
    let lateness = model
        .add_column(Variable::integer(least as f64, most as f64).cost(1.0).priority(1).named("lateness"));
    for (item, own) in plant.items.iter().zip(endings) {
        let excess = own.iter().map(|&(column, end)| (column, (plant.cost(item, end) - least).max(0) as f64));
        model.add_row(weighted_sum(excess).at_most(lateness - least as f64));
    }
    lateness
}
