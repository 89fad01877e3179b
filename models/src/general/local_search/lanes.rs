//! The machines' sequences on one stage, and what a change to them would cost.
//!
//! The energy is weighted tardiness. For a largest lateness, it is the tardiness past a target just below the
//! best known, plus a little for busy time, which tells apart plans of equal value.
//!
//! A change is walked from its first edit to its last. The cost of the rest of a lane is convex in the time at
//! which it may begin, so its slope gives a bound that turns most changes down at once.

use super::batch::{Batch, Piece, larger};
use crate::general::plan::Plan;
use crate::general::shop::Shop;

/// The energy of a unit of time on a machine, against a unit of lateness past the target.
const BUSY_WEIGHT: f64 = 0.3;

/// A batch in its place.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) batch: usize,
    pub(super) end: f64,
    family: usize,
    /// The energy and the largest lateness of the lane up to here.
    energy: f64,
    lateness: f64,
    late_weight: f64,
    /// Whether it starts at its release, with time to spare after the batch before.
    waits: bool,
    /// The rate at which the energy after here grows with `end`.
    slope: f64,
}

/// Puts some batches in the place of `removed` slots from `place` on.
#[derive(Clone, Copy)]
struct Edit {
    lane: usize,
    place: usize,
    removed: usize,
    /// A range of [`Lanes::inserted`].
    first: usize,
    end: usize,
}

/// A lane, walked up to the slot `next`.
#[derive(Clone, Copy)]
struct Walk {
    lane: usize,
    next: usize,
    family: usize,
    free: f64,
    energy: f64,
}

