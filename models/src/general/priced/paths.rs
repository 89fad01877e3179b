//! The time-indexed model once the jobs have prices: each machine's cheapest path through time and families.
//!
//! A job may run any number of times, and each time earns its price less its cost. Times are rounded down to whole
//! ticks, and a changeover takes its best detour, so every real sequence has a path that is no dearer.

use super::classes::{Class, classes};
use super::serial::Serial;
use crate::general::earliest;
use crate::general::plant::{Cost, Form, MachineState, Plant};
use crate::general::reach::Reach;
use crate::pruning::Pruning;
use crate::search::knapsack::depth_first::DepthFirst;
use crate::search::rounding::to_float;

/// An item on the paths of so many machines, with the start and the length of its batch.
#[derive(Clone, Copy)]
pub(crate) struct ItemRun {
    pub(crate) item: usize,
    pub(crate) start: i64,
    pub(crate) length: i64,
    pub(crate) count: f64,
}

#[derive(Clone)]
pub(super) struct Paths<'a> {
    pub(super) plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    pub(super) tick: i64,
    /// A batch must end within so many ticks to earn anything.
    pub(super) ticks: usize,
    /// For a largest lateness, the one that no job may exceed. Jobs then cost nothing.
    pub(super) target: Option<Cost>,
    pub(super) earliest_ends: Vec<i64>,
    /// Where the machines' paths begin, and by item whether it has run by then.
    pub(super) first_states: Vec<MachineState>,
    pub(super) has_run: Vec<bool>,
    pub(super) classes: Vec<Class>,
    class_of: Vec<usize>,
    /// By class, where no items share a batch.
    pub(super) serials: Vec<Option<Serial>>,
    pruning: Pruning,
    /// By class, tick and then state: the least cost from there on.
    pub(super) costs_to_go: Vec<Vec<f64>>,
    pub(super) knapsack: DepthFirst,
}

impl<'a> Paths<'a> {
    /// It needs a clock before its first pass.
    pub(super) fn new(plant: &'a Plant<'a>, reach: &'a Reach<'a>, pruning: Pruning) -> Self {
        let (classes, mut class_of) = (classes(plant, reach), vec![0; plant.machines()]);
        for (index, class) in classes.iter().enumerate() {
            class.machines.iter().for_each(|&machine| class_of[machine] = index);
        }
        Self {
            plant,
            reach,
            tick: 1,
            ticks: 0,
            target: None,
            earliest_ends: earliest::timings(plant, &plant.items).iter().map(|timing| timing.end).collect(),
            first_states: plant.first_states.clone(),
            has_run: vec![false; plant.items.len()],
            costs_to_go: vec![Vec::new(); classes.len()],
            classes,
            class_of,
            serials: Vec::new(),
            pruning,
            knapsack: DepthFirst::default(),
        }
    }

    pub(super) fn set_clock(&mut self, tick: i64, horizon: i64) {
        (self.tick, self.ticks) = (tick, (horizon / tick) as usize + 1);
        self.classes.iter_mut().for_each(|class| class.set_clock(self.plant, self.reach, tick, self.ticks));
        let serial = |class| {
            Serial::applies(self.plant, class, self.pruning)
                .then(|| Serial::new(self.plant, class, tick, self.ticks, self.pruning))
        };
        self.serials = self.classes.iter().map(serial).collect();
    }

