//! A schedule without its times.

use super::plant::{MachineState, Plant};
use crate::run::Run;
use crate::{Batch, Schedule};

/// For each machine, its batches of items in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Plan {
    pub(super) sequences: Vec<Vec<Vec<usize>>>,
    /// The items that found no place.
    pub(super) unscheduled: Vec<usize>,
}

impl Plan {
    pub(super) fn empty(plant: &Plant<'_>) -> Self {
        Self { sequences: vec![Vec::new(); plant.machines()], unscheduled: Vec::new() }
    }

    /// The plan of the run's best schedule, complete or not, if the plant's items are single operations.
    pub(super) fn best(run: &Run<'_>, plant: &Plant<'_>) -> Option<Self> {
        Self::of(plant, &run.schedule().or_else(|| run.incomplete_schedule())?)
    }

    /// A machine after each of its batches, as far as they can run, if no item waits for another.
    pub(super) fn states(&self, plant: &Plant<'_>, machine: usize) -> Vec<MachineState> {
        let step = |state: &mut MachineState, batch: &Vec<usize>| {
            *state = plant.place(machine, *state, &plant.load(machine, batch)?)?.after;
            Some(*state)
        };
        self.sequences[machine].iter().scan(plant.first_states[machine], step).collect()
    }

    /// The end of the last batch, if no item waits for another.
    pub(super) fn makespan(&self, plant: &Plant<'_>) -> i64 {
        let ends = (0..plant.machines()).filter_map(|machine| self.states(plant, machine).pop());
        ends.map(|state| state.free).max().unwrap_or(0)
    }

    /// The plan of a valid schedule, if the plant's items are single operations.
    pub(super) fn of(plant: &Plant<'_>, schedule: &Schedule) -> Option<Self> {
        if !plant.is_itemised() {
            return None;
        }
        let (instance, mut unplaced) = (plant.instance, vec![Vec::new(); plant.operations.len()]);
        plant.items.iter().enumerate().rev().for_each(|(index, item)| unplaced[item.operation].push(index));
        let mut batches: Vec<&Batch> =
            schedule.batches.iter().filter(|batch| batch.start >= instance.now()).collect();
        batches.sort_by_key(|batch| batch.start);
        let mut plan = Self::empty(plant);
        for (batch, run) in
            batches.into_iter().flat_map(|batch| (0..batch.repeat).map(move |run| (batch, run)))
        {
            let machine = batch.stage * instance.machines().len() + batch.machine;
            let start = plant.clock.steps(batch.start + (batch.end - batch.start) * run as i64);
            let mut items = Vec::new();
            for (job, position, copies) in batch.members() {
                let left: &mut Vec<usize> = &mut unplaced[instance.operations_of(job).start + position];
                for _ in 0..copies {
                    // Of the copies of a job, the fixed ones come first, and so are last here.
                    let is_free = |item: &usize| plant.items[*item].fixed_on.is_none();
                    let is_here = |item: &usize| {
                        (plant.items[*item].fixed_on, plant.items[*item].release) == (Some(machine), start)
                    };
                    items.push(left.remove(left.iter().rposition(|item| is_here(item) || is_free(item))?));
                }
            }
            plan.sequences[machine].push(items);
        }
        plan.unscheduled = unplaced.concat();
        Some(plan)
    }
}
