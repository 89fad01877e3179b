//! The batch of least reduced cost for each leader, and the bound that follows.

use std::ops::Range;

use super::problem::{Batch, Problem};
use super::restrictions::{Class, Count};
use crate::general::rules::PREFIX_PRICES;
use crate::search::knapsack::table::Table;
use crate::search::rounding::{rounding_error, safe_ceil};

/// The most cells in a row of a knapsack's table.
const WIDEST_TABLE: usize = 128;
/// After so many steps for one leader, the table's bound stands for the rest of the search.
const MOST_STEPS: u64 = 5_000;
/// A batch must gain this much to become a column.
const LEAST_GAIN: f64 = 1e-7;

/// Multipliers for the rows. The bound holds for any that have the right signs.
pub(super) struct Duals {
    /// By job, for running exactly once.
    pub(super) prices: Vec<f64>,
    /// By job, for the time of the batches with leaders up to it. None is negative.
    pub(super) weights: Vec<f64>,
    /// Positive for a least number of batches, and negative for a most.
    pub(super) counts: Vec<(Count, f64)>,
}

pub(super) struct Priced {
    /// Each with its gain, which is minus its reduced cost.
    pub(super) batches: Vec<(Batch, f64)>,
    /// No schedule within the restrictions has a lower largest lateness.
    pub(super) bound: i64,
}

#[derive(Clone, Default)]
pub(super) struct Pricer {
    pub(super) work: u64,
    table: Table,
    /// The jobs that may join the leader, by rising time.
    members: Vec<usize>,
    /// By job, the triples that it is in. By triple, its penalty and how many of its jobs are taken.
    triples_of: Vec<Vec<usize>>,
    triples: Vec<(f64, u8)>,
    taken: Vec<usize>,
    best: Vec<usize>,
    best_gain: f64,
    /// No batch that the search left out for lack of steps gains more.
    unseen_gain: f64,
    steps: u64,
}

/// What stays the same while a batch of one leader and one length is filled.
struct Filling<'a> {
    problem: &'a Problem,
    prices: &'a [f64],
    length: i64,
}

impl Pricer {
    pub(super) fn price(&mut self, problem: &Problem, duals: &Duals, leaders: &[Range<usize>]) -> Priced {
        let jobs = &problem.jobs;
        self.list_triples(jobs.len(), duals);
        // By its longest job, what a batch of the present leader earns from the counts.
        let mut earnings = vec![0.0; jobs.len()];
        let (mut weight, mut gains, mut batches) = (0.0, 0.0, Vec::new());
        for leader in (0..jobs.len()).rev() {
            weight += duals.weights[leader];
            for &(count, dual) in &duals.counts {
                if let Class::Long { last, length } = count.class
                    && last == leader
                {
                    let long = earnings.iter_mut().zip(jobs).filter(|(_, job)| job.time >= length);
                    long.for_each(|(earning, _)| *earning += dual);
                }
            }
            if leaders[leader].contains(&leader) {
                let cost = |longest: usize| weight * problem.scaled(jobs[longest].time) - earnings[longest];
                self.search(problem, &duals.prices, leaders, leader, cost);
                gains += self.best_gain.max(self.unseen_gain);
                if self.best_gain > LEAST_GAIN {
                    batches.push((problem.batch(self.best.clone()), self.best_gain));
                }
            }
        }
        Priced { batches, bound: bound(problem, duals, gains) }
    }

    fn list_triples(&mut self, jobs: usize, duals: &Duals) {
        self.triples.clear();
        self.triples_of.resize(jobs, Vec::new());
        self.triples_of.iter_mut().for_each(Vec::clear);
        for &(count, dual) in &duals.counts {
            if let Class::Triple(jobs) = count.class {
                jobs.iter().for_each(|&job| self.triples_of[job].push(self.triples.len()));
                self.triples.push((-dual, 0));
            }
        }
    }

