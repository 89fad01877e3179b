//! A fresh factorisation: finds the pivots, then lays out both factors by slot.

use std::mem::swap;

use super::markowitz::Markowitz;
use super::pivots::Pivots;
use super::singletons::Singletons;
use super::{Deficiency, FIRST_THRESHOLD, Factor};
use crate::sparse::{Lines, refill};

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
        self.size = size;
        swap(&mut self.slot_of_row, &mut pivots.slot_of_row);
        swap(&mut self.row_of_slot, &mut pivots.row_of_slot);
        swap(&mut self.slot_of_place, &mut pivots.slot_of_place);
        swap(&mut self.place_of_slot, &mut pivots.place_of_slot);
        self.lay_out(matrix, basic, singleton_count);
        self.lower_rows.transpose_from(&self.lower_columns, size);
        self.upper_rows.transpose_from(&self.upper_columns);
        self.row_operations.truncate(0);
        self.retired.clear();
        self.sweep.resize(size);
        let nonzeros = self.lower_columns.nonzeros() + self.upper_columns.nonzeros();
        self.build_work = self.workspace.pivots.work + (20 * size + 6 * nonzeros) as u64;
        self.work += self.build_work;
        self.update_work = 0;
        Ok(())
    }

    fn lay_out(&mut self, matrix: &Lines, basic: &[u32], singleton_count: usize) {
        let Workspace { pivots, kernel_columns, .. } = &self.workspace;
        self.lower_columns.truncate(0);
        self.upper_columns.truncate(0);
        self.inverse_diagonal.clear();
        self.inverse_diagonal.extend(pivots.diagonal.iter().map(|pivot| 1.0 / pivot));
        refill(&mut self.lower_occupied, self.size.div_ceil(64), 0);
        for (slot, &place) in self.place_of_slot.iter().enumerate() {
            // Singleton pivots change no other entry, so their rows and columns are the basis's own.
            for (row, value) in matrix.line(basic[place as usize] as usize).iter() {
                let other = self.slot_of_row[row] as usize;
                if other < slot.min(singleton_count) {
                    self.upper_columns.push(other, value);
                } else if other > slot && slot < singleton_count {
                    self.lower_columns.push(other, value * self.inverse_diagonal[slot]);
                }
            }
            if let Some(step) = slot.checked_sub(singleton_count) {
                for (earlier, value) in kernel_columns.line(place as usize).iter() {
                    self.upper_columns.push(singleton_count + earlier, value);
                }
                for (row, multiplier) in pivots.multipliers.line(step).iter() {
                    self.lower_columns.push(self.slot_of_row[row] as usize, multiplier);
                }
            }
            let is_occupied = self.lower_columns.nonzeros() > self.lower_columns.starts[slot];
            self.lower_occupied[slot / 64] |= u64::from(is_occupied) << (slot % 64);
            self.lower_columns.end_line();
            self.upper_columns.end_line();
        }
    }
}
