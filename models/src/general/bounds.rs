//! Quick bounds: from each job alone, and from the work that a set of jobs puts on a set of machines.

use std::cmp::Reverse;

use super::shop::{Cost, Item, Shop};

/// Jobs looked at, over all the sets that are tried.
const WORK: usize = 3_000_000;
const MOST_THRESHOLDS: usize = 40;
const MOST_POOLS: usize = 8;
/// Sums of floats are trusted to this share of their terms' size.
const ROUNDING_SHARE: f64 = 1e-9;

/// A job at one stage.
#[derive(Clone, Copy)]
struct Visit<'a> {
    job: &'a Item,
    count: i128,
    /// The earliest start.
    head: i64,
    time: i64,
    /// The end at this stage past which the job is late.
    due: i64,
}

impl Visit<'_> {
    fn area(&self) -> i128 {
        self.count * i128::from(self.time) * i128::from(self.job.size)
    }
}

/// Machines, and the jobs that fit no others.
struct Pool {
    machines: i128,
    largest: i128,
    capacity: i128,
    holds: Vec<bool>,
}

/// For each job and stage, a time before which it cannot start there.
pub(super) fn heads(shop: &Shop<'_>) -> Vec<Vec<i64>> {
    let (setups, idle) = (&shop.setups, shop.setups.idle());
    let detours = setups.depend_on_order().then(|| setups.with_detours(&shop.shortest_times())).flatten();
    let of_job = |job: &Item| {
        let set_up = detours.as_ref().map_or(setups.least(job.family), |times| times[idle][job.family]);
        let step = |next: &mut i64, time: &i64| Some(std::mem::replace(next, *next + time));
        shop.times(job.lot.job).iter().scan(job.release.max(set_up), step).collect()
    };
    shop.jobs.iter().map(of_job).collect()
}

/// No schedule costs less.
pub(super) fn quick(shop: &Shop<'_>) -> Cost {
    let (heads, pools) = (heads(shop), pools(shop));
    let sets = WORK / (shop.jobs.len() * shop.stages * pools.len());
    let at_stage = |stage: usize| {
        let visit = |job| visit(shop, job, stage, &heads);
        let mut visits: Vec<Visit<'_>> = shop.jobs.iter().map(visit).collect();
        if shop.adds_costs {
            let ratio = |visit: &Visit<'_>| {
                (visit.area() as f64 + f64::MIN_POSITIVE) / (visit.count * visit.job.weight) as f64
            };
            visits.sort_by(|one, other| ratio(one).total_cmp(&ratio(other)));
        } else {
            visits.sort_by_key(|visit| (visit.job.family, Reverse(visit.time)));
        }
        let firsts = thresholds(visits.iter().map(|visit| visit.head), sets.isqrt());
        let lasts = thresholds(visits.iter().map(|visit| -visit.due), sets / firsts.len());
        let mut best =
            visits.iter().fold(shop.no_cost(), |total, visit| shop.join(total, alone(shop, visit)));
        let all_alone = best;
        for pool in &pools {
            for (&first, &last) in firsts.iter().flat_map(|first| lasts.iter().map(move |last| (first, last)))
            {
                let set = visits.iter().filter(|visit| {
                    pool.holds[visit.job.lot.job] && visit.head >= first && visit.due <= -last
                });
                best = best.max(if shop.adds_costs {
                    all_alone + queueing(shop, pool, set)
                } else {
                    lateness(shop, pool, set)
                });
            }
        }
        best
    };
    (0..shop.stages).map(at_stage).max().unwrap_or(shop.no_cost())
}

fn visit<'a>(shop: &Shop<'_>, job: &'a Item, stage: usize, heads: &[Vec<i64>]) -> Visit<'a> {
    let (index, times) = (job.lot.job, shop.times(job.lot.job));
    let (head, last) = (heads[index][stage], shop.stages - 1);
    let tail = heads[index][last] + times[last] - head - times[stage];
    Visit {
        job,
        count: shop.instance.jobs()[index].count.into(),
        head,
        time: times[stage],
        due: job.due - tail,
    }
}

/// The cost of all copies of a job that has the shop to itself.
fn alone(shop: &Shop<'_>, visit: &Visit<'_>) -> Cost {
    let cost = shop.cost(visit.job, visit.head + visit.time + (visit.job.due - visit.due));
    if shop.adds_costs { cost * visit.count } else { cost }
}

/// Up to about `most` of the values, evenly spread, with the least among them.
fn thresholds(values: impl Iterator<Item = i64>, most: usize) -> Vec<i64> {
    let mut values: Vec<i64> = values.collect();
    values.sort_unstable();
    values.dedup();
    values.iter().copied().step_by(values.len().div_ceil(most.clamp(1, MOST_THRESHOLDS))).collect()
}

