//! What is known of a batch when other batches may come before it: the least setups, and the earliest timing.

use super::plant::{Cost, Item, MachineState, Plant, Setup};
use crate::Overrun;
use crate::calendar::{NEVER, Timing};
use crate::features::Features;

/// The tables take a step for each three families and kind of machine. They are left out beyond so many steps.
const MOST_STEPS: usize = 4_000_000;
/// The rules under which a setup depends on more than the family that it is for.
pub(super) const ORDER_MATTERS: Features = Features::CHANGEOVERS
    .union(Features::MACHINE_CHANGEOVERS)
    .union(Features::BANS)
    .union(Features::SETUP_COST);

/// The least time and the least cost from a machine's state to the start of a batch. Each has its own best way,
/// which may lead through batches of other families. The time is `NEVER` if there is no way.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub(super) time: i64,
    pub(super) cost: Cost,
}

pub(super) struct Reach<'a> {
    plant: &'a Plant<'a>,
    /// By machine, where its rows begin in `distances`, which go by state and then family.
    offsets: Vec<usize>,
    distances: Vec<Distance>,
    /// By family.
    is_removable: Vec<bool>,
    /// No setup begins earlier. That for a fixed batch may begin before now.
    first_setup: i64,
}

impl<'a> Reach<'a> {
    pub(super) fn new(plant: &'a Plant<'a>) -> Self {
        let (setups, families, shortest) = (&plant.setups, plant.setups.families(), plant.shortest_times());
        let kind = |machine: usize| (setups.class_of(machine), Self::attends_setups(plant, machine));
        let mut kinds: Vec<_> = (0..plant.machines()).map(|machine| (kind(machine), machine)).collect();
        kinds.sort_unstable();
        kinds.dedup_by_key(|own| own.0);
        let is_plain = !setups.exist() || !plant.has(ORDER_MATTERS | Features::CALENDARS);
        let (offsets, distances) = Default::default();
        let first_setup = if plant.has(Features::FIXED) { 0 } else { plant.now };
        let mut reach =
            Self { plant, offsets, distances, first_setup, is_removable: vec![is_plain; families] };
        let cells = (setups.idle() + 1) * families;
        if is_plain || kinds.len().saturating_mul(cells).saturating_mul(families) > MOST_STEPS {
            return reach;
        }
        let place = |machine| kinds.partition_point(|own| own.0 < kind(machine));
        reach.offsets = (0..plant.machines()).map(|machine| place(machine) * cells).collect();
        reach.is_removable.fill(true);
        kinds.iter().for_each(|&(_, machine)| reach.add_table(machine, &shortest));
        reach
    }

    /// Whether a setup must fit into the same window as its batch, or into one with the batch's start.
    fn attends_setups(plant: &Plant<'_>, machine: usize) -> bool {
        plant.calendars[machine].as_ref().is_some_and(|calendar| calendar.overrun() != Overrun::Pause)
    }

    /// Floyd and Warshall's method. `shortest` holds the least length of a batch of each family.
    fn add_table(&mut self, machine: usize, shortest: &[i64]) {
        let (plant, families) = (self.plant, shortest.len());
        let distance = |cell: usize| match plant.setups.between(machine, cell / families, cell % families) {
            Some(setup) => {
                Distance { time: setup.time, cost: plant.batch_cost(0, setup) - plant.costs.batch }
            }
            None => Distance { time: NEVER, cost: Cost::MAX / 4 },
        };
        let direct: Vec<Distance> = (0..(plant.setups.idle() + 1) * families).map(distance).collect();
        let (mut least, is_attended) = (direct.clone(), Self::attends_setups(plant, machine));
        for (via, &length) in shortest.iter().enumerate().filter(|&(_, &length)| length < NEVER) {
            let own_cost = plant.batch_cost(length, Setup::default());
            for (from, to) in
                (0..=plant.setups.idle()).flat_map(|from| (0..families).map(move |to| (from, to)))
            {
                let (cell, second) = (from * families + to, via * families + to);
                let detour = |table: &[Distance]| {
                    let (first, second) = (table[from * families + via], table[second]);
                    let (time, cost) =
                        (first.time + length + second.time, first.cost + own_cost + second.cost);
                    (time < NEVER).then_some(Distance { time, cost })
                };
                if let Some(Distance { time, cost }) = detour(&direct) {
                    // A longer setup may not fit the window of the batch that follows.
                    let time = if is_attended { direct[second].time } else { time };
                    self.is_removable[via] &= direct[cell].time <= time && direct[cell].cost <= cost;
                }
                if let Some(Distance { time, cost }) = detour(&least) {
                    least[cell] =
                        Distance { time: least[cell].time.min(time), cost: least[cell].cost.min(cost) };
                }
            }
        }
        self.distances.extend(least);
    }

    /// Whether a batch of this family can be taken out of any sequence with no delay to the rest and at no cost.
    pub(super) fn is_removable(&self, family: usize) -> bool {
        self.is_removable[family]
    }

    /// Whether distances tell more than [`least_distance`](Self::least_distance) does.
    pub(super) fn has_tables(&self) -> bool {
        !self.distances.is_empty()
    }

    #[inline]
    pub(super) fn distance(&self, machine: usize, from: usize, to: usize) -> Distance {
        match self.offsets.get(machine) {
            Some(offset) => self.distances[offset + from * self.plant.setups.families() + to],
            None => self.least_distance(from, to),
        }
    }

    /// A distance that holds for every machine.
    #[inline]
    pub(super) fn least_distance(&self, from: usize, to: usize) -> Distance {
        let setups = &self.plant.setups;
        let time = if from == to && setups.carry_over() { 0 } else { setups.least(to) };
        Distance { time, cost: self.plant.costs.setup_time * Cost::from(time) }
    }

    /// The earliest that an item of this time on the machine can end there, next or after other batches.
    #[inline(always)]
    pub(super) fn earliest_end(
        &self,
        machine: usize,
        state: MachineState,
        item: &Item,
        time: i64,
    ) -> Option<i64> {
        let plant = self.plant;
        let set_up =
            state.free.max(self.first_setup) + self.distance(machine, state.family, item.family).time;
        let ready = item.release.max(plant.now).max(set_up);
        let timing = (ready < NEVER).then(|| without_setup(plant, machine, ready, time))??;
        (timing.start <= item.latest_start).then_some(timing.end)
    }
}

/// The earliest timing from `ready` on of a batch that needs no setup. No batch that is as long does better.
#[inline]
pub(super) fn without_setup(plant: &Plant<'_>, machine: usize, ready: i64, length: i64) -> Option<Timing> {
    match &plant.calendars[machine] {
        Some(calendar) => calendar.place(ready, 0, ready, length),
        None => Some(Timing { start: ready, end: ready + length }),
    }
}
