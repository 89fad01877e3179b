//! The optimum under the rules of format version 1, by dynamic programming over sets of jobs.
//!
//! It suits about 10 jobs (copies counted) on one stage, and about 5 on several.

use std::collections::BTreeSet;

use crate::{Flow, Instance, Job, Objective, Quantity, Value};

/// A set of copies of jobs, one bit each.
type Set = usize;

/// The value of the best schedule.
pub(super) fn optimum(instance: &Instance) -> Value {
    let jobs = instance.jobs().iter().enumerate();
    let copies = jobs.flat_map(|(index, job)| (0..job.count).map(move |_| index)).collect();
    let shop = Shop { instance, copies };
    assert!(shop.copies.len() <= 14, "too many jobs to enumerate");
    if instance.stages() == 1 { shop.best_on_machines() } else { shop.best_through_stages() }
}

struct Shop<'a> {
    instance: &'a Instance,
    copies: Vec<usize>,
}

/// A machine after some batches.
#[derive(Clone, Copy, Default)]
struct MachineState {
    free: Quantity,
    family: Option<usize>,
}

/// Every subset but the empty one.
fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(set), move |&part| part.checked_sub(1).map(|less| less & set))
        .filter(|&part| part > 0)
}

impl Shop<'_> {
    fn all(&self) -> Set {
        (1 << self.copies.len()) - 1
    }

    fn members(&self, set: Set) -> impl Iterator<Item = usize> {
        (0..self.copies.len()).filter(move |copy| set >> copy & 1 == 1)
    }

    fn job(&self, copy: usize) -> &Job {
        &self.instance.jobs()[self.copies[copy]]
    }

    fn family(&self, batch: Set) -> usize {
        self.instance.family_of(self.copies[batch.trailing_zeros() as usize])
    }

    fn releases(&self) -> Vec<Quantity> {
        self.members(self.all()).map(|copy| self.job(copy).release).collect()
    }

    fn is_batch(&self, set: Set, machine: usize) -> bool {
        let load: Quantity = self.members(set).map(|copy| self.job(copy).size).sum();
        load <= self.instance.capacity(machine)
            && self.members(set).all(|copy| {
                self.family(1 << copy) == self.family(set)
                    && self.instance.route(self.copies[copy])[0].time_on(machine).is_some()
            })
    }

    fn run(&self, state: MachineState, batch: Set, stage: usize, ready: &[Quantity]) -> MachineState {
        let family = self.family(batch);
        let set_up = state.free + self.instance.setup(state.family, family);
        let start = self.members(batch).map(|copy| ready[copy]).fold(set_up, Quantity::max);
        let length = self.members(batch).map(|copy| self.job(copy).times[stage]).max().unwrap();
        MachineState { free: start + length, family: Some(family) }
    }

    /// The cost of no job at all.
    fn nothing(&self) -> Value {
        if self.instance.objective().uses_weights() { Value::ZERO } else { Value::from_raw(i128::MIN) }
    }

    fn join(&self, one: Value, other: Value) -> Value {
        if self.instance.objective().uses_weights() { one + other } else { one.max(other) }
    }

    fn cost(&self, copy: usize, end: Quantity) -> Value {
        let (weight, due) = (self.instance.weight(self.copies[copy]), self.job(copy).due.unwrap_or_default());
        match self.instance.objective() {
            Objective::Makespan => end.into(),
            Objective::WeightedCompletion => weight * end,
            Objective::MaxLateness => (end - due).into(),
            Objective::WeightedTardiness => weight * (end - due).max(Quantity::ZERO),
            term => unreachable!("{term:?} is not in format version 1"),
        }
    }

    /// For each set, the least cost of running it alone on a machine of the last stage.
    fn best_by_set(&self, ready: &[Quantity], is_batch: &[bool]) -> Vec<Option<Value>> {
        let mut ways: Vec<Vec<(MachineState, Value)>> = vec![Vec::new(); self.all() + 1];
        ways[0].push((MachineState::default(), self.nothing()));
        let beats = |one: &(MachineState, Value), other: &(MachineState, Value)| {
            one.0.family == other.0.family && one.0.free <= other.0.free && one.1 <= other.1
        };
        for set in 1..=self.all() {
            let mut kept = Vec::new();
            for last in subsets(set).filter(|&last| is_batch[last]) {
                for &(state, cost) in &ways[set - last] {
                    let state = self.run(state, last, self.instance.stages() - 1, ready);
                    let costs = self.members(last).map(|copy| self.cost(copy, state.free));
                    let way = (state, costs.fold(cost, |total, cost| self.join(total, cost)));
                    if !kept.iter().any(|known| beats(known, &way)) {
                        kept.retain(|known| !beats(&way, known));
                        kept.push(way);
                    }
                }
            }
            ways[set] = kept;
        }
        ways.iter().map(|ways| ways.iter().map(|&(_, cost)| cost).min()).collect()
    }

    fn batches_of(&self, machine: usize) -> Vec<bool> {
        (0..=self.all()).map(|set| set > 0 && self.is_batch(set, machine)).collect()
    }

    fn best_on_machines(&self) -> Value {
        let alone = |machine| self.best_by_set(&self.releases(), &self.batches_of(machine));
        let share = |others: Vec<Option<Value>>, own: Vec<Option<Value>>| {
            let best = |set: Set| {
                let parts = subsets(set).chain([0]);
                parts.filter_map(|part| Some(self.join(others[set - part]?, own[part]?))).min()
            };
            (0..=self.all()).map(best).collect()
        };
        (0..self.instance.machines().len()).map(alone).reduce(share).unwrap()[self.all()].unwrap()
    }

    /// Every sequence of the given batches that covers `left`.
    fn sequences(left: Set, is_batch: &[bool]) -> Vec<Vec<Set>> {
        if left == 0 {
            return vec![Vec::new()];
        }
        let ending_in = |last: Set| {
            Self::sequences(left - last, is_batch).into_iter().map(move |head| [head, vec![last]].concat())
        };
        subsets(left).filter(|&last| is_batch[last]).flat_map(ending_in).collect()
    }

    fn ends(&self, sequence: &[Set], stage: usize, ready: &[Quantity]) -> Vec<Quantity> {
        let (mut state, mut ends) = (MachineState::default(), ready.to_vec());
        for &batch in sequence {
            state = self.run(state, batch, stage, ready);
            self.members(batch).for_each(|copy| ends[copy] = state.free);
        }
        ends
    }

    /// The best schedule in which each stage runs any sequence of the given batches.
    fn best_with(&self, is_batch: &[bool]) -> Value {
        let sequences = Self::sequences(self.all(), is_batch);
        let mut states = vec![self.releases()];
        for stage in 0..self.instance.stages() - 1 {
            let pairs = states.iter().flat_map(|ready| sequences.iter().map(move |order| (order, ready)));
            let reached: BTreeSet<_> = pairs.map(|(order, ready)| self.ends(order, stage, ready)).collect();
            states.clear();
            for ends in reached {
                if !states.iter().any(|known| known.iter().zip(&ends).all(|(known, end)| known <= end)) {
                    states.push(ends);
                }
            }
        }
        states.iter().filter_map(|ready| self.best_by_set(ready, is_batch)[self.all()]).min().unwrap()
    }

    fn best_through_stages(&self) -> Value {
        let is_batch = self.batches_of(0);
        let sequences = Self::sequences(self.all(), &is_batch).into_iter();
        let permuted = |order: Vec<Set>| {
            let stages = 0..self.instance.stages();
            let ends = stages.fold(self.releases(), |ready, stage| self.ends(&order, stage, &ready));
            let costs = ends.iter().enumerate().map(|(copy, &end)| self.cost(copy, end));
            costs.fold(self.nothing(), |total, cost| self.join(total, cost))
        };
        let reordered = |batches: Vec<Set>| {
            self.best_with(&(0..=self.all()).map(|set| batches.contains(&set)).collect::<Vec<_>>())
        };
        match self.instance.flow() {
            Flow::Permutation => sequences.map(permuted).min().unwrap(),
            Flow::Consistent => sequences.filter(|order| order.is_sorted()).map(reordered).min().unwrap(),
            Flow::Inconsistent => self.best_with(&is_batch),
        }
    }
}

