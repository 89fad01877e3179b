//! First schedules: a machine that falls free takes the batch that is worth most for the time it takes.
//!
//! The worth is that of the apparent-tardiness-cost rule, summed over a batch.

use super::plan::Plan;
use super::queues::Queues;
use super::shop::{Item, Shop, Standing};
use crate::Error;
use crate::run::Run;

/// Items looked at in one pass, after which each batch is simply that of the most urgent item.
const PASS_WORK: usize = 8_000_000;
/// Filling a batch ends after this many kinds of item that do not suit it.
const MOST_MISSES: usize = 48;
const MOST_SEEDS: usize = 40;
const MOST_MACHINES_TRIED: usize = 200;

/// The order of urgency.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Due,
    Release,
    Longest,
    /// By Smith's ratio, with size times time for time.
    Densest,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    order: Order,
    /// The slack, in mean job times, at which an item counts a quarter. With none, the most urgent goes first.
    patience: Option<f64>,
    /// Whether an item may join a batch that it makes longer.
    stretches: bool,
}

impl Rule {
    /// The rules worth trying on a shop, the likeliest first.
    pub(super) fn all(shop: &Shop<'_>) -> Vec<Self> {
        let has_dues = shop.jobs.iter().any(|job| job.due != shop.jobs[0].due);
        let orders = [
            (Order::Due, has_dues),
            (Order::Release, shop.instance.has_releases()),
            (Order::Densest, shop.adds_costs),
            (Order::Longest, !shop.adds_costs),
        ];
        let mut rules = Vec::new();
        for (patience, stretches) in
            [(Some(2.0), true), (Some(2.0), false), (None, true), (Some(0.5), true), (Some(8.0), false)]
        {
            let used = orders.iter().filter(|(_, used)| *used);
            rules.extend(used.map(|&(order, _)| Self { order, patience, stretches }));
        }
        rules
    }

    fn key(self, item: &Item) -> (f64, i64, i64) {
        let first = match self.order {
            Order::Due => item.due.max(item.release + item.time) as f64,
            Order::Release => item.release as f64,
            Order::Longest => -item.time as f64,
            Order::Densest => -(item.weight as f64) / (item.time as f64 * (item.size as f64 + 0.5)),
        };
        (first, item.due, -item.size)
    }
}

/// Offers a schedule by each rule while there is time, and by one at least. Returns the best plan.
pub(super) fn offer_best(run: &Run<'_>, shop: &Shop<'_>) -> Result<Plan, Error> {
    let by = |rule| {
        let plan = extend(shop, rule, Plan::empty(shop), (0..shop.items.len()).collect());
        run.offer(plan.schedule(shop)).map(|value| (value, plan))
    };
    let rules = Rule::all(shop);
    let mut best = by(rules[0])?;
    for &rule in rules[1..].iter().take_while(|_| !run.is_done()) {
        best = std::cmp::min_by_key(best, by(rule)?, |(value, _)| *value);
    }
    Ok(best.1)
}

/// Appends the `waiting` items to a plan. With several stages, all get the same batches.
pub(super) fn extend(shop: &Shop<'_>, rule: Rule, mut plan: Plan, mut waiting: Vec<usize>) -> Plan {
    waiting.sort_by_cached_key(|&item| {
        let (first, second, third) = rule.key(&shop.items[item]);
        (ordered_float::OrderedFloat(first), second, third)
    });
    let end_of = |lane: &Vec<Vec<usize>>| {
        lane.iter().fold(shop.fresh(), |standing, batch| shop.after(standing, batch))
    };
    // What keeps an item out of a batch keeps those like it out too.
    let traits = |item: &Item| {
        (item.group, item.size, item.time, item.release, shop.instance.listed_machines(item.lot.job))
    };
    let are_alike = |one: usize, other: usize| traits(&shop.items[one]) == traits(&shop.items[other]);
    let mut floor = Floor {
        shop,
        rule,
        standings: plan.lanes[..shop.machines()].iter().map(end_of).collect(),
        everyone: Queues::new(shop.items.len(), 1, waiting.iter().map(|&item| (0, item)), are_alike),
        by_group: Queues::new(
            shop.items.len(),
            shop.groups,
            waiting.iter().map(|&item| (shop.items[item].group, item)),
            are_alike,
        ),
        mean_time: shop.mean_time(),
        seeds: (PASS_WORK / (MOST_MISSES * waiting.len().max(1))).clamp(2, MOST_SEEDS),
        work: 0,
        last_machine: 0,
    };
    while let Some((machine, batch)) = floor.load_next() {
        (1..shop.stages).for_each(|stage| plan.lanes[stage].push(batch.clone()));
        plan.lanes[machine].push(batch);
    }
    plan
}

