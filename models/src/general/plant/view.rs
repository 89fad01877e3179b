//! The plant's data.

use super::costs::{Costs, Form, Tally};
use super::item::{Cost, Item, MachineState};
use super::setups::Setups;
use crate::calendar::Calendar;
use crate::features::Features;
use crate::number::Grid;
use crate::run::Run;
use crate::{Instance, Value};

/// The cost of no job under maximum lateness. It is below every real cost, and far from overflow.
const NO_LATENESS: Cost = Cost::MIN / 4;
/// The cutoff of a run that has no complete schedule. It is above every real cost.
pub(crate) const NO_CUTOFF: Cost = -NO_LATENESS;

/// What has already happened is no part of it: fixed batches that began before `now` only leave the machines'
/// first states, the releases of what follows them, and a tally.
pub(crate) struct Plant<'a> {
    pub(crate) instance: &'a Instance,
    /// One copy of each operation as if none were fixed, by the instance's numbers.
    pub(crate) operations: Vec<Item>,
    /// By operation. Where operations wait for each other, every item is one operation.
    pub(crate) items: Vec<Item>,
    pub(crate) groups: usize,
    /// By item, those that must end before it starts, and those that wait for it. Both are empty lists of lists
    /// if no item waits for another.
    pub(super) predecessors: Vec<Vec<usize>>,
    pub(super) successors: Vec<Vec<usize>>,
    /// These go by machine. Machines are numbered stage by stage.
    pub(crate) capacities: Vec<i64>,
    pub(crate) calendars: Vec<Option<Calendar>>,
    pub(crate) first_states: Vec<MachineState>,
    pub(crate) setups: Setups<'a>,
    pub(crate) now: i64,
    pub(crate) costs: Costs,
    pub(crate) form: Form,
    /// The terms of what has already happened.
    pub(crate) past: Tally,
    /// Whether some item may not use every machine, or takes longer on some.
    pub(crate) restricts_machines: bool,
    /// If so, by operation: the machines that it allows, in order and with its time on each.
    pub(super) options: Vec<Vec<(usize, i64)>>,
    /// The same by operation and machine, with 0 where it is not allowed. It is empty if it would be too large.
    pub(super) times: Vec<i64>,
    pub(crate) clock: Grid,
}

