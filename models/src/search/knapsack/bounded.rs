//! The bounded knapsack problem.
//!
//! A small capacity gets Bellman's table. Any other is solved outwards from the greedy solution (Pisinger's
//! expanding core), over states that no other beats in both size and profit, so decimal sizes cost little more
//! than whole ones.

use super::table::{Table, binary_pieces};

const LARGEST_TABLE_CAPACITY: i64 = 300;
const MOST_TABLE_CELLS: usize = 100_000;
/// Past this many states the best choice so far is returned, with a bound.
const MOST_STATES: usize = 200_000;
const NO_CHANGE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    /// The caller's name for it.
    pub(crate) id: usize,
    pub(crate) size: i64,
    /// Of one copy.
    pub(crate) profit: f64,
    pub(crate) copies: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    /// Each chosen id with its copies, by id.
    pub(crate) items: Vec<(usize, u64)>,
    pub(crate) profit: f64,
    /// No choice has more profit, but for rounding. It exceeds `profit` only if the search was cut short.
    ///
    /// With n pieces it falls short by at most 2n + 16 roundings of twice the best profit. On the way from the
    /// greedy choice to the best, a piece is added and dropped at most once, and no sum exceeds the two profits
    /// together. The other 16 are for the densities, and are all that is left where the sums are exact.
    pub(crate) bound: f64,
}

/// Copies of an item that are taken together or not at all.
#[derive(Clone, Copy)]
struct Piece {
    id: usize,
    copies: u64,
    size: i64,
    profit: f64,
    density: f64,
}

#[derive(Clone, Copy)]
struct State {
    size: i128,
    profit: f64,
    /// The last of its departures from the greedy solution.
    change: u32,
}

/// A solver that keeps its buffers from one call to the next.
#[derive(Default)]
pub(crate) struct Knapsack {
    pieces: Vec<Piece>,
    table: Table,
    states: Vec<State>,
    merged: Vec<State>,
    /// A piece, and the change before.
    changes: Vec<(u32, u32)>,
    /// The effort so far, in units of a few nanoseconds.
    pub(crate) work: u64,
}

impl Knapsack {
    pub(crate) fn solve(&mut self, items: impl IntoIterator<Item = Item>, capacity: i64) -> Choice {
        let mut choice = Choice::default();
        self.pieces.clear();
        for item in items {
            self.work += 1;
            if item.profit <= 0.0 || item.copies == 0 {
                continue;
            }
            if item.size == 0 {
                choice.items.push((item.id, item.copies));
                choice.profit += item.profit * item.copies as f64;
            } else {
                self.split(item, capacity);
            }
        }
        let is_small =
            capacity <= LARGEST_TABLE_CAPACITY && self.pieces.len() * capacity as usize <= MOST_TABLE_CELLS;
        if is_small {
            self.choose_by_table(capacity, &mut choice);
        } else {
            self.choose_by_states(capacity, &mut choice);
        }
        choice.items.sort_unstable();
        choice.items.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        choice
    }

    fn choose_by_table(&mut self, capacity: i64, choice: &mut Choice) {
        let Self { table, pieces, .. } = self;
        table.fill(capacity, usize::MAX, pieces.iter().map(|piece| (piece.size, piece.profit)));
        self.work += (50 + 4 * pieces.len() + table.cell_count() / 8) as u64;
        choice.profit += table.most_profit(pieces.len(), capacity);
        choice.bound = choice.profit;
        let mut room = capacity;
        for (number, piece) in pieces.iter().enumerate().rev() {
            if table.most_profit(number + 1, room) > table.most_profit(number, room) {
                choice.items.push((piece.id, piece.copies));
                room -= piece.size;
            }
        }
    }

    fn choose_by_states(&mut self, capacity: i64, choice: &mut Choice) {
        self.pieces.sort_unstable_by(|a, b| b.density.total_cmp(&a.density));
        let (mut greedy, mut taken) = (State { size: 0, profit: choice.profit, change: NO_CHANGE }, 0);
        while let Some(piece) =
            self.pieces.get(taken).filter(|piece| piece.size <= capacity - greedy.size as i64)
        {
            greedy.size += i128::from(piece.size);
            greedy.profit += piece.profit;
            taken += 1;
        }
        let (best, bound) = self.expand(greedy, taken, i128::from(capacity));
        (choice.profit, choice.bound) = (best.profit, bound);
        let mut change = best.change;
        while let Some(&(piece, earlier)) = self.changes.get(change as usize) {
            let Piece { id, copies, .. } = self.pieces[piece as usize];
            if (piece as usize) < taken {
                self.pieces[piece as usize].copies = 0;
            } else {
                choice.items.push((id, copies));
            }
            change = earlier;
        }
        let kept = self.pieces[..taken].iter().filter(|piece| piece.copies > 0);
        choice.items.extend(kept.map(|piece| (piece.id, piece.copies)));
    }

