//! First plans, and plans made out of an earlier schedule: the jobs go into a timetable one by one.

use ordered_float::OrderedFloat;

use super::jobs::Jobs;
use super::moves::Routed;
use super::timetable::{Preference, Timetable};
use crate::calendar::NEVER;
use crate::general::local_search::{Choose, insert};
use crate::general::plan::Plan;
use crate::general::plant::{Form, Plant};
use crate::general::salvage::Salvage;
use crate::run::Run;
use crate::{Error, Schedule, Value, verify};

/// While jobs are left out, further orders are tried until about so many items have been placed in all.
const RETRY_ITEMS: usize = 60_000;
const MOST_RETRIES: usize = 200;
/// The charges for machine time that are tried, as in [`Preference::thrift`].
const THRIFTS: [i64; 2] = [4, 0];

/// How many items a plan leaves out, and its value. One that is no schedule has no rank.
type Rank = Option<(usize, Value)>;

/// Offers a plan if it can be timed, which it cannot where a fixed batch is out of reach.
pub(super) fn offer_if_valid(run: &Run<'_>, plant: &Plant<'_>, plan: &Plan) -> Result<Rank, Error> {
    let drops_fixed = plan.unscheduled.iter().any(|&item| plant.items[item].fixed_on.is_some());
    let Some(schedule) = plan.schedule(plant).filter(|_| !drops_fixed) else { return Ok(None) };
    let value =
        if plan.unscheduled.is_empty() { run.offer(schedule) } else { run.offer_incomplete(schedule) };
    Ok(Some((plan.unscheduled.len(), value?)))
}

/// Offers the plan of each order of the jobs while there is time, and of one at least. Returns the best.
pub(crate) fn offer_first(run: &Run<'_>, plant: &Plant<'_>) -> Result<Plan, Error> {
    let (jobs, random) = (Jobs::of(plant), &mut run.random(u64::MAX - 3));
    let mut best: (Rank, Plan) = (None, Timetable::new(plant).into_plan());
    let try_plan = |plan: Plan, best: &mut (Rank, Plan)| {
        let rank = offer_if_valid(run, plant, &plan)?;
        if rank.is_some() && (best.0.is_none() || rank < best.0) {
            *best = (rank, plan);
        }
        Ok::<(), Error>(())
    };
    let orders = orders(plant, &jobs);
    for (round, (thrift, order)) in
        THRIFTS.iter().flat_map(|&thrift| orders.iter().map(move |order| (thrift, order))).enumerate()
    {
        if round == 0 || !run.is_done() {
            let preference = |_| Preference { thrift, place: None };
            try_plan(fill(Timetable::new(plant), plant, &jobs, order, preference), &mut best)?;
        }
    }
    // Jobs that were left out go first, and some items are sent to a machine at random.
    let mut order = orders[0].clone();
    let mut left_out = best.1.unscheduled.clone();
    for round in 0..(RETRY_ITEMS / plant.items.len().max(1)).min(MOST_RETRIES) {
        if best.0.is_some_and(|(count, _)| count == 0 || run.is_done()) {
            break;
        }
        let mut is_urgent = vec![false; jobs.count()];
        left_out.iter().for_each(|&item| is_urgent[plant.items[item].lot.job] = true);
        order.sort_by_cached_key(|&job| !is_urgent[job] || (round % 2 == 1 && random.coin()));
        let mut places = vec![None; plant.items.len()];
        for (item, place) in plant.items.iter().zip(&mut places).filter(|(item, _)| is_urgent[item.lot.job]) {
            let (count, machine_at) = plant.allowed_machines(item);
            *place = (round > 0 && random.coin()).then(|| (machine_at(random.below(count)), 0));
        }
        let preference = |item: usize| Preference { thrift: THRIFTS[round % 2], place: places[item] };
        let plan = fill(Timetable::new(plant), plant, &jobs, &order, preference);
        left_out = if plan.unscheduled.is_empty() {
            (0..plant.items.len()).collect()
        } else {
            plan.unscheduled.clone()
        };
        try_plan(plan, &mut best)?;
    }
    if best.0.is_none() {
        offer_if_valid(run, plant, &best.1)?;
    }
    Ok(best.1)
}

/// The orders of the jobs that are worth trying, the likeliest first. Jobs with a deadline lead each of them.
fn orders(plant: &Plant<'_>, jobs: &Jobs) -> Vec<Vec<usize>> {
    #[derive(Clone, Copy)]
    struct Summary {
        deadline: i64,
        release: f64,
        due: f64,
        length: f64,
        urgency: f64,
    }
    let blank = Summary { deadline: NEVER, release: f64::MAX, due: 0.0, length: 0.0, urgency: 0.0 };
    let mut summaries = vec![blank; jobs.count()];
    for item in &plant.items {
        let own = &mut summaries[item.lot.job];
        own.deadline = own.deadline.min(item.latest_start);
        own.release = if own.length == 0.0 { item.release as f64 } else { own.release };
        own.length += (item.wait + item.time) as f64;
        own.due = item.due as f64;
        own.urgency = (item.weight + item.rate) as f64 + item.penalty as f64 / own.length;
    }
    let by_ratio: fn(&Summary) -> f64 = |own| -own.urgency / own.length;
    let by_due: fn(&Summary) -> f64 = |own| own.due - own.length;
    let by_release: fn(&Summary) -> f64 = |own| own.release;
    let keys =
        if plant.form == Form::Sum { [by_ratio, by_due, by_release] } else { [by_due, by_release, by_ratio] };
    let mut orders: Vec<Vec<usize>> = Vec::new();
    for key in keys {
        let mut order: Vec<usize> = (0..jobs.count()).collect();
        order.sort_by_key(|&job| (summaries[job].deadline, OrderedFloat(key(&summaries[job]))));
        if !orders.contains(&order) {
            orders.push(order);
        }
    }
    orders
}

