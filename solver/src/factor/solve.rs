//! FTRAN and BTRAN.

use std::array::from_fn;
use std::mem::{replace, take};

use super::work_vectors::{Order, WorkVectors, exceeds_noise};
use super::{Factor, NOISE, Triangles};
use crate::sparse::SparseVector;

/// Stores a value, or 0 for noise, and returns whether it is more than noise.
#[inline(always)]
fn store(target: &mut f64, value: f64) -> bool {
    let is_kept = value.abs() > NOISE;
    *target = f64::from_bits(value.to_bits() & u64::from(is_kept).wrapping_neg());
    is_kept
}

impl Factor {
    /// Replaces `vector`, by row, with `B⁻¹ vector`, by place.
    pub(crate) fn ftran(&mut self, vector: &mut SparseVector) {
        self.ftran_single(vector, false);
    }

    /// [`ftran`](Self::ftran) for the column that the next update brings in.
    pub(crate) fn ftran_entering(&mut self, vector: &mut SparseVector) {
        self.ftran_single(vector, true);
    }

    fn ftran_single(&mut self, vector: &mut SparseVector, is_entering: bool) {
        let Self { triangles, single: vectors, .. } = self;
        scatter(vectors, 0, vector, &triangles.slot_of_row);
        self.update_work += triangles.forward(vectors, is_entering.then_some(&mut self.spike));
        let (inverses, results) = (triangles.inverse_diagonal.as_slice(), vector.values.as_mut_slice());
        self.work += vectors.drain(triangles.places(), &mut vector.indices, |slot, place, [value]| {
            store(&mut results[place], value * inverses[slot])
        });
    }

    /// Solves for the entering column and for `other` in one pass, at little more than the cost of one.
    /// `other` is used up, and `other_result` is right at the column's nonzeros only.
    pub(crate) fn ftran_entering_with(
        &mut self,
        column: &mut SparseVector,
        other: &mut SparseVector,
        other_result: &mut [f64],
    ) {
        let Self { triangles, double: vectors, .. } = self;
        scatter(vectors, 0, column, &triangles.slot_of_row);
        scatter(vectors, 1, other, &triangles.slot_of_row);
        self.update_work += triangles.forward(vectors, Some(&mut self.spike));
        let (inverses, results) = (triangles.inverse_diagonal.as_slice(), column.values.as_mut_slice());
        self.work += vectors.drain(triangles.places(), &mut column.indices, |slot, place, [value, other]| {
            other_result[place] = other * inverses[slot];
            store(&mut results[place], value * inverses[slot])
        });
    }

    /// Replaces `vector`, by place, with `B⁻ᵀ vector`, by row.
    pub(crate) fn btran(&mut self, vector: &mut SparseVector) {
        self.btran_single(vector, false);
    }

    /// Sets `vector` to row `place` of the inverse, which the next update needs if that place leaves.
    pub(crate) fn btran_leaving(&mut self, place: usize, vector: &mut SparseVector) {
        vector.clear();
        vector.add(place, 1.0);
        self.btran_single(vector, true);
    }

    fn btran_single(&mut self, vector: &mut SparseVector, is_leaving: bool) {
        let Self { triangles, single: vectors, .. } = self;
        for place in vector.indices.drain(..) {
            let slot = triangles.slot_of_place[place as usize] as usize;
            vectors.mark(slot)[0] +=
                take(&mut vector.values[place as usize]) * triangles.inverse_diagonal[slot];
        }
        self.update_work += triangles.backward(vectors, is_leaving.then_some(&mut self.partial_row));
        let (rows, results) = (triangles.rows(), vector.values.as_mut_slice());
        self.work +=
            vectors.drain(rows, &mut vector.indices, |_, row, [value]| store(&mut results[row], value));
    }
}

/// Moves a vector into one of the work vectors.
fn scatter<const N: usize>(
    vectors: &mut WorkVectors<N>,
    lane: usize,
    vector: &mut SparseVector,
    slot_of_row: &[u32],
) {
    let values = vector.values.as_mut_slice();
    vectors.is_dense |= 4 * vector.indices.len() > values.len();
    if vectors.is_dense {
        let slots = vectors.values.as_mut_slice();
        vector.indices.iter().for_each(|&row| {
            slots[slot_of_row[row as usize] as usize][lane] += take(&mut values[row as usize])
        });
    } else {
        vector.indices.iter().for_each(|&row| {
            vectors.mark(slot_of_row[row as usize] as usize)[lane] += take(&mut values[row as usize])
        });
    }
    vector.indices.clear();
}

impl Triangles {
    fn places(&self) -> Order<'_> {
        Order { slot_of_index: &self.slot_of_place, index_of_slot: &self.place_of_slot }
    }

    fn rows(&self) -> Order<'_> {
        Order { slot_of_index: &self.slot_of_row, index_of_slot: &self.row_of_slot }
    }

    /// Applies `U⁻¹ R L⁻¹`. Returns the part of the work that is due to updates.
    fn forward<const N: usize>(
        &self,
        vectors: &mut WorkVectors<N>,
        spike: Option<&mut Vec<(u32, f64)>>,
    ) -> u64 {
        vectors.substitute::<true>(&self.in_lower_columns, |slot| self.lower_columns.line(slot));
        for (update, &retired) in self.retired.iter().enumerate() {
            let (own, others) = (
                replace(&mut vectors.values[retired as usize], [0.0; N]),
                vectors.dot(self.row_operations.line(update)),
            );
            let value = from_fn(|lane| own[lane] + others[lane]);
            if exceeds_noise(value) {
                *vectors.mark(self.size + update) = value;
            }
        }
        if let Some(spike) = spike {
            vectors.copy_first(&self.live, spike);
        }
        let work = vectors.substitute::<false>(&self.in_upper_columns, |slot| self.upper_columns.line(slot));
        self.share_of_updates(work) + (self.row_operations.nonzeros() + 4 * self.retired.len()) as u64
    }

    /// Applies `L⁻ᵀ Rᵀ U⁻ᵀ`. Returns the part of the work that is due to updates.
    fn backward(&self, vectors: &mut WorkVectors<1>, partial_row: Option<&mut Vec<(u32, f64)>>) -> u64 {
        let work = vectors.substitute::<true>(&self.in_upper_rows, |slot| self.upper_rows.line(slot));
        if let Some(partial_row) = partial_row {
            vectors.copy_first(&self.live, partial_row);
        }
        let mut operation_work = self.retired.len();
        for (update, &retired) in self.retired.iter().enumerate().rev() {
            let [value] = replace(&mut vectors.values[self.size + update], [0.0]);
            // This also wipes what stale entries of U have put in the retired slot.
            vectors.values[retired as usize] = [0.0];
            if value.abs() > NOISE {
                *vectors.mark(retired as usize) = [value];
                vectors.subtract(self.row_operations.line(update), [-value]);
                operation_work += self.row_operations.line(update).len();
            }
        }
        vectors.substitute::<false>(&self.in_lower_rows, |slot| self.lower_rows.line(slot));
        self.share_of_updates(work) + operation_work as u64
    }

    fn share_of_updates(&self, work_in_upper: usize) -> u64 {
        let (fresh, all) = (self.upper_columns.starts[self.size], self.upper_columns.nonzeros());
        (work_in_upper as f64 * (all - fresh) as f64 / (all + self.size + 1) as f64) as u64
    }
}
