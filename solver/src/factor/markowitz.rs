//! Sparse elimination of what the singletons leave, by Markowitz's rule with a threshold.

use super::buckets::Buckets;
use super::pivots::Pivots;
use super::{NOISE, dense};
use crate::sparse::{Lines, refill};

/// The search ends after this many rows and columns, once it has a pivot.
const LINES_SEARCHED: usize = 4;
/// Dense elimination takes over at this density, unless fewer rows than this are left.
const DENSE_SHARE: f64 = 0.35;
const FEWEST_DENSE_ROWS: usize = 24;

#[derive(Debug, Default)]
pub(super) struct Markowitz {
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    /// The size of each column's largest entry.
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// By row: its multiplier in the present step, or 0.
    multiplier: Vec<f64>,
    /// By row: the last column update that met it.
    met: Vec<u64>,
    column_updates: u64,
    nonzeros: usize,
    skips_rows: bool,
}

impl Markowitz {
    /// One that seeks pivots by column only. Where many rows will get no pivot, each search would try them all again.
    pub(super) fn by_columns() -> Self {
        Self { skips_rows: true, ..Self::default() }
    }

    /// Files a column by its length, or out of the search's way while it has no pivot to offer.
    fn file_column(&mut self, place: usize, smallest: f64) {
        let count = if self.largest[place] > smallest { self.columns[place].len() } else { 0 };
        self.column_buckets.insert(place, count);
    }

    pub(super) fn eliminate(&mut self, columns: &Lines, threshold: f64, pivots: &mut Pivots) {
        let (row_count, place_count) = (pivots.slot_of_row.len(), pivots.slot_of_place.len());
        if pivots.count() == row_count.min(place_count) {
            return;
        }
        let longest = row_count.max(place_count) - pivots.count();
        self.load(columns, pivots, longest);
        loop {
            let (rows_left, places_left) = (row_count - pivots.count(), place_count - pivots.count());
            if rows_left >= FEWEST_DENSE_ROWS
                && self.nonzeros as f64 > DENSE_SHARE * (rows_left * places_left) as f64
                && 4 * places_left >= rows_left
            {
                return dense::eliminate(&self.columns, pivots);
            }
            let Some((row, place)) = self.search(threshold, rows_left.max(places_left), pivots) else {
                return;
            };
            self.pivot(row, place, pivots);
        }
    }

    fn load(&mut self, columns: &Lines, pivots: &Pivots, longest: usize) {
        let (row_count, place_count) = (pivots.slot_of_row.len(), pivots.slot_of_place.len());
        self.rows.resize_with(row_count.max(self.rows.len()), Vec::new);
        self.columns.resize_with(place_count.max(self.columns.len()), Vec::new);
        self.largest.resize(place_count, 0.0);
        self.met.resize(row_count, 0);
        refill(&mut self.multiplier, row_count, 0.0);
        self.column_buckets.reset(place_count, longest);
        self.row_buckets.reset(row_count, longest);
        self.nonzeros = 0;
        pivots.open_rows().for_each(|row| self.rows[row].clear());
        for place in pivots.open_places() {
            let column = &mut self.columns[place];
            column.clear();
            self.largest[place] = 0.0;
            for (row, value) in columns.line(place).iter().filter(|&(row, _)| pivots.row_is_open(row)) {
                column.push((row as u32, value));
                self.rows[row].push(place as u32);
                self.largest[place] = self.largest[place].max(value.abs());
            }
            self.nonzeros += column.len();
            self.file_column(place, pivots.smallest);
        }
        pivots.open_rows().for_each(|row| self.row_buckets.insert(row, self.rows[row].len()));
    }

