//! The machines' sequences with their times and energies, where no item waits for another.
//!
//! The energy is the cost. For a largest lateness it is the tardiness past a target just below the best known,
//! plus a little for busy time, which tells apart plans of equal value.

use super::batch::{Batch, FloatCosts, Piece};
use super::slot::{Own, Rest, Slot};
use crate::calendar::NEVER;
use crate::features::Features;
use crate::general::earliest;
use crate::general::plan::Plan;
use crate::general::plant::{Form, Load, MachineState, Placement, Plant};

/// The energy of a unit of time on a machine, against a unit of lateness past the target.
const BUSY_WEIGHT: f64 = 0.3;
/// To leave out a fixed batch is so many times worse than to leave out an item.
const FIXED_ABSENCE: f64 = 1e3;

pub(super) struct TimedPlan<'a> {
    pub(super) plant: &'a Plant<'a>,
    pub(super) costs: FloatCosts,
    pub(super) pieces: Vec<Piece>,
    pub(super) batches: Vec<Batch>,
    pub(super) batch_of: Vec<usize>,
    /// By machine. Each opens with a slot that holds no batch. If the plan began incomplete, there is one more
    /// sequence for the unscheduled items.
    pub(super) sequences: Vec<Vec<Slot>>,
    pub(super) energies: Vec<f64>,
    pub(super) work: u64,
    /// For a largest lateness: ends count as so much earlier.
    pub(super) target: i64,
    busy_weight: f64,
    /// With one due date for all, only the end of a sequence counts towards a largest lateness.
    common_due: Option<i64>,
    pub(super) has_penalties: bool,
    /// Whether [`least_rise`](Self::least_rise) holds.
    has_estimates: bool,
    /// What no move changes: the past, and the penalties of items that are late in any plan.
    constant: f64,
    /// No job's lateness is lower.
    least_lateness: i64,
    /// The energy of an unscheduled item.
    absence: f64,
}

