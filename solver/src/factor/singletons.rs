//! The triangular part of a basis: pivots that need no arithmetic.

use super::SMALLEST_PIVOT;
use super::pivots::Pivots;
use crate::sparse::Lines;

#[derive(Debug, Default)]
pub(super) struct Singletons {
    /// By place, the entries in rows that no unit column covers.
    pub(super) columns: Lines,
    rows: Lines,
    counts: Vec<u32>,
    queue: Vec<u32>,
}

impl Singletons {
    pub(super) fn eliminate(&mut self, matrix: &Lines, basic: &[u32], pivots: &mut Pivots) {
        for (place, &variable) in basic.iter().enumerate() {
            let column = matrix.line(variable as usize);
            if let (&[row], &[value]) = (column.indices, column.values)
                && pivots.row_is_open(row as usize)
                && value.abs() > SMALLEST_PIVOT
            {
                pivots.record(row as usize, place, value);
            }
        }
        self.columns.truncate(0);
        for (place, &variable) in basic.iter().enumerate() {
            if pivots.place_is_open(place) {
                let column = matrix.line(variable as usize);
                pivots.work += 2 * column.len() as u64;
                for (row, value) in column.iter().filter(|&(row, _)| pivots.row_is_open(row)) {
                    self.columns.push(row, value);
                }
            }
            self.columns.end_line();
        }
        self.rows.transpose_from(&self.columns, pivots.slot_of_row.len());
        pivots.work += 6 * self.columns.nonzeros() as u64;
        // Taking a row singleton makes no new column singleton, so one round of each is enough.
        self.pivot_on_singletons::<true>(pivots);
        self.pivot_on_singletons::<false>(pivots);
    }

    /// Pivots on lines with one open entry for as long as there are any.
    fn pivot_on_singletons<const BY_COLUMN: bool>(&mut self, pivots: &mut Pivots) {
        let (lines, crossing) =
            if BY_COLUMN { (&self.columns, &self.rows) } else { (&self.rows, &self.columns) };
        let is_open = |pivots: &Pivots, other| {
            if BY_COLUMN { pivots.row_is_open(other) } else { pivots.place_is_open(other) }
        };
        self.counts.clear();
        self.queue.clear();
        for line in 0..lines.count() {
            let count = match BY_COLUMN {
                true => lines.line(line).len(),
                false if pivots.row_is_open(line) => {
                    lines.line(line).iter().filter(|&(place, _)| pivots.place_is_open(place)).count()
                }
                false => 0,
            };
            self.counts.push(count as u32);
            if count == 1 {
                self.queue.push(line as u32);
            }
        }
        while let Some(line) = self.queue.pop() {
            let line = line as usize;
            let entry = lines.line(line).iter().find(|&(other, _)| is_open(pivots, other));
            let Some((other, value)) = entry.filter(|(_, value)| value.abs() > SMALLEST_PIVOT) else {
                continue;
            };
            let (row, place) = if BY_COLUMN { (other, line) } else { (line, other) };
            pivots.record(row, place, value);
            for &neighbour in crossing.line(other).indices {
                let count = &mut self.counts[neighbour as usize];
                *count = count.saturating_sub(1);
                if *count == 1 {
                    self.queue.push(neighbour);
                }
            }
        }
    }
}
