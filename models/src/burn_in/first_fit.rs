//! Longest first, by first fit or best fit. Equal batches are filled together.

use std::collections::BTreeSet;

use ovenbird_solver::Stop;
use rayon::prelude::*;

use super::counting;
use super::families::Families;
use super::oven::Oven;
use super::packing::{Contents, Load, makespan};
use crate::Error;
use crate::run::Run;
use crate::search::size_tree::SizeTree;

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let families = Families::new(run.instance);
    let packings: Vec<_> = families.ovens.par_iter().map(|oven| better_fit(oven, &run.stop)).collect();
    run.offer(families.schedule(run.instance, &packings))?;
    run.raise_bound(counting::makespan_bound(&families));
    Ok(())
}

/// The better of first fit and, if there is time for it, best fit.
pub(super) fn better_fit(oven: &Oven, stop: &Stop) -> Vec<Load> {
    let first = first_fit(oven, oven.counts());
    best_fit(oven, stop).filter(|best| makespan(oven, best) < makespan(oven, &first)).unwrap_or(first)
}

/// Packs so many jobs of each kind. Filling one batch at a time gives the same batches as placing one job at a
/// time, and shows how often each repeats.
pub(super) fn first_fit(oven: &Oven, mut left: Vec<i64>) -> Vec<Load> {
    let mut waiting = SizeTree::new(left.len());
    (0..left.len()).filter(|&kind| left[kind] > 0).for_each(|kind| waiting.set(kind, oven.kinds[kind].size));
    let mut loads = Vec::new();
    loop {
        let (mut kinds, mut room, mut repeat) = (Contents::new(), oven.capacity, i64::MAX);
        while let Some(kind) = waiting.first_within(room) {
            let copies = left[kind].min(room / oven.kinds[kind].size);
            room -= copies * oven.kinds[kind].size;
            repeat = repeat.min(left[kind] / copies);
            kinds.push((kind, copies));
            waiting.set(kind, SizeTree::ABSENT);
        }
        if kinds.is_empty() {
            return loads;
        }
        let load = Load { kinds, repeat };
        load.take_from(&mut left);
        for &(kind, _) in load.kinds.iter().filter(|&&(kind, _)| left[kind] > 0) {
            waiting.set(kind, oven.kinds[kind].size);
        }
        loads.push(load);
    }
}

/// So many kinds are placed between two looks at the clock, and before the first.
const KINDS_PER_CHECK: usize = 4096;

fn best_fit(oven: &Oven, stop: &Stop) -> Option<Vec<Load>> {
    let mut loads: Vec<Load> = Vec::new();
    let mut by_room = BTreeSet::new();
    for (index, kind) in oven.kinds.iter().enumerate() {
        if (index + 1) % KINDS_PER_CHECK == 0 && stop.is_due() {
            return None;
        }
        let mut left = kind.count;
        while left > 0 {
            let tightest = by_room.range((kind.size, 0)..).next().copied();
            let room = tightest.map_or(oven.capacity, |(room, _)| room);
            let copies = left.min(room / kind.size);
            let mut repeat = left / copies;
            let target = match tightest {
                Some((_, load)) if loads[load].repeat <= repeat => {
                    by_room.remove(&(room, load));
                    repeat = loads[load].repeat;
                    load
                }
                Some((_, load)) => {
                    loads[load].repeat -= repeat;
                    loads.push(Load { kinds: loads[load].kinds.clone(), repeat });
                    loads.len() - 1
                }
                None => {
                    loads.push(Load { kinds: Contents::new(), repeat });
                    loads.len() - 1
                }
            };
            loads[target].kinds.push((index, copies));
            by_room.insert((room - copies * kind.size, target));
            left -= copies * repeat;
        }
    }
    Some(loads)
}
