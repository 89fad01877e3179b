//! A plan that grows at the ends of its sequences, around the fixed batches. No item may wait for another.

use super::plan::Plan;
use super::plant::{Load, MachineState, Placement, Plant};

pub(super) struct PartialPlan<'a> {
    plant: &'a Plant<'a>,
    plan: Plan,
    pub(super) states: Vec<MachineState>,
    /// By machine, the fixed batches that are still to come, the last first.
    pending: Vec<Vec<(Load, Vec<usize>)>>,
}

impl<'a> PartialPlan<'a> {
    pub(super) fn new(plant: &'a Plant<'a>) -> Self {
        let mut fixed: Vec<usize> =
            (0..plant.items.len()).filter(|&item| plant.items[item].fixed_on.is_some()).collect();
        fixed.sort_by_key(|&item| (-plant.items[item].release, plant.items[item].group));
        let (mut plan, mut pending) = (Plan::empty(plant), vec![Vec::new(); plant.machines()]);
        for items in fixed.chunk_by(|&one, &other| plant.items[one].group == plant.items[other].group) {
            let machine = plant.items[items[0]].fixed_on.unwrap_or_default();
            match plant.load(machine, items) {
                Some(load) => pending[machine].push((load, items.to_vec())),
                None => plan.unscheduled.extend(items),
            }
        }
        Self { plant, plan, states: plant.first_states.clone(), pending }
    }

    /// Where a batch would run on a machine: in the first gap from which the next fixed batch can still be reached.
    /// Also returns how many fixed batches come before it.
    #[inline]
    pub(super) fn preview(&self, machine: usize, load: &Load) -> Option<(Placement, usize)> {
        let (plant, mut state) = (self.plant, self.states[machine]);
        for (passed, (fixed, _)) in self.pending[machine].iter().rev().enumerate() {
            let placement = plant.place(machine, state, load);
            if let Some(placement) = placement.filter(|own| plant.place(machine, own.after, fixed).is_some())
            {
                return Some((placement, passed));
            }
            state = plant.place(machine, state, fixed)?.after;
        }
        Some((plant.place(machine, state, load)?, self.pending[machine].len()))
    }

    /// Appends a batch if it keeps the rules, and otherwise gives its items back.
    pub(super) fn append(&mut self, machine: usize, items: Vec<usize>) -> Result<(), Vec<usize>> {
        let previewed = self.plant.load(machine, &items).and_then(|load| self.preview(machine, &load));
        let Some((placement, passed)) = previewed else { return Err(items) };
        let still_pending = self.pending[machine].len() - passed;
        let fixed = self.pending[machine].drain(still_pending..).rev().map(|(_, items)| items);
        self.plan.sequences[machine].extend(fixed.chain([items]));
        self.states[machine] = placement.after;
        Ok(())
    }

    /// Appends the remaining fixed batches. Those that cannot be reached are unscheduled, like `left_out`.
    pub(super) fn finish(mut self, left_out: Vec<usize>) -> Plan {
        self.plan.unscheduled.extend(left_out);
        for (machine, pending) in self.pending.into_iter().enumerate() {
            for (load, items) in pending.into_iter().rev() {
                match self.plant.place(machine, self.states[machine], &load) {
                    Some(placement) => {
                        self.states[machine] = placement.after;
                        self.plan.sequences[machine].push(items);
                    }
                    None => self.plan.unscheduled.extend(items),
                }
            }
        }
        self.plan
    }
}