/// All the machines, and the smallest sets of them to which jobs are kept.
fn pools(shop: &Shop<'_>) -> Vec<Pool> {
    let pool = |has: &dyn Fn(usize) -> bool, holds| {
        let capacities = || {
            (0..shop.machines())
                .filter(|&machine| has(machine))
                .map(|machine| i128::from(shop.capacities[machine].max(1)))
        };
        Pool {
            machines: capacities().count() as i128,
            largest: capacities().max().unwrap_or(1),
            capacity: capacities().sum(),
            holds,
        }
    };
    let mut pools = vec![pool(&|_| true, vec![true; shop.jobs.len()])];
    if (2..=128).contains(&shop.machines()) {
        let set_of = |job| {
            (0..shop.machines())
                .fold(0_u128, |set, machine| set | u128::from(shop.fits(job, machine)) << machine)
        };
        let sets: Vec<u128> = shop.jobs.iter().map(set_of).collect();
        let mut distinct = sets.clone();
        distinct.sort_unstable_by_key(|&set| (set.count_ones(), set));
        distinct.dedup();
        for set in
            distinct.into_iter().filter(|set| (set.count_ones() as usize) < shop.machines()).take(MOST_POOLS)
        {
            pools.push(pool(
                &|machine| set >> machine & 1 == 1,
                sets.iter().map(|own| own & !set == 0).collect(),
            ));
        }
    }
    pools
}

fn divide_up(amount: i128, parts: i128) -> i128 {
    (amount + parts - 1) / parts
}

/// The last of the jobs ends no sooner than their work allows. They come by family, the longest first.
fn lateness<'a>(shop: &Shop<'_>, pool: &Pool, visits: impl Iterator<Item = &'a Visit<'a>>) -> Cost {
    let (mut head, mut due, mut family) = (i64::MAX, i64::MIN, None);
    let (mut busy, mut area, mut setups, mut longest_setup) = (0, 0, 0, 0);
    let (mut load, mut count, mut large, mut smallest, mut batches) = (0, 0, 0, 0, 0);
    for visit in visits {
        let size = i128::from(visit.job.size);
        if family.replace(visit.job.family) != Some(visit.job.family) {
            let setup = i128::from(shop.setups.least(visit.job.family));
            (setups, longest_setup) = (setups + setup, longest_setup.max(setup));
            (load, count, large, smallest, batches) = (0, 0, 0, size, 0);
        }
        (head, due, area) = (head.min(visit.head), due.max(visit.due), area + visit.area());
        (load, count, smallest) = (load + size * visit.count, count + visit.count, smallest.min(size));
        large += if 2 * size > pool.largest { visit.count } else { 0 };
        // So many batches last at least as long as this job.
        let by_count = if smallest == 0 { 1 } else { divide_up(count, pool.largest / smallest) };
        let needed = divide_up(load, pool.largest).max(large).max(by_count).max(batches);
        busy += (needed - batches) * i128::from(visit.time);
        batches = needed;
    }
    if family.is_none() {
        return shop.no_cost();
    }
    let head = i128::from(head);
    last_end(head, busy, setups, longest_setup, pool.machines).max(head + divide_up(area, pool.capacity))
        - i128::from(due)
}

/// The earliest that some machines can finish batches that take `busy` in all and cannot start before `head`.
pub(super) fn last_end(head: i128, busy: i128, setups: i128, longest_setup: i128, machines: i128) -> i128 {
    // Each machine's first setup may come before the jobs do.
    let later_setups = (setups - machines * longest_setup).max(0);
    (head + divide_up(busy + later_setups, machines)).max(divide_up(busy + setups, machines))
}

/// What the jobs add to their costs alone by sharing capacity. They come in the order of Smith's rule.
///
/// That order, on the capacity as a fluid, gives the least weighted sum of the midpoints of the jobs.
fn queueing<'a>(shop: &Shop<'_>, pool: &Pool, visits: impl Iterator<Item = &'a Visit<'a>>) -> Cost {
    let (mut head, mut area, mut weights) = (i64::MAX, 0.0, 0.0);
    let (mut ends, mut allowed, mut magnitude) = (0.0, 0.0, 0.0);
    for visit in visits {
        let (weight, own) = ((visit.count * visit.job.weight) as f64, visit.area() as f64);
        ends += weight * ((area + own / 2.0) / pool.capacity as f64 + visit.time as f64 / 2.0);
        let counted = weight * visit.due as f64 + alone(shop, visit) as f64;
        (allowed, magnitude) =
            (allowed + counted, magnitude + weight * (visit.due.abs() + visit.head + visit.time) as f64);
        (head, area, weights) = (head.min(visit.head), area + own, weights + weight);
    }
    (ends + weights * head as f64 - allowed - ROUNDING_SHARE * (ends + magnitude)).ceil().max(0.0) as Cost
}
