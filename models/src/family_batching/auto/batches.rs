//! The batches that a best schedule could run next, given the jobs of the family that are done.

use super::lineup::Lineup;

/// A batch of up to so many jobs is tested against exchanges of all its subsets; a larger one, of its pairs.
const LARGEST_FULL_TEST: usize = 6;
/// The share by which a weight, worked out in floats, may fall short.
const SUM_ROUNDING: f64 = 1e-12;

/// A family's batches run by falling weight, and among equals by falling size of their largest job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub(super) weight: i64,
    largest_size: i64,
}

impl Rank {
    pub(super) const FIRST: Self = Self { weight: i64::MAX, largest_size: i64::MAX };
}

pub(super) struct Step<'a> {
    pub(super) jobs: &'a [u32],
    pub(super) rank: Rank,
    pub(super) excess: f64,
    /// The batches after it have at least this excess.
    pub(super) ahead: f64,
}

/// The jobs of one size that are left.
#[derive(Clone, Copy)]
struct Queue {
    size: i64,
    next: usize,
    end: usize,
    /// The most weight, and the most gain, for a unit of size, here or in a later queue.
    weight_density: f64,
    gain_density: f64,
    /// The size of all jobs here and in later queues.
    volume: i64,
}

/// The sums over a batch in the making.
#[derive(Clone, Copy)]
struct Partial {
    room: i64,
    weight: i64,
    gain: f64,
    /// The room left in the end must be less than this.
    waste_limit: i64,
}

pub(super) struct NextBatches<'a> {
    lineup: &'a Lineup<'a>,
    /// By falling size.
    queues: Vec<Queue>,
    batch: Vec<u32>,
    /// The surcharges of all jobs left, for each line from `first_line` on that the slack can pay.
    owed: Vec<f64>,
    first_line: usize,
    /// By job. A batch within the slack has at least `least_gain` and `least_weight`.
    gains: Vec<f64>,
    least_gain: f64,
    least_weight: f64,
    ceiling: Rank,
    slack: f64,
    pub(super) work: u64,
    pub(super) most_work: u64,
}

impl<'a> NextBatches<'a> {
    pub(super) fn new(lineup: &'a Lineup<'a>) -> Self {
        Self {
            lineup,
            queues: Vec::new(),
            batch: Vec::new(),
            owed: Vec::new(),
            first_line: 0,
            gains: vec![0.0; lineup.jobs.len()],
            least_gain: 0.0,
            least_weight: 0.0,
            ceiling: Rank::FIRST,
            slack: 0.0,
            work: 0,
            most_work: 0,
        }
    }

