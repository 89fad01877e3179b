//! The Forrest–Tomlin update, and its undoing.

use super::{Factor, Triangles, set_bit};

/// Rounding errors grow with every update, however cheap.
const MOST_UPDATES: usize = 500;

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
        // Adding these multiples of later rows clears the old slot's row of U, which then moves last.
        for &(slot, value) in self.partial_row.iter().filter(|entry| entry.0 != old) {
            triangles.row_operations.push(slot as usize, value * old_diagonal);
        }
        triangles.row_operations.end_line();
        for &(slot, value) in self.spike.iter().filter(|entry| entry.0 != old) {
            triangles.upper_columns.push(slot as usize, value * new_inverse);
            triangles.upper_rows.push(slot as usize, new, value * new_inverse);
            set_bit(&mut triangles.in_upper_rows, slot as usize, true);
        }
        triangles.upper_columns.end_line();
        triangles.inverse_diagonal.push(new_inverse);
        triangles.retired.push(old);
        triangles.slot_of_place[place] = new as u32;
        triangles.place_of_slot.push(place as u32);
        self.fit_slots();
        self.triangles.set_live(old as usize, false);
        self.triangles.set_live(new, true);
        self.work += (4 * self.spike.len() + self.partial_row.len()) as u64;
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { updates: self.updates(), update_work: self.update_work }
    }

    /// Undoes the updates since a checkpoint of this same factorisation.
    pub(crate) fn roll_back(&mut self, Checkpoint { updates: kept, update_work }: Checkpoint) {
        let triangles = &mut self.triangles;
        for update in (kept..triangles.retired.len()).rev() {
            let (old, slot) = (triangles.retired[update], triangles.size + update);
            triangles.upper_columns.line(slot).iter().for_each(|(row, _)| triangles.upper_rows.pop(row));
            triangles.slot_of_place[triangles.place_of_slot[slot] as usize] = old;
            triangles.set_live(slot, false);
            triangles.set_live(old as usize, true);
        }
        let slots = triangles.size + kept;
        triangles.retired.truncate(kept);
        triangles.row_operations.truncate(kept);
        triangles.upper_columns.truncate(slots);
        triangles.inverse_diagonal.truncate(slots);
        triangles.place_of_slot.truncate(slots);
        self.fit_slots();
        self.work += self.update_work - update_work;
        self.update_work = update_work;
    }

    pub(super) fn fit_slots(&mut self) {
        let Triangles { place_of_slot, upper_rows, live, in_upper_columns, in_upper_rows, .. } =
            &mut self.triangles;
        let slots = place_of_slot.len();
        upper_rows.resize(slots);
        [live, in_upper_columns, in_upper_rows]
            .into_iter()
            .for_each(|bits| bits.resize(slots.div_ceil(64), 0));
        self.single.resize(slots);
        self.double.resize(slots);
    }

    /// Whether to refactorise. If each update slows the solves by the same amount, the mean cost of an iteration is
    /// least when that extra time has added up to the time of a factorisation, with the `other_work` that follows
    /// one. A unit of a factorisation's work takes about twice as long as a unit of a solve's.
    pub(crate) fn needs_refactorisation(&self, other_work: u64) -> bool {
        self.updates() >= MOST_UPDATES
            || (self.updates() > 0 && self.update_work > 2 * (self.build_work + other_work))
    }
}

impl Triangles {
    #[inline]
    pub(super) fn set_live(&mut self, slot: usize, is_live: bool) {
        set_bit(&mut self.live, slot, is_live);
        set_bit(&mut self.in_upper_columns, slot, is_live && self.upper_columns.line(slot).len() > 0);
        set_bit(&mut self.in_upper_rows, slot, is_live && self.upper_rows.line(slot).len() > 0);
    }
}