impl Plant<'_> {
    /// Whether the instance uses no rule outside `features`.
    pub(crate) fn keeps_to(&self, features: Features) -> bool {
        features.contains(self.instance.features())
    }

    /// Whether the instance uses any of these rules.
    pub(crate) fn has(&self, features: Features) -> bool {
        self.instance.features().intersects(features)
    }

    /// Whether every item is one operation, so that plans stand for all schedules and their costs are exact.
    pub(crate) fn is_itemised(&self) -> bool {
        self.items.iter().all(|item| item.lot.copies == 1 && item.lot.repeat == 1)
    }

    pub(crate) fn machines(&self) -> usize {
        self.capacities.len()
    }

    /// The items that must end before an item starts: its job's operation before, or the last of each in `after`.
    pub(crate) fn predecessors(&self, item: usize) -> &[usize] {
        self.predecessors.get(item).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn successors(&self, item: usize) -> &[usize] {
        self.successors.get(item).map_or(&[], Vec::as_slice)
    }

    /// An item's time on a machine, if it may use that one. Size is another matter.
    #[inline]
    pub(crate) fn time_on(&self, item: &Item, machine: usize) -> Option<i64> {
        if self.restricts_machines { self.listed_time(item, machine) } else { Some(item.time) }
    }

    fn listed_time(&self, item: &Item, machine: usize) -> Option<i64> {
        let time = match self.times.get(item.operation * self.machines() + machine) {
            Some(&time) => time,
            None => {
                let options = &self.options[item.operation];
                options.binary_search_by_key(&machine, |option| option.0).map_or(0, |place| options[place].1)
            }
        };
        (time > 0 && item.fixed_on.is_none_or(|own| own == machine)).then(|| time * item.lot.repeat as i64)
    }

    /// Whether a machine can run an item by itself, calendars and setups aside.
    #[inline]
    pub(crate) fn fits(&self, item: &Item, machine: usize) -> bool {
        item.size <= self.capacities[machine]
            && self.time_on(item, machine).is_some_and(|time| time <= item.max_time)
    }

    /// How many machines an item's operation allows, and the one at each place among them.
    pub(crate) fn allowed_machines(&self, item: &Item) -> (usize, impl Fn(usize) -> usize) {
        let listed = self.options.get(item.operation);
        (listed.map_or(self.machines(), Vec::len), move |place| {
            listed.map_or(place, |listed| listed[place].0)
        })
    }

    /// The machines that fit an item, in order.
    pub(crate) fn machines_for(&self, item: &Item) -> impl Iterator<Item = usize> {
        let (count, machine_at) = self.allowed_machines(item);
        (0..count).map(machine_at).filter(|&machine| self.fits(item, machine))
    }

    /// Whether two items allow the same machines, with the same times.
    pub(crate) fn have_same_options(&self, one: &Item, other: &Item) -> bool {
        one.time == other.time && self.options.get(one.operation) == self.options.get(other.operation)
    }

    /// The machines, in sets that no rule can tell apart.
    pub(crate) fn machine_classes(&self) -> Vec<Vec<usize>> {
        let mut named_by = vec![Vec::new(); self.machines()];
        for (operation, options) in self.options.iter().enumerate() {
            options.iter().for_each(|&(machine, time)| named_by[machine].push((operation, time)));
        }
        let mut is_pinned = vec![false; self.machines()];
        self.items.iter().filter_map(|item| item.fixed_on).for_each(|machine| is_pinned[machine] = true);
        let mut classes = rustc_hash::FxHashMap::<_, Vec<usize>>::default();
        for (machine, named_by) in named_by.iter().enumerate() {
            let own = (self.capacities[machine], self.first_states[machine], self.setups.class_of(machine));
            let key = (own, named_by, &self.calendars[machine], is_pinned[machine].then_some(machine));
            classes.entry(key).or_default().push(machine);
        }
        let mut classes: Vec<Vec<usize>> = classes.into_values().collect();
        classes.sort_by_key(|class| (self.capacities[class[0]], class[0]));
        classes
    }

    pub(crate) fn mean_time(&self) -> f64 {
        self.items.iter().map(|item| item.time as f64).sum::<f64>() / self.items.len().max(1) as f64
    }

    /// For each family, the least time of its operations.
    pub(crate) fn shortest_times(&self) -> Vec<i64> {
        let mut shortest = vec![i64::MAX; self.setups.families()];
        self.operations.iter().for_each(|own| shortest[own.family] = shortest[own.family].min(own.time));
        shortest
    }

    /// Whether taking a batch out of a sequence might lengthen the time until the next one can start.
    pub(crate) fn rewards_detours(&self) -> bool {
        self.setups.may_reward_detours(&self.shortest_times())
    }

    /// Whether all terms are sums.
    pub(crate) fn adds_costs(&self) -> bool {
        self.form == Form::Sum
    }

    /// No plan costs less.
    pub(crate) fn no_cost(&self) -> Cost {
        if self.adds_costs() { 0 } else { NO_LATENESS }
    }

    /// The worth of a cost of 1. Only local search works on a plant with tie-breakers, which has none.
    pub(crate) fn unit(&self) -> Value {
        self.costs.unit.expect("costs with tie-breakers have no value")
    }

    pub(crate) fn value(&self, cost: Cost) -> Value {
        self.unit() * cost
    }

    /// The least cost that is worth at least `value`.
    pub(crate) fn cost_of(&self, value: Value) -> Cost {
        -(-value.raw()).div_euclid(self.unit().raw())
    }

    /// The run's cutoff and its bound. One that it lacks is beyond every real cost.
    pub(crate) fn cutoff_and_bound(&self, run: &Run<'_>) -> (Cost, Cost) {
        let cost = |value: Option<Value>, otherwise| value.map_or(otherwise, |value| self.cost_of(value));
        (cost(run.cutoff(), NO_CUTOFF), cost(run.bound(), self.no_cost()))
    }
}