/// Adds the jobs in this order, but each behind those that it comes after.
fn fill(
    mut timetable: Timetable<'_>,
    plant: &Plant<'_>,
    jobs: &Jobs,
    order: &[usize],
    preference: impl Fn(usize) -> Preference,
) -> Plan {
    let (mut is_listed, mut waiting) = (vec![false; jobs.count()], Vec::new());
    let mut stack: Vec<(usize, bool)> = order.iter().rev().map(|&job| (job, false)).collect();
    while let Some((job, is_ready)) = stack.pop() {
        if is_ready {
            waiting.push(job);
        } else if !std::mem::replace(&mut is_listed[job], true) {
            stack.push((job, true));
            stack.extend(plant.instance.predecessors(job).iter().map(|&before| (before, false)));
        }
    }
    // A job that a forbidden changeover keeps out may find a place behind later ones.
    for _ in 0..3 {
        let count = waiting.len();
        waiting.retain(|&job| {
            let is_complete = |job| jobs.is_complete(job, |item| timetable.holds(item));
            let may_start = plant.instance.predecessors(job).iter().all(|&before| is_complete(before));
            !(is_complete(job) || (may_start && timetable.insert(&jobs.free_items[job], &preference)))
        });
        if waiting.len() == count {
            break;
        }
    }
    timetable.into_plan()
}

/// Offers an earlier schedule, repaired and completed. A valid one is only timed as early as can be.
pub(crate) fn offer_repaired(
    run: &Run<'_>,
    plant: &Plant<'_>,
    earlier: &Schedule,
    salvage: &Salvage,
) -> Result<(), Error> {
    if verify(run.instance, earlier).violations.is_empty() {
        run.offer(earlier.clone())?;
        return Plan::of(plant, earlier).map_or(Ok(()), |plan| offer_if_valid(run, plant, &plan).map(drop));
    }
    let (jobs, (batches, new)) = (Jobs::of(plant), salvage.items(plant));
    let places = earlier_places(plant, earlier, &batches);
    let mut order = orders(plant, &jobs).swap_remove(0);
    let timetable = match kept_sequences(plant, &jobs, &batches, &places) {
        Some(timetable) => timetable,
        None => {
            let first_start = |job: usize| jobs.free_items[job].iter().find_map(|&item| places[item]);
            order.sort_by_key(|&job| first_start(job).map_or(NEVER, |(_, start)| start));
            Timetable::new(plant)
        }
    };
    let preference = |item: usize| Preference { thrift: THRIFTS[0], place: places[item] };
    let mut plan = fill(timetable, plant, &jobs, &order, preference);
    if offer_if_valid(run, plant, &plan)?.is_some() && !new.is_empty() {
        if let Some(moves) = Routed::new(plant, &plan) {
            insert(run, plant, moves, &new, &mut plan);
        }
        offer_if_valid(run, plant, &plan)?;
    }
    Ok(())
}

/// By item of these batches: its machine, and its start in the earlier schedule.
fn earlier_places(
    plant: &Plant<'_>,
    earlier: &Schedule,
    batches: &[(usize, Vec<usize>)],
) -> Vec<Option<(usize, i64)>> {
    let (instance, mut starts) = (plant.instance, vec![NEVER; plant.operations.len()]);
    for batch in &earlier.batches {
        let known = batch.members().filter(|&(job, ..)| job < instance.jobs().len());
        for operation in known.filter_map(|(job, position, _)| instance.operations_of(job).nth(position)) {
            // The earlier schedule's times need not lie on today's grid.
            let start = batch.start.millionths() / plant.clock.step().millionths();
            starts[operation] = starts[operation].min(start);
        }
    }
    let mut places = vec![None; plant.items.len()];
    for (machine, items) in batches {
        items.iter().for_each(|&item| places[item] = Some((*machine, starts[plant.items[item].operation])));
    }
    places
}

/// The kept batches in their order and with new times, less the jobs that lack an item or come after one that does.
fn kept_sequences<'a>(
    plant: &'a Plant<'a>,
    jobs: &Jobs,
    batches: &[(usize, Vec<usize>)],
    places: &[Option<(usize, i64)>],
) -> Option<Timetable<'a>> {
    let mut is_kept = vec![true; jobs.count()];
    let mut dropped: Vec<usize> =
        (0..jobs.count()).filter(|&job| !jobs.is_complete(job, |item| places[item].is_some())).collect();
    while let Some(job) = dropped.pop() {
        if std::mem::take(&mut is_kept[job]) {
            dropped.extend(&jobs.followers[job]);
        }
    }
    let mut plan = Timetable::new(plant).into_plan();
    for (machine, items) in batches {
        let kept: Vec<usize> =
            items.iter().copied().filter(|&item| is_kept[plant.items[item].lot.job]).collect();
        plan.sequences[*machine].extend((!kept.is_empty()).then_some(kept));
    }
    let start = |item: usize| places[item].map_or(plant.items[item].release, |(_, start)| start);
    plan.sequences.iter_mut().for_each(|batches| batches.sort_by_key(|items| start(items[0])));
    Timetable::of(plant, &plan)
}