    /// Finds a leader's batch of most gain, if any gains. One table bounds the knapsacks of all lengths.
    fn search(
        &mut self,
        problem: &Problem,
        prices: &[f64],
        leaders: &[Range<usize>],
        leader: usize,
        cost: impl Fn(usize) -> f64,
    ) {
        let (jobs, own) = (&problem.jobs, &problem.jobs[leader]);
        let room = problem.capacity - own.size;
        let may_join = |&job: &usize| {
            job > leader
                && jobs[job].size <= room
                && jobs[job].group == own.group
                && leaders[job].contains(&leader)
        };
        self.members.clear();
        self.members.extend(problem.by_time.iter().copied().filter(may_join));
        self.table.fill(room, WIDEST_TABLE, self.members.iter().map(|&job| (jobs[job].size, prices[job])));
        (self.best_gain, self.unseen_gain, self.steps) = (0.0, 0.0, 0);
        // The longest job is the leader or a longer member. The others come before it among the members.
        let shorter = self.members.partition_point(|&job| jobs[job].time <= own.time);
        let longer = (shorter..self.members.len()).map(|place| (self.members[place], place));
        let mut starts = Vec::new();
        for (longest, count) in [(leader, shorter)].into_iter().chain(longer) {
            let (size, price) =
                if longest == leader { (0, 0.0) } else { (jobs[longest].size, prices[longest]) };
            let (room, gain) = (room - size, prices[leader] + price - cost(longest));
            let most = gain + self.table.most_profit(count, room);
            if most > 0.0 && [leader, longest].iter().all(|&job| jobs[longest].time <= jobs[job].max_time) {
                starts.push((most, longest, count, room, gain));
            }
        }
        starts.sort_by(|one, other| other.0.total_cmp(&one.0));
        self.take(leader);
        for (_, longest, count, room, gain) in starts {
            let filling = Filling { problem, prices, length: jobs[longest].time };
            if longest == leader {
                self.fill(&filling, count, room, gain);
            } else {
                let penalty = self.take(longest);
                self.fill(&filling, count, room, gain - penalty);
                self.put_back();
            }
        }
        self.put_back();
        self.work += (self.table.cell_count() / 2 + 2 * jobs.len()) as u64 + 4 * self.steps;
    }

    /// Tries the first `count` members in a batch that has this room and gain. The table leaves out the penalties
    /// and the jobs' most times, which can only lower a gain.
    fn fill(&mut self, filling: &Filling<'_>, count: usize, room: i64, gain: f64) {
        if gain > self.best_gain {
            self.best_gain = gain;
            self.best.clone_from(&self.taken);
        }
        for place in (0..count).rev() {
            let most = gain + self.table.most_profit(place + 1, room);
            if most <= self.best_gain {
                return;
            }
            self.steps += 1;
            if self.steps > MOST_STEPS {
                self.unseen_gain = self.unseen_gain.max(most);
                return;
            }
            let job = self.members[place];
            let (left, price) = (room - filling.problem.jobs[job].size, filling.prices[job]);
            if left < 0 || price <= 0.0 || filling.length > filling.problem.jobs[job].max_time {
                continue;
            }
            // The more promising side comes first, so an exact table leads straight to the best batch.
            let is_worse = price + self.table.most_profit(place, left) < self.table.most_profit(place, room);
            if is_worse {
                self.fill(filling, place, room, gain);
            }
            if gain + price + self.table.most_profit(place, left) > self.best_gain {
                let penalty = self.take(job);
                self.fill(filling, place, left, gain + price - penalty);
                self.put_back();
            }
            if is_worse {
                return;
            }
        }
    }

    /// Returns the penalties of the triples of which this is the second job.
    fn take(&mut self, job: usize) -> f64 {
        self.taken.push(job);
        let mut penalties = 0.0;
        for &triple in &self.triples_of[job] {
            let (penalty, taken) = &mut self.triples[triple];
            *taken += 1;
            penalties += if *taken == 2 { *penalty } else { 0.0 };
        }
        penalties
    }

    fn put_back(&mut self) {
        if let Some(job) = self.taken.pop() {
            self.triples_of[job].iter().for_each(|&triple| self.triples[triple].1 -= 1);
        }
    }
}

/// The Lagrangian bound, from the sum over the leaders of the most that a batch gains.
///
/// Add up the rows of a schedule, each times its multiplier. The weights times its largest lateness are then at
/// least the right-hand sides less the gains of its batches, and each job leads at most one of those.
fn bound(problem: &Problem, duals: &Duals, gains: f64) -> i64 {
    let dues = duals.weights.iter().zip(&problem.jobs).map(|(weight, job)| -weight * problem.scaled(job.due));
    let counts = duals.counts.iter().map(|(count, dual)| dual * f64::from(count.batches));
    let sides = duals.prices.iter().copied().chain(dues).chain(counts);
    let weight: f64 = duals.weights.iter().sum();
    // A gain has each price and count at most once, and the weights times a length of at most 1. A term passes
    // through the sum of a gain, with n weights, n prices and c counts, then the sum over n leaders, then a
    // division by a sum of n weights. The right-hand sides are 2n + c terms. Eight more cover the single steps.
    let jobs = problem.jobs.len();
    let of_gain = duals.prices.iter().chain(duals.counts.iter().map(|count| &count.1)).map(|dual| dual.abs());
    let magnitude = sides.clone().map(f64::abs).sum::<f64>() + jobs as f64 * (of_gain.sum::<f64>() + weight);
    let error = rounding_error(4 * jobs + duals.counts.len() + 8, magnitude);
    let steps = problem.unit / weight;
    let bound = safe_ceil((sides.sum::<f64>() - gains) * steps, error * steps);
    // The first job is due at 0, so no largest lateness is negative.
    bound.clamp(0, i64::MAX.into()) as i64 + i64::from(problem.pruning.overdoes(PREFIX_PRICES))
}
