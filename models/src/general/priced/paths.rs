//! The time-indexed model once the jobs have prices: each machine's cheapest path through time and families.
//!
//! A job may run any number of times, and each time earns its price less its cost. Times are rounded down to whole
//! ticks, and a changeover takes its best detour, so every real sequence has a path that is no dearer.

use std::ops::Range;

use super::classes::{Class, classes};
use super::serial::Serial;
use crate::general::earliest;
use crate::general::plant::{Cost, Form, MachineState, Plant};
use crate::general::reach::Reach;
use crate::pruning::Pruning;
use crate::run::Run;
use crate::search::knapsack::depth_first::{Candidate, DepthFirst, dantzig_bound};
use crate::search::rounding::to_float;

/// After so many nodes a knapsack settles for Dantzig's bound, which keeps the relaxation valid.
const MOST_KNAPSACK_NODES: u64 = 500;

/// An item on the paths of so many machines, with the start and the length of its batch.
#[derive(Clone, Copy)]
pub(crate) struct ItemRun {
    pub(crate) item: usize,
    pub(crate) start: i64,
    pub(crate) length: i64,
    pub(crate) count: f64,
}

pub(super) struct Paths<'a> {
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    pub(super) tick: i64,
    /// A batch must end within so many ticks to earn anything.
    ticks: usize,
    /// For a largest lateness, the one that no job may exceed. Jobs then cost nothing.
    pub(super) target: Option<Cost>,
    pub(super) earliest_ends: Vec<i64>,
    classes: Vec<Class>,
    class_of: Vec<usize>,
    /// By class, where no items share a batch.
    serials: Vec<Option<Serial>>,
    pruning: Pruning,
    /// By class, tick and then state: the least cost from there on.
    costs_to_go: Vec<Vec<f64>>,
    knapsack: DepthFirst,
}

/// A machine's next batch, and the cost from its start on. A length of 0 stands for no more batches.
#[derive(Clone, Copy, Default)]
struct Step {
    cost: f64,
    family: u32,
    start: u32,
    length: u32,
    end: u32,
}

