//! A change to the machines' sequences, and what it would cost.
//!
//! A change is walked from its first edit to its last, and then only until the rest of the sequence is known to
//! cost the same as before, or the change is known to cost too much.

use super::batch::Batch;
use super::slot::Slot;
use super::timed_plan::TimedPlan;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::{Form, Load, MachineState, Plant};

/// Puts some batches in the place of `removed` slots from `place` on.
#[derive(Clone, Copy)]
struct Edit {
    machine: usize,
    place: usize,
    removed: usize,
    /// A range of [`Sequences::inserted`].
    first: usize,
    end: usize,
}

/// A sequence, walked up to the slot `next`.
#[derive(Clone, Copy)]
struct Walk {
    machine: usize,
    next: usize,
    state: MachineState,
    energy: f64,
    lateness: i64,
}

pub(super) struct Sequences<'a> {
    pub(super) slots: TimedPlan<'a>,
    /// Whether the rules are those of format version 1, with no lists of machines, and all costs those of items.
    /// The moves keep each batch to one group, so only its size can then break a rule.
    is_plain: bool,
    unused: Vec<usize>,
    /// The change being tried: its edits, the batches made for it, and those that it does away with.
    edits: Vec<Edit>,
    inserted: Vec<usize>,
    drafts: Vec<usize>,
    retired: Vec<usize>,
    walks: Vec<Walk>,
}

