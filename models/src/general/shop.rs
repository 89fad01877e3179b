//! An instance in whole steps, with its four objectives brought down to two.
//!
//! Weighted completion is weighted tardiness, and makespan is maximum lateness, with every due date at 0.

use rustc_hash::FxHashMap;

use super::lots::{self, Lot};
use super::setups::Setups;
use crate::number::Grid;
use crate::run::Run;
use crate::{Instance, Quantity, Value};

/// An objective value, in multiples of [`Shop::unit`].
pub(super) type Cost = i128;

/// The cost of no job under maximum lateness. It is below every real cost, and far from overflow.
const NO_LATENESS: Cost = Cost::MIN / 4;

/// What the methods place: one job, or with large counts a lot of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) lot: Lot,
    pub(super) family: usize,
    /// Items may share a batch if they share this: a family and a repeat.
    pub(super) group: usize,
    /// With several stages, the time at the busiest.
    pub(super) time: i64,
    pub(super) size: i64,
    pub(super) release: i64,
    pub(super) due: i64,
    pub(super) weight: Cost,
}

/// A machine after some batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    pub(super) family: usize,
    pub(super) free: i64,
}

pub(super) struct Shop<'a> {
    pub(super) instance: &'a Instance,
    /// One copy of each job.
    pub(super) jobs: Vec<Item>,
    pub(super) items: Vec<Item>,
    pub(super) groups: usize,
    pub(super) capacities: Vec<i64>,
    pub(super) setups: Setups,
    pub(super) stages: usize,
    /// Whether the jobs' costs add up. Otherwise the largest counts.
    pub(super) adds_costs: bool,
    /// Whether some job names its machines.
    pub(super) restricts_machines: bool,
    pub(super) unit: Value,
    pub(super) clock: Grid,
    /// By job, then stage.
    times: Vec<i64>,
}

