//! The batches that a best schedule could run next, given the jobs of the family that are done.

use ovenbird_solver::Stop;

use super::lineup::Lineup;
use super::queues::Queues;

/// The share by which a weight, worked out in floats, may fall short.
const SUM_ROUNDING: f64 = 1e-12;
/// A list is given up after so many narrowings, or with so many batches, which would crowd the memory.
const MOST_NARROWINGS: u32 = 10;
const MOST_BATCHES: u32 = 300_000;
const WORK_BETWEEN_STOP_CHECKS: u64 = 100_000;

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

/// The sums over a batch in the making.
#[derive(Clone, Copy)]
struct Partial {
    room: i64,
    weight: i64,
    gain: f64,
    /// The room left in the end must be less than this.
    waste_limit: i64,
}

/// How one list is getting on. The moments are readings of the work.
#[derive(Default)]
struct Headway {
    batches: u32,
    /// The least that a batch has needed of the slack.
    least_need: Option<f64>,
    narrowings: u32,
    next_narrowing: u64,
    next_review: u64,
    has_table: bool,
}

pub(super) struct NextBatches<'a> {
    lineup: &'a Lineup<'a>,
    stop: &'a Stop,
    queues: Queues<'a>,
    batch: Vec<u32>,
    ceiling: Rank,
    slack: f64,
    /// The surcharges of all jobs left, for each line from `first_line` on that the slack can pay.
    owed: Vec<f64>,
    first_line: usize,
    /// A batch within the slack has at least this gain and this weight.
    least_gain: f64,
    least_weight: f64,
    /// Each time that a list has taken this much more work, its slack is narrowed.
    patience: u64,
    headway: Headway,
    pub(super) work: u64,
}

impl<'a> NextBatches<'a> {
    pub(super) fn new(lineup: &'a Lineup<'a>, patience: u64, stop: &'a Stop) -> Self {
        Self {
            lineup,
            stop,
            queues: Queues::new(lineup),
            batch: Vec::new(),
            ceiling: Rank::FIRST,
            slack: 0.0,
            owed: Vec::new(),
            first_line: 0,
            least_gain: 0.0,
            least_weight: 0.0,
            patience,
            headway: Headway::default(),
            work: 0,
        }
    }

