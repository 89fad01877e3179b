//! The first batches of a plan of one stage, taken as settled.

use super::plan::Plan;
use super::plant::{MachineState, Plant, Tally};

pub(super) struct Prefix {
    /// Its items that are unscheduled are those still to place.
    pub(super) plan: Plan,
    /// The machines afterwards, and the terms so far, with those of the past.
    pub(super) states: Vec<MachineState>,
    pub(super) tally: Tally,
}

impl Prefix {
    pub(super) fn empty(plant: &Plant<'_>) -> Self {
        let plan = Plan { unscheduled: (0..plant.items.len()).collect(), ..Plan::empty(plant) };
        Self { plan, states: plant.first_states.clone(), tally: plant.past }
    }

    /// Adds the batches that may follow on each machine, as far as they start within `span` of the first. Says whether
    /// there were any.
    pub(super) fn extend(&mut self, plant: &Plant<'_>, sequences: &[Vec<Vec<usize>>], span: i64) -> bool {
        let place = |machine: usize, state: MachineState, items: &[usize]| {
            let load = plant.load(machine, items)?;
            plant.place(machine, state, &load).map(|placement| (load, placement))
        };
        let first_start =
            |machine: usize| Some(place(machine, self.states[machine], sequences[machine].first()?)?.1.start);
        let Some(first) = (0..plant.machines()).filter_map(first_start).min() else { return false };
        for (machine, batches) in sequences.iter().enumerate() {
            for items in batches {
                let placed = place(machine, self.states[machine], items);
                let Some((load, placement)) = placed.filter(|own| own.1.start - first <= span) else { break };
                self.states[machine] = placement.after;
                self.tally = self.tally.join(plant.tally(items, &load, &placement));
                self.plan.sequences[machine].push(items.clone());
                self.plan.unscheduled.retain(|item| !items.contains(item));
            }
        }
        true
    }
}
