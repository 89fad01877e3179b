//! The record of an elimination, which its three stages write in turn.

use super::{Deficiency, SMALLEST_PIVOT};
use crate::sparse::{Lines, refill};

/// The slot of a row or column that has no pivot yet.
const UNPIVOTED: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Pivots {
    pub(super) slot_of_row: Vec<u32>,
    pub(super) slot_of_place: Vec<u32>,
    pub(super) row_of_slot: Vec<u32>,
    pub(super) place_of_slot: Vec<u32>,
    pub(super) diagonal: Vec<f64>,
    /// For each pivot after the singletons, its multipliers by row.
    pub(super) multipliers: Lines,
    /// For each pivot after the singletons, the rest of its row by place.
    pub(super) pivot_rows: Lines,
    /// A column with nothing larger than this left counts as dependent on the others.
    pub(super) smallest: f64,
    pub(super) work: u64,
}

impl Pivots {
    pub(super) fn reset(&mut self, rows: usize, places: usize) {
        refill(&mut self.slot_of_row, rows, UNPIVOTED);
        refill(&mut self.slot_of_place, places, UNPIVOTED);
        self.row_of_slot.clear();
        self.place_of_slot.clear();
        self.diagonal.clear();
        self.multipliers.truncate(0);
        self.pivot_rows.truncate(0);
        (self.smallest, self.work) = (SMALLEST_PIVOT, 0);
    }

    pub(super) fn count(&self) -> usize {
        self.diagonal.len()
    }

    #[inline]
    pub(super) fn record(&mut self, row: usize, place: usize, value: f64) {
        let slot = self.count() as u32;
        (self.slot_of_row[row], self.slot_of_place[place]) = (slot, slot);
        self.row_of_slot.push(row as u32);
        self.place_of_slot.push(place as u32);
        self.diagonal.push(value);
    }

    #[inline]
    pub(super) fn row_is_open(&self, row: usize) -> bool {
        self.slot_of_row[row] == UNPIVOTED
    }

    #[inline]
    pub(super) fn place_is_open(&self, place: usize) -> bool {
        self.slot_of_place[place] == UNPIVOTED
    }

    pub(super) fn deficiency(&self) -> Deficiency {
        Deficiency { places: self.open_places().collect(), rows: self.open_rows().collect() }
    }

    pub(super) fn open_rows(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.slot_of_row.len()).filter(|&row| self.row_is_open(row))
    }

    pub(super) fn open_places(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.slot_of_place.len()).filter(|&place| self.place_is_open(place))
    }
}
