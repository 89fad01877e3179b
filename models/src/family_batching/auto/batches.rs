//! The batches that a best schedule could run next, given the jobs of the family that are done.

use fixedbitset::FixedBitSet;
use ovenbird_solver::Stop;

use super::pricing_problem::PricingProblem;
use super::queues::Queues;
use crate::family_batching::pruning_rules::{BATCH_ORDER, CHORD, MAXIMAL_BATCH};
use crate::search::rounding::rounding_error;

/// A list is given up after so many narrowings, or with so many batches, to limit its memory.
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
    pub(super) reduced_cost: f64,
    /// The batches after it have at least this reduced cost.
    pub(super) later_bound: f64,
}

/// The sums over a batch that is being filled.
#[derive(Clone, Copy)]
struct Partial {
    room: i64,
    weight: i64,
    gain: f64,
    /// The room left in the end must be less than this.
    waste_limit: i64,
}

/// The progress of one list. The next narrowing and review are due when the work reaches these figures.
#[derive(Default)]
struct ListProgress {
    batches: u32,
    /// The least reduced cost of a batch listed, with the bound on those after it.
    least_need: Option<f64>,
    narrowings: u32,
    next_narrowing: u64,
    next_review: u64,
    has_table: bool,
}

pub(super) struct NextBatches<'a> {
    problem: &'a PricingProblem<'a>,
    stop: &'a Stop,
    queues: Queues<'a>,
    batch: Vec<u32>,
    highest_rank: Rank,
    slack: f64,
    /// The lifts of all jobs left, for each line from `first_line` on at which they are within the slack.
    lifts_left: Vec<f64>,
    first_line: usize,
    /// A batch within the slack has at least this gain and this weight.
    least_gain: f64,
    least_weight: f64,
    /// The least gain if there were no slack.
    chord_gain: f64,
    /// Each time that a list has taken this much more work, its slack is narrowed.
    work_per_narrowing: u64,
    progress: ListProgress,
    pub(super) work: u64,
}

impl<'a> NextBatches<'a> {
    pub(super) fn new(problem: &'a PricingProblem<'a>, work_per_narrowing: u64, stop: &'a Stop) -> Self {
        Self {
            problem,
            stop,
            queues: Queues::new(problem),
            batch: Vec::new(),
            highest_rank: Rank::FIRST,
            slack: 0.0,
            lifts_left: Vec::new(),
            first_line: 0,
            least_gain: 0.0,
            least_weight: 0.0,
            chord_gain: 0.0,
            work_per_narrowing,
            progress: ListProgress::default(),
            work: 0,
        }
    }

