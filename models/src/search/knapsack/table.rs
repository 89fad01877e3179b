//! Bellman's table for the 0-1 knapsack, and the binary splitting that turns copies into 0-1 items.

/// Splits so many copies into pieces of 1, 2, 4, … and a rest, which can make up any number of them.
pub(crate) fn binary_pieces(copies: u64) -> impl Iterator<Item = u64> {
    let (mut left, mut next) = (copies, 1_u64);
    std::iter::from_fn(move || {
        let piece = left.min(next);
        (left, next) = (left - piece, next.saturating_mul(2));
        (piece > 0).then_some(piece)
    })
}

/// Row r holds, by room, the most profit from the first r items. It keeps its buffer from one filling to the next.
///
/// Where the capacity is too large for a row, sizes and rooms lose their last binary digits. Items that fit a room
/// still do so afterwards, so a cell is then an upper bound. A cell of row r has passed through at most r roundings.
#[derive(Clone, Default)]
pub(crate) struct Table {
    /// Sizes lose this many binary digits.
    shift: u32,
    width: usize,
    rows: usize,
    cells: Vec<f64>,
}

impl Table {
    /// Fills rows of at most `widest` cells from each item's size and profit. No size may exceed the capacity.
    pub(crate) fn fill(
        &mut self,
        capacity: i64,
        widest: usize,
        items: impl ExactSizeIterator<Item = (i64, f64)>,
    ) {
        self.fill_leaving(capacity, capacity, widest, items);
    }

    /// The same for choices that leave at most `most_empty` of their room. A cell with no such choice is −∞. Rows
    /// with rounded sizes cannot tell, and allow every choice.
    pub(crate) fn fill_leaving(
        &mut self,
        most_empty: i64,
        capacity: i64,
        widest: usize,
        items: impl ExactSizeIterator<Item = (i64, f64)>,
    ) {
        self.shift = (0..i64::BITS).find(|shift| ((capacity >> shift) as usize) < widest).unwrap_or(0);
        (self.width, self.rows) = ((capacity >> self.shift) as usize + 1, items.len() + 1);
        self.cells.resize(self.cell_count().max(self.cells.len()), 0.0);
        self.cells[..self.width].fill(0.0);
        if self.shift == 0 && most_empty < capacity {
            self.cells[most_empty as usize + 1..self.width].fill(f64::NEG_INFINITY);
        }
        for (row, (size, profit)) in items.enumerate() {
            let (before, after) = self.cells[row * self.width..][..2 * self.width].split_at_mut(self.width);
            let size = (size >> self.shift) as usize;
            after[..size].copy_from_slice(&before[..size]);
            for ((best, &without), &rest) in after[size..].iter_mut().zip(&before[size..]).zip(&*before) {
                let with = rest + profit;
                *best = if with > without { with } else { without };
            }
        }
    }

    /// No choice among the first `items` that fits `room` has more profit.
    #[inline]
    pub(crate) fn most_profit(&self, items: usize, room: i64) -> f64 {
        self.cells[items * self.width + (room >> self.shift) as usize]
    }

    /// The cells of the last filling, which measure its work.
    pub(crate) fn cell_count(&self) -> usize {
        self.width * self.rows
    }
}

#[cfg(test)]
mod tests {
    use super::{Table, binary_pieces};

    #[test]
    fn pieces_double_and_end_with_the_rest() {
        assert_eq!(binary_pieces(0).count(), 0);
        assert_eq!(binary_pieces(12).collect::<Vec<_>>(), [1, 2, 4, 5]);
        assert_eq!(binary_pieces(u64::MAX).count(), 64);
    }

    #[test]
    fn a_limit_on_the_empty_room_rules_out_loose_choices() {
        let mut table = Table::default();
        table.fill_leaving(1, 20, 21, [(13, 9.0), (7, -1.0), (9, 3.0)].into_iter());
        assert_eq!(
            [20, 17, 14, 12].map(|room| table.most_profit(3, room)),
            [8.0, 2.0, 9.0, f64::NEG_INFINITY]
        );
    }

    #[test]
    fn narrow_rows_bound_the_exact_ones() {
        let items = [(13, 5.0), (7, 4.0), (0, 1.0), (22, 9.0), (9, 3.0)];
        let (mut exact, mut narrow) = (Table::default(), Table::default());
        exact.fill(30, 31, items.into_iter());
        narrow.fill(30, 8, items.into_iter());
        assert_eq!(
            (exact.most_profit(5, 30), exact.most_profit(2, 19), narrow.cell_count()),
            (14.0, 5.0, 48)
        );
        for (row, room) in (0..=5).flat_map(|row| (0..=30).map(move |room| (row, room))) {
            assert!(narrow.most_profit(row, room) >= exact.most_profit(row, room));
        }
    }
}