    /// Visits every batch that ranks no higher than `ceiling`, that no exchange with a later batch
    /// improves, and after which the excess may stay within `slack`. Where they are too many, it returns
    /// the smaller slack up to which the list is complete.
    pub(super) fn list(
        &mut self,
        is_done: impl Fn(usize) -> bool,
        ceiling: Rank,
        slack: f64,
        visit: &mut impl FnMut(Step<'_>),
    ) -> Option<f64> {
        (self.ceiling, self.slack) = (ceiling, slack);
        self.queues.refill(is_done);
        self.sum_surcharges();
        self.work += ((self.owed.len() + 8) * self.lineup.jobs.len() / 4) as u64;
        if self.owed.is_empty() {
            return None;
        }
        self.set_least_weight();
        self.set_gains();
        let mut start = Partial { room: self.lineup.capacity, weight: 0, gain: 0.0, waste_limit: i64::MAX };
        self.batch.clear();
        // Jobs of size 0 all join the first batch.
        for job in self.queues.all.pop_if(|queue| queue.size == 0).map_or(0..0, |queue| queue.next..queue.end)
        {
            self.batch.push(job as u32);
            start.weight += self.lineup.jobs[job].weight;
            start.gain += self.queues.gains[job];
        }
        let next_review = self.work + self.queues.table_work();
        self.headway =
            Headway { next_review, next_narrowing: next_review + self.patience, ..Headway::default() };
        self.extend(0, start, visit);
        (self.slack < slack).then_some(self.slack)
    }

    fn sum_surcharges(&mut self) {
        self.first_line = self.lineup.tariff.line_for(self.ceiling.weight as f64);
        let owed = |surcharges: &Vec<f64>| {
            self.queues.all.iter().flat_map(|queue| &surcharges[queue.next..queue.end]).sum()
        };
        self.owed.clear();
        self.owed.extend(
            self.lineup.surcharges[self.first_line..]
                .iter()
                .map(owed)
                .take_while(|&owed: &f64| owed <= self.slack),
        );
    }

    /// The lighter the batch, the later all other jobs run, and the more they owe.
    fn set_least_weight(&mut self) {
        let last_line = self.first_line + self.owed.iter().rposition(|&owed| owed <= self.slack).unwrap_or(0);
        self.least_weight =
            self.lineup.tariff.lines()[last_line].least_weight.max(0.0) * (1.0 - SUM_ROUNDING);
    }

    /// The tariff is concave, so a chord lies below it. That makes a bound on the excess linear in the jobs.
    fn set_gains(&mut self) {
        let Lineup { tariff, surcharges, heaviest_batch, .. } = self.lineup;
        let (light, heavy) = (self.least_weight, heaviest_batch.min(self.ceiling.weight as f64));
        let (light_cost, heavy_cost) = (tariff.cost(light), tariff.cost(heavy));
        let (lines, surcharges) =
            (&tariff.lines()[self.first_line..][..self.owed.len()], &surcharges[self.first_line]);
        let slope =
            ((heavy_cost - light_cost) / (heavy - light)).max(lines[0].time).min(lines[lines.len() - 1].time);
        self.least_gain =
            (light_cost - slope * light).min(heavy_cost - slope * heavy) + self.owed[0] - self.slack;
        self.queues.set_gains(|number, job| job.price + surcharges[number] - slope * job.weight as f64);
    }

    /// A list that takes long first gets sharper bounds, then less slack, and in the end none.
    fn review(&mut self) {
        let headway = &mut self.headway;
        if !headway.has_table {
            self.queues.tabulate();
            headway.has_table = true;
        }
        let mut cut = 0.0;
        if self.work > headway.next_narrowing {
            (headway.narrowings, headway.next_narrowing) =
                (headway.narrowings + 1, self.work + self.patience);
            cut = (self.slack - headway.least_need.unwrap_or(self.owed[0])).max(0.0) / 2.0;
        }
        if headway.narrowings >= MOST_NARROWINGS || headway.batches >= MOST_BATCHES || self.stop.is_due() {
            cut = f64::INFINITY;
        }
        headway.next_review = headway.next_narrowing.min(self.work + WORK_BETWEEN_STOP_CHECKS);
        (self.slack, self.least_gain) = (self.slack - cut, self.least_gain + cut);
        self.set_least_weight();
    }

    /// Adds jobs from queue `first` on.
    fn extend(&mut self, first: usize, mut partial: Partial, visit: &mut impl FnMut(Step<'_>)) {
        let Partial { room, weight, gain, .. } = partial;
        let fitting = first + self.queues.all[first..].partition_point(|queue| queue.size > room);
        let mut is_full = true;
        for place in fitting..self.queues.all.len() {
            let queue = self.queues.all[place];
            if queue.next == queue.end {
                continue;
            }
            is_full = false;
            self.work += 6;
            if self.work > self.headway.next_review {
                self.review();
            }
            let [more_weight, more_gain] = self.queues.reach(place, room);
            if gain + more_gain < self.least_gain
                || weight as f64 + more_weight < self.least_weight
                || room.saturating_sub(queue.volume) >= partial.waste_limit
            {
                return;
            }
            let added = self.lineup.jobs[queue.next].weight;
            let (room, weight, gain) =
                (room - queue.size, weight + added, gain + self.queues.gains[queue.next]);
            let [more_weight, more_gain] = self.queues.reach(place, room);
            if weight <= self.ceiling.weight
                && gain + more_gain >= self.least_gain
                && weight as f64 + more_weight >= self.least_weight
            {
                self.work += 4 + place as u64 / 4;
                let waste_limit = partial.waste_limit.min(self.queues.swap_limit(place, added));
                self.batch.push(queue.next as u32);
                self.queues.all[place].next += 1;
                self.extend(place, Partial { room, weight, gain, waste_limit }, visit);
                self.queues.all[place].next -= 1;
                self.batch.pop();
            }
            // This job is passed over, so it must not fit in the end.
            partial.waste_limit = partial.waste_limit.min(queue.size);
        }
        if is_full && room < partial.waste_limit && gain >= self.least_gain {
            self.finish(room, weight, visit);
        }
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
        let (rank, need) = (Rank { weight, largest_size }, excess + ahead);
        if rank <= self.ceiling && need <= self.slack && !self.queues.can_improve(&self.batch, room) {
            self.work += 40;
            self.headway.batches += 1;
            self.headway.least_need = Some(self.headway.least_need.map_or(need, |least| least.min(need)));
            visit(Step { jobs: &self.batch, rank, excess, ahead });
        }
    }
}
