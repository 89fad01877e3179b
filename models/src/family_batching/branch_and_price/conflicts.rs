//! The knapsack with conflicts, by depth-first search with Dantzig's bound.

use ovenbird_solver::Stop;

const NODES_BETWEEN_STOP_CHECKS: u64 = 4096;

/// Jobs that must share a batch.
#[derive(Clone, Debug)]
pub(super) struct Bundle {
    pub(super) jobs: Vec<usize>,
    pub(super) size: i64,
    /// The bundles that may not share a batch with it.
    pub(super) rivals: Vec<usize>,
}

struct Search<'a> {
    bundles: &'a [Bundle],
    profits: &'a [f64],
    /// Sorted lists of jobs that may not be the answer.
    banned: &'a [&'a [usize]],
    /// The bundles by falling profit ÷ size.
    order: Vec<usize>,
    /// By bundle, how many of its rivals are taken.
    blocked: Vec<u32>,
    taken: Vec<usize>,
    best: (Vec<usize>, f64),
    nodes: u64,
    stop: &'a Stop,
}

/// The sorted jobs of the most profitable batch, and their profit. None if the stop comes first.
///
/// If no batch has a profit, the answer is no jobs.
pub(super) fn best_batch(
    bundles: &[Bundle],
    profits: &[f64],
    capacity: i64,
    banned: &[&[usize]],
    stop: &Stop,
) -> Option<(Vec<usize>, f64)> {
    // A job that only loses can still set a batch apart from a banned one.
    let is_useful = |&bundle: &usize| profits[bundle] > 0.0 || !banned.is_empty();
    let mut order: Vec<usize> = (0..bundles.len()).filter(is_useful).collect();
    let density = |bundle: usize| profits[bundle] / (bundles[bundle].size as f64).max(f64::MIN_POSITIVE);
    order.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
    let (blocked, taken, best) = (vec![0; bundles.len()], Vec::new(), (Vec::new(), 0.0));
    let mut search = Search { bundles, profits, banned, order, blocked, taken, best, nodes: 0, stop };
    search.extend(0, capacity, 0.0)?;
    Some(search.best)
}

impl Search<'_> {
    fn is_open(&self, bundle: usize, room: i64) -> bool {
        self.blocked[bundle] == 0 && self.bundles[bundle].size <= room
    }

    /// The most that the bundles from `first` on could add, if they had no conflicts among them and could be cut.
    fn promise(&self, first: usize, room: i64) -> f64 {
        let (mut left, mut promise) = (room, 0.0);
        for &bundle in self.order[first..].iter().filter(|&&bundle| self.is_open(bundle, room)) {
            let (size, profit) = (self.bundles[bundle].size, self.profits[bundle].max(0.0));
            if size > left {
                return promise + profit * left as f64 / size as f64;
            }
            (left, promise) = (left - size, promise + profit);
        }
        promise
    }

    fn extend(&mut self, first: usize, room: i64, profit: f64) -> Option<()> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_BETWEEN_STOP_CHECKS) && self.stop.is_due() {
            return None;
        }
        if profit > self.best.1 && !self.taken.is_empty() {
            let mut jobs: Vec<usize> =
                self.taken.iter().flat_map(|&bundle| &self.bundles[bundle].jobs).copied().collect();
            jobs.sort_unstable();
            if !self.banned.contains(&&jobs[..]) {
                self.best = (jobs, profit);
            }
        }
        for place in first..self.order.len() {
            let bundle = self.order[place];
            if !self.is_open(bundle, room) {
                continue;
            }
            if profit + self.promise(place, room) <= self.best.1 {
                break;
            }
            self.taken.push(bundle);
            self.bundles[bundle].rivals.iter().for_each(|&rival| self.blocked[rival] += 1);
            self.extend(place + 1, room - self.bundles[bundle].size, profit + self.profits[bundle])?;
            self.bundles[bundle].rivals.iter().for_each(|&rival| self.blocked[rival] -= 1);
            self.taken.pop();
        }
        Some(())
    }
}
