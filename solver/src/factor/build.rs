//! A fresh factorisation: finds the pivots, then lays out both factors by slot.

use std::mem::swap;

use super::markowitz::Markowitz;
use super::pivots::Pivots;
use super::singletons::Singletons;
use super::triangle::Triangle;
use super::{Deficiency, FIRST_THRESHOLD, Factor, Triangles};
use crate::sparse::{Lines, refill};

/// Memory that only a factorisation needs, and that a clone therefore does without.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    pivots: Pivots,
    singletons: Singletons,
    markowitz: Markowitz,
    kernel_columns: Lines,
    lower: Vec<(u32, f64)>,
    upper: Vec<(u32, f64)>,
}

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Factor {
    /// Factorises the columns `basic` of a matrix with `size` rows. After an error, there are no factors.
    pub(crate) fn factorise(&mut self, matrix: &Lines, basic: &[u32], size: usize) -> Result<(), Deficiency> {
        let Workspace { pivots, singletons, markowitz, kernel_columns, .. } = &mut self.workspace;
        pivots.reset(size, basic.len());
        singletons.eliminate(matrix, basic, pivots);
        let singleton_count = pivots.count();
        markowitz.eliminate(&singletons.columns, FIRST_THRESHOLD + self.extra_threshold, pivots);
        if pivots.count() < size.max(basic.len()) {
            self.work += pivots.work;
            return Err(pivots.deficiency());
        }
        kernel_columns.transpose_from(&pivots.pivot_rows, size);
        let triangles = &mut self.triangles;
        triangles.size = size;
        swap(&mut triangles.slot_of_row, &mut pivots.slot_of_row);
        swap(&mut triangles.row_of_slot, &mut pivots.row_of_slot);
        swap(&mut triangles.slot_of_place, &mut pivots.slot_of_place);
        swap(&mut triangles.place_of_slot, &mut pivots.place_of_slot);
        triangles.reset();
        triangles.lay_out(matrix, basic, &mut self.workspace, singleton_count);
        let nonzeros = triangles.lower_columns.nonzeros() + triangles.upper_columns.nonzeros();
        self.fit_slots();
        self.build_work = self.workspace.pivots.work + (20 * size + 6 * nonzeros) as u64;
        self.work += self.build_work + std::mem::take(&mut self.update_work);
        Ok(())
    }
}

impl Triangles {
    fn reset(&mut self) {
        let size = self.size;
        for triangle in [
            &mut self.lower_columns,
            &mut self.upper_columns,
            &mut self.operation_rows,
            &mut self.operation_columns,
        ] {
            triangle.reset(size);
        }
        self.retired.clear();
        refill(&mut self.original, size / 64, u64::MAX);
        self.original.push((1 << (size % 64)) - 1);
        self.live.clone_from(&self.original);
    }

    fn lay_out(&mut self, matrix: &Lines, basic: &[u32], workspace: &mut Workspace, singleton_count: usize) {
        let Workspace { pivots, kernel_columns, lower, upper, .. } = workspace;
        self.inverse_diagonal.clear();
        self.inverse_diagonal.extend(pivots.diagonal.iter().map(|pivot| 1.0 / pivot));
        for (slot, &place) in self.place_of_slot.iter().enumerate() {
            let (inverse, column) =
                (self.inverse_diagonal[slot], matrix.line(basic[place as usize] as usize));
            if column.len() == 1 && slot < singleton_count {
                continue;
            }
            // Singleton pivots change no other entry, so their rows and columns are the basis's own.
            let (upper_end, lower_start) =
                if slot < singleton_count { (slot, slot + 1) } else { (singleton_count, usize::MAX) };
            upper.resize(column.len(), (0, 0.0));
            lower.resize(column.len(), (0, 0.0));
            let (mut above, mut below) = (0, 0);
            for (row, value) in column.iter() {
                let other = self.slot_of_row[row] as usize;
                (upper[above], lower[below]) = ((other as u32, value), (other as u32, value));
                above += usize::from(other < upper_end);
                below += usize::from(other >= lower_start);
            }
            upper.truncate(above);
            lower.truncate(below);
            if let Some(step) = slot.checked_sub(singleton_count) {
                let earlier = kernel_columns.line(place as usize).iter();
                upper.extend(earlier.map(|(step, value)| ((singleton_count + step) as u32, value)));
                lower.extend(
                    pivots.multipliers.line(step).iter().map(|(row, value)| (self.slot_of_row[row], value)),
                );
            }
            self.lower_columns.fill(slot, lower, if slot < singleton_count { inverse } else { 1.0 });
            self.upper_columns.fill(slot, upper, inverse);
        }
        self.fresh_upper_nonzeros = self.upper_columns.nonzeros();
        self.lower_rows.transpose_from(&self.lower_columns);
        self.upper_rows.transpose_from(&self.upper_columns);
        [&mut self.lower_columns, &mut self.lower_rows, &mut self.upper_columns, &mut self.upper_rows]
            .into_iter()
            .for_each(Triangle::note_packed);
    }
}
