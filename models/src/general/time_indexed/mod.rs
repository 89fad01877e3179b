//! `time-indexed`: a MIP with a column for each batch at each time, under all the rules of one stage.
//!
//! Prices come first. They give a bound, and rule out late ends, which keeps the model small.

mod columns;
mod layout;

use ovenbird_solver::{Column, Model, Status, Variable, sum, weighted_sum};

use self::columns::{Columns, Endings};
use self::layout::NAME;
use super::exact::Prover;
use super::plan::Plan;
use super::plant::{Cost, Form, Plant, Tally};
use super::priced::{Prices, Pricing};
use super::reach::Reach;
use super::searcher::{Searcher, warm_up};
use crate::formulation::{self, Formulation};
use crate::run::Run;
use crate::{Error, Schedule, Value};

const WARM_UP_CYCLES: usize = 8;
/// The pricing reports its bound after each stint, and has this many at most.
const STINT_WORK: u64 = 10_000_000;
const MOST_STINTS: usize = 100;
/// A family with more batches than this on a machine has its batches filled by assignment columns.
const MOST_LISTED: usize = 300;

type Peak = fn(Tally) -> i64;

pub(super) struct TimeIndexed {
    groups: Vec<Columns>,
    /// The largest lateness and the makespan, where they count.
    peaks: Vec<(Column, Peak)>,
    columns: usize,
    unit: Value,
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let plant = &Plant::new(run.instance);
    check_and_anneal(run, plant)?;
    let (own, model) = match TimeIndexed::price_and_build(run, plant, |bound| run.raise_bound(bound)) {
        Err(Error::TooLarge(cause)) => {
            run.warn(format!("the bound is that of the priced batches alone, since {cause}"));
            return Ok(());
        }
        built => built?,
    };
    let status = formulation::search_by(
        run,
        own.unit,
        |schedule| own.point_of(plant, schedule),
        |point| own.schedule_of(plant, point),
        &model,
        &run.engine_options(),
        |search| search.run(),
    )?;
    // The engine works in floats, so its word is no proof that no schedule is complete.
    let work = if status == Status::Infeasible { MOST_STINTS as u64 * STINT_WORK } else { 0 };
    Prover::new(plant, &Reach::new(plant)).advance(run, work, None)
}

/// `bound` and `export` come this way, and take each step once. `solve` keeps one plant for all its steps and points.
impl Formulation for TimeIndexed {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        check_and_anneal(run, &Plant::new(run.instance))
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        Self::price_and_build(run, &Plant::new(run.instance), drop)
    }

    fn unit(&self) -> Value {
        self.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        self.point_of(&Plant::new(run.instance), schedule)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.schedule_of(&Plant::new(run.instance), point)
    }
}

/// Refuses a model that would be too large, and otherwise finds it a good cutoff.
fn check_and_anneal(run: &Run<'_>, plant: &Plant<'_>) -> Result<(), Error> {
    if !plant.is_itemised() {
        let count = run.instance.job_count();
        return Err(Error::TooLarge(format!(
            "the model of `{NAME}` would be too large: it has rows for each of {count} jobs; use `auto`"
        )));
    }
    let plan = warm_up(run, plant)?;
    // Prices may cut the ends back to about this plan's makespan, but no further.
    let (makespan, mut ranges) =
        (plan.makespan(plant), layout::end_ranges(plant, known_cost(run, plant), None));
    ranges.iter_mut().for_each(|range| range.1 = range.1.min(makespan));
    match layout::machine_groups(run, plant, &ranges, MOST_LISTED) {
        Ok(_) | Err(Error::Stopped) => {}
        Err(error) => return Err(error),
    }
    check_costs(plant, known_cost(run, plant), &ranges)?;
    let mut searcher = Searcher::new(run, plant, plan, 0);
    (0..WARM_UP_CYCLES).try_for_each(|_| searcher.cycle().map(drop))
}

