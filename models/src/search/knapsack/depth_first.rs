//! The 0-1 knapsack by depth-first search under Dantzig's bound (Horowitz and Sahni), with optional side
//! constraints.

/// An item that the knapsack could take.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    /// The caller's name for it.
    pub(crate) item: usize,
    pub(crate) size: i64,
    pub(crate) profit: f64,
    /// Profit for each unit of size. Lists of candidates are sorted by it, the highest first.
    pub(crate) density: f64,
}

impl Candidate {
    pub(crate) fn new(item: usize, size: i64, profit: f64) -> Self {
        let density = if size == 0 { f64::MAX.copysign(profit) } else { profit / size as f64 };
        Self { item, size, profit, density }
    }
}

/// The most profit from sorted candidates if they could be divided.
///
/// With n candidates it falls short of the exact figure by at most n + 8 roundings of that figure: n in the sum,
/// and the rest in the densities, by which the candidates are also sorted.
#[inline]
pub(crate) fn dantzig_bound<'a>(candidates: impl IntoIterator<Item = &'a Candidate>, mut room: i64) -> f64 {
    let mut total = 0.0;
    for candidate in candidates.into_iter().take_while(|candidate| candidate.density >= 0.0) {
        if candidate.size > room {
            return total + candidate.density * room as f64;
        }
        (total, room) = (total + candidate.profit, room - candidate.size);
    }
    total
}

/// What a choice must obey beside the capacity. The search reports each item that it takes or puts back.
pub(crate) trait SideConstraints {
    /// Whether any two items of one size may take each other's place.
    const IS_SYMMETRIC: bool = false;

    /// Whether an item may join those taken. Taking more must never turn this from false to true.
    fn admits(&self, _item: usize) -> bool {
        true
    }

    /// Whether the items taken may be the answer.
    fn accepts(&self) -> bool {
        true
    }

    fn take(&mut self, _item: usize) {}

    /// Undoes the last `take`.
    fn put_back(&mut self, _item: usize) {}
}

/// The plain knapsack.
impl SideConstraints for () {
    const IS_SYMMETRIC: bool = true;
}

/// A solver that keeps its buffers, so that a call allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct DepthFirst {
    /// The caller fills these, by falling density.
    pub(crate) candidates: Vec<Candidate>,
    /// The items of the best choice found, or none if no choice beat what was needed.
    pub(crate) chosen: Vec<usize>,
    /// The effort so far, in units of a few nanoseconds.
    pub(crate) work: u64,
    /// Each candidate taken, and the profit before it. Subtracting instead would let rounding errors pile up.
    taken: Vec<(usize, f64)>,
}

impl DepthFirst {
    /// The best profit, or `needed` if that is more. It is as exact as [`dantzig_bound`].
    ///
    /// Before each node, `goes_on` gets the number of nodes so far. If it says no, the answer is `None`.
    #[inline]
    pub(crate) fn solve<C: SideConstraints>(
        &mut self,
        capacity: i64,
        needed: f64,
        constraints: &mut C,
        mut goes_on: impl FnMut(u64) -> bool,
    ) -> Option<f64> {
        let Self { candidates, chosen, work, taken } = self;
        let (mut next, mut room, mut profit, mut best) = (0, capacity, 0.0, needed);
        taken.clear();
        chosen.clear();
        for _ in (0..).take_while(|&nodes| goes_on(nodes)) {
            *work += 4;
            let open =
                candidates[next..].iter().filter(|one| one.size <= room && constraints.admits(one.item));
            if profit + dantzig_bound(open, room) > best {
                for (index, candidate) in candidates.iter().enumerate().skip(next) {
                    if candidate.size <= room && constraints.admits(candidate.item) {
                        // An item that only loses is of use only to get away from a choice that is refused.
                        if candidate.profit < 0.0 && constraints.accepts() {
                            break;
                        }
                        taken.push((index, profit));
                        constraints.take(candidate.item);
                        (room, profit) = (room - candidate.size, profit + candidate.profit);
                    }
                }
                *work += (candidates.len() - next) as u64;
                if profit > best && constraints.accepts() {
                    best = profit;
                    chosen.clear();
                    chosen.extend(taken.iter().map(|&(index, _)| candidates[index].item));
                }
            }
            let Some((last, profit_before)) = taken.pop() else { return Some(best) };
            let left_out = &candidates[last];
            constraints.put_back(left_out.item);
            (room, profit, next) = (room + left_out.size, profit_before, last + 1);
            if C::IS_SYMMETRIC {
                // A candidate of the same size and no more profit would only repeat the search.
                next += candidates[next..].iter().take_while(|one| one.size == left_out.size).count();
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Candidate, DepthFirst, dantzig_bound};

    proptest! {
        #![proptest_config(crate::testing::config(300))]
        #[test]
        fn agrees_with_enumeration(items in prop::collection::vec((0..9_i64, -3..12_i32), 0..9), room in 0..25_i64) {
            let mut search = DepthFirst::default();
            let candidate = |(item, &(size, profit))| Candidate::new(item, size, f64::from(profit));
            search.candidates.extend(items.iter().enumerate().map(candidate));
            search.candidates.sort_by(|a, b| b.density.total_cmp(&a.density));
            let totals = |set: &[usize]| set.iter().fold((0, 0), |sum, &item| (sum.0 + items[item].0, sum.1 + items[item].1));
            let members = |set: usize| (0..items.len()).filter(|item| set >> item & 1 == 1).collect::<Vec<_>>();
            let fitting = (0..1 << items.len()).map(|set| totals(&members(set))).filter(|sum| sum.0 <= room);
            let best = fitting.map(|sum| sum.1).max().unwrap();
            prop_assert_eq!(search.solve(room, 0.0, &mut (), |_| true), Some(f64::from(best)));
            prop_assert!(totals(&search.chosen).0 <= room && totals(&search.chosen).1 == best);
            prop_assert!(dantzig_bound(&search.candidates, room) >= f64::from(best));
            prop_assert_eq!(search.solve(room, 0.0, &mut (), |_| false), None);
        }
    }
}
