//! The knapsack with conflicts, which prices batches once the tree has parted jobs or forbidden columns.

use ovenbird_solver::Stop;

use crate::search::knapsack::depth_first::{Candidate, DepthFirst, SideConstraints};

const NODES_BETWEEN_STOP_CHECKS: u64 = 4096;

/// Jobs that must share a batch.
#[derive(Clone, Debug)]
pub(super) struct Bundle {
    pub(super) jobs: Vec<usize>,
    pub(super) size: i64,
    /// The bundles that may not share a batch with it.
    pub(super) conflicts: Vec<usize>,
}

struct Conflicts<'a> {
    bundles: &'a [Bundle],
    /// Sorted lists of jobs that may not be the answer.
    banned: &'a [&'a [usize]],
    /// By bundle, how many of those in conflict with it are taken.
    blocked: Vec<u32>,
    /// The jobs taken.
    jobs: Vec<usize>,
}

impl SideConstraints for Conflicts<'_> {
    fn admits(&self, bundle: usize) -> bool {
        self.blocked[bundle] == 0
    }

    fn accepts(&self) -> bool {
        let is_taken = |batch: &&[usize]| {
            batch.len() == self.jobs.len() && self.jobs.iter().all(|job| batch.binary_search(job).is_ok())
        };
        !self.banned.iter().any(is_taken)
    }

    fn take(&mut self, bundle: usize) {
        self.jobs.extend(&self.bundles[bundle].jobs);
        self.bundles[bundle].conflicts.iter().for_each(|&other| self.blocked[other] += 1);
    }

    fn put_back(&mut self, bundle: usize) {
        self.jobs.truncate(self.jobs.len() - self.bundles[bundle].jobs.len());
        self.bundles[bundle].conflicts.iter().for_each(|&other| self.blocked[other] -= 1);
    }
}

/// The sorted jobs of some bundles.
pub(super) fn jobs_of(bundles: &[Bundle], chosen: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut jobs: Vec<usize> = chosen.flat_map(|bundle| &bundles[bundle].jobs).copied().collect();
    jobs.sort_unstable();
    jobs
}

/// The sorted jobs of the most profitable batch, and their profit. None if the stop comes first.
///
/// If no batch has a profit, the answer is no jobs. A bundle with a profit of −∞ is never taken.
pub(super) fn best_batch(
    bundles: &[Bundle],
    profits: &[f64],
    capacity: i64,
    banned: &[&[usize]],
    stop: &Stop,
) -> Option<(Vec<usize>, f64)> {
    // A job that only loses can still set a batch apart from a banned one.
    let least = if banned.is_empty() { 0.0 } else { f64::NEG_INFINITY };
    let is_useful = |&bundle: &usize| !bundles[bundle].jobs.is_empty() && profits[bundle] > least;
    let candidate = |bundle: usize| Candidate::new(bundle, bundles[bundle].size, profits[bundle]);
    let mut search = DepthFirst::default();
    search.candidates.extend((0..bundles.len()).filter(is_useful).map(candidate));
    search.candidates.sort_by(|a, b| b.density.total_cmp(&a.density));
    let mut conflicts = Conflicts { bundles, banned, blocked: vec![0; bundles.len()], jobs: Vec::new() };
    let goes_on = |nodes: u64| !(nodes + 1).is_multiple_of(NODES_BETWEEN_STOP_CHECKS) || !stop.is_due();
    let profit = search.solve(capacity, 0.0, &mut conflicts, goes_on)?;
    Some((jobs_of(bundles, search.chosen.into_iter()), profit))
}