    fn split(&mut self, item: Item, capacity: i64) {
        let mut fitting = item.copies;
        if fitting > 1 || item.size > capacity {
            fitting = fitting.min((capacity / item.size) as u64);
        }
        for copies in binary_pieces(fitting) {
            self.pieces.push(Piece {
                id: item.id,
                copies,
                size: item.size * copies as i64,
                profit: item.profit * copies as f64,
                density: item.profit / item.size as f64,
            });
        }
    }

    /// Tries, by turns, adding the next piece left out and dropping the last one taken.
    fn expand(&mut self, greedy: State, taken: usize, capacity: i128) -> (State, f64) {
        self.changes.clear();
        self.states.clear();
        self.states.push(greedy);
        let (mut best, mut inner, mut outer, mut effort) = (greedy, taken, taken, 0);
        loop {
            let gain = self.pieces.get(outer).map_or(0.0, |piece| piece.density);
            let loss = inner.checked_sub(1).map_or(f64::INFINITY, |piece| self.pieces[piece].density);
            let upper_bound = |state: &State| {
                let room = (capacity - state.size) as i64 as f64;
                state.profit + room * if state.size <= capacity { gain } else { loss }
            };
            // No state can shed more than the greedy solution holds.
            self.states.retain(|state| state.size <= 2 * capacity && upper_bound(state) > best.profit);
            effort += self.states.len();
            if self.states.is_empty() || effort > MOST_STATES {
                self.work += (50 + 4 * effort + 8 * self.pieces.len()) as u64;
                return (best, self.states.iter().map(upper_bound).fold(best.profit, f64::max));
            }
            if outer < self.pieces.len() && (inner == 0 || outer - taken <= taken - inner) {
                self.merge(outer, 1);
                outer += 1;
            } else {
                inner -= 1;
                self.merge(inner, -1);
            }
            let fitting = self.states.partition_point(|state| state.size <= capacity);
            if let Some(&state) = self.states[..fitting].last().filter(|state| state.profit > best.profit) {
                best = state;
            }
        }
    }

    /// Joins the states with their copies that have one piece more (`sign` 1) or less (`sign` −1).
    fn merge(&mut self, piece: usize, sign: i32) {
        let Piece { size, profit, .. } = self.pieces[piece];
        let (size, profit) = (i128::from(size * i64::from(sign)), profit * f64::from(sign));
        let merged = &mut self.merged;
        merged.clear();
        let mut keep = |state: State| {
            let is_new = merged.last().is_none_or(|last| state.profit > last.profit);
            if is_new {
                merged.pop_if(|last| last.size == state.size);
                merged.push(state);
            }
            is_new
        };
        let mut unchanged = self.states.iter().copied().peekable();
        for state in &self.states {
            let change = self.changes.len() as u32;
            let changed = State { size: state.size + size, profit: state.profit + profit, change };
            while let Some(smaller) = unchanged.next_if(|other| other.size <= changed.size) {
                keep(smaller);
            }
            if keep(changed) {
                self.changes.push((piece as u32, state.change));
            }
        }
        for larger in unchanged {
            keep(larger);
        }
        std::mem::swap(&mut self.states, &mut self.merged);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Item, Knapsack};

    fn most_profit(items: &[Item], room: i64) -> f64 {
        let Some((item, rest)) = items.split_first() else { return 0.0 };
        let fitting = (0..=item.copies as i64).filter(|copies| copies * item.size <= room);
        let profits =
            fitting.map(|copies| copies as f64 * item.profit + most_profit(rest, room - copies * item.size));
        profits.fold(0.0, f64::max)
    }

    proptest! {
        #![proptest_config(crate::testing::config(500))]
        #[test]
        fn agrees_with_enumeration(
            drawn in prop::collection::vec((0..14_i64, -3..12_i32, 0..4_u64), 0..8),
            capacity in 1..30_i64,
            scale in prop::sample::select(vec![1, 1000]),
        ) {
            let item = |(id, &(size, profit, copies))| Item { id, size: scale * size, profit: f64::from(profit), copies };
            let capacity = scale * capacity;
            let items: Vec<Item> = drawn.iter().enumerate().map(item).collect();
            let choice = Knapsack::default().solve(items.iter().copied(), capacity);
            let chosen = || choice.items.iter().map(|&(id, copies)| (items[id], copies));
            prop_assert!(chosen().all(|(item, copies)| copies <= item.copies));
            prop_assert!(chosen().map(|(item, copies)| item.size * copies as i64).sum::<i64>() <= capacity);
            let profit: f64 = chosen().map(|(item, copies)| item.profit * copies as f64).sum();
            let best = most_profit(&items, capacity);
            prop_assert_eq!((profit, choice.profit, choice.bound), (best, best, best));
        }
    }
}
