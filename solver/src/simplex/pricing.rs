//! PRICE: one row of the tableau, from a copy of the matrix by row.

use crate::simd::add_multiple;
use crate::sparse::{Line, Lines, SparseVector, refill};

/// Tableau entries this small are rounding noise.
const NOISE: f64 = 1e-14;

/// A row is kept dense if it takes a product for one variable in so many.
const DENSE_SHARE: usize = 4;

/// The entries of one tableau row for the variables that can move: as a list, or by variable if there are many.
#[derive(Clone, Debug, Default)]
pub(super) struct TableauRow {
    variables: Vec<u32>,
    values: Vec<f64>,
    length: usize,
    /// By variable. All 0 unless the row is dense.
    totals: Vec<f64>,
    is_dense: bool,
}

/// One of the two forms of a tableau row.
#[derive(Clone, Copy)]
pub(super) enum RowEntries<'a> {
    Listed(Line<'a>),
    Dense(&'a [f64]),
}

impl TableauRow {
    #[inline]
    pub(super) fn entries(&self) -> RowEntries<'_> {
        if self.is_dense { RowEntries::Dense(&self.totals) } else { RowEntries::Listed(self.listed()) }
    }

    #[inline]
    fn listed(&self) -> Line<'_> {
        Line { indices: &self.variables[..self.length], values: &self.values[..self.length] }
    }

    /// The row as a list, which a dense one becomes.
    pub(super) fn list(&mut self) -> Line<'_> {
        if std::mem::take(&mut self.is_dense) {
            let (variables, values, mut length) =
                (self.variables.as_mut_slice(), self.values.as_mut_slice(), 0);
            for (variable, total) in self.totals.iter_mut().enumerate() {
                let value = std::mem::take(total);
                (variables[length], values[length]) = (variable as u32, value);
                length += usize::from(value.abs() > NOISE);
            }
            self.length = length;
        }
        self.listed()
    }

    /// `target += factor * self`
    pub(super) fn add_to(&self, target: &mut [f64], factor: f64) {
        match self.entries() {
            RowEntries::Listed(line) => line.add_to(target, factor),
            RowEntries::Dense(totals) => add_multiple(target, factor, totals),
        }
    }

    /// The work of a ratio test and an update with this row.
    pub(super) fn work(&self) -> u64 {
        (if self.is_dense { self.totals.len() / 2 } else { 3 * self.length }) as u64
    }

    pub(super) fn density(&self) -> Option<f64> {
        let count = if self.is_dense {
            self.totals.iter().filter(|total| **total != 0.0).count()
        } else {
            self.length
        };
        Some(count as f64 / self.totals.len().max(1) as f64)
    }
}

/// The matrix by row. Each row has its movable variables first: those neither basic nor fixed.
#[derive(Clone, Debug, Default)]
pub(super) struct RowCopy {
    rows: Lines,
    movable_ends: Vec<usize>,
    is_movable: Vec<bool>,
    /// Where each entry of the columns stands here, and the reverse, so that a swap needs no search.
    place_of_entry: Vec<u32>,
    entry_at_place: Vec<u32>,
    pub(super) work: u64,
}

impl RowCopy {
    pub(super) fn load(&mut self, columns: &Lines, row_count: usize, is_movable: impl Fn(usize) -> bool) {
        let Self { rows, movable_ends, .. } = self;
        refill(&mut rows.starts, row_count + 1, 0);
        columns.indices.iter().for_each(|&row| rows.starts[row as usize + 1] += 1);
        (0..row_count).for_each(|row| rows.starts[row + 1] += rows.starts[row]);
        rows.indices.resize(columns.nonzeros(), 0);
        rows.values.resize(columns.nonzeros(), 0.0);
        self.place_of_entry.resize(columns.nonzeros(), 0);
        self.entry_at_place.resize(columns.nonzeros(), 0);
        self.is_movable.clear();
        self.is_movable.extend((0..columns.count()).map(is_movable));
        movable_ends.clone_from(&rows.starts);
        let mut backs = rows.starts[1..].to_vec();
        for (variable, &is_movable) in self.is_movable.iter().enumerate() {
            for entry in columns.starts[variable]..columns.starts[variable + 1] {
                let row = columns.indices[entry] as usize;
                let place = if is_movable {
                    movable_ends[row] += 1;
                    movable_ends[row] - 1
                } else {
                    backs[row] -= 1;
                    backs[row]
                };
                (rows.indices[place], rows.values[place]) = (variable as u32, columns.values[entry]);
                (self.place_of_entry[entry], self.entry_at_place[place]) = (place as u32, entry as u32);
            }
        }
        self.work += 4 * columns.nonzeros() as u64;
    }