    /// About the work and the memory of one pass with this tick.
    pub(super) fn pass_work(&self, tick: i64, horizon: i64) -> f64 {
        // An item whose cost is only a penalty earns nothing once it is late.
        let share = |&(index, time): &(usize, i64)| match &self.plant.items[index] {
            item if item.weight + item.rate > 0 || item.penalty == 0 => 1.0,
            item if item.due < self.earliest_ends[index] => 0.0,
            item => {
                (item.due.min(horizon) - self.earliest_ends[index] + time).max(0) as f64
                    / (horizon + 1) as f64
            }
        };
        let of_family = |class: &Class, members: &Vec<(usize, i64)>, is_serial: bool| {
            let mut lengths: Vec<i64> = members.iter().map(|member| member.1 / tick).collect();
            lengths.sort_unstable();
            lengths.dedup();
            let active: f64 = members.iter().map(share).sum();
            let pairs = if class.is_paired { class.families.len() + 1 } else { 0 };
            if is_serial {
                return (4 + pairs + members.len() * (4 + members.len() / 8)) as f64;
            }
            // Under deadlines, one knapsack serves many ticks.
            let each =
                if self.plant.form == Form::Maximum { 1 } else { 2 + lengths.len().min(active as usize) / 8 };
            (4 + pairs) as f64 + active * each as f64
        };
        let of_class = |class: &Class| {
            let is_serial = Serial::applies(self.plant, class, self.pruning);
            class.families.iter().map(|members| of_family(class, members, is_serial)).sum::<f64>()
        };
        (horizon / tick + 1) as f64 * self.classes.iter().map(of_class).sum::<f64>()
    }

    /// The work since this was last called.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.knapsack.work)
    }

    /// What an item costs at least if it ends in this tick.
    #[inline]
    pub(super) fn cost(&self, index: usize, end: usize) -> f64 {
        let (item, end) = (&self.plant.items[index], (end as i64 * self.tick).max(self.earliest_ends[index]));
        match self.target {
            None => to_float(item.cost(end)),
            Some(target) if Cost::from(end - item.due) <= target => 0.0,
            Some(_) => f64::INFINITY,
        }
    }

    /// What a batch of so many ticks costs, apart from its items and its setup.
    #[inline]
    pub(super) fn batch_cost(&self, length: usize) -> f64 {
        to_float(self.plant.costs.batch)
            + to_float(self.plant.costs.length) * (self.tick * length as i64) as f64
    }

    /// The prices between which an item earns nothing past the last tick, or in no time.
    pub(super) fn price_range(&self, item: usize) -> (f64, f64) {
        if self.has_run[item] {
            return (0.0, 0.0);
        }
        let takes_time = self.plant.items[item].time >= self.tick;
        (self.cost(item, 0), self.cost(item, if takes_time { self.ticks } else { 0 }))
    }

    pub(super) fn states(&self) -> usize {
        if self.plant.setups.exist() { self.plant.setups.idle() + 1 } else { 1 }
    }

    pub(super) fn tick_of(&self, time: i64) -> usize {
        (time / self.tick) as usize
    }

    /// The least that a machine adds from here on, at the prices of the last pass.
    #[inline]
    pub(super) fn cost_to_go(&self, machine: usize, state: MachineState) -> f64 {
        let (states, now) = (self.states(), self.tick_of(state.free).min(self.ticks));
        self.costs_to_go[self.class_of[machine]][now * states + state.family.min(states - 1)]
    }

    pub(super) fn is_serial(&self, machine: usize) -> bool {
        self.serials[self.class_of[machine]].is_some()
    }

    /// [`cost_to_go`](Self::cost_to_go) with this item next.
    #[inline]
    pub(super) fn cost_by(
        &self,
        machine: usize,
        state: MachineState,
        last: Option<usize>,
        item: usize,
    ) -> f64 {
        let (class, from) = (self.class_of[machine], (self.tick_of(state.free), state.family));
        let serial = self.serials[class].as_ref();
        serial
            .and_then(|serial| {
                serial.cost_by(&self.classes[class], from, last, item, self.plant.items[item].family)
            })
            .unwrap_or_else(|| self.cost_to_go(machine, state))
    }

    /// The first tick in which a machine is free.
    pub(super) fn first_tick(&self) -> usize {
        self.first_states.iter().map(|state| self.tick_of(state.free)).min().unwrap_or(0).min(self.ticks)
    }

    /// The most that all machines together earn from any states, at the prices of the last pass.
    pub(super) fn most_earned(&self) -> f64 {
        let of_class = |class: &usize| {
            self.costs_to_go[*class]
                .iter()
                .skip(self.first_tick() * self.states())
                .take(self.states())
                .fold(0.0, |most, cost| f64::max(most, -cost))
        };
        self.class_of.iter().map(of_class).sum()
    }
}
