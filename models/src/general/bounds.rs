//! Quick bounds under all the rules: from each job alone, and from the work that some jobs put on some machines.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::earliest;
use super::plant::{Cost, Form, Item, Plant, Tally};
use crate::calendar::NEVER;
use crate::features::Features;
use crate::search::rounding::{rounding_error, safe_ceil};

/// Operations looked at, over all the sets that are tried.
const WORK: usize = 3_000_000;
const MOST_THRESHOLDS: usize = 40;
const MOST_POOLS: usize = 8;
/// Machines are pooled only if there are at most so many pairs of an item and a machine to look at.
const MOST_PAIRS: usize = 20_000_000;

/// The copies of one operation that are still to run.
#[derive(Clone, Copy)]
struct Visit<'a> {
    item: &'a Item,
    /// The last operation of its job, which has the due date and the costs.
    last: &'a Item,
    count: i128,
    /// The earliest start, and the least time from the end to that of the job.
    head: i64,
    tail: i64,
    /// The earliest end of the job.
    job_end: i64,
}

impl Visit<'_> {
    fn area(&self) -> i128 {
        self.count * i128::from(self.item.time) * i128::from(self.item.size)
    }

    /// The end past which the job is late.
    fn due(&self) -> i64 {
        self.last.due - self.tail
    }
}

/// Machines, and the visits that fit no others.
struct Pool<'a> {
    machines: i128,
    largest: i128,
    capacity: i128,
    visits: Vec<Visit<'a>>,
}

