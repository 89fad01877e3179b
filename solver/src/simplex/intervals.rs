//! Runs of consecutive rows, as time-indexed models have them.
//!
//! Where a row is much like the one before, the engine stores their difference: the matrix `D [A I]`. A
//! run then has two entries however long it is, in the factors as in PRICE. BTRAN with `D B` yields the
//! running sums of the true row vector, so a run is priced by two lookups. Slacks and edge weights stay
//! those of the model as given, so the method takes the same pivots as without.

use super::problem::{Run, RunColumns};
use crate::sparse::{Line, Lines, SparseVector};

/// A row is differenced if that leaves at most this share of its entries.
const ROW_SHARE: f64 = 0.6;
/// Running sums are denser than what they sum, which only pays if this share of all entries goes.
const LEAST_SAVING: f64 = 0.3;

/// Which rows are stored as their difference from the row before. A chain is a stretch of such rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Chains {
    /// By row, with one more at the end that is never set.
    is_chained: Vec<bool>,
    is_used: bool,
}

impl Chains {
    pub(super) fn none(rows: usize) -> Self {
        Self { is_chained: vec![false; rows + 1], is_used: false }
    }

    pub(super) fn find(matrix: &RunColumns, rows: usize) -> Self {
        // By row: how many more entries it has than the row before, and in how many columns they differ.
        let (mut growth, mut changes) = (vec![0_i64; rows + 1], vec![0_i64; rows + 1]);
        for column in 0..matrix.count() {
            let mut last_end = u32::MAX;
            for &Run { first, end, .. } in matrix.column(column) {
                growth[first as usize] += 1;
                growth[end as usize] -= 1;
                changes[first as usize] += i64::from(first != last_end);
                changes[end as usize] += 1;
                last_end = end;
            }
        }
        let mut chains = Self::none(rows);
        let (mut entries, mut total, mut saved) = (0, 0, 0);
        for row in 0..rows {
            entries += growth[row];
            total += entries;
            // The slack of the row before adds an entry.
            let left = changes[row] + 1;
            chains.is_chained[row] = row > 0 && left as f64 <= ROW_SHARE * entries as f64;
            saved += if chains.is_chained[row] { entries - left } else { 0 };
        }
        chains.is_used = saved as f64 > LEAST_SAVING * total as f64;
        if chains.is_used { chains } else { Self::none(rows) }
    }

    pub(super) fn is_used(&self) -> bool {
        self.is_used
    }

    pub(super) fn is_chained(&self, row: usize) -> bool {
        self.is_chained[row]
    }

    pub(super) fn add_rows(&mut self, count: usize) {
        self.is_chained.extend(std::iter::repeat_n(false, count));
    }

    pub(super) fn retain_rows(&mut self, kept: &[bool]) {
        let (mut unbroken, mut count) = (true, 0);
        for (row, &is_kept) in kept.iter().enumerate() {
            unbroken &= self.is_chained[row];
            if is_kept {
                self.is_chained[count] = unbroken;
                (unbroken, count) = (true, count + 1);
            }
        }
        self.is_chained.truncate(count);
        self.is_chained.push(false);
    }

    /// Writes the columns of `D [A I]`.
    pub(super) fn difference(&self, matrix: &RunColumns, columns: &mut Lines) {
        let rows = self.is_chained.len() - 1;
        let mut next_unchained = vec![rows; rows + 1];
        for row in (0..rows).rev() {
            next_unchained[row] = if self.is_chained[row + 1] { next_unchained[row + 1] } else { row + 1 };
        }
        let mut write = |runs: &[Run]| {
            let mut carried = 0.0;
            for (at, &Run { first, end, value }) in runs.iter().enumerate() {
                columns.push(first as usize, value - std::mem::take(&mut carried));
                let mut row = next_unchained[first as usize];
                while row < end as usize {
                    columns.push(row, value);
                    row = next_unchained[row];
                }
                match runs.get(at + 1) {
                    _ if !self.is_chained[end as usize] => {}
                    Some(next) if next.first == end => carried = value,
                    _ => columns.push(end as usize, -value),
                }
            }
            columns.end_line();
        };
        (0..matrix.count()).for_each(|column| write(matrix.column(column)));
        (0..rows as u32).for_each(|row| write(&[Run { first: row, end: row + 1, value: 1.0 }]));
    }

    /// Appends the column that a differenced one stands for.
    pub(super) fn expand(&self, column: Line<'_>, columns: &mut Lines) {
        let mut entries = column.iter().peekable();
        while let Some((mut row, mut value)) = entries.next() {
            while value != 0.0 {
                columns.push(row, value);
                row += 1;
                if !self.is_chained[row] {
                    break;
                }
                value += entries.next_if(|entry| entry.0 == row).map_or(0.0, |entry| entry.1);
            }
        }
        columns.end_line();
    }

    /// Calls `visit` with each nonzero of the true row vector `Dᵀ sums`.
    #[inline]
    pub(super) fn for_each_multiplier(&self, sums: &SparseVector, mut visit: impl FnMut(usize, f64)) {
        if !self.is_used {
            return sums.iter().for_each(|(row, value)| visit(row, value));
        }
        for (row, sum) in sums.iter() {
            let value = if self.is_chained[row + 1] { sum - sums.values[row + 1] } else { sum };
            if value.abs() > CANCELLED * sum.abs() {
                visit(row, value);
            }
            if self.is_chained[row] && sums.values[row - 1] == 0.0 {
                visit(row - 1, -sum);
            }
        }
    }

    /// Sets `image` to `D Dᵀ sums`, the true row vector as FTRAN takes it, and returns its squared norm.
    pub(super) fn as_column(&self, sums: &SparseVector, image: &mut SparseVector) -> f64 {
        let mut norm = 0.0;
        image.clear();
        if !self.is_used {
            let values = image.values.as_mut_slice();
            for (row, value) in sums.iter() {
                norm += value * value;
                values[row] = value;
            }
            image.indices.extend_from_slice(&sums.indices);
            return norm;
        }
        self.for_each_multiplier(sums, |row, value| {
            norm += value * value;
            image.add(row, value);
            if self.is_chained[row + 1] {
                image.add(row + 1, -value);
            }
        });
        norm
    }
}

/// Running sums that agree to this share are equal but for rounding.
const CANCELLED: f64 = 1e-14;