impl<'a> Sequences<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Self {
        let (unused, inserted, drafts, retired) = Default::default();
        Self {
            slots: TimedPlan::new(plant, plan),
            is_plain: plant.keeps_to(Features::VERSION_1)
                && !plant.restricts_machines
                && plant.costs.unit.is_some(),
            unused,
            edits: Vec::new(),
            inserted,
            drafts,
            retired,
            walks: Vec::new(),
        }
    }

    /// An empty batch on a machine, for the change being tried.
    pub(super) fn draft(&mut self, machine: usize) -> usize {
        let TimedPlan { batches, plant, .. } = &mut self.slots;
        let draft = self.unused.pop().unwrap_or_else(|| {
            batches.push(Batch::new(Load::for_group_of(&plant.items[0])));
            batches.len() - 1
        });
        batches[draft].items.clear();
        batches[draft].machine = machine;
        self.drafts.push(draft);
        draft
    }

    /// An empty draft that takes the place of a batch. If it stays empty, the batch just goes.
    pub(super) fn replace(&mut self, batch: usize) -> usize {
        let Batch { machine, place, .. } = self.slots.batches[batch];
        let draft = self.draft(machine);
        self.edit(machine, place, 1, [draft]);
        self.retired.push(batch);
        draft
    }

    pub(super) fn edit(
        &mut self,
        machine: usize,
        place: usize,
        removed: usize,
        batches: impl IntoIterator<Item = usize>,
    ) {
        let first = self.inserted.len();
        self.inserted.extend(batches);
        self.edits.push(Edit { machine, place, removed, first, end: self.inserted.len() });
    }

    /// Makes the change if it keeps the rules and adds at most `slack` to the energy, and says whether it did.
    pub(super) fn settle(&mut self, slack: f64) -> bool {
        if self.edits.is_empty() {
            return false;
        }
        let is_taken = match self.slots.plant.form {
            Form::Mixed => self.judge::<true, false>(slack),
            _ if self.is_plain => self.judge::<false, true>(slack),
            Form::Sum | Form::Maximum => self.judge::<false, false>(slack),
        }
        .is_some();
        if is_taken {
            self.commit();
        }
        self.unused.append(&mut self.drafts);
        self.edits.clear();
        self.inserted.clear();
        self.retired.clear();
        is_taken
    }

    /// Runs one more batch, if it can run.
    #[inline(always)]
    fn pass<const PEAKS: bool, const PLAIN: bool>(
        &self,
        walk: &mut Walk,
        batch: &Batch,
        load: &Load,
    ) -> Option<()> {
        if PLAIN {
            walk.state = self.slots.plant.place_plainly(walk.state, load);
            walk.energy += batch.cost(&self.slots.pieces, walk.state.free - self.slots.target);
            return Some(());
        }
        if self.slots.is_unscheduled(walk.machine) {
            walk.energy += self.slots.absence_of(batch);
            return Some(());
        }
        let placement = self.slots.plant.place(walk.machine, walk.state, load)?;
        walk.energy += self.slots.energy_of(batch, load, &placement);
        walk.state = placement.after;
        if PEAKS {
            walk.lateness = walk.lateness.max(walk.state.free - batch.first_due);
        }
        Some(())
    }

    /// Runs the batch that is in the next slot.
    #[inline(always)]
    fn pass_slot<const PEAKS: bool, const PLAIN: bool>(&self, walk: &mut Walk) -> Option<()> {
        let batch = &self.slots.batches[self.slots.sequences[walk.machine][walk.next].batch];
        walk.next += 1;
        self.pass::<PEAKS, PLAIN>(walk, batch, &batch.load)
    }

    /// Walks one machine's edits and the slot after them. There is no walk if they overlap or break a rule.
    fn walk_edits<const PEAKS: bool, const PLAIN: bool>(&self, edits: &[Edit]) -> Option<Walk> {
        let (machine, next) = (edits[0].machine, edits[0].place);
        let slots = &self.slots.sequences[machine];
        let Slot { after: state, energy, lateness, .. } = slots[next - 1];
        let mut walk = Walk { machine, next, state, energy, lateness };
        for edit in edits {
            (walk.next <= edit.place).then_some(())?;
            while walk.next < edit.place {
                self.pass_slot::<PEAKS, PLAIN>(&mut walk)?;
            }
            for batch in self.inserted[edit.first..edit.end].iter().map(|&batch| &self.slots.batches[batch]) {
                if PLAIN && batch.machine != machine {
                    (batch.load.size <= self.slots.plant.capacities[machine]).then_some(())?;
                    self.pass::<PEAKS, PLAIN>(&mut walk, batch, &batch.load)?;
                } else if batch.machine != machine {
                    self.pass::<PEAKS, PLAIN>(&mut walk, batch, &self.slots.load(machine, &batch.items)?)?;
                } else if !batch.items.is_empty() {
                    self.pass::<PEAKS, PLAIN>(&mut walk, batch, &batch.load)?;
                }
            }
            walk.next = edit.place + edit.removed;
        }
        if walk.next < slots.len() {
            self.pass_slot::<PEAKS, PLAIN>(&mut walk)?;
        }
        Some(walk)
    }

    /// A lower bound on the rise of a sequence's energy, and whether it is exact and the rest can run. With `PEAKS`,
    /// that also takes the rest to run at the same times.
    #[inline(always)]
    fn least_rise<const PEAKS: bool, const PLAIN: bool>(&self, walk: &Walk) -> (f64, bool) {
        let (slots, total, free) =
            (&self.slots.sequences[walk.machine], self.slots.energies[walk.machine], walk.state.free);
        let before = &slots[walk.next - 1];
        if !PLAIN && self.slots.is_unscheduled(walk.machine) {
            (walk.energy - before.energy, true)
        } else if walk.next == slots.len() {
            (walk.energy + self.slots.closing(free).0 - total, true)
        } else if !PLAIN && free < before.rest.range.0 {
            (walk.energy - total, false)
        } else {
            let is_exact = free == before.after.free
                || (!PEAKS && before.rest.slope == 0.0 && free <= before.rest.range.1);
            (walk.energy - before.energy + before.rest.slope * (free - before.after.free) as f64, is_exact)
        }
    }

    /// `PEAKS` says that a largest lateness or a makespan counts beside sums. `PLAIN` is [`Self::is_plain`].
    fn judge<const PEAKS: bool, const PLAIN: bool>(&mut self, slack: f64) -> Option<()> {
        for &draft in &self.drafts {
            let Batch { machine, ref items, .. } = self.slots.batches[draft];
            if !items.is_empty() {
                let load = if PLAIN { None } else { Some(self.slots.load(machine, items)?) };
                let TimedPlan { batches, pieces, plant, work, .. } = &mut self.slots;
                let batch = &mut batches[draft];
                *work += batch.items.len() as u64;
                let plain_load = batch.total(pieces);
                batch.load = load.unwrap_or(plain_load);
                (!PLAIN || plain_load.size <= plant.capacities[machine]).then_some(())?;
            }
        }
        self.edits.sort_by_key(|edit| (edit.machine, edit.place, edit.removed));
        self.walks.clear();
        let mut rise = 0.0;
        for edits in self.edits.chunk_by(|one, other| one.machine == other.machine) {
            let walk = self.walk_edits::<PEAKS, PLAIN>(edits)?;
            self.slots.work += (walk.next + 1 - edits[0].place) as u64;
            rise += self.least_rise::<PEAKS, PLAIN>(&walk).0;
            self.walks.push(walk);
        }
        let mut peaks = (0, 0);
        if PEAKS {
            self.slots.work += self.slots.plant.machines() as u64;
            rise -= self.slots.cost_of_peaks(self.slots.peaks(|_| true));
            peaks = self.slots.peaks(|machine| self.walks.iter().all(|walk| walk.machine != machine));
        }
        for mut walk in self.walks.iter().copied() {
            let (own, mut is_exact) = self.least_rise::<PEAKS, PLAIN>(&walk);
            let others = rise - own;
            loop {
                if PEAKS && !self.slots.is_unscheduled(walk.machine) {
                    peaks = self.raised(peaks, &walk, is_exact);
                }
                if is_exact {
                    break;
                }
                (rise + self.cost_of::<PEAKS>(peaks) <= slack).then_some(())?;
                self.pass_slot::<PEAKS, PLAIN>(&mut walk)?;
                self.slots.work += 1;
                let own;
                (own, is_exact) = self.least_rise::<PEAKS, PLAIN>(&walk);
                rise = others + own;
            }
        }
        (rise + self.cost_of::<PEAKS>(peaks) <= slack).then_some(())
    }

    #[inline(always)]
    fn cost_of<const PEAKS: bool>(&self, peaks: (i64, i64)) -> f64 {
        if PEAKS { self.slots.cost_of_peaks(peaks) } else { 0.0 }
    }

    /// The largest lateness and the makespan with those of a walk, and of the rest of its sequence if that stays.
    fn raised(&self, (lateness, makespan): (i64, i64), walk: &Walk, rest_stays: bool) -> (i64, i64) {
        let slots = &self.slots.sequences[walk.machine];
        let (later, last) = match rest_stays && walk.next < slots.len() {
            true => (slots[walk.next - 1].rest.lateness, slots[slots.len() - 1].after.free),
            false => (walk.lateness, walk.state.free),
        };
        (lateness.max(walk.lateness).max(later), makespan.max(last))
    }

    fn commit(&mut self) {
        let TimedPlan { batches, batch_of, sequences, .. } = &mut self.slots;
        for &draft in &self.drafts {
            batches[draft].items.iter().for_each(|&item| batch_of[item] = draft);
        }
        for edit in self.edits.iter().rev() {
            let filled =
                self.inserted[edit.first..edit.end].iter().filter(|&&batch| !batches[batch].items.is_empty());
            sequences[edit.machine]
                .splice(edit.place..edit.place + edit.removed, filled.map(|&batch| Slot::of(batch)));
        }
        self.drafts.retain(|&draft| batches[draft].items.is_empty());
        for edits in self.edits.chunk_by(|one, other| one.machine == other.machine) {
            self.slots.refresh(edits[0].machine, edits[0].place);
        }
        self.unused.append(&mut self.retired);
    }
}
