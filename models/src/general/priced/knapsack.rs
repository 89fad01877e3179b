//! The most profitable batch: a 0-1 knapsack by depth-first search under Dantzig's bound.

/// After so many nodes the search settles for the bound, which keeps the relaxation valid.
const MOST_NODES: u64 = 500;

/// An item that a batch could take.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub(crate) item: usize,
    pub(crate) size: i64,
    pub(crate) profit: f64,
    /// Profit for each unit of size. Lists of offers fall in it.
    pub(crate) rate: f64,
}

impl Offer {
    pub(crate) fn new(item: usize, size: i64, profit: f64) -> Self {
        Self {
            item,
            size,
            profit,
            rate: if size == 0 { f64::MAX.copysign(profit) } else { profit / size as f64 },
        }
    }
}

/// The most profit from the offers if they could be divided.
#[inline]
pub(crate) fn divided_profit<'a>(offers: impl IntoIterator<Item = &'a Offer>, mut room: i64) -> f64 {
    let mut total = 0.0;
    for offer in offers.into_iter().take_while(|offer| offer.rate >= 0.0) {
        if offer.size > room {
            return total + offer.rate * room as f64;
        }
        (total, room) = (total + offer.profit, room - offer.size);
    }
    total
}

#[derive(Default)]
pub(super) struct Knapsack {
    pub(super) offers: Vec<Offer>,
    /// The items of the best batch found.
    pub(super) chosen: Vec<usize>,
    pub(super) work: u64,
    taken: Vec<usize>,
}

impl Knapsack {
    /// The best profit, or a bound on it, if that exceeds `needed`.
    pub(super) fn solve(&mut self, capacity: i64, needed: f64) -> Option<f64> {
        let (mut next, mut room, mut profit, mut best) = (0, capacity, 0.0, needed);
        self.taken.clear();
        self.chosen.clear();
        for _ in 0..MOST_NODES {
            self.work += 4;
            if profit + divided_profit(self.offers[next..].iter().filter(|offer| offer.size <= room), room)
                > best
            {
                for (index, offer) in self.offers.iter().enumerate().skip(next) {
                    if offer.size <= room {
                        (room, profit) = (room - offer.size, profit + offer.profit);
                        self.taken.push(index);
                    }
                }
                self.work += (self.offers.len() - next) as u64;
                if profit > best {
                    best = profit;
                    self.chosen.clear();
                    self.chosen.extend(self.taken.iter().map(|&index| self.offers[index].item));
                }
            }
            let Some(last) = self.taken.pop() else { return (best > needed).then_some(best) };
            let left_out = &self.offers[last];
            (room, profit) = (room + left_out.size, profit - left_out.profit);
            // An offer of the same size and no more profit would only repeat the search.
            next = last + self.offers[last..].iter().take_while(|offer| offer.size == left_out.size).count();
        }
        Some(divided_profit(&self.offers, capacity)).filter(|&bound| bound > needed)
    }
}
