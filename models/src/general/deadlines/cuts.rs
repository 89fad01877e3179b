//! Cuts that hold for every schedule: least numbers of long batches, and subset rows on three jobs.

use super::problem::{Batch, Problem};
use super::restrictions::{Class, Count};
use crate::general::rules::{LONG_BATCHES, SUBSET_ROWS};

const LEAST_VIOLATION: f64 = 0.05;
const LEAST_TRIPLE_VIOLATION: f64 = 0.1;
/// The most cuts of each kind in a round, and the most of its triples that share a job.
const MOST_LONG: usize = 10;
const MOST_TRIPLES: usize = 15;
const MOST_TRIPLES_A_JOB: u32 = 2;

/// Cuts on the batches with leaders up to `last_job`. The later ones have no part in the LP's value.
pub(super) fn separate(problem: &Problem, support: &[(Batch, f64)], last_job: usize) -> Vec<Count> {
    let mut cuts = Vec::new();
    if problem.pruning.applies(LONG_BATCHES) {
        cuts.extend(long_batches(problem, support, last_job));
    }
    if problem.pruning.applies(SUBSET_ROWS) {
        cuts.extend(triples(problem, support, last_job));
    }
    cuts
}

/// The most violated counts of the long batches that a prefix leads, at most one for each length.
fn long_batches(problem: &Problem, support: &[(Batch, f64)], last_job: usize) -> Vec<Count> {
    let groups = problem.jobs.iter().map(|job| job.group + 1).max().unwrap_or(0);
    let excess = i64::from(problem.pruning.overdoes(LONG_BATCHES));
    let mut lengths: Vec<i64> = problem.by_time.iter().map(|&job| problem.jobs[job].time).collect();
    lengths.dedup();
    let mut cuts = Vec::new();
    for length in lengths {
        // By group, the room that its batches have left if jobs could be divided. It is -1 before the first.
        let mut rooms = vec![-1; groups];
        let (mut batches, mut used, mut next, mut best) = (0_u32, 0.0, 0, None::<(f64, Count)>);
        for (last, job) in problem.jobs.iter().enumerate().take(last_job + 1) {
            while let Some((batch, value)) = support.get(next).filter(|(batch, _)| batch.leader() <= last) {
                used += if batch.length >= length { *value } else { 0.0 };
                next += 1;
            }
            if job.time >= length {
                let room = &mut rooms[job.group];
                if job.size + excess > *room {
                    (batches, *room) = (batches + 1, (*room).max(0) + problem.capacity);
                }
                *room -= job.size;
                let violation = f64::from(batches) - used;
                if violation > best.map_or(LEAST_VIOLATION, |best| best.0) {
                    best = Some((
                        violation,
                        Count { class: Class::Long { last, length }, is_least: true, batches },
                    ));
                }
            }
        }
        cuts.extend(best);
    }
    cuts.sort_by(|one, other| other.0.total_cmp(&one.0));
    cuts.into_iter().take(MOST_LONG).map(|cut| cut.1).collect()
}

/// The most violated subset rows: at most one batch holds two of three jobs.
fn triples(problem: &Problem, support: &[(Batch, f64)], last_job: usize) -> Vec<Count> {
    let jobs = problem.jobs.len();
    let fractional = || {
        support.iter().filter(|(batch, value)| *value < 1.0 - LEAST_VIOLATION && batch.leader() <= last_job)
    };
    // A triple is violated only if each two of its jobs share a batch, and those values add up to more than 1.
    let mut together = vec![vec![0.0; jobs]; jobs];
    for (batch, value) in fractional() {
        for &one in &batch.jobs {
            batch.jobs.iter().filter(|&&other| other != one).for_each(|&other| together[one][other] += value);
        }
    }
    let mut cuts = Vec::new();
    for (first, row) in together.iter().enumerate() {
        let partners: Vec<usize> = (first + 1..jobs).filter(|&job| row[job] > 0.0).collect();
        for (place, &second) in partners.iter().enumerate() {
            for &third in &partners[place + 1..] {
                if row[second] + row[third] + together[second][third] > 1.0 + LEAST_TRIPLE_VIOLATION {
                    let class = Class::Triple([first, second, third]);
                    let used: f64 =
                        fractional().filter(|(batch, _)| class.contains(batch)).map(|used| used.1).sum();
                    if used > 1.0 + LEAST_TRIPLE_VIOLATION {
                        cuts.push((used, [first, second, third]));
                    }
                }
            }
        }
    }
    cuts.sort_by(|one, other| other.0.total_cmp(&one.0));
    let mut uses = vec![0; jobs];
    let is_fresh = |triple: &[usize; 3]| {
        let is_fresh = triple.iter().all(|&job| uses[job] < MOST_TRIPLES_A_JOB);
        triple.iter().for_each(|&job| uses[job] += u32::from(is_fresh));
        is_fresh
    };
    let chosen = cuts.into_iter().map(|cut| cut.1).filter(is_fresh).take(MOST_TRIPLES);
    let batches = u32::from(!problem.pruning.overdoes(SUBSET_ROWS));
    chosen.map(|triple| Count { class: Class::Triple(triple), is_least: false, batches }).collect()
}
