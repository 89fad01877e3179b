//! The paper's upper bound (section 3): shortest-first and longest-first lists, filled first fit.

use super::bounds::Bounds;
use super::shop::{Sequence, Shop};
use crate::Error;
use crate::run::Run;
use crate::search::size_tree::SizeTree;

/// The jobs by their time over all stages.
pub(super) fn shortest_first(shop: &Shop) -> Vec<usize> {
    let mut jobs: Vec<usize> = (0..shop.jobs).collect();
    jobs.sort_by_cached_key(|&job| shop.total_time(job));
    jobs
}

fn fill(shop: &Shop, list: &[usize]) -> Sequence {
    let mut waiting = SizeTree::new(list.len());
    list.iter().enumerate().for_each(|(place, &job)| waiting.set(place, shop.sizes[job]));
    let next_batch = || {
        let (mut batch, mut room) = (Vec::new(), shop.capacity);
        while let Some(place) = waiting.first_within(room) {
            waiting.set(place, SizeTree::ABSENT);
            room -= shop.sizes[list[place]];
            batch.push(list[place]);
        }
        (!batch.is_empty()).then_some(batch)
    };
    std::iter::from_fn(next_batch).collect()
}

/// Offers the better of the two sequences, with the single-stage bound, and returns that sequence.
pub(super) fn offer_lists(run: &Run<'_>, shop: &Shop, bounds: &Bounds<'_>) -> Result<Sequence, Error> {
    let cost = |sequence: &Sequence| {
        let mut ends = vec![0; shop.jobs];
        (0..shop.stages).for_each(|stage| shop.run_stage(stage, sequence, &mut ends));
        shop.cost(&ends)
    };
    let mut list = shortest_first(shop);
    let rising = fill(shop, &list);
    list.reverse();
    let better = std::cmp::min_by_key(rising, fill(shop, &list), cost);
    shop.offer_sequence(run, &better)?;
    run.raise_bound(shop.unit * bounds.single_stage());
    Ok(better)
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::of(run);
    offer_lists(run, &shop, &Bounds::new(&shop)).map(drop)
}