    /// Visits every batch that ranks no higher than `ceiling`, that no exchange with a later batch
    /// improves, and after which the excess may stay within `slack`. The list is cut short at `most_work`.
    pub(super) fn list(
        &mut self,
        is_done: impl Fn(usize) -> bool,
        ceiling: Rank,
        slack: f64,
        visit: &mut impl FnMut(Step<'_>),
    ) {
        (self.ceiling, self.slack) = (ceiling, slack);
        self.queue_up(is_done);
        self.sum_surcharges();
        self.work += ((self.owed.len() + 8) * self.lineup.jobs.len() / 4) as u64;
        if self.owed.is_empty() {
            return;
        }
        self.set_gains();
        let mut start = Partial { room: self.lineup.capacity, weight: 0, gain: 0.0, waste_limit: i64::MAX };
        self.batch.clear();
        // Jobs of size 0 all join the first batch.
        for job in self.queues.pop_if(|queue| queue.size == 0).map_or(0..0, |queue| queue.next..queue.end) {
            self.batch.push(job as u32);
            start.weight += self.lineup.jobs[job].weight;
            start.gain += self.gains[job];
        }
        self.extend(0, start, visit);
    }

    fn queue_up(&mut self, is_done: impl Fn(usize) -> bool) {
        self.queues.clear();
        for range in &self.lineup.sizes {
            if let Some(next) = range.clone().find(|&job| !is_done(job)) {
                let size = self.lineup.jobs[next].size;
                self.queues.push(Queue {
                    size,
                    next,
                    end: range.end,
                    weight_density: 0.0,
                    gain_density: 0.0,
                    volume: 0,
                });
            }
        }
    }

    /// The lighter the batch, the later all other jobs run. That sets its least weight.
    fn sum_surcharges(&mut self) {
        let lineup = self.lineup;
        self.first_line = lineup.tariff.line_for(self.ceiling.weight as f64);
        self.owed.clear();
        for (surcharges, line) in lineup.surcharges.iter().zip(lineup.tariff.lines()).skip(self.first_line) {
            let owed = self.queues.iter().flat_map(|queue| &surcharges[queue.next..queue.end]).sum();
            if owed > self.slack {
                break;
            }
            self.owed.push(owed);
            self.least_weight = line.least_weight.max(0.0) * (1.0 - SUM_ROUNDING);
        }
    }

    /// The tariff is concave, so a chord lies below it. That makes a bound on the excess linear in the jobs.
    fn set_gains(&mut self) {
        let Lineup { jobs, tariff, surcharges, heaviest_batch, .. } = self.lineup;
        let (light, heavy) = (self.least_weight, heaviest_batch.min(self.ceiling.weight as f64));
        let (light_cost, heavy_cost) = (tariff.cost(light), tariff.cost(heavy));
        let lines = &tariff.lines()[self.first_line..][..self.owed.len()];
        let slope =
            ((heavy_cost - light_cost) / (heavy - light)).max(lines[0].time).min(lines[lines.len() - 1].time);
        self.least_gain =
            (light_cost - slope * light).min(heavy_cost - slope * heavy) + self.owed[0] - self.slack;
        let (mut weight_density, mut gain_density, mut volume) = (0.0_f64, 0.0_f64, 0_i64);
        for queue in self.queues.iter_mut().rev() {
            let mut most_gain = 0.0_f64;
            for job in queue.next..queue.end {
                self.gains[job] =
                    jobs[job].price + surcharges[self.first_line][job] - slope * jobs[job].weight as f64;
                most_gain = most_gain.max(self.gains[job]);
            }
            if queue.size > 0 {
                weight_density = weight_density.max(jobs[queue.next].weight as f64 / queue.size as f64);
                gain_density = gain_density.max(most_gain / queue.size as f64);
                volume = volume.saturating_add(queue.size.saturating_mul((queue.end - queue.next) as i64));
                *queue = Queue { weight_density, gain_density, volume, ..*queue };
            }
        }
    }

    /// Adds jobs from queue `first` on.
    fn extend(&mut self, first: usize, mut partial: Partial, visit: &mut impl FnMut(Step<'_>)) {
        let Partial { room, weight, gain, .. } = partial;
        let fitting = first + self.queues[first..].partition_point(|queue| queue.size > room);
        let mut is_full = true;
        for place in fitting..self.queues.len() {
            let queue = self.queues[place];
            if queue.next == queue.end {
                continue;
            }
            is_full = false;
            self.work += 4;
            if gain + queue.gain_density * (room as f64) < self.least_gain
                || weight as f64 + queue.weight_density * (room as f64) < self.least_weight
                || room.saturating_sub(queue.volume) >= partial.waste_limit
                || self.work > self.most_work
            {
                return;
            }
            let added = self.lineup.jobs[queue.next].weight;
            let (room, gain) = (room - queue.size, gain + self.gains[queue.next]);
            if weight + added <= self.ceiling.weight
                && gain + queue.gain_density * room as f64 >= self.least_gain
            {
                let waste_limit = partial.waste_limit.min(self.swap_limit(place, added));
                self.batch.push(queue.next as u32);
                self.queues[place].next += 1;
                self.extend(place, Partial { room, weight: weight + added, gain, waste_limit }, visit);
                self.queues[place].next -= 1;
                self.batch.pop();
            }
            // This job is passed over, so it must not fit in the end.
            partial.waste_limit = partial.waste_limit.min(queue.size);
        }
        if is_full && room < partial.waste_limit && gain >= self.least_gain {
            self.finish(room, weight, visit);
        }
    }

    fn head_weight(&self, queue: &Queue) -> Option<i64> {
        (queue.next < queue.end).then(|| self.lineup.jobs[queue.next].weight)
    }

    /// With this much room to spare, a larger job that is as heavy could take the place of one from a queue.
    fn swap_limit(&self, place: usize, weight: i64) -> i64 {
        let larger = self.queues[..place].iter().rev().find(|queue| self.head_weight(queue) >= Some(weight));
        larger.map_or(i64::MAX, |queue| queue.size - self.queues[place].size)
    }

    fn finish(&mut self, room: i64, weight: i64, visit: &mut impl FnMut(Step<'_>)) {
        let lineup = self.lineup;
        let line = lineup.tariff.line_for(weight as f64);
        let Some(owed) = line.checked_sub(self.first_line).and_then(|line| self.owed.get(line)) else {
            return;
        };
        let (mut excess, mut ahead, mut largest_size) = (lineup.tariff.lines()[line].cost(weight), *owed, 0);
        for &job in &self.batch {
            excess -= lineup.jobs[job as usize].price;
            ahead -= lineup.surcharges[line][job as usize];
            largest_size = largest_size.max(lineup.jobs[job as usize].size);
        }
        self.work += 8 + self.batch.len().pow(2) as u64;
        let rank = Rank { weight, largest_size };
        if rank <= self.ceiling && excess + ahead <= self.slack && !self.has_better_exchange(0, 0, 0, 0, room)
        {
            self.work += 40;
            visit(Step { jobs: &self.batch, rank, excess, ahead });
        }
    }

    /// Whether a job that is left could take the place of two or more from the batch, being at least as large
    /// and as heavy as they are together. They would then fit where it would have gone.
    fn has_better_exchange(&self, first: usize, members: usize, size: i64, weight: i64, room: i64) -> bool {
        if members >= 2 {
            let fitting = &self.queues[self.queues.partition_point(|queue| queue.size > size + room)..];
            let mut as_large = fitting.iter().take_while(|queue| queue.size >= size);
            if as_large.any(|queue| self.head_weight(queue) >= Some(weight)) {
                return true;
            }
            if self.batch.len() > LARGEST_FULL_TEST {
                return false;
            }
        }
        (first..self.batch.len()).any(|place| {
            let job = &self.lineup.jobs[self.batch[place] as usize];
            self.has_better_exchange(place + 1, members + 1, size + job.size, weight + job.weight, room)
        })
    }
}
