//! One knapsack table prices the batches of every length, since it takes in the kinds from the shortest up.

use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Contents;
use crate::search::knapsack::table::{Table, binary_pieces};

/// Sizes are rounded down until the table has about this many cells, and at most this many a row.
const MOST_CELLS: usize = 2_000_000;
const WIDEST_ROW: usize = 2_048;

/// Some copies of a kind, to be taken all or none.
#[derive(Clone, Copy)]
struct Piece {
    kind: usize,
    copies: i64,
    size: i64,
    price: f64,
}

/// Row r holds, by room, the most that the first r pieces are worth. With rounded sizes that is an upper bound,
/// which guides a search on the true sizes.
#[derive(Clone, Default)]
pub(in crate::burn_in) struct Knapsack {
    table: Table,
    pieces: Vec<Piece>,
    /// By kind, the row with all later kinds and all its own copies but one.
    follower_rows: Vec<usize>,
    /// By kind, the row with all its copies too.
    full_rows: Vec<usize>,
}

/// The best followers that a search has found.
pub(super) struct Followers {
    pub(super) price: f64,
    pub(super) kinds: Option<Contents>,
    /// The search is incomplete if this has come down to 0.
    pub(super) steps_left: u64,
}

impl Knapsack {
    pub(in crate::burn_in) fn fill(&mut self, oven: &Oven, counts: &[i64], prices: &[f64]) {
        self.split_into_pieces(oven, counts, prices);
        let widest = (MOST_CELLS / (self.pieces.len() + 1)).clamp(2, WIDEST_ROW);
        self.table.fill(oven.capacity, widest, self.pieces.iter().map(|piece| (piece.size, piece.price)));
    }

    fn split_into_pieces(&mut self, oven: &Oven, counts: &[i64], prices: &[f64]) {
        self.pieces.clear();
        self.follower_rows.resize(counts.len(), 0);
        self.full_rows.resize(counts.len(), 0);
        for kind in (0..counts.len()).rev() {
            let (size, price) = (oven.kinds[kind].size, prices[kind]);
            let piece =
                |copies: i64| Piece { kind, copies, size: copies * size, price: copies as f64 * price };
            let usable = if price > 0.0 { counts[kind].min(oven.capacity / size) } else { 0 };
            self.pieces.extend(binary_pieces((usable - 1).max(0) as u64).map(|copies| piece(copies as i64)));
            self.follower_rows[kind] = self.pieces.len();
            self.pieces.extend((usable > 0).then(|| piece(1)));
            self.full_rows[kind] = self.pieces.len();
        }
    }

    /// The work of the last filling.
    pub(super) fn cells(&self) -> u64 {
        self.table.cell_count() as u64
    }

    /// No jobs of this kind or later ones that fit the room are worth more.
    pub(in crate::burn_in) fn most_from(&self, kind: usize, room: i64) -> f64 {
        self.table.most_profit(self.full_rows[kind], room)
    }

    /// No jobs that fit the room behind a leader of this kind are worth more.
    pub(super) fn most_behind(&self, leader: usize, room: i64) -> f64 {
        self.table.most_profit(self.follower_rows[leader], room)
    }

    /// Looks for followers that are worth more than `best` has, among the kinds that are not barred.
    pub(super) fn search(&self, leader: usize, room: i64, barred: &[bool], best: &mut Followers) {
        self.extend(self.follower_rows[leader], (room, 0.0), barred, &mut Contents::new(), best);
    }

    fn extend(
        &self,
        rows: usize,
        (room, price): (i64, f64),
        barred: &[bool],
        taken: &mut Contents,
        best: &mut Followers,
    ) {
        if price > best.price {
            // Sums in another order differ in their last digits, and must not count as better.
            (best.price, best.kinds) = (price * (1.0 + 16.0 * f64::EPSILON), Some(taken.clone()));
        }
        for (row, piece) in self.pieces[..rows].iter().enumerate().rev() {
            if best.steps_left == 0 || price + self.table.most_profit(row + 1, room) <= best.price {
                return;
            }
            best.steps_left -= 1;
            let (room, price) = (room - piece.size, price + piece.price);
            if room >= 0 && !barred[piece.kind] && price + self.table.most_profit(row, room) > best.price {
                taken.push((piece.kind, piece.copies));
                self.extend(row, (room, price), barred, taken, best);
                taken.pop();
            }
        }
    }
}