struct Floor<'a> {
    shop: &'a Shop<'a>,
    rule: Rule,
    standings: Vec<Standing>,
    everyone: Queues,
    by_group: Queues,
    mean_time: f64,
    seeds: usize,
    work: usize,
    last_machine: usize,
}

impl Floor<'_> {
    fn load_next(&mut self) -> Option<(usize, Vec<usize>)> {
        let shop = self.shop;
        let urgent = self.everyone.first(0)?;
        let machine = self.machine_for(&shop.items[urgent])?;
        let mut best = self.fill(urgent, machine);
        if let Some(patience) = self.rule.patience.filter(|_| self.work < PASS_WORK) {
            let family = Some(self.standings[machine].family).filter(|&family| family != shop.setups.idle());
            let staying = family.into_iter().flat_map(|family| self.by_group.leaders(family).take(2));
            let seeds = self.everyone.leaders(0).take(self.seeds).skip(1).chain(staying);
            let worth = |batch: &[usize]| self.worth(batch, machine, &shop.items[urgent], patience);
            let (mut most, mut work) = (worth(&best), 0);
            for seed in seeds.filter(|&seed| shop.fits(&shop.items[seed], machine)) {
                let batch = self.fill(seed, machine);
                work += batch.len() + MOST_MISSES;
                let own = worth(&batch);
                if own > most {
                    (most, best) = (own, batch);
                }
            }
            self.work += work;
        }
        for &item in &best {
            self.everyone.remove(item);
            self.by_group.remove(item);
        }
        (self.standings[machine], self.last_machine) = (shop.after(self.standings[machine], &best), machine);
        Some((machine, best))
    }

    /// The machine that can start an item first; of equals, the one with the shortest setup.
    fn machine_for(&self, item: &Item) -> Option<usize> {
        let shop = self.shop;
        let listed = shop.instance.listed_machines(item.lot.job);
        let count = listed.map_or(shop.machines(), <[usize]>::len);
        let rotated = (1..=count).map(|step| (self.last_machine + step) % count);
        let machines = rotated.map(|index| listed.map_or(index, |listed| listed[index]));
        machines
            .filter(|&machine| item.size <= shop.capacities[machine])
            .take(MOST_MACHINES_TRIED)
            .min_by_key(|&machine| {
                let Standing { family, free } = self.standings[machine];
                let setup = shop.setups.between(family, item.family);
                (item.release.max(free + setup), setup, -shop.capacities[machine])
            })
    }

    /// The seed, and the most urgent items that can start with it.
    fn fill(&self, seed: usize, machine: usize) -> Vec<usize> {
        let (shop, first) = (self.shop, &self.shop.items[seed]);
        let start = shop.after(self.standings[machine], &[seed]).free - first.time;
        let (mut batch, mut room, mut misses) = (vec![seed], shop.capacities[machine] - first.size, 0);
        let mut next = self.by_group.first(first.group);
        while let Some(other) = next.filter(|_| misses < MOST_MISSES) {
            next = self.by_group.after(other);
            if other == seed {
                continue;
            }
            let item = &shop.items[other];
            let is_timely = item.release <= start && (self.rule.stretches || item.time <= first.time);
            if is_timely && item.size <= room && shop.fits(item, machine) {
                batch.push(other);
                room -= item.size;
            } else {
                (next, misses) = (self.by_group.after_run_of(other), misses + 1);
            }
        }
        batch
    }

    fn worth(&self, batch: &[usize], machine: usize, urgent: &Item, patience: f64) -> f64 {
        let (shop, standing) = (self.shop, self.standings[machine]);
        let worth_of = |item: &Item| {
            let (gain, slack) = match shop.adds_costs {
                true => (item.weight as f64, item.due - item.time - standing.free),
                false => (item.time as f64 * (item.size as f64 + 0.01), item.due - urgent.due),
            };
            gain / (1.0 + slack.max(0) as f64 / (patience * self.mean_time)).powi(2)
        };
        let span = shop.after(standing, batch).free - standing.free;
        batch.iter().map(|&item| worth_of(&shop.items[item])).sum::<f64>() / span as f64
    }
}
