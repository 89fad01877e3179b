//! The jobs of a family that are left, by size: what they can add to a batch, and which could improve it.

use fixedbitset::FixedBitSet;

use super::pricing_problem::{Job, PricingProblem};
use crate::family_batching::pruning_rules::{JOB_EXCHANGE, SUBSET_EXCHANGE};

/// A batch of up to so many jobs is tested against exchanges of all its subsets; a larger one, of its pairs.
const LARGEST_FULL_TEST: usize = 6;

/// The jobs of one size that are left. Those before `next` are in the batch that is being made.
#[derive(Clone, Copy)]
pub(super) struct Queue {
    pub(super) size: i64,
    first: usize,
    pub(super) next: usize,
    pub(super) end: usize,
    /// The most for a unit of size, here or in a later queue.
    densities: WeightAndGain,
    /// The size of all jobs here and in later queues.
    pub(super) volume: i64,
}

/// A weight and a gain.
pub(super) type WeightAndGain = [f64; 2];

pub(super) struct Queues<'a> {
    problem: &'a PricingProblem<'a>,
    /// By falling size.
    pub(super) all: Vec<Queue>,
    /// By job: its price and lift, less the chord's slope times its weight.
    pub(super) gains: Vec<f64>,
    /// By queue and steps of room, the most that it and later queues can add. Empty until it is tabulated.
    table: Vec<WeightAndGain>,
}

impl<'a> Queues<'a> {
    pub(super) fn new(problem: &'a PricingProblem<'a>) -> Self {
        Self { problem, all: Vec::new(), gains: vec![0.0; problem.jobs.len()], table: Vec::new() }
    }

    pub(super) fn refill(&mut self, done: &FixedBitSet) {
        self.all.clear();
        self.table.clear();
        for range in &self.problem.sizes {
            if let Some(first) = range.clone().find(|&job| !done.contains(job)) {
                let size = self.problem.jobs[first].size;
                self.all.push(Queue {
                    size,
                    first,
                    next: first,
                    end: range.end,
                    densities: [0.0; 2],
                    volume: 0,
                });
            }
        }
    }

    pub(super) fn set_gains(&mut self, gain: impl Fn(usize, &Job) -> f64) {
        let (jobs, mut densities, mut volume) = (&self.problem.jobs, [0.0_f64; 2], 0_i64);
        for queue in self.all.iter_mut().rev() {
            let mut most_gain = 0.0_f64;
            for (job, data) in (queue.first..).zip(&jobs[queue.first..queue.end]) {
                self.gains[job] = gain(job, data);
                most_gain = most_gain.max(self.gains[job]);
            }
            if queue.size > 0 {
                let own = [jobs[queue.first].weight as f64, most_gain].map(|most| most / queue.size as f64);
                densities = [densities[0].max(own[0]), densities[1].max(own[1])];
                volume = volume.saturating_add(queue.size.saturating_mul((queue.end - queue.first) as i64));
                (queue.densities, queue.volume) = (densities, volume);
            }
        }
    }

    /// About the work of [`tabulate`](Self::tabulate).
    pub(super) fn table_work(&self) -> u64 {
        (self.all.len() * self.problem.table_width() / 2) as u64
    }

    /// Makes [`most_added`](Self::most_added) tighter, by solving knapsacks.
    pub(super) fn tabulate(&mut self) {
        let (problem, width) = (self.problem, self.problem.table_width());
        self.table.resize((self.all.len() + 1) * width, [0.0; 2]);
        for (place, queue) in self.all.iter().enumerate().rev() {
            self.table.copy_within((place + 1) * width..(place + 2) * width, place * width);
            let (row, size) = (&mut self.table[place * width..][..width], problem.table_steps(queue.size));
            for job in (queue.first..queue.end).take((problem.capacity / queue.size) as usize) {
                let (weight, gain) = (problem.jobs[job].weight as f64, self.gains[job]);
                for room in (size..width).rev() {
                    let (without, rest) = (row[room], row[room - size]);
                    row[room] = [without[0].max(rest[0] + weight), without[1].max(rest[1] + gain)];
                }
            }
        }
    }

    /// No more weight, and no more gain, than this fits in `room` from queue `place` on.
    pub(super) fn most_added(&self, place: usize, room: i64) -> WeightAndGain {
        let fluid = self.all[place].densities.map(|density| density * room as f64);
        if self.table.is_empty() {
            return fluid;
        }
        let packed = self.table[place * self.problem.table_width() + self.problem.table_steps(room)];
        [fluid[0].min(packed[0]), fluid[1].min(packed[1])]
    }

    fn has_as_heavy(&self, queue: &Queue, weight: i64) -> bool {
        queue.next < queue.end && self.problem.jobs[queue.next].weight >= weight
    }

    /// With this much room to spare, a larger job that is as heavy could take the place of one from a queue.
    pub(super) fn swap_limit(&self, place: usize, weight: i64) -> i64 {
        if !self.problem.pruning.applies(JOB_EXCHANGE) {
            return i64::MAX;
        }
        let weight = weight - i64::from(self.problem.pruning.overdoes(JOB_EXCHANGE));
        let larger = self.all[..place].iter().rev().find(|queue| self.has_as_heavy(queue, weight));
        larger.map_or(i64::MAX, |queue| queue.size - self.all[place].size)
    }

    /// Whether a job that is left could take the place of two or more from a batch, being at least as large
    /// and as heavy as they are together. They would then fit where it would have gone.
    pub(super) fn can_improve(&self, batch: &[u32], room: i64) -> bool {
        let most_members = if batch.len() > LARGEST_FULL_TEST { 2 } else { batch.len() };
        let too_little = i64::from(self.problem.pruning.overdoes(SUBSET_EXCHANGE));
        self.problem.pruning.applies(SUBSET_EXCHANGE)
            && self.can_replace(batch, (0, most_members), (-too_little, 0), room + too_little)
    }

    /// The same, for the sets that hold so many members, of this size and weight, and perhaps more from `rest`.
    fn can_replace(
        &self,
        rest: &[u32],
        (members, most): (usize, usize),
        (size, weight): (i64, i64),
        room: i64,
    ) -> bool {
        if members >= 2 {
            let fitting = &self.all[self.all.partition_point(|queue| queue.size > size + room)..];
            if fitting
                .iter()
                .take_while(|queue| queue.size >= size)
                .any(|queue| self.has_as_heavy(queue, weight))
            {
                return true;
            }
        }
        let with = |(place, &job): (usize, &u32)| {
            let job = &self.problem.jobs[job as usize];
            self.can_replace(
                &rest[place + 1..],
                (members + 1, most),
                (size + job.size, weight + job.weight),
                room,
            )
        };
        members < most && rest.iter().enumerate().any(with)
    }
}
