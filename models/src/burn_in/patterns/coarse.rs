//! Prices for an oven with too many distinct times for a quick LP. The LP is solved with a few of them, and each
//! size's price is interpolated in between.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ovenbird_solver::Options;

use super::master::{Master, Termination};
use super::prices::Prices;
use crate::Error;
use crate::burn_in::first_fit::first_fit;
use crate::burn_in::oven::{Kind, Oven};

/// The times kept, times the number of sizes, come to at most this.
const MOST_KINDS: usize = 1_200;
const FEWEST_TIMES: usize = 4;
const MOST_WORK: u64 = 3_000_000_000;

/// Nothing if the oven is coarse already, or has too many sizes to become so.
pub(in crate::burn_in) fn interpolated_prices(
    oven: &Oven,
    options: &Options,
) -> Result<Option<Prices>, Error> {
    let wanted = MOST_KINDS / oven.sizes.len();
    if wanted < FEWEST_TIMES || oven.kinds.len() < 2 * MOST_KINDS {
        return Ok(None);
    }
    let kept = oven.levels.iter().step_by(oven.levels.len().div_ceil(wanted)).map(|level| level.time);
    let times: Vec<i64> = kept.chain([0]).collect();
    // The kept time at or above a kind's own, and how far the kind lies from there to the next.
    let locate = |kind: &Kind| {
        let above = times.partition_point(|&time| time >= kind.time) - 1;
        (above, (times[above] - kind.time) as f64 / (times[above] - times[above + 1]) as f64)
    };
    let mut counts = BTreeMap::new();
    for kind in &oven.kinds {
        let (above, distance) = locate(kind);
        let time = times[above + usize::from(distance > 0.5)];
        *counts.entry(Reverse((time, kind.size))).or_insert(0) += kind.count;
    }
    let kinds = counts.into_iter().map(|(Reverse((time, size)), count)| Kind { time, size, count });
    let coarse = oven.with_kinds(kinds.filter(|kind| kind.time > 0).collect());
    let mut master = Master::new(&coarse, &first_fit(&coarse, coarse.counts()), options)?;
    master.solve(Termination { work: MOST_WORK, ..Termination::default() })?;
    // By kept time and rank. Where there is no job, the price is that of the highest-priced one that could stand in.
    let mut grid = vec![vec![0.0; oven.sizes.len()]; times.len()];
    for (kind, &price) in coarse.kinds.iter().zip(&master.pricing.prices.jobs) {
        grid[locate(kind).0][oven.sizes.partition_point(|&size| size < kind.size)] = price;
    }
    for time in (0..times.len() - 1).rev() {
        for rank in 0..oven.sizes.len() {
            grid[time][rank] =
                grid[time][rank].max(grid[time + 1][rank]).max(grid[time][rank.saturating_sub(1)]);
        }
    }
    let price = |(kind, &rank): (&Kind, &usize)| {
        let (above, distance) = locate(kind);
        grid[above][rank] * (1.0 - distance) + grid[above + 1][rank] * distance
    };
    Ok(Some(Prices::of_jobs(oven, oven.kinds.iter().zip(&oven.rank_of).map(price).collect())))
}
