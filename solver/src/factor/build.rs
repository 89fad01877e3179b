//! A fresh factorisation: finds the pivots, then lays out both factors by slot.

use std::mem::swap;

use super::markowitz::Markowitz;
use super::pivots::Pivots;
use super::singletons::Singletons;
use super::{Deficiency, FIRST_THRESHOLD, Factor, Triangles};
use crate::sparse::Lines;

/// Memory that only a factorisation needs, and that a clone therefore does without.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    pivots: Pivots,
    singletons: Singletons,
    markowitz: Markowitz,
    kernel_columns: Lines,
}

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Factor {
    /// Factorises the columns `basic` of a matrix with `size` rows. After an error, there are no factors.
    pub(crate) fn factorise(&mut self, matrix: &Lines, basic: &[u32], size: usize) -> Result<(), Deficiency> {
        let Workspace { pivots, singletons, markowitz, kernel_columns } = &mut self.workspace;
        pivots.reset(size, basic.len());
        singletons.eliminate(matrix, basic, pivots);
        let singleton_count = pivots.count();
        markowitz.eliminate(&singletons.columns, FIRST_THRESHOLD + self.extra_threshold, pivots);
        if pivots.count() < size.max(basic.len()) {
            self.work += pivots.work;
            return Err(Deficiency {
                places: pivots.open_places().collect(),
                rows: pivots.open_rows().collect(),
            });
        }
        kernel_columns.transpose_from(&pivots.pivot_rows, size);
        let triangles = &mut self.triangles;
        triangles.size = size;
        swap(&mut triangles.slot_of_row, &mut pivots.slot_of_row);
        swap(&mut triangles.row_of_slot, &mut pivots.row_of_slot);
        swap(&mut triangles.slot_of_place, &mut pivots.slot_of_place);
        swap(&mut triangles.place_of_slot, &mut pivots.place_of_slot);
        triangles.lay_out(matrix, basic, &self.workspace, singleton_count);
        triangles.add_rows_and_bits();
        let nonzeros = triangles.lower_columns.nonzeros() + triangles.upper_columns.nonzeros();
        self.fit_slots();
        self.build_work = self.workspace.pivots.work + (20 * size + 6 * nonzeros) as u64;
        self.work += self.build_work + std::mem::take(&mut self.update_work);
        Ok(())
    }
}

fn bits_where(bits: &mut Vec<u64>, slots: usize, holds: impl Fn(usize) -> bool) {
    let word_from = |first: usize| {
        (first..slots.min(first + 64)).rev().fold(0, |word, slot| word << 1 | u64::from(holds(slot)))
    };
    bits.clear();
    bits.extend((0..slots).step_by(64).map(word_from));
}

impl Triangles {
    fn add_rows_and_bits(&mut self) {
        self.lower_rows.transpose_from(&self.lower_columns, self.size);
        self.upper_rows.transpose_from(&self.upper_columns);
        let has_entries = |lines: &Lines, slot: usize| lines.starts[slot] < lines.starts[slot + 1];
        bits_where(&mut self.live, self.size, |_| true);
        bits_where(&mut self.in_lower_columns, self.size, |slot| has_entries(&self.lower_columns, slot));
        bits_where(&mut self.in_lower_rows, self.size, |slot| has_entries(&self.lower_rows, slot));
        bits_where(&mut self.in_upper_columns, self.size, |slot| has_entries(&self.upper_columns, slot));
        bits_where(&mut self.in_upper_rows, self.size, |slot| self.upper_rows.line(slot).len() > 0);
    }

    fn lay_out(&mut self, matrix: &Lines, basic: &[u32], workspace: &Workspace, singleton_count: usize) {
        let Workspace { pivots, kernel_columns, .. } = workspace;
        self.lower_columns.truncate(0);
        self.upper_columns.truncate(0);
        self.row_operations.truncate(0);
        self.retired.clear();
        self.inverse_diagonal.clear();
        self.inverse_diagonal.extend(pivots.diagonal.iter().map(|pivot| 1.0 / pivot));
        for (slot, &place) in self.place_of_slot.iter().enumerate() {
            let inverse = self.inverse_diagonal[slot];
            // Singleton pivots change no other entry, so their rows and columns are the basis's own.
            for (row, value) in matrix.line(basic[place as usize] as usize).iter() {
                let other = self.slot_of_row[row] as usize;
                if other < slot.min(singleton_count) {
                    self.upper_columns.push(other, value * inverse);
                } else if other > slot && slot < singleton_count {
                    self.lower_columns.push(other, value * inverse);
                }
            }
            if let Some(step) = slot.checked_sub(singleton_count) {
                for (earlier, value) in kernel_columns.line(place as usize).iter() {
                    self.upper_columns.push(singleton_count + earlier, value * inverse);
                }
                for (row, multiplier) in pivots.multipliers.line(step).iter() {
                    self.lower_columns.push(self.slot_of_row[row] as usize, multiplier);
                }
            }
            self.lower_columns.end_line();
            self.upper_columns.end_line();
        }
    }
}
