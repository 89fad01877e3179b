//! First plans where no item waits for another: a machine that falls free takes the batch that is worth most for
//! the time it takes.
//!
//! The worth is that of the apparent-tardiness-cost rule, summed over a batch.

use super::partial_plan::PartialPlan;
use super::plan::Plan;
use super::plant::{Form, Item, Load, Placement, Plant};
use super::queues::Queues;
use crate::Error;
use crate::features::Features;
use crate::run::Run;

/// Items looked at in one pass, after which each batch is simply that of the most urgent item.
const PASS_WORK: usize = 8_000_000;
/// Filling a batch ends after this many kinds of item that do not suit it.
const MOST_MISSES: usize = 48;
const MOST_SEEDS: usize = 40;
const MOST_MACHINES_TRIED: usize = 200;
/// An item that found no place may find one after other families. It is tried in so many more rounds.
const MOST_RETRIES: usize = 20;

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

/// What a step of delay costs a late item, with a penalty spread over the item's own time.
fn urgency(item: &Item) -> f64 {
    (item.weight + item.rate) as f64 + item.penalty as f64 / item.time as f64
}

impl Rule {
    /// The rules worth trying on a plant, the likeliest first.
    pub(super) fn all(plant: &Plant<'_>) -> Vec<Self> {
        let has_dues = plant.items.iter().any(|item| item.due != plant.items[0].due);
        let has_weights = plant.items.iter().any(|item| urgency(item) > 0.0);
        let orders = [
            (Order::Due, has_dues),
            (Order::Release, plant.has(Features::RELEASES)),
            (Order::Densest, has_weights),
            (Order::Longest, !has_weights || plant.form != Form::Sum || plant.has(Features::CALENDARS)),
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
            Order::Densest => -urgency(item) / (item.time as f64 * (item.size as f64 + 0.5)),
        };
        (first, item.due, -item.size)
    }

    /// A plan of all the plant's items.
    pub(super) fn plan(self, plant: &Plant<'_>) -> Plan {
        let free = (0..plant.items.len()).filter(|&item| plant.items[item].fixed_on.is_none());
        self.complete(plant, PartialPlan::new(plant), free.collect())
    }

    /// Appends the `waiting` items to a plan, as far as they find a place.
    pub(super) fn complete<'a>(
        self,
        plant: &'a Plant<'a>,
        mut plan: PartialPlan<'a>,
        mut waiting: Vec<usize>,
    ) -> Plan {
        for _ in 0..=MOST_RETRIES {
            let count = waiting.len();
            waiting = Dispatcher::new(plant, self, &mut plan, waiting).run();
            if waiting.len() == count {
                break;
            }
        }
        plan.finish(waiting)
    }
}

/// Offers the plan of each rule while there is time, and of one at least. Returns the best.
pub(super) fn offer_best(
    run: &Run<'_>,
    plant: &Plant<'_>,
    rules: &[Rule],
    plan_by: impl Fn(Rule) -> Plan,
) -> Result<Plan, Error> {
    let offer = |rule| {
        let plan = plan_by(rule);
        plan.offer(run, plant).map(|rank| (rank, plan))
    };
    let mut best = offer(rules[0])?;
    for &rule in rules[1..].iter().take_while(|_| !run.is_done()) {
        best = std::cmp::min_by_key(best, offer(rule)?, |(rank, _)| *rank);
    }
    Ok(best.1)
}

struct Dispatcher<'a, 'b> {
    plant: &'a Plant<'a>,
    rule: Rule,
    plan: &'b mut PartialPlan<'a>,
    everyone: Queues,
    by_group: Queues,
    mean_time: f64,
    seeds: usize,
    work: usize,
    last_machine: usize,
}

/// A batch that could come next.
struct Candidate {
    items: Vec<usize>,
    placement: Placement,
}

impl<'a, 'b> Dispatcher<'a, 'b> {
    fn new(plant: &'a Plant<'a>, rule: Rule, plan: &'b mut PartialPlan<'a>, mut waiting: Vec<usize>) -> Self {
        waiting.sort_by_cached_key(|&item| {
            let (first, second, third) = rule.key(&plant.items[item]);
            (ordered_float::OrderedFloat(first), second, third)
        });
        // What keeps an item out of a batch keeps those like it out too.
        let traits = |item: &Item| (item.group, item.size, item.release, item.max_time);
        let are_alike = |one: usize, other: usize| {
            let (one, other) = (&plant.items[one], &plant.items[other]);
            traits(one) == traits(other) && plant.have_same_options(one, other)
        };
        let by_group = waiting.iter().map(|&item| (plant.items[item].group, item));
        Self {
            plant,
            rule,
            plan,
            everyone: Queues::new(plant.items.len(), 1, waiting.iter().map(|&item| (0, item)), are_alike),
            by_group: Queues::new(plant.items.len(), plant.groups, by_group, are_alike),
            mean_time: plant.mean_time(),
            seeds: (PASS_WORK / (MOST_MISSES * waiting.len().max(1))).clamp(2, MOST_SEEDS),
            work: 0,
            last_machine: 0,
        }
    }

