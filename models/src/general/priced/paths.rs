//! The time-indexed model once the jobs have prices: each machine's cheapest path through time and families.
//!
//! A job may run any number of times, and each time earns its price less its cost. Times are rounded down to
//! whole ticks, and a changeover takes its quickest detour, so every real sequence has a path that is no dearer.

use super::knapsack::{Knapsack, Offer, divided_profit};
use crate::general::earliest;
use crate::general::plant::{Cost, MachineState, Plant};
use crate::run::Run;

/// With more kinds of machine than this, lists of machines are dropped and capacities are rounded up.
const MOST_CLASSES: usize = 6;
const MERGED_CLASSES: usize = 3;
/// With more families than this, each is reached by its least setup.
const MOST_PAIRED_FAMILIES: usize = 40;

/// Machines that are taken to be alike.
struct Class {
    machines: usize,
    capacity: i64,
    /// For each family, its items that fit.
    members: Vec<Vec<usize>>,
    /// By tick and then state, the least cost from there on.
    onward: Vec<f64>,
}

/// An item in ticks.
#[derive(Clone, Copy)]
struct Rounded {
    length: usize,
    release: usize,
    earliest_end: i64,
}

pub(super) struct Paths<'a> {
    plant: &'a Plant<'a>,
    pub(super) tick: i64,
    /// The last tick at which a batch may end.
    last: usize,
    /// For a largest lateness, the one that no job may exceed. Jobs then cost nothing.
    pub(super) target: Option<Cost>,
    rounded: Vec<Rounded>,
    classes: Vec<Class>,
    class_of: Vec<usize>,
    /// By family before, or idle, and family after. Empty if every family is reached by its least setup.
    changeovers: Vec<Vec<i64>>,
    knapsack: Knapsack,
}

/// The cheapest way on for a machine that is set up for a family: the start and length of its next batch.
#[derive(Clone, Copy, Default)]
struct Step {
    cost: f64,
    family: usize,
    start: usize,
    length: usize,
}