    #[inline]
    pub(super) fn is_movable(&self, variable: usize) -> bool {
        self.is_movable[variable]
    }

    #[inline]
    pub(super) fn set_movable(&mut self, columns: &Lines, variable: usize, is_movable: bool) {
        if self.is_movable[variable] != is_movable {
            self.toggle(columns, variable);
        }
    }

    fn toggle(&mut self, columns: &Lines, variable: usize) {
        self.is_movable[variable] ^= true;
        for entry in columns.starts[variable]..columns.starts[variable + 1] {
            let end = &mut self.movable_ends[columns.indices[entry] as usize];
            let border = if self.is_movable[variable] { *end } else { *end - 1 };
            *end = if self.is_movable[variable] { border + 1 } else { border };
            let place = self.place_of_entry[entry] as usize;
            self.rows.indices.swap(place, border);
            self.rows.values.swap(place, border);
            self.entry_at_place.swap(place, border);
            self.place_of_entry[self.entry_at_place[place] as usize] = place as u32;
            self.place_of_entry[entry] = border as u32;
        }
        self.work += 4 * columns.line(variable).len() as u64;
    }

    /// Sets `result` to `multipliersᵀ [A I]` over the movable variables.
    pub(super) fn price(&mut self, multipliers: &SparseVector, result: &mut TableauRow) {
        let Self { rows, movable_ends, .. } = self;
        if std::mem::take(&mut result.is_dense) {
            result.totals.fill(0.0);
        }
        result.totals.resize(self.is_movable.len(), 0.0);
        let totals = result.totals.as_mut_slice();
        let movable_part = |row: usize| {
            let span = rows.starts[row]..movable_ends[row];
            Line { indices: &rows.indices[span.clone()], values: &rows.values[span] }
        };
        // One spare place lets the loops below write first and count afterwards, without a branch.
        result.variables.resize(totals.len() + 1, 0);
        result.values.resize(totals.len() + 1, 0.0);
        let (variables, values) = (result.variables.as_mut_slice(), result.values.as_mut_slice());
        let products: usize = multipliers
            .indices
            .iter()
            .map(|&row| movable_ends[row as usize] - rows.starts[row as usize])
            .sum();
        let mut length = 0;
        if DENSE_SHARE * products < totals.len() {
            let mut touched = 0;
            for (row, multiplier) in multipliers.iter() {
                for (variable, value) in movable_part(row).iter() {
                    variables[touched] = variable as u32;
                    touched += usize::from(totals[variable] == 0.0);
                    totals[variable] += multiplier * value;
                }
            }
            // A total that passed through 0 is listed twice, and reads as 0 the second time.
            for at in 0..touched {
                let variable = variables[at];
                (variables[length], values[length]) =
                    (variable, std::mem::take(&mut totals[variable as usize]));
                length += usize::from(values[length].abs() > NOISE);
            }
            self.work += (2 * products + touched + multipliers.indices.len()) as u64;
        } else {
            multipliers.iter().for_each(|(row, multiplier)| movable_part(row).add_to(totals, multiplier));
            result.is_dense = true;
            self.work += (products + totals.len() / 8 + 2 * multipliers.indices.len()) as u64;
        }
        result.length = length;
    }
}