    /// The stable entry that makes the least fill, among the shortest lines.
    fn search(&self, threshold: f64, longest: usize, pivots: &mut Pivots) -> Option<(usize, usize)> {
        let (smallest, work) = (pivots.smallest, &mut pivots.work);
        let (mut best, mut least_fill, mut best_share, mut searched) = (None, usize::MAX, 0.0, 0);

        let mut consider = |row: usize, place: usize, fill: usize, value: f64, least_fill: &mut usize| {
            let share = value.abs() / self.largest[place];
            if share >= threshold && value.abs() > smallest && (fill < *least_fill || share > best_share) {
                (best, *least_fill, best_share) = (Some((row, place)), fill, share);
            }
        };
        'counts: for count in 1..=longest {
            let mut ends_search = |least_fill: usize| {
                searched += 1;
                *work += 8 * count as u64;
                least_fill <= (count - 1).pow(2) || (least_fill < usize::MAX && searched >= LINES_SEARCHED)
            };
            for place in self.column_buckets.with_count(count) {
                for &(row, value) in &self.columns[place] {
                    let fill = (count - 1) * (self.rows[row as usize].len() - 1);
                    if fill <= least_fill {
                        consider(row as usize, place, fill, value, &mut least_fill);
                    }
                }
                if ends_search(least_fill) {
                    break 'counts;
                }
            }
            for row in self.row_buckets.with_count(count).take_while(|_| !self.skips_rows) {
                for &place in &self.rows[row] {
                    let column = &self.columns[place as usize];
                    let fill = (count - 1) * (column.len() - 1);
                    if fill < least_fill
                        && let Some(&(_, value)) = column.iter().find(|entry| entry.0 as usize == row)
                    {
                        consider(row, place as usize, fill, value, &mut least_fill);
                    }
                }
                if ends_search(least_fill) {
                    break 'counts;
                }
            }
        }
        best
    }

    fn pivot(&mut self, row: usize, place: usize, pivots: &mut Pivots) {
        let mut pivot_column = std::mem::take(&mut self.columns[place]);
        let pivot_row = std::mem::take(&mut self.rows[row]);
        self.nonzeros -= pivot_column.len() + pivot_row.len() - 1;
        self.column_buckets.remove(place);
        self.row_buckets.remove(row);
        let pivot = take_entry(&mut pivot_column, row);
        pivots.record(row, place, pivot);
        for (other, value) in &mut pivot_column {
            let other = *other as usize;
            *value /= pivot;
            self.multiplier[other] = *value;
            pivots.multipliers.push(other, *value);
            pivots.work += 10 + self.rows[other].len() as u64 / 2;
            self.row_buckets.remove(other);
            remove_place(&mut self.rows[other], place);
        }
        for other in pivot_row.iter().map(|&other| other as usize).filter(|&other| other != place) {
            let value = take_entry(&mut self.columns[other], row);
            pivots.pivot_rows.push(other, value);
            pivots.work += 10 + 2 * (self.columns[other].len() + pivot_column.len()) as u64;
            self.subtract(other, value, &pivot_column);
            self.column_buckets.remove(other);
            self.file_column(other, pivots.smallest);
        }
        for &(other, _) in &pivot_column {
            self.multiplier[other as usize] = 0.0;
            self.row_buckets.insert(other as usize, self.rows[other as usize].len());
        }
        pivots.multipliers.end_line();
        pivots.pivot_rows.end_line();
        (self.columns[place], self.rows[row]) = (pivot_column, pivot_row);
    }

    /// Takes `factor` times the multipliers from a column.
    fn subtract(&mut self, place: usize, factor: f64, multipliers: &[(u32, f64)]) {
        let column = &mut self.columns[place];
        self.nonzeros -= column.len();
        self.column_updates += 1;
        let (mut largest, mut cancelled) = (0.0, false);
        for (row, value) in column.iter_mut() {
            *value -= factor * self.multiplier[*row as usize];
            self.met[*row as usize] = self.column_updates;
            largest = if value.abs() > largest { value.abs() } else { largest };
            cancelled |= value.abs() <= NOISE;
        }
        if cancelled {
            column.retain(|&(row, value)| {
                // Only rows of the pivot column are out of their buckets, and so may change length.
                let stays = value.abs() > NOISE || self.multiplier[row as usize] == 0.0;
                if !stays {
                    remove_place(&mut self.rows[row as usize], place);
                }
                stays
            });
        }
        for &(row, multiplier) in multipliers {
            let fill = -factor * multiplier;
            if self.met[row as usize] != self.column_updates && fill.abs() > NOISE {
                column.push((row, fill));
                self.rows[row as usize].push(place as u32);
                largest = if fill.abs() > largest { fill.abs() } else { largest };
            }
        }
        self.largest[place] = largest;
        self.nonzeros += column.len();
    }
}

fn take_entry(column: &mut Vec<(u32, f64)>, row: usize) -> f64 {
    column.iter().position(|entry| entry.0 as usize == row).map_or(0.0, |at| column.swap_remove(at).1)
}

fn remove_place(row: &mut Vec<u32>, place: usize) {
    if let Some(at) = row.iter().position(|&other| other as usize == place) {
        row.swap_remove(at);
    }
}
