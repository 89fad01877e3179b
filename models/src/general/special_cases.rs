//! Bounds and schedules from the special case that is left when releases, changeovers and machines are dropped.

use std::time::Duration;

use super::partial_plan::PartialPlan;
use super::plan::Plan;
use super::plant::{Cost, Item, Plant};
use super::{bounds, earliest, replan};
use crate::features::Features;
use crate::run::{Run, in_pool};
use crate::{Error, Instance, Job, Objective, Problem, Quantity, Schedule, Settings};
use crate::{burn_in, family_batching, family_setups, flow_shop};

const SUPPORTS: Features = Features::VERSION_1;
/// The special case gets this share of the time left, or this long if there is no deadline.
const TIME_SHARE: f64 = 0.15;
const TIME_WITHOUT_DEADLINE: Duration = Duration::from_secs(10);
/// Cutting times to their family's least must leave this share of their sum, or the bound is not worth its time.
const LEAST_SHARE_KEPT: f64 = 0.9;

pub(super) fn solve(run: &Run<'_>, plant: &Plant<'_>) -> Result<(), Error> {
    let Some(relaxed) = (plant.keeps_to(SUPPORTS) && !run.is_done()).then(|| relax(plant)).flatten() else {
        return Ok(());
    };
    let limit = run.stop.remaining().map_or(TIME_WITHOUT_DEADLINE, |left| left.mul_f64(TIME_SHARE));
    let settings =
        Settings { stop: run.stop.within(limit), threads: 1, on_progress: None, ..run.settings.clone() };
    let methods = match relaxed.problem() {
        Problem::FamilyBatching => family_batching::METHODS,
        Problem::BurnIn => burn_in::METHODS,
        Problem::FamilySetups => family_setups::METHODS,
        Problem::FlowShop => flow_shop::METHODS,
        Problem::General => &[],
    };
    let Some(auto) = methods.iter().find(|method| method.name() == "auto").and_then(|method| method.solve)
    else {
        return Ok(());
    };
    let inner = Run::new(&relaxed, &settings);
    in_pool(&settings, || auto(&inner))
        .or_else(|error| if error == Error::Stopped { Ok(()) } else { Err(error) })?;
    // The stop may have come before it had a schedule and a bound.
    let Ok(solution) = inner.finish() else { return Ok(()) };
    solution.warnings.into_iter().for_each(|warning| run.warn(warning));
    run.raise_bound(plant.value(restore(plant, &relaxed, plant.cost_of(solution.bound))));
    if plant.instance.machines().len() == 1 {
        replan::offer_repaired(run, &solution.schedule)
    } else {
        spread(plant, &solution.schedule).map_or(Ok(()), |plan| plan.offer(run, plant).map(drop))
    }
}

/// Gives each batch of a schedule for one machine to the machine on which it ends first. For a makespan the longest
/// go first, so that the short ones even out the ends.
fn spread(plant: &Plant<'_>, schedule: &Schedule) -> Option<Plan> {
    let (mut batches, mut partial) = (Plan::of(plant, schedule)?.sequences.concat(), PartialPlan::new(plant));
    if !plant.adds_costs() {
        batches.sort_by_cached_key(|items| items.iter().map(|&item| -plant.items[item].time).min());
    }
    for items in batches {
        let end =
            |machine| Some((partial.preview(machine, &plant.load(machine, &items)?)?.0.after.free, machine));
        let (_, machine) = (0..plant.machines()).filter_map(end).min()?;
        partial.append(machine, items).ok()?;
    }
    Some(partial.finish(Vec::new()))
}

/// Each job's last operation.
fn lasts<'a>(plant: &'a Plant<'_>) -> impl Iterator<Item = &'a Item> {
    plant.operations.iter().filter(|item| item.ends_job)
}

/// The jobs on one machine of the largest capacity, if that is a special case.
fn relax(plant: &Plant<'_>) -> Option<Instance> {
    let (instance, objective, shortest) =
        (plant.instance, plant.instance.objective(), plant.shortest_times());
    let keeps_setups = objective == Objective::MaxLateness;
    let levels_times = objective == Objective::WeightedCompletion && plant.instance.stages() == 1;
    let kept: f64 = lasts(plant).map(|job| shortest[job.family] as f64 / job.time as f64).sum();
    if (keeps_setups && plant.instance.machines().len() > 1)
        || (levels_times && kept < LEAST_SHARE_KEPT * instance.jobs().len() as f64)
    {
        return None;
    }
    let jobs = instance.jobs().iter().zip(lasts(plant)).map(|(job, item)| Job {
        family: job.family.clone().filter(|_| plant.instance.stages() == 1),
        times: if levels_times {
            vec![plant.clock.quantity(shortest[item.family])]
        } else {
            job.times.clone()
        },
        release: Quantity::ZERO,
        setup: keeps_setups.then(|| plant.clock.quantity(plant.setups.least(item.family))),
        machines: None,
        ..job.clone()
    });
    let capacity = (0..plant.instance.machines().len()).map(|machine| instance.capacity(machine)).max()?;
    let relaxed =
        Instance::builder().capacity(capacity).objective(objective).flow(instance.flow()).jobs(jobs).build();
    relaxed.ok().filter(|relaxed| relaxed.problem() != Problem::General)
}

/// A bound for the shop from one for its special case.
fn restore(plant: &Plant<'_>, relaxed: &Instance, bound: Cost) -> Cost {
    let machines = plant.instance.machines().len() as Cost;
    let head = earliest::timings(plant, &plant.operations)
        .iter()
        .map(|timing| Cost::from(timing.start))
        .min()
        .unwrap_or(0);
    match relaxed.problem() {
        Problem::FamilySetups => bound,
        Problem::BurnIn => {
            let setups = || (0..plant.setups.families()).map(|family| Cost::from(plant.setups.least(family)));
            bounds::last_end(head, bound, setups().sum(), setups().max().unwrap_or(0), machines)
        }
        _ if !plant.adds_costs() => head + bound,
        _ => {
            // Eastman, Even and Isaacs: on m machines, at least 1/m of one machine's cost plus (m - 1)/2m of Σ w p.
            let weighted = |of: &dyn Fn(&Job) -> Cost| {
                lasts(plant)
                    .zip(relaxed.jobs())
                    .map(|(item, job)| item.weight * Cost::from(job.count) * of(job))
                    .sum::<Cost>()
            };
            let own_times = weighted(&|job| plant.clock.steps(job.times[0]).into());
            head * weighted(&|_| 1) + (own_times + (2 * bound - own_times).div_euclid(machines) + 1) / 2
        }
    }
}
