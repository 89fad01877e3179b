//! The batches and start times that dominance leaves to the time-indexed models.
//!
//! Exchanges between two batches rule most batches out, and limit the places of the rest within their families.
//! Smith's rule then says how many batches of each other family can run first, which gives the start times.

mod batch;
mod ranks;

use batch::{Batch, Counts};

use super::plan::Block;
use super::pruning_rules::{PAIR_EXCHANGE, SMITH_STARTS};
use super::view::View;
use crate::run::Run;

/// The pairs of batches that may be looked at, which takes a second or two. The families get equal shares.
const MOST_WORK: usize = 1_000_000_000;
/// The lists are given up past so many parts of batches, each of which takes about so much memory with its batch.
const MOST_PARTS: u64 = 1_000_000;
const BYTES_PER_PART: u64 = 200;
/// They are also given up past so many start times in all.
const MOST_STARTS: usize = 4_000_000;

/// Jobs of one family in rising order, and the times at which they may start together, also rising.
pub(super) struct Candidate {
    pub(super) jobs: Vec<usize>,
    pub(super) starts: Vec<i64>,
}

/// By family, batches and start times among which a best schedule has all of its own. None if they are too many to
/// list. Each job of the view must be a kind of its own.
pub(super) fn list(run: &Run<'_>, view: &View) -> Option<Vec<Vec<Candidate>>> {
    if !run.pruning.applies(PAIR_EXCHANGE) {
        return None;
    }
    let mut parts_left = MOST_PARTS.min(run.settings.memory_limit / BYTES_PER_PART) as usize;
    let listed = |family| if run.is_done() { None } else { batch::list(family, &mut parts_left) };
    let mut lists: Vec<Vec<Batch>> = view.families.iter().map(listed).collect::<Option<_>>()?;
    for (family, batches) in view.families.iter().zip(&mut lists) {
        let mut work = 0;
        ranks::narrow(family, batches, |more| {
            work += more;
            work < MOST_WORK / view.families.len() && !run.is_done()
        });
    }
    let (mut candidates, mut start_count) = (Vec::new(), 0);
    for (number, batches) in lists.iter().enumerate() {
        let mut own = Vec::new();
        for alike in batches.chunk_by(|a, b| a.whole.weight == b.whole.weight) {
            let waits = time_of_others(run, view, &lists, number, &alike[0])?;
            for batch in alike {
                let starts = sums(&waits, view.families[number].time, batch.ranks)?;
                start_count += starts.len();
                if start_count > MOST_STARTS || run.is_done() {
                    return None;
                }
                own.push(Candidate { jobs: batch.jobs.clone(), starts });
            }
        }
        candidates.push(own);
    }
    Some(candidates)
}

/// How long the other families may run before a batch of the family `number`. None if the stop comes first, or
/// the times are too many.
fn time_of_others(
    run: &Run<'_>,
    view: &View,
    lists: &[Vec<Batch>],
    number: usize,
    own: &Batch,
) -> Option<Vec<i64>> {
    let block = |family: usize, batch: &Batch| Block {
        time: view.families[family].time,
        weight: batch.whole.weight.into(),
        repeat: 1,
    };
    let mut times = vec![0];
    for (other, (family, batches)) in
        view.families.iter().zip(lists).enumerate().filter(|entry| entry.0 != number)
    {
        if run.is_done() {
            return None;
        }
        let goes_first = |batch: &Batch| {
            let order = block(other, batch).smith_order(&block(number, own));
            order.then(other.cmp(&number)).is_lt() || order.is_eq() && run.pruning.overdoes(SMITH_STARTS)
        };
        let (earlier, later) = match batches.split_at(batches.partition_point(goes_first)) {
            sides if run.pruning.applies(SMITH_STARTS) => sides,
            _ => (&batches[..], &batches[..]),
        };
        times = sums(&times, family.time, ranks::counts_before(family, earlier.iter(), None, later.iter()))?;
    }
    Some(times)
}

/// Each of the rising `times` plus each count of `step`, in rising order. None if they may be too many.
fn sums(times: &[i64], step: i64, counts: Counts) -> Option<Vec<i64>> {
    if times.len() * counts.count_ones() as usize > MOST_STARTS {
        return None;
    }
    let shifted = |count: usize| times.iter().map(move |time| time + step * count as i64);
    let mut sums: Vec<i64> = ranks::members(counts).flat_map(shifted).collect();
    sums.sort();
    sums.dedup();
    Some(sums)
}
