//! What to branch on: numbers that are whole in every schedule, but not in the LP's solution.

use super::master::ZERO;
use super::problem::{Batch, Problem};
use super::restrictions::{Class, Count, Decision};

/// A count with a smaller [`Candidate::balance`] is as good as whole.
const LEAST_BALANCE: f64 = 0.01;
/// A job's leader promises this share of what a count does, for the same time at stake.
const LEADER_PROMISE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// The number of batches in a class.
    Count(Class),
    /// 1 if a job's leader is up to `last`, and else 0.
    Leader { job: usize, last: usize },
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) subject: Subject,
    value: f64,
    /// A guess at its effect on the bound, from the time at stake and the duals of the due dates.
    promise: f64,
}

impl Candidate {
    /// Every schedule is on one of the two sides.
    pub(super) fn side(&self, is_up: bool) -> Decision {
        match self.subject {
            Subject::Count(class) => Decision::Count(Count {
                class,
                is_least: is_up,
                batches: self.value as u32 + u32::from(is_up),
            }),
            Subject::Leader { job, last } => Decision::Leader { job, last, is_early: is_up },
        }
    }

    /// It is 0 for a whole value, and greatest halfway between two.
    pub(super) fn balance(&self) -> f64 {
        self.value.fract() * (1.0 - self.value.fract())
    }
}

/// The most promising come first. If there are none, each job has one leader, and so the solution is a schedule.
pub(super) fn list(problem: &Problem, support: &[(Batch, f64)], weights: &[f64]) -> Vec<Candidate> {
    let mut all = counts(problem, support, weights);
    all.extend(leaders(problem, support, weights));
    all.sort_by(|one, other| (other.promise * other.balance()).total_cmp(&(one.promise * one.balance())));
    all
}

/// For each due date that binds, the numbers of batches above each gap between the lengths in use.
fn counts(problem: &Problem, support: &[(Batch, f64)], weights: &[f64]) -> Vec<Candidate> {
    let mut by_length: Vec<&(Batch, f64)> = support.iter().collect();
    by_length.sort_by_key(|used| -used.0.length);
    let mut all = Vec::new();
    for (last, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > ZERO) {
        let led: Vec<_> = by_length.iter().filter(|used| used.0.leader() <= last).collect();
        let mut value = 0.0;
        for (place, (batch, own)) in led.iter().enumerate() {
            value += own;
            let next = led.get(place + 1).map_or(0, |next| next.0.length);
            // From the middle of the gap, neither side can get away by a small change of length.
            let mut times = problem.by_time.iter().map(|&job| problem.jobs[job].time);
            if let Some(length) = times.find(|&time| next < batch.length && 2 * time > batch.length + next) {
                let promise = weight.sqrt() * (problem.scaled(batch.length - next) + 0.05);
                all.push(Candidate { subject: Subject::Count(Class::Long { last, length }), value, promise });
            }
        }
    }
    all.retain(|candidate| candidate.balance() > LEAST_BALANCE);
    all
}

/// For each job, a split between each two of its leaders, at the due date that binds most.
fn leaders(problem: &Problem, support: &[(Batch, f64)], weights: &[f64]) -> Vec<Candidate> {
    // By leader, what a unit of a batch's length costs.
    let mut rates = weights.to_vec();
    (1..rates.len()).rev().for_each(|job| rates[job - 1] += rates[job]);
    let mut uses = vec![Vec::new(); problem.jobs.len()];
    for (batch, value) in support {
        batch.jobs.iter().for_each(|&job| uses[job].push((batch.leader(), *value)));
    }
    let mut all = Vec::new();
    for (job, (own, uses)) in problem.jobs.iter().zip(uses).enumerate() {
        let area = problem.scaled(own.time) * (own.size as f64 / problem.capacity.max(1) as f64 + 0.1);
        let mut value = 0.0;
        for (&(early, share), &(late, _)) in uses.iter().zip(uses.iter().skip(1)) {
            value += share;
            if let Some(last) = (early..late).max_by(|&one, &other| weights[one].total_cmp(&weights[other])) {
                // Where no due date binds, the earliest jobs come first.
                let stake =
                    (rates[early] - rates[late]).sqrt() + 0.05 * rates[early] + 1e-3 / (1 + early) as f64;
                let promise = LEADER_PROMISE * area * stake;
                all.push(Candidate { subject: Subject::Leader { job, last }, value, promise });
            }
        }
    }
    all
}