/// What a pass knows of one class from some tick on. The tables go by tick and then family.
#[derive(Default)]
struct Tables {
    /// The best step for a machine that is set up for the family.
    steps: Vec<Step>,
    /// The items that gain by ending in that tick, the densest first.
    lists: Vec<Range<usize>>,
    candidates: Vec<Candidate>,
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
        let of_family = |class: &Class, members: &Vec<(usize, i64)>| {
            let mut lengths: Vec<i64> = members.iter().map(|member| member.1 / tick).collect();
            lengths.sort_unstable();
            lengths.dedup();
            let active: f64 = members.iter().map(share).sum();
            let pairs = if class.is_paired { class.families.len() + 1 } else { 0 };
            // Under deadlines, one knapsack serves many ticks.
            let each =
                if self.plant.form == Form::Maximum { 1 } else { 2 + lengths.len().min(active as usize) / 8 };
            (4 + pairs) as f64 + active * each as f64
        };
        let of_class =
            |class: &Class| class.families.iter().map(|members| of_family(class, members)).sum::<f64>();
        (horizon / tick + 1) as f64 * self.classes.iter().map(of_class).sum::<f64>()
    }

    /// The work since this was last called.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.knapsack.work)
    }

    /// What an item costs at least if it ends in this tick.
    #[inline]
    fn cost(&self, index: usize, end: usize) -> f64 {
        let (item, end) = (&self.plant.items[index], (end as i64 * self.tick).max(self.earliest_ends[index]));
        match self.target {
            None => to_float(item.cost(end)),
            Some(target) if Cost::from(end - item.due) <= target => 0.0,
            Some(_) => f64::INFINITY,
        }
    }

    /// What a batch of so many ticks costs, apart from its items and its setup.
    #[inline]
    fn batch_cost(&self, length: usize) -> f64 {
        to_float(self.plant.costs.batch)
            + to_float(self.plant.costs.length) * (self.tick * length as i64) as f64
    }

    /// The prices between which an item earns nothing past the last tick, or in no time.
    pub(super) fn price_range(&self, item: usize) -> (f64, f64) {
        let takes_time = self.plant.items[item].time >= self.tick;
        (self.cost(item, 0), self.cost(item, if takes_time { self.ticks } else { 0 }))
    }

    fn states(&self) -> usize {
        if self.plant.setups.exist() { self.plant.setups.idle() + 1 } else { 1 }
    }

    fn tick_of(&self, time: i64) -> usize {
        (time / self.tick) as usize
    }

    /// The least that a machine adds from here on, at the prices of the last pass.
    #[inline]
    pub(super) fn cost_to_go(&self, machine: usize, state: MachineState) -> f64 {
        let (states, now) = (self.states(), self.tick_of(state.free).min(self.ticks));
        self.costs_to_go[self.class_of[machine]][now * states + state.family.min(states - 1)]
    }

    /// The most that all machines together earn from any states, at the prices of the last pass.
    pub(super) fn most_earned(&self) -> f64 {
        let of_class = |class: &usize| {
            self.costs_to_go[*class].iter().take(self.states()).fold(0.0, |most, cost| f64::max(most, -cost))
        };
        self.class_of.iter().map(of_class).sum()
    }

    /// The cost of all machines' paths, with the items that they run added to `runs`.
    pub(super) fn pass(&mut self, run: &Run<'_>, prices: &[f64], runs: &mut Vec<ItemRun>) -> Option<f64> {
        let (mut total, mut knapsack, mut tables) =
            (0.0, std::mem::take(&mut self.knapsack), Tables::default());
        let gainful_ticks: Vec<usize> =
            (0..prices.len()).map(|item| self.gainful_ticks(item, prices[item])).collect();
        knapsack.work += 20 * prices.len() as u64;
        for index in 0..self.classes.len() {
            let class = &self.classes[index];
            let mut serial = self.serials[index].take();
            let step_cost = |item: usize, end: usize| {
                self.batch_cost(class.members[item].length) + self.cost(item, end) - prices[item]
            };
            let costs_to_go = match &mut serial {
                Some(serial) => serial.work_back(run, class, self.states(), &gainful_ticks, step_cost),
                None => self.work_back(run, class, prices, &gainful_ticks, &mut tables, &mut knapsack),
            };
            knapsack.work += serial.as_mut().map_or(0, |serial| std::mem::take(&mut serial.work));
            self.serials[index] = serial;
            self.costs_to_go[index] = costs_to_go?;
            let first_state = |machine: &usize| self.plant.first_states[*machine];
            for machines in class.machines.chunk_by(|one, other| first_state(one) == first_state(other)) {
                let (state, count) = (first_state(&machines[0]), machines.len() as f64);
                total += count * self.cost_to_go(machines[0], state);
                let item_run = |item: usize, start: usize, length: usize| ItemRun {
                    item,
                    start: start as i64 * self.tick,
                    length: length as i64 * self.tick,
                    count,
                };
                if let Some(serial) = &self.serials[index] {
                    let path = serial.path(self.plant, class, self.tick_of(state.free), state.family);
                    runs.extend(
                        path.into_iter()
                            .map(|(item, start)| item_run(item, start, class.members[item].length)),
                    );
                    continue;
                }
                let mut step = self.next_step(class, &tables, self.tick_of(state.free), state.family);
                while step.length > 0 {
                    Self::best_batch(class, &tables, step, 0.0, &mut knapsack);
                    runs.extend(
                        knapsack
                            .chosen
                            .iter()
                            .map(|&item| item_run(item, step.start as usize, step.length as usize)),
                    );
                    step = self.next_step(class, &tables, step.end as usize, step.family as usize);
                }
            }
        }
        self.knapsack = knapsack;
        Some(total)
    }

    /// In how many of the first ticks an item gains by ending.
    fn gainful_ticks(&self, item: usize, price: f64) -> usize {
        let (mut low, mut high) = (0, self.ticks);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.cost(item, middle) < price { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// The profit of the best batch for a step, or a bound on it, if that exceeds `needed`.
    #[inline]
    fn best_batch(
        class: &Class,
        tables: &Tables,
        step: Step,
        needed: f64,
        knapsack: &mut DepthFirst,
    ) -> Option<f64> {
        let list = tables.lists[step.end as usize * class.families.len() + step.family as usize].clone();
        let suits = |candidate: &&Candidate| {
            let member = &class.members[candidate.item];
            (member.length..=member.max_length).contains(&(step.length as usize))
                && member.release <= step.start as usize
        };
        knapsack.work += 2 + list.len() as u64 / 2;
        let bound = dantzig_bound(tables.candidates[list.clone()].iter().filter(suits), class.capacity);
        (bound > needed).then_some(())?;
        knapsack.candidates.clear();
        tables.candidates[list].iter().filter(suits).for_each(|&own| knapsack.candidates.push(own));
        let profit = knapsack.solve(class.capacity, needed, &mut (), |nodes| nodes < MOST_KNAPSACK_NODES);
        Some(profit.unwrap_or(bound)).filter(|&profit| profit > needed)
    }

    /// Fills the tables from the last tick to the first, and returns the costs to go.
    fn work_back(
        &self,
        run: &Run<'_>,
        class: &Class,
        prices: &[f64],
        gainful_ticks: &[usize],
        tables: &mut Tables,
        knapsack: &mut DepthFirst,
    ) -> Option<Vec<f64>> {
        let (plant, families, states, ticks) = (self.plant, class.families.len(), self.states(), self.ticks);
        let mut coming: Vec<usize> = class.families.iter().flatten().map(|member| member.0).collect();
        coming.sort_unstable_by_key(|&item| gainful_ticks[item]);
        // By family, the items that are released and can still gain, the shortest first.
        let mut active = vec![Vec::<usize>::new(); families];
        let mut costs_to_go = vec![0.0; (ticks + 1) * states];
        tables.steps.resize((ticks + 1) * families, Step::default());
        tables.lists.resize(ticks * families, 0..0);
        tables.candidates.clear();
        // Under deadlines an item earns the same whenever it ends. So a list stands until an item comes or goes, and
        // so does the best batch from it. This holds that batch's profit by its longest item, with what it rests on.
        let mut known = vec![(0..0, 0, 0.0); if self.target.is_some() { prices.len() } else { 0 }];
        let (mut has_grown, mut unreleased) = (vec![true; families], vec![0; families]);
        for now in (0..ticks).rev() {
            if now % 16 == 0 && run.is_done() {
                return None;
            }
            while let Some(item) = coming.pop_if(|item| gainful_ticks[*item] > now) {
                has_grown[plant.items[item].family] = true;
                let list = &mut active[plant.items[item].family];
                list.insert(
                    list.partition_point(|&own| class.members[own].length < class.members[item].length),
                    item,
                );
            }
            for (family, active) in active.iter_mut().enumerate() {
                unreleased[family] +=
                    active.extract_if(.., |item| class.members[*item].release > now).count();
                let (first, cell) = (tables.candidates.len(), now * families + family);
                let in_time = active
                    .iter()
                    .filter(|&&item| class.members[item].release + class.members[item].length <= now);
                let may_stand = !std::mem::take(&mut has_grown[family]) && self.target.is_some();
                if may_stand && in_time.clone().count() == tables.lists[cell + families].len() {
                    tables.lists[cell] = tables.lists[cell + families].clone();
                } else {
                    let candidate = |&item: &usize| {
                        Candidate::new(item, plant.items[item].size, prices[item] - self.cost(item, now))
                    };
                    in_time.map(candidate).for_each(|own| tables.candidates.push(own));
                    tables.candidates[first..]
                        .sort_unstable_by(|one, other| other.density.total_cmp(&one.density));
                    tables.lists[cell] = first..tables.candidates.len();
                }
                let pairs = if class.is_paired { families / 2 } else { 0 };
                let visits = if self.target.is_some() { 2 * active.len() } else { active.len() / 2 };
                knapsack.work += (2 + visits + 2 * (tables.candidates.len() - first) + pairs) as u64;
                let (mut best, mut tried) = (tables.steps[(now + 1) * families + family], 0);
                // Unless an item that gains needs the length, a shorter batch does as well.
                for &item in active.iter() {
                    let length = class.members[item].length;
                    if length == tried || now + length >= gainful_ticks[item] {
                        continue;
                    }
                    let Some(end) = class.end(plant, now, length).filter(|&end| end < ticks) else { break };
                    let cost = costs_to_go[end * states + family.min(states - 1)] + self.batch_cost(length);
                    let step = Step {
                        cost,
                        family: family as u32,
                        start: now as u32,
                        length: length as u32,
                        end: end as u32,
                    };
                    let profit = match known.get_mut(item) {
                        None => Self::best_batch(class, tables, step, (cost - best.cost).max(0.0), knapsack),
                        Some(known) => {
                            let list = tables.lists[end * families + family].clone();
                            if (&known.0, known.1) != (&list, unreleased[family]) {
                                let profit = Self::best_batch(class, tables, step, 0.0, knapsack);
                                *known = (list, unreleased[family], profit.unwrap_or(0.0));
                            }
                            Some(known.2).filter(|&profit| profit > 0.0)
                        }
                    };
                    if let Some(profit) = profit {
                        best = if cost - profit < best.cost {
                            Step { cost: cost - profit, ..step }
                        } else {
                            best
                        };
                    }
                    tried = length;
                }
                tables.steps[now * families + family] = best;
            }
            let from_idle = self.next_step(class, tables, now, plant.setups.idle()).cost;
            for (state, cost) in costs_to_go[now * states..][..states].iter_mut().enumerate() {
                *cost = match state {
                    _ if state == states - 1 => from_idle,
                    _ if class.is_paired => self.next_step(class, tables, now, state).cost,
                    _ => self.step_without_setup(class, tables, now, state).cost.min(from_idle),
                };
            }
        }
        Some(costs_to_go)
    }

    /// The best step in the family that a machine is set up for, if that needs no setup.
    #[inline]
    fn step_without_setup(&self, class: &Class, tables: &Tables, now: usize, from: usize) -> Step {
        let families = class.families.len();
        if from < families && self.plant.setups.carry_over() {
            tables.steps[now * families + from]
        } else {
            Step::default()
        }
    }

    /// The best next batch for a machine that is free at `now` in the state `from`, with its setup in the cost.
    #[inline]
    fn next_step(&self, class: &Class, tables: &Tables, now: usize, from: usize) -> Step {
        let (families, Some(&begin)) = (class.families.len(), class.next_open.get(now)) else {
            return Step::default();
        };
        let mut best = self.step_without_setup(class, tables, now, from);
        let setups = &class.setups[if class.is_paired { from * families } else { 0 }..][..families];
        for (to, &(ticks, cost)) in setups.iter().enumerate() {
            let step = &tables.steps[(begin + ticks).min(self.ticks) * families + to];
            if step.cost + cost < best.cost {
                best = Step { cost: step.cost + cost, ..*step };
            }
        }
        best
    }
}
