//! The Forrest–Tomlin update, and its undoing.

use super::Factor;

/// Rounding errors grow with every update, however cheap.
const MOST_UPDATES: usize = 500;

/// A state of the factors to return to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    updates: usize,
    update_work: u64,
}

impl Factor {
    /// Replaces the column at `place`. The last BTRAN must have been `btran_leaving` for that place, and
    /// `pivot` is what the last `ftran_entering` gave there.
    pub(crate) fn update(&mut self, place: usize, pivot: f64) {
        let (old, new) = (self.slot_of_place[place], self.place_of_slot.len());
        let old_inverse = std::mem::take(&mut self.inverse_diagonal[old as usize]);
        // Adding these multiples of later rows clears the old slot's row of U, which then moves last.
        for &(slot, value) in self.partial_row.iter().filter(|entry| entry.0 != old) {
            self.row_operations.push(slot as usize, value / old_inverse);
        }
        self.row_operations.end_line();
        for &(slot, value) in self.spike.iter().filter(|entry| entry.0 != old) {
            self.upper_columns.push(slot as usize, value);
            self.upper_rows.push(slot as usize, new, value);
        }
        self.upper_columns.end_line();
        self.upper_rows.resize(new + 1);
        self.inverse_diagonal.push(old_inverse / pivot);
        self.retired.push((old, old_inverse));
        self.slot_of_place[place] = new as u32;
        self.place_of_slot.push(place as u32);
        self.sweep.resize(new + 1);
        self.work += (4 * self.spike.len() + self.partial_row.len()) as u64;
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { updates: self.updates(), update_work: self.update_work }
    }

    /// Undoes the updates since a checkpoint of this same factorisation.
    pub(crate) fn roll_back(&mut self, Checkpoint { updates: kept, update_work }: Checkpoint) {
        self.update_work = update_work;
        for (update, (old, old_inverse)) in self.retired.drain(kept..).enumerate().rev() {
            let slot = self.size + kept + update;
            self.upper_columns.line(slot).iter().for_each(|(row, _)| self.upper_rows.pop(row));
            self.inverse_diagonal[old as usize] = old_inverse;
            self.slot_of_place[self.place_of_slot[slot] as usize] = old;
        }
        let slots = self.size + kept;
        self.row_operations.truncate(kept);
        self.upper_columns.truncate(slots);
        self.upper_rows.resize(slots);
        self.inverse_diagonal.truncate(slots);
        self.place_of_slot.truncate(slots);
        self.sweep.resize(slots);
    }

    /// Whether the updates have cost as much as a factorisation and the `other_work` that goes with one.
    /// While their cost grows steadily, that is when the cost per iteration is least.
    pub(crate) fn is_worn(&self, other_work: u64) -> bool {
        self.updates() >= MOST_UPDATES
            || (self.updates() > 0 && self.update_work > 2 * (self.build_work + other_work))
    }
}