/// No schedule costs less.
pub(super) fn quick(plant: &Plant<'_>) -> Cost {
    let is_itemised = plant.is_itemised();
    let items = if is_itemised { &plant.items } else { &plant.operations };
    let count = |item: &Item| if is_itemised { 1 } else { plant.instance.jobs()[item.lot.job].count.into() };
    let (timings, mut visits, mut alone) =
        (earliest::timings(plant, items), Vec::<Visit<'_>>::new(), plant.past);
    for (item, timing) in items.iter().zip(&timings).rev() {
        let own =
            Visit { item, last: item, count: count(item), head: timing.start, tail: 0, job_end: timing.end };
        let next = visits.last().filter(|next| !item.ends_job && next.item.operation == item.operation + 1);
        visits.push(next.map_or(own, |next| Visit {
            last: next.last,
            tail: next.item.wait + next.item.time + next.tail,
            job_end: next.job_end,
            ..own
        }));
        let tally = Tally::of(item, timing.end);
        alone = alone.join(Tally { sum: tally.sum * own.count, ..tally });
    }
    visits.reverse();
    let pools = pools(plant, &visits);
    let sets = WORK / pools.iter().map(|pool| pool.visits.len()).sum::<usize>().max(1);
    let (mut bound, mut queueing_cost, costs) = (alone, 0, &plant.costs);
    for (index, mut pool) in pools.into_iter().enumerate() {
        pool.visits.sort_by_key(|visit| (visit.item.family, Reverse(visit.item.time)));
        if index == 0 {
            let Workload { batches, busy, setups, .. } = workload(plant, &pool, pool.visits.iter());
            bound.sum += costs.batch * batches + costs.length * busy + costs.setup_time * setups;
        }
        pool.visits.retain(|visit| visit.last.ends_job);
        if costs.makespan > 0 {
            bound.makespan = bound.makespan.max(best_set(
                &pool,
                sets,
                |visit| -visit.tail,
                |set| peak(plant, &pool, set, |visit| -visit.tail),
            ) as i64);
        }
        pool.visits.retain(|visit| visit.last.due < NEVER || visit.last.rate > 0);
        if costs.lateness > 0 {
            let due = |visit: &Visit<'_>| visit.due();
            bound.lateness =
                bound.lateness.max(best_set(&pool, sets, due, |set| peak(plant, &pool, set, due)) as i64);
        }
        if plant.form != Form::Maximum {
            queueing_cost = queueing_cost.max(best_queueing(pool, sets));
        }
    }
    costs.total(Tally { sum: bound.sum + queueing_cost, ..bound })
}

/// The best bound over about so many sets, each of the visits between a head and a due date.
fn best_set<'a>(
    pool: &'a Pool<'a>,
    sets: usize,
    due: impl Fn(&Visit<'_>) -> i64,
    bound: impl Fn(&mut dyn Iterator<Item = &'a Visit<'a>>) -> Cost,
) -> Cost {
    let firsts = thresholds(pool.visits.iter().map(|visit| visit.head), sets.isqrt());
    let lasts = thresholds(pool.visits.iter().map(|visit| -due(visit)), sets / firsts.len().max(1));
    let pairs = firsts.iter().flat_map(|&first| lasts.iter().map(move |&last| (first, -last)));
    let bounds = pairs.map(|(first, last)| {
        bound(&mut pool.visits.iter().filter(|visit| visit.head >= first && due(visit) <= last))
    });
    bounds.fold((-NEVER).into(), Cost::max)
}

/// Up to about `most` of the values, evenly spread, with the least among them.
fn thresholds(values: impl Iterator<Item = i64>, most: usize) -> Vec<i64> {
    let mut values: Vec<i64> = values.collect();
    values.sort_unstable();
    values.dedup();
    values.iter().copied().step_by(values.len().div_ceil(most.clamp(1, MOST_THRESHOLDS)).max(1)).collect()
}

/// All the machines first, and then the smallest sets of them to which operations are kept.
fn pools<'a>(plant: &Plant<'_>, visits: &[Visit<'a>]) -> Vec<Pool<'a>> {
    let pool = |machines: &FixedBitSet, visits| {
        let capacities = || machines.ones().map(|machine| i128::from(plant.capacities[machine].max(1)));
        Pool {
            machines: capacities().count() as i128,
            largest: capacities().max().unwrap_or(1),
            capacity: capacities().sum(),
            visits,
        }
    };
    let mut pools = vec![pool(&(0..plant.machines()).collect(), visits.to_vec())];
    if plant.machines() > 1 && plant.machines() * visits.len() <= MOST_PAIRS {
        let mut sets = rustc_hash::FxHashMap::<FixedBitSet, Vec<usize>>::default();
        for (index, visit) in visits.iter().enumerate() {
            sets.entry(plant.machines_for(visit.item).collect()).or_default().push(index);
        }
        let mut smallest: Vec<&FixedBitSet> =
            sets.keys().filter(|set| set.count_ones(..) < plant.machines()).collect();
        smallest.sort_by_cached_key(|set| (set.count_ones(..), sets[*set][0]));
        let most = if plant.has(Features::PRECEDENCE) { MOST_POOLS + plant.machines() } else { MOST_POOLS };
        for machines in smallest.into_iter().take(most) {
            let mut held: Vec<usize> = sets
                .iter()
                .filter(|(set, _)| set.is_subset(machines))
                .flat_map(|(_, own)| own)
                .copied()
                .collect();
            held.sort_unstable();
            pools.push(pool(machines, held.into_iter().map(|index| visits[index]).collect()));
        }
    }
    pools
}

fn divide_up(amount: i128, parts: i128) -> i128 {
    (amount + parts - 1) / parts
}

/// The least that some visits ask of a pool.
#[derive(Default)]
struct Workload {
    batches: i128,
    /// The sum of the batches' lengths.
    busy: i128,
    area: i128,
    /// The sum of the setups' times, and the longest of those counted.
    setups: i128,
    longest_setup: i128,
}

/// The visits come by family, the longest first.
fn workload<'a>(plant: &Plant<'_>, pool: &Pool<'_>, visits: impl Iterator<Item = &'a Visit<'a>>) -> Workload {
    let (mut total, mut family) = (Workload::default(), None);
    let (mut load, mut count, mut large, mut smallest, mut batches) = (0, 0, 0, 0, 0);
    let may_be_set_up = plant.has(Features::INITIAL | Features::FIXED);
    for visit in visits {
        let (size, setup) = (i128::from(visit.item.size), i128::from(plant.setups.least(visit.item.family)));
        if family.replace(visit.item.family) != Some(visit.item.family) {
            let is_set_up =
                may_be_set_up && plant.first_states.iter().any(|state| state.family == visit.item.family);
            total.setups += if plant.setups.carry_over() && !is_set_up { setup } else { 0 };
            total.longest_setup = total.longest_setup.max(setup);
            (load, count, large, smallest, batches) = (0, 0, 0, size, 0);
        }
        (load, count, smallest) = (load + size * visit.count, count + visit.count, smallest.min(size));
        large += if 2 * size > pool.largest { visit.count } else { 0 };
        // So many batches last at least as long as this operation.
        let by_count = if smallest == 0 { 1 } else { divide_up(count, pool.largest / smallest) };
        let added = divide_up(load, pool.largest).max(large).max(by_count).max(batches) - batches;
        (batches, total.batches, total.area) =
            (batches + added, total.batches + added, total.area + visit.area());
        total.busy += added * i128::from(visit.item.time);
        total.setups += if plant.setups.carry_over() { 0 } else { added * setup };
    }
    total
}

/// The last of the visits ends no sooner than their work allows, and is late by at least that less the latest `due`.
fn peak<'a>(
    plant: &Plant<'_>,
    pool: &Pool<'_>,
    visits: impl Iterator<Item = &'a Visit<'a>>,
    due: impl Fn(&Visit<'_>) -> i64,
) -> Cost {
    let (mut head, mut latest) = (NEVER, -NEVER);
    let work = workload(
        plant,
        pool,
        visits.inspect(|visit| (head, latest) = (head.min(visit.head), latest.max(due(visit)))),
    );
    if work.batches == 0 {
        return (-NEVER).into();
    }
    let head = i128::from(head);
    let end = last_end(head, work.busy, work.setups, work.longest_setup, pool.machines);
    end.max(head + divide_up(work.area, pool.capacity)) - i128::from(latest)
}

/// The earliest that some machines can finish batches that take `busy` in all and cannot start before `head`.
pub(super) fn last_end(head: i128, busy: i128, setups: i128, longest_setup: i128, machines: i128) -> i128 {
    // Each machine's first setup may come before the jobs do.
    let later_setups = (setups - machines * longest_setup).max(0);
    (head + divide_up(busy + later_setups, machines)).max(divide_up(busy + setups, machines))
}

/// The most that the jobs of any set are known to add to their costs alone by sharing a pool.
fn best_queueing(mut pool: Pool<'_>, sets: usize) -> Cost {
    // A job's cost counts once, so of its visits only the largest does.
    pool.visits.sort_by_key(|visit| (std::ptr::from_ref(visit.last), Reverse(visit.area())));
    pool.visits.dedup_by_key(|visit| std::ptr::from_ref(visit.last));
    pool.visits.retain(|visit| visit.last.weight + visit.last.rate > 0);
    let ratio = |visit: &Visit<'_>| (visit.area(), visit.count * (visit.last.weight + visit.last.rate));
    pool.visits.sort_by(|one, other| compare_ratios(ratio(one), ratio(other)));
    best_set(&pool, sets, |visit| visit.due(), |set| queueing(&pool, set)).max(0)
}

/// Orders two fractions exactly, by their continued fractions, since the cross products may overflow.
fn compare_ratios(
    (top, bottom): (i128, i128),
    (other_top, other_bottom): (i128, i128),
) -> std::cmp::Ordering {
    if let Some((one, other)) = top.checked_mul(other_bottom).zip(other_top.checked_mul(bottom)) {
        return one.cmp(&other);
    }
    (top / bottom).cmp(&(other_top / other_bottom)).then_with(|| {
        match (top % bottom, other_top % other_bottom) {
            (rest @ 0, other) | (rest, other @ 0) => rest.cmp(&other),
            (rest, other) => compare_ratios((other_bottom, other), (bottom, rest)),
        }
    })
}

/// What the jobs add to their costs alone by sharing capacity. They come in the order of Smith's rule.
///
/// That order, on the capacity as a fluid, gives the least weighted sum of the midpoints of the visits. A job costs
/// at least its rate times its end, plus its weight times its lateness.
fn queueing<'a>(pool: &Pool<'_>, visits: impl Iterator<Item = &'a Visit<'a>>) -> Cost {
    let (mut head, mut area, mut slopes, mut count) = (NEVER, 0.0, 0.0, 0);
    let (mut ends, mut allowed, mut magnitude) = (0.0, 0.0, 0.0);
    for visit @ Visit { last, .. } in visits {
        let (slope, own) = ((visit.count * (last.weight + last.rate)) as f64, visit.area() as f64);
        ends += slope
            * ((area + own / 2.0) / pool.capacity as f64 + visit.item.time as f64 / 2.0 + visit.tail as f64);
        let spared = (visit.count * last.weight) as f64 * last.due as f64;
        let alone = (visit.count * Item { penalty: 0, ..**last }.cost(visit.job_end)) as f64;
        (allowed, magnitude) = (allowed + (spared + alone), magnitude + spared.abs() + alone);
        (head, area, slopes, count) = (head.min(visit.head), area + own, slopes + slope, count + 1);
    }
    // The longest term is an area summed over the visits, taken through ten more roundings, and summed again.
    let ends = ends + slopes * head as f64;
    safe_ceil(ends - allowed, rounding_error(2 * count + 12, ends + magnitude))
}
