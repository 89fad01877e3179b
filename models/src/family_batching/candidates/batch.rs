//! A family's batches, and the exchanges that keep two of them out of one schedule.

use std::cmp::Reverse;

use crate::family_batching::pruning_rules::PAIR_EXCHANGE;
use crate::family_batching::view::Family;

/// A set of jobs. The first job has the highest bit, so that sets compare as their sorted lists do.
pub(super) type JobSet = u128;
/// A set of small numbers, each with the bit at its place.
pub(super) type Counts = u128;

/// A count of batches must have a bit too.
const MOST_JOBS: usize = 127;
/// An exchange moves at most so many jobs each way.
const LARGEST_PART: u32 = 3;
/// A family is not listed if it has more batches than this.
const MOST_BATCHES: usize = 20_000;

pub(super) fn job_bit(job: usize) -> JobSet {
    1 << (JobSet::BITS as usize - 1 - job)
}

pub(super) fn all_jobs(family: &Family) -> JobSet {
    (0..family.kinds.len()).map(job_bit).sum()
}

/// Some jobs of a family.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    pub(super) jobs: JobSet,
    pub(super) weight: i64,
    size: i64,
}

impl Part {
    fn with(self, family: &Family, job: usize) -> Self {
        let kind = &family.kinds[job];
        Self {
            jobs: self.jobs | job_bit(job),
            weight: self.weight + kind.weight,
            size: self.size + kind.size,
        }
    }

    /// The greater batch runs first.
    fn key(&self) -> (i64, JobSet) {
        (self.weight, self.jobs)
    }
}

#[derive(Clone)]
pub(super) struct Batch {
    pub(super) whole: Part,
    /// The jobs that no later batch has: its own, and those that would gain by an exchange with any batch.
    not_later: JobSet,
    /// How many batches of its family may run before it.
    pub(super) ranks: Counts,
    room: i64,
    /// In rising order.
    pub(super) jobs: Vec<usize>,
    /// By job of the batch, its shares of the number of jobs, of the size and of the weight.
    pub(super) shares: Vec<[f64; 3]>,
    /// The empty part comes first.
    parts: Vec<Part>,
}

impl Batch {
    fn new(family: &Family, jobs: &[usize], whole: Part) -> Self {
        let mut parts = vec![Part::default()];
        for &job in jobs {
            for index in 0..parts.len() {
                if parts[index].jobs.count_ones() < LARGEST_PART {
                    parts.push(parts[index].with(family, job));
                }
            }
        }
        let room = family.capacity - whole.size + i64::from(family.pruning.overdoes(PAIR_EXCHANGE));
        let displaces = |job: &Part| {
            parts.iter().any(|part| (0..=room).contains(&(job.size - part.size)) && job.key() > part.key())
        };
        let singles = (0..family.kinds.len()).map(|job| Part::default().with(family, job));
        let not_later = singles.filter(displaces).fold(whole.jobs, |set, job| set | job.jobs);
        let even = 1.0 / jobs.len() as f64;
        let share = |own: i64, total: i64| if total > 0 { own as f64 / total as f64 } else { even };
        let kinds = jobs.iter().map(|&job| &family.kinds[job]);
        let shares = kinds
            .map(|kind| [even, share(kind.size, whole.size), share(kind.weight, whole.weight)])
            .collect();
        let ranks = (1 << family.most_batches()) - 1;
        Self { whole, not_later, ranks, room, jobs: jobs.to_vec(), shares, parts }
    }

    /// Whether a lesser batch may run after this one, as far as a quick look tells.
    pub(super) fn may_precede(&self, later: &Self) -> bool {
        self.not_later & later.whole.jobs == 0 && later.ranks >> self.ranks.trailing_zeros() > 1
    }

    /// Whether some exchange of parts with a later batch fits both and makes this one greater.
    pub(super) fn gains_from(&self, later: &Self) -> bool {
        let fits = |growth: i64| -later.room <= growth && growth <= self.room;
        let gains = |given: &Part, taken: &Part| fits(taken.size - given.size) && taken.key() > given.key();
        later.parts[1..].iter().any(|taken| self.parts.iter().any(|given| gains(given, taken)))
    }

    pub(super) fn part_count(&self) -> usize {
        self.parts.len()
    }
}

/// The batches that take consecutive jobs of each size, the greatest first. None if they or their parts are too many.
///
/// A job that lies between two of its size could be neither in an earlier batch nor in a later one.
pub(super) fn list(family: &Family, parts_left: &mut usize) -> Option<Vec<Batch>> {
    if family.kinds.len() > MOST_JOBS {
        return None;
    }
    let mut batches = Vec::new();
    let mut open = vec![(Vec::new(), Part::default())];
    while let Some((jobs, whole)) = open.pop() {
        let last: Option<usize> = jobs.last().copied();
        for job in last.map_or(0, |last| last + 1)..family.kinds.len() {
            let size = family.kinds[job].size;
            let skips = last.is_some_and(|last| family.kinds[last].size == size && job > last + 1);
            if !skips && size <= family.capacity - whole.size {
                let batch = Batch::new(family, &[&jobs[..], &[job]].concat(), whole.with(family, job));
                *parts_left = parts_left.checked_sub(batch.part_count())?;
                open.push((batch.jobs.clone(), batch.whole));
                batches.push(batch);
            }
        }
        if batches.len() > MOST_BATCHES {
            return None;
        }
    }
    batches.sort_unstable_by_key(|batch| Reverse(batch.whole.key()));
    Some(batches)
}