/// Splits any batch that the engine's tolerance let overflow, as it may when sizes are finely divided.
fn within_capacity(plant: &Plant<'_>, machine: usize, sequence: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut batches = Vec::new();
    for mut items in sequence {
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

fn known_cost(run: &Run<'_>, plant: &Plant<'_>) -> Option<Cost> {
    run.cutoff().map(|value| plant.cost_of(value))
}

/// The terms of the past and of every item at one end of its range.
fn tally_at(plant: &Plant<'_>, ends: impl Iterator<Item = i64>) -> Tally {
    plant.items.iter().zip(ends).fold(plant.past, |tally, (item, end)| tally.join(Tally::of(item, end)))
}

fn check_costs(plant: &Plant<'_>, known: Option<Cost>, ranges: &[(i64, i64)]) -> Result<(), Error> {
    let largest =
        known.unwrap_or_else(|| plant.costs.total(tally_at(plant, ranges.iter().map(|range| range.1))));
    // Times enter the rows only through the peaks.
    let latest = ranges.iter().map(|range| range.1).max().filter(|_| plant.form != Form::Sum).unwrap_or(0);
    formulation::check_magnitude(NAME, largest.abs().max(latest.into()) as f64)
}

impl TimeIndexed {
    fn point_of(&self, plant: &Plant<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let (plan, mut point) = (Plan::of(plant, schedule)?, vec![0.0; self.columns]);
        let mut tally = plant.past;
        for group in &self.groups {
            for &machine in &group.network.machines {
                group.encode(plant, machine, &plan.sequences[machine], &mut point)?;
                tally = tally
                    .join(plant.after(machine, plant.first_states[machine], &plan.sequences[machine])?.1);
            }
        }
        self.peaks.iter().for_each(|(column, peak)| point[column.index()] = peak(tally) as f64);
        Some(point)
    }

    fn schedule_of(&self, plant: &Plant<'_>, point: &[f64]) -> Schedule {
        let mut plan = Plan::empty(plant);
        for group in &self.groups {
            group.network.machines.iter().zip(group.decode(point)).for_each(|(&machine, sequence)| {
                plan.sequences[machine] = within_capacity(plant, machine, sequence)
            });
        }
        plan.schedule(plant).unwrap_or_default()
    }

    fn price_and_build(
        run: &Run<'_>,
        plant: &Plant<'_>,
        report: impl Fn(Value),
    ) -> Result<(Self, Model), Error> {
        let (reach, (known, mut bound)) = (Reach::new(plant), plant.cutoff_and_bound(run));
        let mut pricing = Plan::best(run, plant).and_then(|plan| Pricing::new(run, plant, &reach, &plan));
        for _ in 0..MOST_STINTS {
            let Some(pricing) = pricing
                .as_mut()
                .filter(|pricing| !pricing.is_finished(run) && bound < known && !run.is_done())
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
            plant,
            bound,
            pricing.as_mut().and_then(|pricing| pricing.prices(run)),
            MOST_LISTED,
        )
    }

    /// The model of the schedules that are no worse than the run's, given that none costs less than `bound`.
    pub(super) fn lay_out(
        run: &Run<'_>,
        plant: &Plant<'_>,
        bound: Cost,
        prices: Option<Prices<'_>>,
        most_listed: usize,
    ) -> Result<(Self, Model), Error> {
        let known = known_cost(run, plant);
        let ranges = layout::end_ranges(plant, known, prices);
        check_costs(plant, known, &ranges)?;
        let (mut model, mut endings) = (Model::new(), vec![Vec::new(); plant.items.len()]);
        let groups = layout::machine_groups(run, plant, &ranges, most_listed)?;
        let groups =
            groups.iter().map(|group| Columns::build(run, plant, group, &ranges, &mut model, &mut endings));
        let groups = groups.collect::<Result<_, _>>()?;
        end_once(&mut model, &endings);
        add_costs(plant, &mut model, &endings);
        let mut least = tally_at(plant, ranges.iter().map(|range| range.0));
        let most = tally_at(plant, ranges.iter().map(|range| range.1));
        if plant.form == Form::Maximum {
            least.lateness = bound.clamp(least.lateness.into(), most.lateness.into()) as i64;
        }
        let terms: [(&str, Cost, Peak); 2] = [
            ("lateness", plant.costs.lateness, |tally| tally.lateness),
            ("makespan", plant.costs.makespan, |tally| tally.makespan),
        ];
        let mut peaks = Vec::new();
        for (name, factor, peak) in terms.into_iter().filter(|term| term.1 > 0) {
            let variable = Variable::integer(peak(least) as f64, peak(most) as f64);
            let column = model.add_column(variable.cost(factor as f64).priority(1).named(name));
            bound_peak(plant, &mut model, &endings, (column, peak), peak(least));
            peaks.push((column, peak));
        }
        Ok((Self { groups, peaks, columns: model.columns().len(), unit: plant.unit() }, model))
    }
}

/// Each item ends exactly once.
fn end_once(model: &mut Model, endings: &Endings) {
    for own in endings {
        model.add_row(sum(own.iter().map(|ending| ending.0)).equals(1.0));
    }
}

fn add_costs(plant: &Plant<'_>, model: &mut Model, endings: &Endings) {
    model.set_offset(plant.past.sum as f64);
    for (item, own) in plant.items.iter().zip(endings) {
        own.iter()
            .for_each(|&(column, end)| model.set_cost(column, model.cost(column) + item.cost(end) as f64));
    }
}

/// No item goes past a peak. Counting from `least` keeps an early end from making up for a late one.
fn bound_peak(
    plant: &Plant<'_>,
    model: &mut Model,
    endings: &Endings,
    (column, peak): (Column, Peak),
    least: i64,
) {
    for (item, own) in plant.items.iter().zip(endings) {
        let excess =
            own.iter().map(|&(column, end)| (column, (peak(Tally::of(item, end)) - least).max(0) as f64));
        model.add_row(weighted_sum(excess).at_most(column - least as f64));
    }
}