    /// Returns the items that found no place.
    fn run(mut self) -> Vec<usize> {
        let mut left_out = Vec::new();
        while let Some(urgent) = self.everyone.first(0) {
            let chosen = self.next_batch(urgent);
            for &item in chosen.as_ref().map_or(&[urgent][..], |(_, items)| items) {
                self.everyone.remove(item);
                self.by_group.remove(item);
            }
            match chosen {
                Some((machine, items)) => {
                    left_out.extend(self.plan.append(machine, items).err().unwrap_or_default());
                    self.last_machine = machine;
                }
                None => left_out.push(urgent),
            }
        }
        left_out
    }

    /// The machine for the most urgent item, and the best batch for that machine.
    fn next_batch(&mut self, urgent: usize) -> Option<(usize, Vec<usize>)> {
        let plant = self.plant;
        let machine = self.machine_for(urgent)?;
        let mut best = self.fill(urgent, machine)?;
        if let Some(patience) = self.rule.patience.filter(|_| self.work < PASS_WORK) {
            let family =
                Some(self.plan.states[machine].family).filter(|&family| family < plant.setups.families());
            let staying = family.into_iter().flat_map(|family| self.by_group.leaders(family).take(2));
            let seeds = self.everyone.leaders(0).take(self.seeds).skip(1).chain(staying);
            let worth = |batch: &Candidate| self.worth(batch, machine, &plant.items[urgent], patience);
            let (mut most, mut work) = (worth(&best), 0);
            for batch in seeds.filter_map(|seed| self.fill(seed, machine)) {
                work += batch.items.len() + MOST_MISSES;
                let own = worth(&batch);
                if own > most {
                    (most, best) = (own, batch);
                }
            }
            self.work += work;
        }
        Some((machine, best.items))
    }

    /// The machine that can end an item first; of equals, the one with the shortest setup.
    fn machine_for(&self, item: usize) -> Option<usize> {
        let plant = self.plant;
        let (count, machine_at) = plant.allowed_machines(&plant.items[item]);
        let rotated = (1..=count).map(|step| machine_at((self.last_machine + step) % count));
        let placed = rotated.filter_map(|machine| {
            Some((machine, self.plan.preview(machine, &plant.load(machine, &[item])?)?.0))
        });
        let best = placed
            .take(MOST_MACHINES_TRIED)
            .min_by_key(|(machine, own)| (own.after.free, own.setup.time, -plant.capacities[*machine]));
        best.map(|(machine, _)| machine)
    }

    /// The seed, and the most urgent items that can start with it.
    fn fill(&self, seed: usize, machine: usize) -> Option<Candidate> {
        let plant = self.plant;
        let mut load = plant.load(machine, &[seed])?;
        let (mut placement, _) = self.plan.preview(machine, &load)?;
        let (mut items, mut misses, mut next) = (vec![seed], 0, self.by_group.first(load.group));
        while let Some(other) = next.filter(|_| misses < MOST_MISSES) {
            next = self.by_group.after(other);
            if other == seed {
                continue;
            }
            let timely = |with: Load| match with.length > load.length {
                _ if with.release > placement.start => None,
                false => Some((with, placement)),
                true if !self.rule.stretches => None,
                true => self
                    .plan
                    .preview(machine, &with)
                    .map(|own| (with, own.0))
                    .filter(|own| own.1.start == placement.start),
            };
            if let Some(joined) = plant.add(machine, &load, &plant.items[other]).and_then(timely) {
                (load, placement) = joined;
                items.push(other);
            } else {
                (next, misses) = (self.by_group.after_run_of(other), misses + 1);
            }
        }
        Some(Candidate { items, placement })
    }

    fn worth(&self, batch: &Candidate, machine: usize, urgent: &Item, patience: f64) -> f64 {
        let (plant, free) = (self.plant, self.plan.states[machine].free);
        let worth_of = |item: &Item| {
            let area = item.time as f64 * (item.size as f64 + 0.01);
            let (gain, slack) = match plant.form {
                Form::Sum if item.rate > 0 => (urgency(item), 0),
                // Among items that cost nothing, a full batch is still the best use of the time.
                Form::Sum => (urgency(item).max(area * f64::EPSILON), item.due - item.time - free),
                Form::Maximum | Form::Mixed => (area, item.due - urgent.due),
            };
            gain / (1.0 + slack.max(0) as f64 / (patience * self.mean_time)).powi(2)
        };
        batch.items.iter().map(|&item| worth_of(&plant.items[item])).sum::<f64>()
            / (batch.placement.after.free - free) as f64
    }
}
