//! One pass over the paths at some prices, in which a knapsack fills each batch.

use std::ops::Range;

use super::classes::Class;
use super::paths::{ItemRun, Paths};
use crate::run::Run;
use crate::search::knapsack::depth_first::{Candidate, DepthFirst, dantzig_bound};

/// After so many nodes a knapsack settles for Dantzig's bound, which keeps the relaxation valid.
const MOST_KNAPSACK_NODES: u64 = 500;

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

impl Paths<'_> {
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
                let own = match self.target {
                    _ if end < gainful_ticks[item] => self.cost(item, end) - prices[item],
                    Some(_) => self.cost(item, end),
                    None => 0.0,
                };
                self.batch_cost(class.members[item].length) + own
            };
            let costs_to_go = match &mut serial {
                Some(serial) => serial.work_back(run, class, self.states(), step_cost),
                None => self.work_back(run, class, prices, &gainful_ticks, &mut tables, &mut knapsack),
            };
            knapsack.work += serial.as_mut().map_or(0, |serial| std::mem::take(&mut serial.work));
            self.serials[index] = serial;
            self.costs_to_go[index] = costs_to_go?;
            let first_state = |machine: &usize| self.first_states[*machine];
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
                    for (item, start) in serial.path(class, self.tick_of(state.free), state.family) {
                        let length = class.members[item].length;
                        runs.extend(
                            (start + length < gainful_ticks[item]).then(|| item_run(item, start, length)),
                        );
                    }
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
        for now in (self.first_tick()..ticks).rev() {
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
