//! FTRAN and BTRAN.

use std::mem::take;

use super::work_vectors::WorkVectors;
use super::{Factor, NOISE, Triangles};
use crate::sparse::SparseVector;

/// Stores a value, or 0 for noise, and returns whether it is more than noise.
#[inline(always)]
fn store(target: &mut f64, value: f64) -> bool {
    let is_kept = value.abs() > NOISE;
    *target = std::hint::select_unpredictable(is_kept, value, 0.0);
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
        self.work += vectors.drain(&triangles.live, &mut vector.indices, |slot, [value]| {
            let place = triangles.place_of_slot[slot];
            (place, store(&mut results[place as usize], value * inverses[slot]))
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
        self.work += vectors.drain(&triangles.live, &mut column.indices, |slot, [value, other]| {
            let (place, inverse) = (triangles.place_of_slot[slot], inverses[slot]);
            other_result[place as usize] = other * inverse;
            (place, store(&mut results[place as usize], value * inverse))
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
        let results = vector.values.as_mut_slice();
        let entries = vector.indices.drain(..).map(|place| {
            let slot = triangles.slot_of_place[place as usize] as usize;
            (slot, take(&mut results[place as usize]) * triangles.inverse_diagonal[slot])
        });
        vectors.load(0, entries);
        let partial_row = if is_leaving { &mut self.partial_row } else { &mut self.unused_row };
        self.update_work += triangles.backward(vectors, partial_row);
        self.work += vectors.drain(&triangles.original, &mut vector.indices, |slot, [value]| {
            let row = triangles.row_of_slot[slot];
            (row, store(&mut results[row as usize], value))
        });
    }
}

/// Moves a vector into one of the work vectors.
#[inline]
fn scatter<const N: usize>(
    vectors: &mut WorkVectors<N>,
    lane: usize,
    vector: &mut SparseVector,
    slot_of_row: &[u32],
) {
    let values = vector.values.as_mut_slice();
    let rows = vector.indices.drain(..).map(|row| row as usize);
    vectors.load(lane, rows.map(|row| (slot_of_row[row] as usize, take(&mut values[row]))));
}

impl Triangles {
    /// Applies `U⁻¹ R L⁻¹`. Returns the part of the work that is due to updates.
    fn forward<const N: usize>(
        &self,
        vectors: &mut WorkVectors<N>,
        spike: Option<&mut Vec<(u32, f64)>>,
    ) -> u64 {
        vectors.substitute::<true>(&self.lower_columns);
        let operation_work = if vectors.is_dense() {
            vectors.substitute_by_rows(&self.operation_rows, self.size..self.place_of_slot.len())
        } else {
            vectors.substitute::<true>(&self.operation_columns)
        };
        if let Some(spike) = spike {
            vectors.copy_first(&self.live, spike);
        }
        self.share_of_updates(vectors.substitute::<false>(&self.upper_columns)) + operation_work as u64
    }

    /// Applies `L⁻ᵀ Rᵀ U⁻ᵀ`. Returns the part of the work that is due to updates.
    fn backward(&self, vectors: &mut WorkVectors<1>, partial_row: &mut Vec<(u32, f64)>) -> u64 {
        let work = vectors.substitute::<true>(&self.upper_rows);
        // This also wipes what stale entries of U have put in the retired slots.
        vectors.copy_first(&self.live, partial_row);
        let operation_work = vectors.substitute::<false>(&self.operation_rows);
        vectors.substitute::<false>(&self.lower_rows);
        self.share_of_updates(work) + operation_work as u64
    }

    fn share_of_updates(&self, work_in_upper: usize) -> u64 {
        let (fresh, all) = (self.fresh_upper_nonzeros, self.upper_columns.nonzeros());
        (work_in_upper as f64 * (all - fresh) as f64 / (all + 1) as f64) as u64
    }
}