pub(super) struct Lanes<'a> {
    pub(super) shop: &'a Shop<'a>,
    pub(super) pieces: Vec<Piece>,
    pub(super) batches: Vec<Batch>,
    pub(super) batch_of: Vec<usize>,
    /// Each lane opens with a slot that holds no batch.
    pub(super) slots: Vec<Vec<Slot>>,
    pub(super) work: u64,
    energies: Vec<f64>,
    target: f64,
    busy_weight: f64,
    /// With one due date for all, only the end of a lane counts.
    common_due: Option<f64>,
    unused: Vec<usize>,
    /// The change being tried: its edits, the batches made for it, and those that it does away with.
    edits: Vec<Edit>,
    inserted: Vec<usize>,
    drafts: Vec<usize>,
    retired: Vec<usize>,
    walks: Vec<Walk>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(shop: &'a Shop<'a>, plan: &Plan) -> Self {
        let mut pieces = Piece::all(shop);
        let common_due = Some(pieces[0].due)
            .filter(|&due| !shop.adds_costs && pieces.iter().all(|piece| piece.due == due));
        if common_due.is_some() {
            pieces.iter_mut().for_each(|piece| piece.weight = 0.0);
        }
        let (mut batches, mut batch_of, mut slots) = (Vec::new(), vec![0; pieces.len()], Vec::new());
        for lane in &plan.lanes {
            let mut own =
                vec![Slot { family: shop.setups.idle(), lateness: f64::NEG_INFINITY, ..Slot::default() }];
            for items in lane {
                let mut batch = Batch::default();
                batch.items.clone_from(items);
                batch.total(&pieces);
                items.iter().for_each(|&item| batch_of[item] = batches.len());
                own.push(Slot { batch: batches.len(), ..Slot::default() });
                batches.push(batch);
            }
            slots.push(own);
        }
        let mut lanes = Self {
            shop,
            pieces,
            batches,
            batch_of,
            slots,
            work: 0,
            energies: vec![0.0; plan.lanes.len()],
            target: 0.0,
            busy_weight: if shop.adds_costs { 0.0 } else { BUSY_WEIGHT },
            common_due,
            unused: Vec::new(),
            edits: Vec::new(),
            inserted: Vec::new(),
            drafts: Vec::new(),
            retired: Vec::new(),
            walks: Vec::new(),
        };
        lanes.aim_at(0.0);
        lanes
    }

    pub(super) fn aim_at(&mut self, target: f64) {
        self.target = target;
        (0..self.slots.len()).for_each(|lane| self.refresh(lane, 1));
    }

    pub(super) fn value(&self) -> f64 {
        let lasts = self.slots.iter().filter_map(|slots| slots.last());
        if self.shop.adds_costs {
            lasts.map(|slot| slot.energy).sum()
        } else {
            lasts.map(|slot| slot.lateness).fold(f64::MIN, larger)
        }
    }

    pub(super) fn end_of(&self, batch: usize) -> f64 {
        self.slots[self.batches[batch].lane][self.batches[batch].place].end
    }

    /// The energy of a lane's ending at `end`, and its slope.
    #[inline]
    fn closing(&self, end: f64) -> (f64, f64) {
        match self.common_due.map(|due| end - due - self.target) {
            Some(excess) if excess > 0.0 => (self.busy_weight * end + excess, self.busy_weight + 1.0),
            _ => (self.busy_weight * end, self.busy_weight),
        }
    }

    fn refresh(&mut self, lane: usize, from: usize) {
        let slots = &mut self.slots[lane];
        let mut last = slots[from - 1];
        for (place, slot) in slots.iter_mut().enumerate().skip(from) {
            let batch = &mut self.batches[slot.batch];
            (batch.lane, batch.place) = (lane, place);
            let set_up = last.end + self.shop.setups.between(last.family, batch.family) as f64;
            let end = larger(set_up, batch.release) + batch.length;
            let (cost, late_weight) = batch.tardiness(&self.pieces, end - self.target);
            let (energy, lateness) = (last.energy + cost, larger(last.lateness, end - batch.first_due));
            last = Slot {
                end,
                family: batch.family,
                energy,
                lateness,
                late_weight,
                waits: set_up < batch.release,
                ..*slot
            };
            *slot = last;
        }
        let (closing, mut slope) = self.closing(last.end);
        for slot in self.slots[lane].iter_mut().rev() {
            slot.slope = slope;
            slope = if slot.waits { 0.0 } else { slope + slot.late_weight };
        }
        self.energies[lane] = last.energy + closing;
        self.work += (2 * self.slots[lane].len() - from) as u64;
    }

    /// An empty batch for the change being tried.
    pub(super) fn draft(&mut self) -> usize {
        let draft = self.unused.pop().unwrap_or_else(|| {
            self.batches.push(Batch::default());
            self.batches.len() - 1
        });
        self.batches[draft].items.clear();
        self.drafts.push(draft);
        draft
    }

    /// An empty draft that takes the place of a batch. If it stays empty, the batch just goes.
    pub(super) fn replace(&mut self, batch: usize) -> usize {
        let draft = self.draft();
        self.edit(self.batches[batch].lane, self.batches[batch].place, 1, [draft]);
        self.retired.push(batch);
        draft
    }

    pub(super) fn edit(
        &mut self,
        lane: usize,
        place: usize,
        removed: usize,
        batches: impl IntoIterator<Item = usize>,
    ) {
        let first = self.inserted.len();
        self.inserted.extend(batches);
        self.edits.push(Edit { lane, place, removed, first, end: self.inserted.len() });
    }

    /// Makes the change if it keeps the rules and adds at most `slack` to the energy, and says whether it did.
    pub(super) fn settle(&mut self, slack: f64) -> bool {
        let rise = self.judge(slack);
        if rise.is_some() {
            self.commit();
        }
        self.unused.append(&mut self.drafts);
        self.edits.clear();
        self.inserted.clear();
        self.retired.clear();
        rise.is_some()
    }

    #[inline(always)]
    fn pass(&self, walk: &mut Walk, batch: usize) {
        let batch = &self.batches[batch];
        let set_up = walk.free + self.shop.setups.between(walk.family, batch.family) as f64;
        (walk.family, walk.free) = (batch.family, larger(set_up, batch.release) + batch.length);
        walk.energy += batch.tardiness(&self.pieces, walk.free - self.target).0;
    }

    fn fits(&self, batch: &Batch, lane: usize) -> bool {
        let shop = self.shop;
        batch.size <= shop.capacities[lane]
            && (!shop.restricts_machines
                || batch.items.iter().all(|&item| shop.fits(&shop.items[item], lane)))
    }

    /// Walks one lane's edits and the slot after them. There is no walk if they overlap or break a rule.
    fn walk_edits(&self, edits: &[Edit]) -> Option<Walk> {
        let (lane, next) = (edits[0].lane, edits[0].place);
        let (slots, before) = (&self.slots[lane], &self.slots[lane][next - 1]);
        let mut walk = Walk { lane, next, family: before.family, free: before.end, energy: before.energy };
        for edit in edits {
            slots.get(walk.next..edit.place)?.iter().for_each(|slot| self.pass(&mut walk, slot.batch));
            for &batch in self.inserted[edit.first..edit.end]
                .iter()
                .filter(|&&batch| !self.batches[batch].items.is_empty())
            {
                self.fits(&self.batches[batch], lane).then(|| self.pass(&mut walk, batch))?;
            }
            walk.next = edit.place + edit.removed;
        }
        if let Some(slot) = slots.get(walk.next) {
            self.pass(&mut walk, slot.batch);
            walk.next += 1;
        }
        Some(walk)
    }

    /// A lower bound on the rise of a lane's energy, which is exact once the walk is over or back in step.
    #[inline]
    fn least_rise(&self, walk: &Walk) -> f64 {
        let slots = &self.slots[walk.lane];
        if walk.next == slots.len() {
            return walk.energy + self.closing(walk.free).0 - self.energies[walk.lane];
        }
        let before = &slots[walk.next - 1];
        walk.energy - before.energy + before.slope * (walk.free - before.end)
    }

    fn judge(&mut self, slack: f64) -> Option<f64> {
        for &draft in &self.drafts {
            self.batches[draft].total(&self.pieces);
            self.work += self.batches[draft].items.len() as u64;
        }
        self.edits.sort_by_key(|edit| (edit.lane, edit.place, edit.removed));
        self.walks.clear();
        let mut rise = 0.0;
        for edits in self.edits.chunk_by(|one, other| one.lane == other.lane) {
            let walk = self.walk_edits(edits)?;
            self.work += (walk.next + 1 - edits[0].place) as u64;
            rise += self.least_rise(&walk);
            self.walks.push(walk);
        }
        for mut walk in self.walks.iter().copied() {
            let (slots, others) = (&self.slots[walk.lane], rise - self.least_rise(&walk));
            while rise <= slack && walk.next < slots.len() && walk.free != slots[walk.next - 1].end {
                let batch = slots[walk.next].batch;
                self.pass(&mut walk, batch);
                walk.next += 1;
                self.work += 1;
                rise = others + self.least_rise(&walk);
            }
        }
        (rise <= slack).then_some(rise)
    }

    fn commit(&mut self) {
        for &draft in &self.drafts {
            self.batches[draft].items.iter().for_each(|&item| self.batch_of[item] = draft);
        }
        for edit in self.edits.iter().rev() {
            let batches = self.inserted[edit.first..edit.end]
                .iter()
                .filter(|&&batch| !self.batches[batch].items.is_empty());
            let slots = batches.map(|&batch| Slot { batch, ..Slot::default() });
            self.slots[edit.lane].splice(edit.place..edit.place + edit.removed, slots);
        }
        for index in 0..self.edits.len() {
            let Edit { lane, place, .. } = self.edits[index];
            if index == 0 || self.edits[index - 1].lane != lane {
                self.refresh(lane, place);
            }
        }
        self.drafts.retain(|&draft| self.batches[draft].items.is_empty());
        self.unused.append(&mut self.retired);
    }
}