mod tests {
    use super::*;
    use crate::{Changeover, Machine};

    fn whole(value: i32) -> Value {
        Quantity::from(value).into()
    }

    #[test]
    fn matches_the_first_example_of_yang() {
        let jobs = [("A", 20, 1), ("A", 20, 1), ("A", 11, 3), ("A", 10, 3), ("B", 10, 2), ("B", 20, 2)];
        let jobs = jobs.iter().enumerate().map(|(index, &(family, weight, size))| {
            Job::new(index.to_string(), 1).family(family).weight(weight).size(size)
        });
        assert_eq!(optimum(&Instance::builder().capacity(4).jobs(jobs).build().unwrap()), whole(173));
    }

    #[test]
    fn heeds_machines_changeovers_and_releases() {
        let jobs = [
            Job::new("a", 3).family("A").size(2).count(2).setup(1),
            Job::new("b", 2).family("B").release(1).machines(["large"]),
            Job::new("c", 4).family("B").release(2),
        ];
        let shop = Instance::builder()
            .machines([Machine::new("large").capacity(2), Machine::new("small").capacity(1)])
            .changeovers([Changeover::new("A", "B", 5), Changeover::new("B", "A", 2)]);
        assert_eq!(optimum(&shop.jobs(jobs).build().unwrap()), whole(11));
    }

    #[test]
    fn lets_the_order_change_between_stages_only_if_the_rule_does() {
        let jobs = [Job::staged("a", [1, 4, 4, 1]), Job::staged("b", [4, 1, 1, 4])];
        for (flow, value) in [(Flow::Permutation, 14), (Flow::Consistent, 12), (Flow::Inconsistent, 12)] {
            let instance = Instance::builder().capacity(1).flow(flow).jobs(jobs.clone()).build().unwrap();
            assert_eq!(optimum(&instance), whole(value));
        }
    }
}
