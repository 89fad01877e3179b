//! The jobs in order of due date, and the batches that they form.

use crate::pruning::Pruning;

/// Times are in the plant's steps, and due dates count from the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub(super) time: i64,
    pub(super) max_time: i64,
    pub(super) size: i64,
    pub(super) due: i64,
    pub(super) group: usize,
}

pub(super) struct Problem {
    /// By due date.
    pub(super) jobs: Vec<Job>,
    pub(super) capacity: i64,
    /// The jobs' numbers by rising time.
    pub(super) by_time: Vec<usize>,
    /// The steps in a unit of the LP's time. It is a power of two, so that dividing by it is exact.
    pub(super) unit: f64,
    pub(super) pruning: Pruning,
}

/// A column of the LP.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Batch {
    /// In rising order.
    pub(super) jobs: Vec<usize>,
    pub(super) length: i64,
}

impl Batch {
    /// Its first job, which none of the others is due before.
    pub(super) fn leader(&self) -> usize {
        self.jobs[0]
    }
}

impl Problem {
    pub(super) fn new(jobs: Vec<Job>, capacity: i64, pruning: Pruning) -> Self {
        let mut by_time: Vec<usize> = (0..jobs.len()).collect();
        by_time.sort_by_key(|&job| jobs[job].time);
        let longest = by_time.last().map_or(1, |&job| jobs[job].time);
        Self { jobs, capacity, by_time, pruning, unit: (longest as u64).next_power_of_two() as f64 }
    }

    pub(super) fn batch(&self, mut jobs: Vec<usize>) -> Batch {
        jobs.sort_unstable();
        Batch { length: jobs.iter().map(|&job| self.jobs[job].time).max().unwrap_or(0), jobs }
    }

    /// A time in the LP's units.
    pub(super) fn scaled(&self, steps: i64) -> f64 {
        steps as f64 / self.unit
    }

    /// The last job of each due date.
    pub(super) fn prefixes(&self) -> Vec<usize> {
        let is_last = |&job: &usize| self.jobs.get(job + 1).is_none_or(|next| next.due > self.jobs[job].due);
        (0..self.jobs.len()).filter(is_last).collect()
    }

    /// The sum of the times. No batches in order of their leaders are later than that.
    pub(super) fn horizon(&self) -> i64 {
        self.jobs.iter().map(|job| job.time).sum()
    }

    /// The batches with a value above a half, if they hold each job exactly once.
    pub(super) fn round(&self, support: &[(Batch, f64)]) -> Option<Vec<Batch>> {
        let batches = || support.iter().filter(|used| used.1 > 0.5).map(|used| &used.0);
        let mut runs = vec![0; self.jobs.len()];
        batches().flat_map(|batch| &batch.jobs).for_each(|&job| runs[job] += 1);
        runs.iter().all(|&runs| runs == 1).then(|| batches().cloned().collect())
    }
}