impl<'a> TimedPlan<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Self {
        let (costs, mut pieces) =
            (FloatCosts::of(plant), plant.items.iter().map(Piece::of).collect::<Vec<_>>());
        let is_maximum = plant.form == Form::Maximum;
        let common_due = pieces.first().map(|first| first.due);
        let common_due = common_due.filter(|&due| is_maximum && pieces.iter().all(|piece| piece.due == due));
        if is_maximum && common_due.is_none() {
            pieces.iter_mut().filter(|piece| piece.due < NEVER).for_each(|piece| piece.weight = 1.0);
        }
        let constant = plant.past.sum as f64 + drop_sure_penalties(plant, &mut pieces);
        let mut slots = Self {
            plant,
            costs,
            has_penalties: pieces.iter().any(|piece| piece.penalty > 0.0),
            batch_of: vec![0; pieces.len()],
            pieces,
            batches: Vec::new(),
            sequences: Vec::new(),
            energies: Vec::new(),
            work: 0,
            target: 0,
            busy_weight: if is_maximum { BUSY_WEIGHT } else { 0.0 },
            common_due,
            has_estimates: plant.form != Form::Mixed
                && !plant.has(Features::MACHINE_TIMES)
                && plan.unscheduled.is_empty(),
            constant,
            least_lateness: plant
                .operations
                .iter()
                .filter(|own| own.due < NEVER)
                .map(|own| -own.due)
                .fold(0, i64::min),
            absence: if plan.unscheduled.is_empty() { 0.0 } else { costs.ceiling(plant) },
        };
        plan.sequences.iter().for_each(|batches| slots.add_sequence(batches.iter().cloned()));
        if !plan.unscheduled.is_empty() {
            let mut items = plan.unscheduled.clone();
            items.sort_by_key(|&item| plant.items[item].group);
            let are_fixed_together = |&one: &usize, &other: &usize| {
                plant.items[one].fixed_on.is_some() && plant.items[one].group == plant.items[other].group
            };
            slots.add_sequence(items.chunk_by(are_fixed_together).map(<[usize]>::to_vec));
        }
        slots.aim_at(0);
        slots
    }

    fn add_sequence(&mut self, batches: impl Iterator<Item = Vec<usize>>) {
        let machine = self.sequences.len();
        let mut sequence = vec![Slot::of(0)];
        self.plant.first_states.get(machine).inspect(|&&state| sequence[0].after = state);
        for items in batches {
            let mut batch = Batch::new(self.load(machine, &items).expect("a plan's batches keep the rules"));
            items.iter().for_each(|&item| self.batch_of[item] = self.batches.len());
            (batch.items, batch.machine) = (items, machine);
            batch.total(&self.pieces);
            sequence.push(Slot::of(self.batches.len()));
            self.batches.push(batch);
        }
        self.sequences.push(sequence);
        self.energies.push(0.0);
    }

    /// Whether a sequence is that of the unscheduled items.
    #[inline]
    pub(super) fn is_unscheduled(&self, machine: usize) -> bool {
        machine == self.plant.machines()
    }

    /// A batch's machine and its place there.
    #[inline]
    pub(super) fn place_of(&self, batch: usize) -> (usize, usize) {
        (self.batches[batch].machine, self.batches[batch].place)
    }

    #[inline]
    pub(super) fn slot_of(&self, batch: usize) -> &Slot {
        &self.sequences[self.batches[batch].machine][self.batches[batch].place]
    }

    /// The least by which the energy rises if some items of one batch join another, without timing anything.
    ///
    /// Unless their going lets their batch end sooner, nothing ends sooner than before. Then they pay at least the
    /// cost of their new end, and the batches after them that of any delay.
    #[inline]
    pub(super) fn least_rise(&self, items: &[usize], to: usize) -> f64 {
        let Some(from) = items.first().map(|&item| self.batch_of[item]) else { return 0.0 };
        let ((source, old), (target, new)) =
            ((&self.batches[from], self.slot_of(from)), (&self.batches[to], self.slot_of(to)));
        let stays_as_long = |piece: &Piece| {
            piece.time < source.load.length || (items.len() == 1 && piece.time == source.second_time)
        };
        let (mut start, mut length, mut rise) =
            (new.after.free - target.load.length, target.load.length, 0.0);
        for piece in items.iter().map(|&item| &self.pieces[item]) {
            if !(self.has_estimates && stays_as_long(piece))
                || (old.own.idle > 0 && piece.release == source.load.release)
            {
                return f64::NEG_INFINITY;
            }
            (start, length) = (start.max(piece.release), length.max(piece.time));
            rise += piece.cost(start + length - self.target) - piece.cost(old.after.free - self.target);
        }
        rise + new.rest.slope * (start + length - new.after.free) as f64
    }

    /// The batch of some items on a machine. Among the unscheduled, any items of one group may stay together.
    #[inline(always)]
    pub(super) fn load(&self, machine: usize, items: &[usize]) -> Option<Load> {
        if self.is_unscheduled(machine) {
            items.first().map(|&item| Load::for_group_of(&self.plant.items[item]))
        } else {
            self.plant.load(machine, items)
        }
    }

    pub(super) fn aim_at(&mut self, target: i64) {
        self.target = target;
        self.sequences.iter_mut().flatten().for_each(|slot| slot.own = Own::UNTIMED);
        (0..self.sequences.len()).for_each(|machine| self.refresh(machine, 1));
    }

    /// The largest lateness and the makespan, over the past and the machines that `counts` admits.
    pub(super) fn peaks(&self, counts: impl Fn(usize) -> bool) -> (i64, i64) {
        let lasts = (0..self.plant.machines())
            .filter(|&machine| counts(machine))
            .filter_map(|machine| self.sequences[machine].last());
        let past = (self.plant.past.lateness, self.plant.past.makespan);
        lasts.fold(past, |(lateness, makespan), last| {
            (lateness.max(last.lateness), makespan.max(last.after.free))
        })
    }

    /// The cost of a largest lateness and a makespan. It never falls as either rises.
    #[inline]
    pub(super) fn cost_of_peaks(&self, (lateness, makespan): (i64, i64)) -> f64 {
        self.costs.of_peaks(lateness.max(self.least_lateness), makespan.max(0))
    }

    pub(super) fn value(&self) -> f64 {
        let skipped = if self.plant.form == Form::Maximum { self.plant.machines() } else { 0 };
        let sums: f64 =
            self.sequences[skipped..].iter().filter_map(|slots| slots.last()).map(|last| last.energy).sum();
        self.constant
            + sums
            + if self.plant.form == Form::Sum { 0.0 } else { self.cost_of_peaks(self.peaks(|_| true)) }
    }

    /// The energy of a sequence's ending at `end`, and its slope.
    #[inline]
    pub(super) fn closing(&self, end: i64) -> (f64, f64) {
        let busy = self.busy_weight * end as f64;
        match self.common_due.map(|due| end - due - self.target) {
            Some(excess) if excess > 0 && end > 0 => (busy + excess as f64, self.busy_weight + 1.0),
            _ => (busy, self.busy_weight),
        }
    }

    /// The energy of leaving a batch's items out.
    pub(super) fn absence_of(&self, batch: &Batch) -> f64 {
        self.absence * batch.items.len() as f64 * if batch.load.is_fixed { FIXED_ABSENCE } else { 1.0 }
    }

    /// The energy of a batch in its place.
    #[inline(always)]
    pub(super) fn energy_of(&self, batch: &Batch, load: &Load, placement: &Placement) -> f64 {
        self.costs.of_batch(load.length, placement.setup)
            + batch.cost(&self.pieces, placement.after.free - self.target)
    }

    /// Times a sequence anew from a place on, as far as anything changes. Its batches are known to keep the rules.
    pub(super) fn refresh(&mut self, machine: usize, from: usize) {
        let mut slots = std::mem::take(&mut self.sequences[machine]);
        let mut last_timed = from;
        for place in from..slots.len() {
            let (number, Slot { after, energy, lateness, .. }) = (slots[place].batch, slots[place - 1]);
            if self.batches[number].machine != machine {
                self.batches[number].load =
                    self.load(machine, &self.batches[number].items).expect("the move was checked");
            }
            let (batch, slot) = (&mut self.batches[number], &mut slots[place]);
            (batch.machine, batch.place) = (machine, place);
            let first_due = batch.first_due;
            if slot.own.before != after {
                (slot.own, slot.after) = self.time(machine, after, &self.batches[number]);
                (last_timed, self.work) = (place, self.work + 3);
            }
            (slot.energy, slot.lateness) =
                (energy + slot.own.energy, lateness.max(slot.after.free - first_due));
        }
        let last = slots.len() - 1;
        let Slot { after: MachineState { free: end, .. }, energy, .. } = slots[last];
        let (closing, slope) = if self.is_unscheduled(machine) { (0.0, 0.0) } else { self.closing(end) };
        let rest = Rest { slope, range: (-NEVER, if slope > 0.0 { end } else { NEVER }), lateness: -NEVER };
        let first = if std::mem::replace(&mut slots[last].rest, rest) == rest {
            (last_timed + 1).min(last)
        } else {
            last
        };
        for place in (1..=first).rev() {
            let slot = &slots[place];
            let lateness = if self.plant.form == Form::Mixed {
                slot.after.free - self.batches[slot.batch].first_due
            } else {
                -NEVER
            };
            let rest = slot.rest_before(lateness);
            if std::mem::replace(&mut slots[place - 1].rest, rest) == rest && place < from {
                break;
            }
        }
        self.energies[machine] = energy + closing;
        self.work += slots.len() as u64;
        self.sequences[machine] = slots;
    }

    /// A batch that runs after a state of its machine, and the state after it.
    #[inline(always)]
    fn time(&self, machine: usize, before: MachineState, batch: &Batch) -> (Own, MachineState) {
        if self.is_unscheduled(machine) {
            return (Own { before, energy: self.absence_of(batch), ..Own::UNTIMED }, before);
        }
        let placement = self.plant.place(machine, before, &batch.load).expect("the move was checked");
        let sensitivity =
            batch.sensitivity(&self.pieces, placement.after.free - self.target, self.has_penalties);
        let dues = (sensitivity.last_missed + self.target, sensitivity.next_due + self.target);
        let own = Own::new(self.plant, machine, before, &batch.load, &placement, sensitivity.slope, dues);
        (Own { energy: self.energy_of(batch, &batch.load, &placement), ..own }, placement.after)
    }
}

/// Takes the penalty off each item that is late in any plan, and the due date too if nothing else needs it. Returns
/// the sum of those penalties.
fn drop_sure_penalties(plant: &Plant<'_>, pieces: &mut [Piece]) -> f64 {
    if pieces.iter().all(|piece| piece.penalty == 0.0) {
        return 0.0;
    }
    let mut total = 0.0;
    for (piece, earliest) in pieces.iter_mut().zip(earliest::timings(plant, &plant.items)) {
        if earliest.end > piece.due {
            total += std::mem::take(&mut piece.penalty);
        }
        if piece.penalty == 0.0 && piece.weight == 0.0 && plant.form == Form::Sum {
            piece.due = NEVER;
        }
    }
    total
}