impl<'a> Paths<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, horizon: i64) -> Self {
        let mut sets = plant.machine_classes();
        let is_merged = sets.len() > MOST_CLASSES;
        if is_merged {
            let (machines, capacity) = (sets.concat(), |machine: &usize| plant.capacities[*machine]);
            sets = machines
                .chunk_by(|one, other| capacity(one) == capacity(other))
                .map(<[usize]>::to_vec)
                .collect();
            sets = sets.chunks(sets.len().div_ceil(MERGED_CLASSES)).map(<[Vec<usize>]>::concat).collect();
        }
        let (mut classes, mut class_of) = (Vec::new(), vec![0; plant.machines()]);
        for set in sets {
            let (largest, mut members) = (set[set.len() - 1], vec![Vec::new(); plant.setups.idle()]);
            for (index, item) in plant.items.iter().enumerate() {
                if plant.fits(item, largest) || (is_merged && item.size <= plant.capacities[largest]) {
                    members[item.family].push(index);
                }
            }
            set.iter().for_each(|&machine| class_of[machine] = classes.len());
            classes.push(Class {
                machines: set.len(),
                capacity: plant.capacities[largest],
                members,
                onward: Vec::new(),
            });
        }
        let is_paired = plant.setups.depend_on_order() && plant.setups.idle() <= MOST_PAIRED_FAMILIES;
        let changeovers = is_paired
            .then(|| plant.setups.with_detours(&plant.shortest_times()))
            .flatten()
            .unwrap_or_default();
        let mut paths = Self {
            plant,
            tick: 1,
            last: 0,
            target: None,
            rounded: Vec::new(),
            classes,
            class_of,
            changeovers,
            knapsack: Knapsack::default(),
        };
        paths.set_clock(1, horizon);
        paths
    }

    pub(super) fn set_clock(&mut self, tick: i64, horizon: i64) {
        let heads = earliest::timings(self.plant, &self.plant.operations);
        let rounded = self.plant.items.iter().map(|item| Rounded {
            length: (item.time / tick) as usize,
            release: (item.release / tick) as usize,
            earliest_end: heads[item.lot.job].start + item.time,
        });
        (self.rounded, self.tick, self.last) = (rounded.collect(), tick, (horizon / tick) as usize);
    }

    /// About the work and the memory of one pass with this tick.
    pub(super) fn pass_work(&self, tick: i64, horizon: i64) -> f64 {
        let of_family = |members: &Vec<usize>| {
            let mut lengths: Vec<i64> =
                members.iter().map(|&item| self.plant.items[item].time / tick).collect();
            lengths.sort_unstable();
            lengths.dedup();
            4 + self.changeovers.len() + members.len() * (2 + lengths.len() / 8)
        };
        (horizon / tick + 1) as f64
            * self.classes.iter().flat_map(|class| &class.members).map(of_family).sum::<usize>() as f64
    }

    /// The work since this was last called.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.knapsack.work)
    }

    /// What an item costs at least if it ends in this tick.
    fn cost(&self, index: usize, end: usize) -> f64 {
        let (item, end) =
            (&self.plant.items[index], (end as i64 * self.tick).max(self.rounded[index].earliest_end));
        match self.target {
            None => self.plant.cost(item, end) as f64,
            Some(target) if self.plant.cost(item, end) <= target => 0.0,
            Some(_) => f64::INFINITY,
        }
    }

    /// The prices between which an item earns nothing past the last tick, or in no time.
    pub(super) fn price_range(&self, item: usize) -> (f64, f64) {
        (self.cost(item, 0), self.cost(item, if self.rounded[item].length == 0 { 0 } else { self.last + 1 }))
    }

    fn states(&self) -> usize {
        if self.plant.setups.exist() { self.plant.setups.idle() + 1 } else { 1 }
    }

    /// The least that a machine adds from here on, at the prices of the last pass.
    pub(super) fn onward(&self, machine: usize, state: MachineState) -> f64 {
        let (states, now) = (self.states(), (state.free / self.tick) as usize);
        if now > self.last {
            0.0
        } else {
            self.classes[self.class_of[machine]].onward[now * states + state.family.min(states - 1)]
        }
    }

    /// The cost of all machines' paths, with the number of times that they run each item added to `runs`.
    pub(super) fn pass(&mut self, run: &Run<'_>, prices: &[f64], runs: &mut [f64]) -> Option<f64> {
        let (mut total, mut knapsack) = (0.0, std::mem::take(&mut self.knapsack));
        for index in 0..self.classes.len() {
            let onward = self.trace(run, &self.classes[index], prices, runs, &mut knapsack)?;
            total += self.classes[index].machines as f64 * onward[self.states() - 1];
            self.classes[index].onward = onward;
        }
        self.knapsack = knapsack;
        Some(total)
    }

    /// The items that gain by ending at `end`, the best rate first.
    fn list_offers(&self, members: &[usize], prices: &[f64], end: usize, offers: &mut Vec<Offer>) {
        let in_time =
            members.iter().filter(|&&item| self.rounded[item].release + self.rounded[item].length <= end);
        let gains = in_time
            .map(|&item| (item, prices[item] - self.cost(item, end)))
            .filter(|&(_, profit)| profit > 0.0);
        offers.extend(gains.map(|(item, profit)| Offer::new(item, self.plant.items[item].size, profit)));
    }

    /// The profit of the best batch in a span, if it exceeds `needed`.
    fn best_batch(
        &self,
        offers: &[Offer],
        step: Step,
        capacity: i64,
        needed: f64,
        knapsack: &mut Knapsack,
    ) -> Option<f64> {
        let suits = |offer: &&Offer| {
            self.rounded[offer.item].length <= step.length && self.rounded[offer.item].release <= step.start
        };
        knapsack.work += 2 + offers.len() as u64 / 2;
        (divided_profit(offers.iter().filter(suits), capacity) > needed).then_some(())?;
        knapsack.offers.clear();
        knapsack.offers.extend(offers.iter().filter(suits));
        knapsack.solve(capacity, needed)
    }

    /// Works back from the last tick, then follows the best path forward.
    fn trace(
        &self,
        run: &Run<'_>,
        class: &Class,
        prices: &[f64],
        runs: &mut [f64],
        knapsack: &mut Knapsack,
    ) -> Option<Vec<f64>> {
        let (families, states, ticks) = (class.members.len(), self.states(), self.last + 1);
        let mut lengths: Vec<Vec<usize>> = class
            .members
            .iter()
            .map(|members| {
                members.iter().map(|&item| self.rounded[item].length).filter(|&length| length > 0).collect()
            })
            .collect();
        for own in &mut lengths {
            own.sort_unstable();
            own.dedup();
        }
        let (mut onward, mut ready) =
            (vec![0.0; ticks * states], vec![Step::default(); (ticks + 1) * families]);
        let (mut offers, mut spans) = (Vec::new(), vec![0..0; ticks * families]);
        for now in (0..ticks).rev() {
            if now % 16 == 0 && run.is_done() {
                return None;
            }
            for (family, members) in class.members.iter().enumerate() {
                let first = offers.len();
                self.list_offers(members, prices, now, &mut offers);
                offers[first..].sort_unstable_by(|one, other| other.rate.total_cmp(&one.rate));
                spans[now * families + family] = first..offers.len();
                knapsack.work +=
                    (2 + members.len() / 2 + 2 * (offers.len() - first) + self.changeovers.len() / 2) as u64;
                let mut best = ready[(now + 1) * families + family];
                for &length in lengths[family].iter().take_while(|&length| now + length < ticks) {
                    let (step, listed) = (
                        Step { cost: 0.0, family, start: now, length },
                        &offers[spans[(now + length) * families + family].clone()],
                    );
                    let after = onward[(now + length) * states + family.min(states - 1)];
                    // Unless an item needs the length, a shorter batch does as well.
                    if listed.iter().any(|offer| {
                        self.rounded[offer.item].length == length && self.rounded[offer.item].release <= now
                    }) {
                        let profit = self.best_batch(
                            listed,
                            step,
                            class.capacity,
                            (after - best.cost).max(0.0),
                            knapsack,
                        );
                        best = profit.map_or(best, |profit| Step { cost: after - profit, ..step });
                    }
                }
                ready[now * families + family] = best;
            }
            let anew = self.next_step(&ready, now, families).cost;
            for (state, cost) in onward[now * states..][..states].iter_mut().enumerate() {
                *cost = match state {
                    _ if state == states - 1 => anew,
                    _ if self.changeovers.is_empty() => anew.min(ready[now * families + state].cost),
                    _ => self.next_step(&ready, now, state).cost,
                };
            }
        }
        let mut step = self.next_step(&ready, 0, families);
        while step.length > 0 {
            let end = step.start + step.length;
            self.best_batch(
                &offers[spans[end * families + step.family].clone()],
                step,
                class.capacity,
                0.0,
                knapsack,
            );
            knapsack.chosen.iter().for_each(|&item| runs[item] += class.machines as f64);
            step = self.next_step(&ready, end, step.family);
        }
        Some(onward)
    }

    /// The best next batch for a machine that is free at `now` after the family `from`.
    fn next_step(&self, ready: &[Step], now: usize, from: usize) -> Step {
        let families = self.plant.setups.idle();
        let mut best = &Step::default();
        for to in 0..families {
            let setup = self
                .changeovers
                .get(from)
                .map_or_else(|| if from == to { 0 } else { self.plant.setups.least(to) }, |times| times[to]);
            let step = &ready[(now + (setup / self.tick) as usize).min(self.last + 1) * families + to];
            best = if step.cost < best.cost { step } else { best };
        }
        *best
    }
}
