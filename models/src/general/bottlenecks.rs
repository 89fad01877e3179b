//! Bounds for routes from plants of one stage: each group of machines by itself, with the rest of every route as a
//! release before it and an earlier due date after it.
//!
//! Take the other items out of a valid schedule, and drop its setups and calendars. No batch then ends later, so the
//! group's plant has a schedule that costs no more. A largest lateness is at least that of each group. A sum counts
//! each job in one group only, and is at least the sum over the groups.

use super::earliest;
use super::plan::Plan;
use super::plant::{Form, Plant};
use super::priced::Pricing;
use super::reach::Reach;
use super::searcher::warm_up;
use crate::calendar::NEVER;
use crate::features::Features;
use crate::run::Run;
use crate::{Error, Instance, Job, Machine, Objective, Settings, Value};

/// With more pairs of an item and a machine, the quick bound is all that there is time for.
const MOST_PAIRS: usize = 100_000;
/// For a largest lateness, only so many of the busiest groups are looked at.
const MOST_GROUPS: usize = 3;
const JOB_TERMS: [Objective; 3] =
    [Objective::WeightedCompletion, Objective::WeightedTardiness, Objective::LateJobs];

/// An item, its earliest start, the least time from its end to that of its job, and the job's due date.
#[derive(Clone, Copy)]
struct Visit {
    item: usize,
    head: i64,
    tail: i64,
    due: i64,
}

/// Spends about so much work on all the groups together.
pub(super) fn raise_bound(run: &Run<'_>, plant: &Plant<'_>, work: u64) -> Result<(), Error> {
    let pairs: usize = plant.items.iter().map(|item| plant.allowed_machines(item).0).sum();
    if plant.form == Form::Mixed || plant.has(Features::FIXED) || pairs > MOST_PAIRS {
        return Ok(());
    }
    let (instance, (group_of, crowding)) = (plant.instance, groups(plant));
    let (mut by_group, mut bound) = (vec![Vec::new(); plant.machines()], Value::ZERO);
    for route in
        visits(plant).chunk_by(|one, other| plant.items[one.item].lot.job == plant.items[other.item].lot.job)
    {
        let wait = |visit: &&Visit| ordered_float::OrderedFloat(crowding[group_of[visit.item]]);
        if plant.form == Form::Maximum {
            let dated = route.iter().filter(|visit| visit.due < NEVER);
            dated.for_each(|&visit| by_group[group_of[visit.item]].push(visit));
        } else if let Some(&visit) = route.iter().max_by_key(wait) {
            by_group[group_of[visit.item]].push(visit);
            let tail = instance.weight(plant.items[visit.item].lot.job) * plant.clock.quantity(visit.tail);
            bound += tail.scaled(instance.factor(Objective::WeightedCompletion));
        }
    }
    let mut busiest: Vec<usize> = (0..by_group.len()).filter(|&group| !by_group[group].is_empty()).collect();
    busiest.sort_by(|&one, &other| crowding[other].total_cmp(&crowding[one]));
    busiest.truncate(if plant.form == Form::Maximum { MOST_GROUPS } else { usize::MAX });
    let count: usize = busiest.iter().map(|&group| by_group[group].len()).sum();
    for visits in busiest.iter().map(|&group| &by_group[group]).take_while(|_| !run.is_done()) {
        let Some(relaxed) = relax(plant, visits) else { continue };
        let own = bound_of(run, &relaxed, work / count as u64 * visits.len() as u64)?;
        match own {
            Some(own) if plant.form == Form::Maximum => {
                run.raise_bound(plant.value(own.raw().div_euclid(Value::from(plant.clock.step()).raw())));
            }
            _ => bound += own.unwrap_or(Value::ZERO),
        }
    }
    if plant.form == Form::Sum {
        run.raise_bound(plant.value(plant.cost_of(bound)));
    }
    Ok(())
}