    /// Visits every batch that ranks no higher than `highest_rank`, that no exchange with a later batch
    /// improves, and after which the reduced cost may stay within `slack`. Where they are too many, it returns
    /// the smaller slack up to which the list is complete.
    pub(super) fn list(
        &mut self,
        done: &FixedBitSet,
        highest_rank: Rank,
        slack: f64,
        visit: &mut impl FnMut(Step<'_>),
    ) -> Option<f64> {
        self.highest_rank =
            if self.problem.pruning.applies(BATCH_ORDER) { highest_rank } else { Rank::FIRST };
        self.slack = slack;
        self.queues.refill(done);
        self.sum_lifts();
        self.work += ((self.lifts_left.len() + 8) * self.problem.jobs.len() / 4) as u64;
        if self.lifts_left.is_empty() {
            return None;
        }
        self.set_least_weight();
        self.set_gains();
        let mut start = Partial { room: self.problem.capacity, weight: 0, gain: 0.0, waste_limit: i64::MAX };
        self.batch.clear();
        // Jobs of size 0 all join the first batch.
        for job in self.queues.all.pop_if(|queue| queue.size == 0).map_or(0..0, |queue| queue.next..queue.end)
        {
            self.batch.push(job as u32);
            start.weight += self.problem.jobs[job].weight;
            start.gain += self.queues.gains[job];
        }
        let next_review = self.work + self.queues.table_work();
        self.progress = ListProgress {
            next_review,
            next_narrowing: next_review + self.work_per_narrowing,
            ..ListProgress::default()
        };
        self.extend(0, start, visit);
        (self.slack < slack).then_some(self.slack)
    }

    fn sum_lifts(&mut self) {
        self.first_line = self.problem.envelope.line_for(self.highest_rank.weight as f64);
        let lifts_left =
            |lifts: &Vec<f64>| self.queues.all.iter().flat_map(|queue| &lifts[queue.next..queue.end]).sum();
        self.lifts_left.clear();
        self.lifts_left.extend(
            self.problem.lifts[self.first_line..]
                .iter()
                .map(lifts_left)
                .take_while(|&lifts_left: &f64| lifts_left <= self.slack),
        );
    }

    /// The lighter the batch, the later its line, and the higher the lifts of all jobs left. So the slack sets a
    /// least weight.
    fn set_least_weight(&mut self) {
        let last_line = self.first_line
            + self.lifts_left.iter().rposition(|&lifts_left| lifts_left <= self.slack).unwrap_or(0);
        let least = self.problem.envelope.lines()[last_line].least_weight.max(0.0);
        // It is compared with sums of weights, which have a rounding for each job and 8 more at most.
        self.least_weight = least - rounding_error(self.problem.jobs.len() + 8, least);
    }

    /// The envelope is concave, so a chord lies below it. That makes a bound on the reduced cost linear in the jobs.
    fn set_gains(&mut self) {
        let PricingProblem { envelope, lifts, heaviest_batch, .. } = self.problem;
        let (light, heavy) = (self.least_weight, heaviest_batch.min(self.highest_rank.weight as f64));
        let (light_cost, heavy_cost) = (envelope.cost(light), envelope.cost(heavy));
        let (lines, lifts) =
            (&envelope.lines()[self.first_line..][..self.lifts_left.len()], &lifts[self.first_line]);
        let slope =
            ((heavy_cost - light_cost) / (heavy - light)).max(lines[0].time).min(lines[lines.len() - 1].time);
        let middle = light.midpoint(heavy);
        let intercept = match self.problem.pruning {
            pruning if pruning.overdoes(CHORD) => envelope.cost(middle) - slope * middle,
            pruning if pruning.applies(CHORD) => (light_cost - slope * light).min(heavy_cost - slope * heavy),
            _ => f64::NEG_INFINITY,
        };
        self.chord_gain = intercept + self.lifts_left[0];
        self.least_gain = self.chord_gain - self.slack;
        self.queues.set_gains(|number, job| job.price + lifts[number] - slope * job.weight as f64);
    }

    /// A list that takes long first gets tighter bounds, then less slack, and in the end none.
    fn review(&mut self) {
        let progress = &mut self.progress;
        if !progress.has_table {
            self.queues.tabulate();
            progress.has_table = true;
        }
        let mut narrowing = 0.0;
        if self.work > progress.next_narrowing {
            (progress.narrowings, progress.next_narrowing) =
                (progress.narrowings + 1, self.work + self.work_per_narrowing);
            narrowing = (self.slack - progress.least_need.unwrap_or(self.lifts_left[0])).max(0.0) / 2.0;
        }
        if progress.narrowings >= MOST_NARROWINGS || progress.batches >= MOST_BATCHES || self.stop.is_due() {
            narrowing = f64::INFINITY;
        }
        progress.next_review = progress.next_narrowing.min(self.work + WORK_BETWEEN_STOP_CHECKS);
        self.slack -= narrowing;
        self.least_gain = self.chord_gain - self.slack;
        self.set_least_weight();
    }

    /// Adds jobs from queue `first` on.
    fn extend(&mut self, first: usize, mut partial: Partial, visit: &mut impl FnMut(Step<'_>)) {
        let Partial { room, weight, gain, .. } = partial;
        let fitting = first + self.queues.all[first..].partition_point(|queue| queue.size > room);
        let pruning = self.problem.pruning;
        if !pruning.applies(MAXIMAL_BATCH) && weight > 0 && room < partial.waste_limit {
            self.finish(room, weight, visit);
        }
        let mut is_full = pruning.applies(MAXIMAL_BATCH);
        for place in fitting..self.queues.all.len() {
            let queue = self.queues.all[place];
            if queue.next == queue.end {
                continue;
            }
            is_full = false;
            self.work += 6;
            if self.work > self.progress.next_review {
                self.review();
            }
            let [more_weight, more_gain] = self.queues.most_added(place, room);
            if gain + more_gain < self.least_gain
                || weight as f64 + more_weight < self.least_weight
                || room.saturating_sub(queue.volume) >= partial.waste_limit
            {
                return;
            }
            let added = self.problem.jobs[queue.next].weight;
            let (room, weight, gain) =
                (room - queue.size, weight + added, gain + self.queues.gains[queue.next]);
            let [more_weight, more_gain] = self.queues.most_added(place, room);
            if weight <= self.highest_rank.weight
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
            if pruning.applies(MAXIMAL_BATCH) {
                let too_little = i64::from(pruning.overdoes(MAXIMAL_BATCH));
                partial.waste_limit = partial.waste_limit.min(queue.size - too_little);
            }
        }
        if is_full && room < partial.waste_limit && gain >= self.least_gain {
            self.finish(room, weight, visit);
        }
    }

    fn finish(&mut self, room: i64, weight: i64, visit: &mut impl FnMut(Step<'_>)) {
        let problem = self.problem;
        let line = problem.envelope.line_for(weight as f64);
        let Some(lifts_left) = line.checked_sub(self.first_line).and_then(|line| self.lifts_left.get(line))
        else {
            return;
        };
        let (mut reduced_cost, mut later_bound, mut largest_size) =
            (problem.envelope.lines()[line].cost(weight), *lifts_left, 0);
        for &job in &self.batch {
            reduced_cost -= problem.jobs[job as usize].price;
            later_bound -= problem.lifts[line][job as usize];
            largest_size = largest_size.max(problem.jobs[job as usize].size);
        }
        self.work += 8 + self.batch.len().pow(2) as u64;
        let (rank, need) = (Rank { weight, largest_size }, reduced_cost + later_bound);
        let is_in_order = if problem.pruning.overdoes(BATCH_ORDER) {
            rank < self.highest_rank
        } else {
            rank <= self.highest_rank
        };
        if is_in_order && need <= self.slack && !self.queues.can_improve(&self.batch, room) {
            self.work += 40;
            self.progress.batches += 1;
            self.progress.least_need = Some(self.progress.least_need.map_or(need, |least| least.min(need)));
            visit(Step { jobs: &self.batch, rank, reduced_cost, later_bound });
        }
    }
}
