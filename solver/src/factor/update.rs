//! The Forrest–Tomlin update, and its undoing.

use super::triangle::{Triangle, set_bit};
use super::{Factor, Triangles};

/// Rounding errors grow with every update, however cheap. In a large basis, most updates never meet.
const MOST_UPDATES: usize = 500;
const ROWS_PER_UPDATE: usize = 10;

/// A state of the factors to return to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    updates: usize,
    update_work: u64,
}

impl Factor {
    /// Replaces the column at `place`, given the last solves for that place leaving and for the column
    /// entering. `pivot` is the column's result at the place.
    pub(crate) fn update(&mut self, place: usize, pivot: f64) {
        let triangles = &mut self.triangles;
        let (old, new) = (triangles.slot_of_place[place], triangles.place_of_slot.len());
        let old_inverse = triangles.inverse_diagonal[old as usize];
        let (old_diagonal, new_inverse) = (1.0 / old_inverse, old_inverse / pivot);
        triangles.growing().into_iter().for_each(Triangle::add_line);
        // The row begins at the old slot, and is listed there even if its entry is as small as noise.
        if self.partial_row.first().is_none_or(|entry| entry.0 != old) {
            self.partial_row.insert(0, (old, old_inverse));
        }
        // Adding these multiples of later rows clears the old slot's row of U, which then moves last.
        triangles.operation_rows.fill(new, &self.partial_row, -old_diagonal);
        for &(slot, value) in &self.partial_row {
            triangles.operation_columns.push(slot as usize, new, -old_diagonal * value);
        }
        self.spike.retain(|entry| entry.0 != old);
        triangles.upper_columns.fill(new, &self.spike, new_inverse);
        for &(slot, value) in &self.spike {
            triangles.upper_rows.push(slot as usize, new, value * new_inverse);
        }
        triangles.inverse_diagonal.push(new_inverse);
        triangles.retired.push(old);
        triangles.slot_of_place[place] = new as u32;
        triangles.place_of_slot.push(place as u32);
        self.fit_slots();
        self.triangles.set_live(old as usize, false);
        self.triangles.set_live(new, true);
        self.work += (4 * (self.spike.len() + self.partial_row.len())) as u64;
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { updates: self.updates(), update_work: self.update_work }
    }

    /// Undoes the updates since a checkpoint of this same factorisation.
    pub(crate) fn roll_back(&mut self, Checkpoint { updates: kept, update_work }: Checkpoint) {
        let triangles = &mut self.triangles;
        for update in (kept..triangles.retired.len()).rev() {
            let (old, slot) = (triangles.retired[update], triangles.size + update);
            triangles.upper_columns.entries(slot).for_each(|(row, _)| triangles.upper_rows.pop(row));
            triangles.operation_rows.entries(slot).for_each(|(row, _)| triangles.operation_columns.pop(row));
            triangles.slot_of_place[triangles.place_of_slot[slot] as usize] = old;
            triangles.set_live(slot, false);
            triangles.set_live(old as usize, true);
            triangles.growing().into_iter().for_each(Triangle::drop_line);
        }
        let slots = triangles.size + kept;
        triangles.retired.truncate(kept);
        triangles.inverse_diagonal.truncate(slots);
        triangles.place_of_slot.truncate(slots);
        self.fit_slots();
        self.work += self.update_work - update_work;
        self.update_work = update_work;
    }

    pub(super) fn fit_slots(&mut self) {
        let slots = self.triangles.place_of_slot.len();
        self.triangles.live.resize(slots.div_ceil(64), 0);
        self.single.resize(slots);
        self.double.resize(slots);
    }

    /// Whether to refactorise. If each update slows the solves by the same amount, the mean cost of an iteration is
    /// least when that extra time has added up to the time of a factorisation, with the `other_work` that follows
    /// one.
    pub(crate) fn needs_refactorisation(&self, other_work: u64) -> bool {
        self.updates() >= MOST_UPDATES.max(self.triangles.size / ROWS_PER_UPDATE)
            || (self.updates() > 0 && self.update_work > self.build_work + other_work)
    }
}

impl Triangles {
    /// The triangles to which an update adds a slot.
    fn growing(&mut self) -> [&mut Triangle; 4] {
        [&mut self.upper_columns, &mut self.upper_rows, &mut self.operation_rows, &mut self.operation_columns]
    }

    #[inline]
    fn set_live(&mut self, slot: usize, is_live: bool) {
        set_bit(&mut self.live, slot, is_live);
        self.upper_columns.set_visited(slot, is_live);
        self.upper_rows.set_visited(slot, is_live);
    }
}