/// By item, its group, which is named by one of its machines. By group, the time that its work would take if every
/// batch were full. Two machines are of one group if some item may use both.
fn groups(plant: &Plant<'_>) -> (Vec<usize>, Vec<f64>) {
    let mut names: Vec<usize> = (0..plant.machines()).collect();
    let first_machine = |item: usize| plant.machines_for(&plant.items[item]).next().unwrap_or(0);
    for item in 0..plant.items.len() {
        for machine in plant.machines_for(&plant.items[item]) {
            let (kept, given_up) = (names[first_machine(item)], names[machine]);
            if kept != given_up {
                names.iter_mut().filter(|name| **name == given_up).for_each(|name| *name = kept);
            }
        }
    }
    let group_of: Vec<usize> = (0..plant.items.len()).map(|item| names[first_machine(item)]).collect();
    let (mut capacities, mut crowding) = (vec![0.0; names.len()], vec![0.0; names.len()]);
    names.iter().zip(&plant.capacities).for_each(|(&group, &own)| capacities[group] += own.max(1) as f64);
    for (item, &group) in plant.items.iter().zip(&group_of) {
        crowding[group] += item.time as f64 * item.size as f64 / capacities[group];
    }
    (group_of, crowding)
}

fn visits(plant: &Plant<'_>) -> Vec<Visit> {
    let (mut visits, mut after) = (Vec::new(), (0, 0));
    for (index, timing) in earliest::timings(plant, &plant.items).iter().enumerate().rev() {
        let item = &plant.items[index];
        let (tail, due) = if item.ends_job { (0, item.due) } else { after };
        visits.push(Visit { item: index, head: timing.start, tail, due });
        after = (tail + item.time + item.wait, due);
    }
    visits
}

/// There is none if its numbers are out of range, or nothing in it has a cost.
fn relax(plant: &Plant<'_>, visits: &[Visit]) -> Option<Instance> {
    let (instance, clock, mut machines) = (plant.instance, plant.clock, Vec::new());
    let mut jobs = Vec::new();
    for visit in visits {
        let (item, name) = (&plant.items[visit.item], visit.item.to_string());
        let times: Vec<_> =
            plant.machines_for(item).filter_map(|own| Some((own, plant.time_on(item, own)?))).collect();
        machines.extend(times.iter().map(|own| own.0));
        let job = match times.iter().all(|own| own.1 == times[0].1) {
            true => Job {
                machines: Some(times.iter().map(|own| own.0.to_string()).collect()),
                ..Job::new(name, clock.quantity(times.first()?.1))
            },
            false => Job::by_machine(
                name,
                times.iter().map(|&(own, time)| (own.to_string(), clock.quantity(time))),
            ),
        };
        let job = job.family(item.family.to_string()).size(instance.operations()[item.operation].size);
        let due = (visit.due < NEVER).then(|| clock.quantity(visit.due - visit.tail));
        jobs.push(Job {
            release: clock.quantity(visit.head),
            due,
            ..job.weight(instance.weight(item.lot.job))
        });
    }
    machines.sort_unstable();
    machines.dedup();
    let machine = |own: usize| {
        Machine::new(own.to_string()).capacity(instance.capacity(own % instance.machines().len()))
    };
    let relaxed = Instance::builder().jobs(jobs).machines(machines.into_iter().map(machine));
    if plant.form == Form::Maximum {
        return relaxed.objective(Objective::MaxLateness).build().ok();
    }
    // Where no job has a due date, the plant's due dates of 0 only stand for a weighted completion.
    let has_dues = instance.jobs().iter().any(|job| job.due.is_some());
    let counts = |term: &Objective| JOB_TERMS.contains(term) && (has_dues || !term.uses_due_dates());
    relaxed
        .objective_terms(instance.objective_terms().iter().copied().filter(|(term, _)| counts(term)))
        .build()
        .ok()
}

/// The quick bound, and then that from prices.
fn bound_of(run: &Run<'_>, relaxed: &Instance, work: u64) -> Result<Option<Value>, Error> {
    let stop = run.stop.within(std::time::Duration::MAX);
    let settings = Settings { stop, on_progress: None, start: None, ..run.settings.clone() };
    let (inner, plant) = (Run::new(relaxed, &settings), Plant::new(relaxed));
    warm_up(&inner, &plant)?;
    let (reach, best) = (Reach::new(&plant), Plan::best(&inner, &plant).filter(|_| !inner.is_done()));
    if let Some(mut pricing) = best.and_then(|plan| Pricing::new(&inner, &plant, &reach, &plan)) {
        inner.raise_bound(plant.value(pricing.advance(&inner, work)));
    }
    Ok(inner.bound())
}
