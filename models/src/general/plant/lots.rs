//! Divides the copies of jobs into few enough lots for a search to move about.

use crate::Instance;
use crate::features::Features;

/// Up to this many copies beyond each job's first, every copy is a lot of its own.
const MOST_SINGLE_COPIES: u64 = 20_000;
/// Past that, about this many lots share the longest repeat.
const LOT_BUDGET: u64 = 4_000;
/// A machine is filled by at most about this many lots of a job, which wastes little of it.
const MOST_LOTS_A_BATCH: u64 = 32;

/// Copies of one job that stay together: `copies` in each of `repeat` runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lot {
    pub(crate) job: usize,
    pub(crate) copies: u64,
    pub(crate) repeat: u64,
}

/// Whether a lot may hold several copies. It is timed as one long batch, which the rules of format version 1 allow.
pub(crate) fn are_possible(instance: &Instance) -> bool {
    Features::VERSION_1.difference(Features::STAGES).contains(instance.features())
}

/// Lots that hold `counts[job]` copies of each job, in the order of the jobs.
///
/// Only lots of equal repeat share a batch, so the repeats are the powers of one base.
pub(crate) fn divide(instance: &Instance, counts: &[u64]) -> Vec<Lot> {
    let present = || counts.iter().copied().enumerate().filter(|&(_, count)| count > 0);
    if present().map(|(_, count)| count - 1).sum::<u64>() <= MOST_SINGLE_COPIES || !are_possible(instance) {
        let singles = |(job, count)| (0..count).map(move |_| Lot { job, copies: 1, repeat: 1 });
        return present().flat_map(singles).collect();
    }
    let base = (LOT_BUDGET / present().count() as u64).clamp(4, MOST_LOTS_A_BATCH);
    let bundled: Vec<(usize, u64, u64)> = present()
        .map(|(job, count)| (job, count, (most_in_a_batch(instance, job).min(count) / base).max(1)))
        .collect();
    let bundles: u64 = bundled.iter().map(|&(_, count, copies)| count / copies).sum();
    let longest = bundles.div_ceil(LOT_BUDGET.max(4 * bundled.len() as u64));
    let mut lots = Vec::new();
    for (job, mut left, copies) in bundled {
        let mut repeat = longest;
        while left >= copies {
            lots.extend((0..left / (copies * repeat)).map(|_| Lot { job, copies, repeat }));
            left %= copies * repeat;
            repeat = repeat.div_ceil(base);
        }
        lots.extend((left > 0).then_some(Lot { job, copies: left, repeat: 1 }));
    }
    lots
}

fn most_in_a_batch(instance: &Instance, job: usize) -> u64 {
    let allowed = instance.route(job)[0].times(instance.machines().len());
    let room = allowed.map(|(machine, _)| instance.capacity(machine)).max().unwrap_or_default();
    room.millionths().checked_div(instance.jobs()[job].size.millionths()).map_or(u64::MAX, i64::unsigned_abs)
}
