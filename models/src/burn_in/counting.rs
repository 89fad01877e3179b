//! Bounds by counting. The jobs of at least a level's time need as many batches as a bin packing of them, and a
//! dual feasible function bounds that: it revalues sizes so that no batch is worth more than a full one.

use rayon::prelude::*;

use super::families::Families;
use super::oven::Oven;
use super::rules::COUNTING;
use crate::Value;

/// Thresholds are thinned out until, times the number of kinds, they come to about this.
const MOST_REVALUATIONS: usize = 1_000_000;
const MOST_THRESHOLDS: usize = 64;

pub(super) fn makespan_bound(families: &Families) -> Value {
    let bound = |oven: &Oven| oven.makespan_of_counts(&least_batches(oven));
    families.total([families.ovens.par_iter().map(bound).sum()])
}

/// By level, a number of batches of at least that time which every schedule has.
pub(super) fn least_batches(oven: &Oven) -> Vec<i64> {
    let capacity = oven.capacity;
    let mut least = vec![0; oven.levels.len()];
    if !oven.pruning.applies(COUNTING) {
        return least;
    }
    raise(oven, &mut least, |size| size);
    let small = &oven.sizes[..oven.sizes.partition_point(|&size| 2 * size <= capacity)];
    let wanted = (MOST_REVALUATIONS / oven.kinds.len().max(1)).clamp(1, MOST_THRESHOLDS);
    let thresholds = small.iter().step_by(small.len().div_ceil(wanted).max(1));
    for &threshold in thresholds.chain([&(capacity - capacity / 2)]) {
        // Martello and Toth: jobs under the threshold count for nothing, and those that only they can join count in full.
        raise(oven, &mut least, |size| match size {
            _ if size > capacity - threshold - i64::from(oven.pruning.overdoes(COUNTING)) => capacity,
            _ if size < threshold => 0,
            _ => size,
        });
        // Carlier, Clautiaux and Moukrim: count the places for jobs of the threshold's size that a job takes.
        raise(oven, &mut least, |size| match size {
            _ if 2 * size > capacity => 2 * (capacity / threshold - (capacity - size) / threshold),
            _ if 2 * size == capacity => capacity / threshold,
            _ => 2 * (size / threshold),
        });
    }
    least
}

fn raise(oven: &Oven, least: &mut [i64], worth: impl Fn(i64) -> i64) {
    let (full, mut total) = (i128::from(worth(oven.capacity)), 0);
    for (level, least) in oven.levels.iter().zip(least) {
        let kinds = oven.kinds[level.kinds.clone()].iter();
        total += kinds.map(|kind| i128::from(worth(kind.size)) * i128::from(kind.count)).sum::<i128>();
        if total > full * i128::from(*least) {
            *least = ((total + full - 1) / full) as i64;
        }
    }
}
