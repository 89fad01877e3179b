//! FTRAN and BTRAN.

use std::mem::take;

use super::{Factor, NOISE};
use crate::sparse::SparseVector;

impl Factor {
    /// Replaces `vector`, by row, with `B⁻¹ vector`, by place.
    pub(crate) fn ftran(&mut self, vector: &mut SparseVector) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// [`ftran`](Self::ftran) for the column that the next update brings in.
    pub(crate) fn ftran_entering(&mut self, vector: &mut SparseVector) {
        self.solve_lower(vector);
        self.spike.clear();
        self.sweep.ascend(
            |_| u64::MAX,
            |_, slot, value| {
                if value.abs() > NOISE {
                    self.spike.push((slot as u32, value));
                }
            },
        );
        self.solve_upper(vector);
    }

    /// Replaces `vector`, by place, with `B⁻ᵀ vector`, by row.
    pub(crate) fn btran(&mut self, vector: &mut SparseVector) {
        for place in vector.indices.drain(..) {
            self.sweep
                .add(self.slot_of_place[place as usize] as usize, take(&mut vector.values[place as usize]));
        }
        self.solve_upper_transposed();
        self.solve_lower_transposed(vector);
    }

    /// Sets `vector` to row `place` of the inverse, which the next update needs if that place leaves.
    pub(crate) fn btran_leaving(&mut self, place: usize, vector: &mut SparseVector) {
        vector.clear();
        vector.add(place, 1.0);
        self.btran(vector);
    }

    fn solve_lower(&mut self, vector: &mut SparseVector) {
        let Self { sweep, lower_columns, lower_occupied, .. } = self;
        for row in vector.indices.drain(..) {
            sweep.add(self.slot_of_row[row as usize] as usize, take(&mut vector.values[row as usize]));
        }
        sweep.ascend(
            |word| lower_occupied.get(word).copied().unwrap_or(0),
            |sweep, slot, value| {
                if value.abs() > NOISE {
                    sweep.add_line(lower_columns.line(slot), -value);
                }
            },
        );
        for (update, &(retired, _)) in self.retired.iter().enumerate() {
            let value = take(&mut sweep.values[retired as usize])
                + self.row_operations.line(update).dot(&sweep.values);
            if value.abs() > NOISE {
                sweep.add(self.size + update, value);
            }
        }
        let work = (self.row_operations.nonzeros() + 4 * self.retired.len()) as u64;
        self.update_work += work;
        self.work += work;
    }

    fn solve_upper(&mut self, vector: &mut SparseVector) {
        let Self { sweep, upper_columns, inverse_diagonal, place_of_slot, size, .. } = self;
        let mut spike_work = 0;
        self.work += sweep.drain(|sweep, slot, value| {
            let value = value * inverse_diagonal[slot];
            if value.abs() > NOISE {
                let column = upper_columns.line(slot);
                vector.values[place_of_slot[slot] as usize] = value;
                vector.indices.push(place_of_slot[slot]);
                spike_work += if slot >= *size { column.len() } else { 0 };
                sweep.add_line(column, -value);
            }
        });
        self.update_work += spike_work as u64;
    }

    fn solve_upper_transposed(&mut self) {
        let Self { sweep, upper_rows, inverse_diagonal, partial_row, .. } = self;
        partial_row.clear();
        sweep.ascend(
            |_| u64::MAX,
            |sweep, slot, value| {
                let value = value * inverse_diagonal[slot];
                sweep.values[slot] = 0.0;
                if value.abs() > NOISE {
                    sweep.values[slot] = value;
                    partial_row.push((slot as u32, value));
                    sweep.add_line(upper_rows.line(slot), -value);
                }
            },
        );
    }

    fn solve_lower_transposed(&mut self, vector: &mut SparseVector) {
        let Self { sweep, lower_rows, row_of_slot, .. } = self;
        let before = sweep.products;
        for (update, &(retired, _)) in self.retired.iter().enumerate().rev() {
            let value = take(&mut sweep.values[self.size + update]);
            if value.abs() > NOISE {
                sweep.add(retired as usize, value);
                sweep.add_line(self.row_operations.line(update), value);
            }
        }
        self.update_work += (sweep.products - before + self.retired.len()) as u64;
        self.work += sweep.drain(|sweep, slot, value| {
            if value.abs() > NOISE {
                vector.values[row_of_slot[slot] as usize] = value;
                vector.indices.push(row_of_slot[slot]);
                sweep.add_line(lower_rows.line(slot), -value);
            }
        });
    }
}