impl<'a> Shop<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let counts: Vec<u64> = instance.jobs().iter().map(|job| job.count).collect();
        Self::with_lots(instance, &lots::divide(instance, &counts))
    }

    pub(super) fn with_lots(instance: &'a Instance, lots: &[Lot]) -> Self {
        let (given, stages, objective) = (instance.jobs(), instance.stages(), instance.objective());
        let adds_costs = objective.uses_weights();
        let due = |job: usize| given[job].due.filter(|_| objective.uses_due_dates()).unwrap_or_default();
        let weight = |job: usize| if adds_costs { instance.weight(job) } else { Quantity::ONE };
        let clock = Grid::of(
            (given.iter().flat_map(|job| job.times.iter().copied().chain([job.release])))
                .chain((0..given.len()).map(due))
                .chain((0..instance.family_count()).map(|family| instance.setup(None, family)))
                .chain(instance.changeover_times().values().copied()),
        );
        let (sizes, weights) =
            (Grid::of(given.iter().map(|job| job.size)), Grid::of((0..given.len()).map(weight)));
        let times: Vec<i64> =
            given.iter().flat_map(|job| &job.times).map(|&time| clock.steps(time)).collect();
        let busiest =
            (0..stages).max_by_key(|&stage| times[stage..].iter().step_by(stages).sum::<i64>()).unwrap_or(0);
        let one_copy = |job: usize| Item {
            lot: Lot { job, copies: 1, repeat: 1 },
            family: instance.family_of(job),
            group: instance.family_of(job),
            time: times[job * stages + busiest],
            size: sizes.steps(given[job].size),
            release: clock.steps(given[job].release),
            due: clock.steps(due(job)),
            weight: weights.steps(weight(job)).into(),
        };
        let jobs: Vec<Item> = (0..given.len()).map(one_copy).collect();
        let mut repeated = FxHashMap::default();
        let item_of = |&lot: &Lot| {
            let (job, next) = (jobs[lot.job], instance.family_count() + repeated.len());
            let time = job.time * lot.repeat as i64;
            Item {
                lot,
                group: if lot.repeat == 1 {
                    job.family
                } else {
                    *repeated.entry((job.family, lot.repeat)).or_insert(next)
                },
                time,
                size: job.size * lot.copies as i64,
                // The runs of a lot end, on average, half its span before the last does.
                due: job.due + if adds_costs { (time - job.time) / 2 } else { 0 },
                weight: job.weight * if adds_costs { Cost::from(lot.copies * lot.repeat) } else { 1 },
                ..job
            }
        };
        let items = lots.iter().map(item_of).collect();
        Self {
            instance,
            items,
            jobs,
            groups: instance.family_count() + repeated.len(),
            capacities: (0..instance.machines().len())
                .map(|machine| sizes.steps(instance.capacity(machine)))
                .collect(),
            setups: Setups::new(instance, clock),
            stages,
            adds_costs,
            restricts_machines: given.iter().any(|job| job.machines.is_some()),
            unit: clock.step() * weights.step(),
            clock,
            times,
        }
    }

    /// Whether every item is one job, so that plans stand for all schedules and their costs are exact.
    pub(super) fn is_itemised(&self) -> bool {
        self.items.len() as u64 == self.instance.job_count()
    }

    pub(super) fn machines(&self) -> usize {
        self.capacities.len()
    }

    /// A job's time at each stage.
    pub(super) fn times(&self, job: usize) -> &[i64] {
        &self.times[job * self.stages..][..self.stages]
    }

    #[inline]
    pub(super) fn fits(&self, item: &Item, machine: usize) -> bool {
        item.size <= self.capacities[machine]
            && (!self.restricts_machines || self.instance.allows(item.lot.job, machine))
    }

    /// The machines, in sets that no job can tell apart.
    pub(super) fn machine_classes(&self) -> Vec<Vec<usize>> {
        let mut named_by = vec![Vec::new(); self.machines()];
        for job in 0..self.jobs.len() {
            self.instance
                .listed_machines(job)
                .into_iter()
                .flatten()
                .for_each(|&machine| named_by[machine].push(job));
        }
        let key = |machine: usize| (self.capacities[machine], &named_by[machine]);
        let mut machines: Vec<usize> = (0..self.machines()).collect();
        machines.sort_by_key(|&machine| key(machine));
        machines.chunk_by(|&one, &other| key(one) == key(other)).map(<[usize]>::to_vec).collect()
    }

    pub(super) fn mean_time(&self) -> f64 {
        self.items.iter().map(|item| item.time as f64).sum::<f64>() / self.items.len() as f64
    }

    /// For each family, the least time of its jobs at any stage.
    pub(super) fn shortest_times(&self) -> Vec<i64> {
        let mut shortest = vec![i64::MAX; self.instance.family_count()];
        for job in &self.jobs {
            shortest[job.family] =
                self.times(job.lot.job).iter().copied().fold(shortest[job.family], i64::min);
        }
        shortest
    }

    /// Whether taking a batch out of a sequence might delay the next one.
    pub(super) fn rewards_detours(&self) -> bool {
        self.setups.may_reward_detours(&self.shortest_times())
    }

    /// A machine at time 0.
    pub(super) fn fresh(&self) -> Standing {
        Standing { family: self.setups.idle(), free: 0 }
    }

    /// On one stage, the machine after it has also run these items.
    pub(super) fn after(&self, standing: Standing, batch: &[usize]) -> Standing {
        let (family, items) = (self.items[batch[0]].family, batch.iter().map(|&item| &self.items[item]));
        let set_up = standing.free + self.setups.between(standing.family, family);
        let (start, length) =
            items.fold((set_up, 0), |(start, length), item| (start.max(item.release), item.time.max(length)));
        Standing { family, free: start + length }
    }

    #[inline]
    pub(super) fn cost(&self, item: &Item, end: i64) -> Cost {
        if self.adds_costs {
            item.weight * Cost::from((end - item.due).max(0))
        } else {
            Cost::from(end - item.due)
        }
    }

    /// On one stage, the machine after these batches, and their cost.
    pub(super) fn cost_after(&self, standing: Standing, batches: &[Vec<usize>]) -> (Standing, Cost) {
        batches.iter().fold((standing, self.no_cost()), |(standing, cost), batch| {
            let after = self.after(standing, batch);
            (
                after,
                batch
                    .iter()
                    .fold(cost, |cost, &item| self.join(cost, self.cost(&self.items[item], after.free))),
            )
        })
    }

    /// The cost of no job at all.
    pub(super) fn no_cost(&self) -> Cost {
        if self.adds_costs { 0 } else { NO_LATENESS }
    }

    #[inline]
    pub(super) fn join(&self, one: Cost, other: Cost) -> Cost {
        if self.adds_costs { one + other } else { one.max(other) }
    }

    pub(super) fn value(&self, cost: Cost) -> Value {
        self.unit * cost
    }

    /// The run's best value and its bound. Both exist after the warm-up.
    pub(super) fn value_and_bound(&self, run: &Run<'_>) -> (Cost, Cost) {
        let cost = |value: Option<Value>, otherwise| value.map_or(otherwise, |value| self.cost_of(value));
        (cost(run.value(), -NO_LATENESS), cost(run.bound(), self.no_cost()))
    }

    /// The least cost that is worth at least `value`.
    pub(super) fn cost_of(&self, value: Value) -> Cost {
        -(-value.raw()).div_euclid(self.unit.raw())
    }
}
