//! For each level, the bin-packing LP of the jobs that last at least its time. Each starts from the one before.

use ovenbird_solver::Options;

use super::master::{Master, Termination};
use super::prices::Prices;
use crate::Error;
use crate::burn_in::counting;
use crate::burn_in::first_fit::first_fit;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::{Kind, Oven};
use crate::burn_in::rules::LEVEL_LP;
use crate::search::rounding::{rounding_error, safe_ceil};

/// With more distinct sizes than this, or once this much work is done, the bounds come from counting alone.
const MOST_SIZES: usize = 500;
const MOST_WORK: u64 = 1_000_000_000;
/// Levels are grouped until their number, times the number of sizes, is at most this.
const MOST_SHARES: usize = 20_000;

pub(in crate::burn_in) struct LevelBounds {
    /// By level, a number of batches of at least that time which every schedule has.
    least: Vec<i64>,
    /// By group of levels and rank: shares of a batch, between -1 and 1. No batch of jobs of at least the group's
    /// shortest time holds more than 1 in all.
    shares: Vec<Vec<f64>>,
    group_size: usize,
}

impl LevelBounds {
    pub(in crate::burn_in) fn by_counting(oven: &Oven) -> Self {
        let volumes = oven.sizes.iter().map(|&size| size as f64 / oven.capacity as f64).collect();
        Self { least: counting::least_batches(oven), shares: vec![volumes], group_size: oven.levels.len() }
    }

    pub(in crate::burn_in) fn by_lp(oven: &Oven, options: &Options) -> Result<Self, Error> {
        let (mut bounds, sizes) = (Self::by_counting(oven), oven.sizes.len());
        if sizes > MOST_SIZES || !oven.pruning.applies(LEVEL_LP) {
            return Ok(bounds);
        }
        bounds.group_size = (oven.levels.len() * sizes).div_ceil(MOST_SHARES);
        bounds.shares.resize(oven.levels.len().div_ceil(bounds.group_size), bounds.shares[0].clone());
        let bin_kind = |kind: usize| sizes - 1 - oven.rank_of[kind];
        let mut kinds: Vec<Kind> =
            oven.sizes.iter().rev().map(|&size| Kind { time: 1, size, count: 0 }).collect();
        oven.kinds.iter().enumerate().for_each(|(index, kind)| kinds[bin_kind(index)].count += kind.count);
        let bins = oven.with_kinds(kinds);
        let mut master = Master::new(&bins, &first_fit(&bins, bins.counts()), options)?;
        (0..sizes).for_each(|kind| master.set_count(kind, 0));
        let groups = oven.levels.chunks(bounds.group_size).zip(bounds.least.chunks_mut(bounds.group_size));
        for ((levels, least), shares) in groups.zip(&mut bounds.shares) {
            for kind in levels.iter().flat_map(|level| level.kinds.clone()) {
                master.set_count(
                    bin_kind(kind),
                    master.pricing.counts[bin_kind(kind)] + oven.kinds[kind].count,
                );
            }
            // Patterns of sizes that have not yet occurred would only weaken the bound.
            master.bar_impossible_patterns();
            if !master.solve(Termination { work: MOST_WORK, ..Termination::default() })?.is_final {
                break;
            }
            let Some(duals) = as_shares(&master.pricing.prices) else { continue };
            *shares = duals;
            // The duals of a group's last level hold for the ones before it, which have fewer jobs.
            let worth = |kind: usize| shares[oven.rank_of[kind]] * oven.kinds[kind].count as f64;
            let terms =
                shares.iter().rev().zip(&master.pricing.counts).map(|(share, &count)| share * count as f64);
            let (mut total, magnitude): (f64, f64) = (terms.clone().sum(), terms.map(f64::abs).sum());
            // The prices were divided by at least 1, so their own error has not grown. A term is a quotient times
            // a count, and is added once among the sizes and taken away at most once among the kinds and levels.
            let roundings = 2 + sizes + oven.kinds.len() + levels.len();
            let error =
                master.pricing.prices.rounding_error(&bins, 0) + rounding_error(roundings, 2.0 * magnitude);
            let error = if oven.pruning.overdoes(LEVEL_LP) { -error } else { error };
            for (level, least) in levels.iter().zip(least).rev() {
                *least = (*least).max(safe_ceil(total, error).max(0) as i64);
                total -= level.kinds.clone().map(worth).sum::<f64>();
            }
        }
        (1..bounds.least.len())
            .for_each(|level| bounds.least[level] = bounds.least[level].max(bounds.least[level - 1]));
        Ok(bounds)
    }

    pub(in crate::burn_in) fn limits(&self, oven: &Oven) -> Limits {
        Limits::above(oven, self.least.clone())
    }

    /// By rank.
    pub(in crate::burn_in) fn shares(&self, level: usize) -> &[f64] {
        &self.shares[level / self.group_size]
    }

    /// Each job pays its share of every level that it reaches.
    pub(in crate::burn_in) fn prices(&self, oven: &Oven) -> Prices {
        let (mut jobs, mut paid) = (vec![0.0; oven.kinds.len()], vec![0.0; oven.sizes.len()]);
        let mut time = 0;
        for (group, shares) in oven.levels.chunks(self.group_size).zip(&self.shares).rev() {
            for kind in group.iter().flat_map(|level| level.kinds.clone()) {
                let rank = oven.rank_of[kind];
                jobs[kind] = paid[rank] + shares[rank] * (oven.kinds[kind].time - time) as f64;
            }
            paid.iter_mut()
                .zip(shares)
                .for_each(|(paid, share)| *paid += share * (group[0].time - time) as f64);
            time = group[0].time;
        }
        Prices::of_jobs(oven, jobs)
    }
}

/// A bin packing's prices by rank, unless one is so far below 0 that it cannot be measured in shares.
fn as_shares(prices: &Prices) -> Option<Vec<f64>> {
    let batch = prices.batches[0].max(1.0);
    prices.jobs.iter().rev().map(|&price| (price >= -batch).then(|| (price / batch).min(1.0))).collect()
}
