//! Pricing under conflicts and cuts: a depth-first search, guided by a knapsack table that knows of neither.
//!
//! Prices are whole numbers of at most 2³⁶. With n jobs, a pattern counts in equations at most 2n times, and in each
//! of fewer than 100 cuts once. So with 1,000 jobs all sums stay below 2⁴⁸, and are exact.

use super::items::{Items, Pattern};
use crate::search::knapsack::table::Table;

/// What a batch costs.
pub(super) const UNIT: f64 = (1_u64 << 32) as f64;
/// A pattern is worth adding if it is worth more than this. The margin covers the simplex method's tolerance.
pub(super) const MOST_WORTH: f64 = UNIT + 1_024.0;
const LARGEST_DUAL: f64 = 16.0;
const WIDEST_ROW: usize = 2_048;
/// The search for a round's first pattern takes at most this many steps, and that for each further one fewer.
const MOST_STEPS: u64 = 3_000_000;
const FURTHER_STEPS: u64 = 2_000;
/// Each copy of an item is in about this many of a round's patterns at most.
const MOST_USES: i64 = 2;
const WORK_PER_STEP: u64 = 5;

pub(super) fn price_of(dual: f64) -> f64 {
    (dual.clamp(-LARGEST_DUAL, LARGEST_DUAL) * UNIT).round()
}

#[derive(Default)]
pub(super) struct Pricer {
    pub(super) work: u64,
    table: Table,
}

pub(super) struct Priced {
    pub(super) patterns: Vec<Pattern>,
    /// Whether no pattern at all is worth more than [`MOST_WORTH`].
    pub(super) is_proof: bool,
}

impl Pricer {
    /// Finds patterns that leave at most `most_empty`, with different largest items and few others in common.
    pub(super) fn price(
        &mut self,
        items: &Items,
        (capacity, most_empty): (i64, i64),
        row_prices: &[f64],
        is_cut: &[bool],
    ) -> Priced {
        let (mut prices, mut cuts) = (vec![0.0; items.0.len()], vec![Vec::new(); items.0.len()]);
        let mut copies = Vec::new();
        for item in items.left() {
            for &row in items.0[item].rows.iter().filter(|&&row| row_prices[row] != 0.0) {
                if is_cut[row] { cuts[item].push(row) } else { prices[item] += row_prices[row] }
            }
            let (size, count) = (items.0[item].size, items.0[item].count);
            copies.extend(std::iter::repeat_n((size, item), count.min(capacity / size) as usize));
        }
        copies.sort_unstable();
        let pieces = copies.iter().map(|&(size, item)| (size, prices[item]));
        self.table.fill_leaving(most_empty, capacity, WIDEST_ROW, pieces);
        let mut search = Search {
            items,
            table: &self.table,
            copies: &copies,
            prices: &prices,
            cuts: &cuts,
            row_prices,
            most_empty,
            is_odd: vec![false; row_prices.len()],
            bars: vec![0; items.0.len()],
            taken: Pattern::new(),
            best: (MOST_WORTH, None),
            steps: 0,
            last_step: 0,
        };
        let (mut patterns, mut uses) = (Vec::new(), vec![0; items.0.len()]);
        for row in (0..copies.len()).rev().filter(|&row| copies.get(row + 1) != Some(&copies[row])) {
            search.last_step = if patterns.is_empty() { MOST_STEPS } else { search.steps + FURTHER_STEPS };
            search.take(row, capacity, 0.0);
            let Some(mut pattern) = std::mem::replace(&mut search.best, (MOST_WORTH, None)).1 else {
                continue;
            };
            for &item in &pattern {
                uses[item] += 1;
                search.bars[item] += u32::from(uses[item] == MOST_USES * items.0[item].count);
            }
            pattern.sort_unstable();
            patterns.push(pattern);
        }
        self.work += self.table.cell_count() as u64 + WORK_PER_STEP * search.steps;
        Priced { is_proof: patterns.is_empty() && search.steps < MOST_STEPS, patterns }
    }
}

struct Search<'a> {
    items: &'a Items,
    table: &'a Table,
    /// The size and the item of each of the table's rows, by rising size.
    copies: &'a [(i64, usize)],
    /// These two are by item. Its price is without the cuts.
    prices: &'a [f64],
    cuts: &'a [Vec<usize>],
    row_prices: &'a [f64],
    most_empty: i64,
    /// By cut, whether the items taken count in it an odd number of times.
    is_odd: Vec<bool>,
    /// By item, the number of reasons not to take it.
    bars: Vec<u32>,
    taken: Pattern,
    best: (f64, Option<Pattern>),
    steps: u64,
    last_step: u64,
}

impl Search<'_> {
    /// Adds a row's item, which must fit, and tries the ways to go on with earlier rows.
    fn take(&mut self, row: usize, room: i64, worth: f64) {
        let (size, item) = self.copies[row];
        let (room, mut worth) = (room - size, worth + self.prices[item]);
        let most_ahead = self.table.most_profit(row, room);
        if self.bars[item] > 0 || worth + most_ahead <= self.best.0 {
            return;
        }
        for &cut in &self.cuts[item] {
            worth += if self.is_odd[cut] { self.row_prices[cut] } else { 0.0 };
            self.is_odd[cut] ^= true;
        }
        if worth + most_ahead > self.best.0 {
            let conflicts = &self.items.0[item].conflicts;
            conflicts.iter().for_each(|&other| self.bars[other] += 1);
            self.taken.push(item);
            self.extend(row, room, worth);
            self.taken.pop();
            conflicts.iter().for_each(|&other| self.bars[other] -= 1);
        }
        self.cuts[item].iter().for_each(|&cut| self.is_odd[cut] ^= true);
    }

    fn extend(&mut self, rows: usize, room: i64, worth: f64) {
        if room <= self.most_empty && worth > self.best.0 {
            self.best = (worth, Some(self.taken.clone()));
        }
        let fitting = self.copies[..rows].partition_point(|&(size, _)| size <= room);
        for row in (0..fitting).rev() {
            if self.steps >= self.last_step || worth + self.table.most_profit(row + 1, room) <= self.best.0 {
                return;
            }
            self.steps += 1;
            // Of equal copies, the last stands for all.
            if row + 1 == fitting || self.copies[row + 1] != self.copies[row] {
                self.take(row, room, worth);
            }
        }
    }
}
