//! Elimination of the last, dense part of a basis, with partial pivoting.

use nalgebra::DMatrix;

use super::pivots::Pivots;
use super::{NOISE, SMALLEST_PIVOT};

/// Left-looking LU factors, which take one column at a time and refuse a column that depends on the others.
///
/// The arithmetic is nalgebra's. Its own `LU` cannot take this loop's place: it pivots on anything but an exact 0,
/// so it does not tell which columns of a singular basis must go. The two are equally fast (`dense-lu` in
/// `benches/kernels.rs`).
#[derive(Debug)]
pub struct DenseLu {
    /// In the first `rank` columns, U on and above the diagonal, and L's multipliers below it.
    factors: DMatrix<f64>,
    rank: usize,
    /// The row at each line of `factors`, and the reverse.
    row_of_line: Vec<usize>,
    line_of_row: Vec<usize>,
    smallest_pivot: f64,
    work: u64,
}

impl DenseLu {
    /// Factors with no column yet, over these rows of a matrix with `row_count` rows.
    pub fn new(rows: Vec<usize>, row_count: usize) -> Self {
        let mut line_of_row = vec![0; row_count];
        rows.iter().enumerate().for_each(|(line, &row)| line_of_row[row] = line);
        let factors = DMatrix::zeros(rows.len(), rows.len());
        Self { factors, rank: 0, row_of_line: rows, line_of_row, smallest_pivot: SMALLEST_PIVOT, work: 0 }
    }

    /// Eliminates a column with all the pivots so far. Returns whether it gives another pivot.
    pub fn push(&mut self, entries: &[(u32, f64)]) -> bool {
        let (step, height) = (self.rank, self.factors.nrows());
        if step == height {
            return false;
        }
        let (done, mut column) = self.factors.columns_range_pair_mut(..step, step);
        entries.iter().for_each(|&(row, value)| column[self.line_of_row[row as usize]] = value);
        let mut products = 0;
        for earlier in 0..step {
            let (factor, below) = (column[earlier], earlier + 1..);
            if factor.abs() > NOISE {
                column.rows_range_mut(below.clone()).axpy(-factor, &done.view_range(below, earlier), 1.0);
                products += height - earlier - 1;
            }
        }
        self.work += products as u64 / 3;
        let size = |line: &usize| column[*line].abs();
        let best = (step..height).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(step);
        let pivot = column[best];
        if pivot.abs() <= self.smallest_pivot {
            column.fill(0.0);
            return false;
        }
        self.factors.columns_range_mut(0..=step).swap_rows(step, best);
        self.factors.view_range_mut(step + 1.., step).apply(|value| *value /= pivot);
        self.row_of_line.swap(step, best);
        for line in [step, best] {
            self.line_of_row[self.row_of_line[line]] = line;
        }
        self.rank += 1;
        true
    }
}

/// Eliminates the open columns, the shortest first, and records the pivots.
pub(super) fn eliminate(columns: &[Vec<(u32, f64)>], pivots: &mut Pivots) {
    let mut places: Vec<usize> = pivots.open_places().collect();
    places.sort_by_key(|&place| columns[place].len());
    let mut lu = DenseLu::new(pivots.open_rows().collect(), pivots.slot_of_row.len());
    lu.smallest_pivot = pivots.smallest;
    places.retain(|&place| lu.push(&columns[place]));
    let DenseLu { factors, row_of_line: rows, work, .. } = lu;
    pivots.work += work;
    for (step, &place) in places.iter().enumerate() {
        pivots.record(rows[step], place, factors[(step, step)]);
        for line in (step + 1..rows.len()).filter(|&line| factors[(line, step)].abs() > NOISE) {
            pivots.multipliers.push(rows[line], factors[(line, step)]);
        }
        for later in (step + 1..places.len()).filter(|&later| factors[(step, later)].abs() > NOISE) {
            pivots.pivot_rows.push(places[later], factors[(step, later)]);
        }
        pivots.multipliers.end_line();
        pivots.pivot_rows.end_line();
    }
}
