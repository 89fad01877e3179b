//! What the two assignment models share: they have columns for each copy of a job.

use ovenbird_solver::Column;

use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::burn_in::slots::{Slots, fill};

/// The kind of every single job.
pub(super) fn single_jobs(oven: &Oven) -> Vec<usize> {
    let copies = |(index, count): (usize, i64)| std::iter::repeat_n(index, count as usize);
    oven.counts().into_iter().enumerate().flat_map(copies).collect()
}

/// Every single batch as its jobs' places in [`single_jobs`], rising.
pub(super) fn single_batches(oven: &Oven, loads: &[Load]) -> Vec<Vec<usize>> {
    let start = |first: &mut usize, count: i64| Some(std::mem::replace(first, *first + count as usize));
    let mut next: Vec<usize> = oven.counts().into_iter().scan(0, start).collect();
    let mut number = |load: &Load| {
        let mut jobs = Vec::new();
        for &(kind, copies) in &load.kinds {
            jobs.extend(next[kind]..next[kind] + copies as usize);
            next[kind] += copies as usize;
        }
        jobs
    };
    loads.iter().flat_map(|load| std::iter::repeat_n(load, load.repeat as usize)).map(&mut number).collect()
}

/// Reads batches from each one's kinds and their columns. With fine sizes, the engine's tolerance can let a
/// batch overflow; the jobs that do not fit are packed anew.
pub(super) fn read_batches(
    oven: &Oven,
    point: &[f64],
    batches: impl Iterator<Item = impl Iterator<Item = (usize, Column)>>,
) -> Vec<Load> {
    let mut empty_batches = Vec::new();
    for candidates in batches {
        let (mut slots, mut room) = (Slots { time: 0, places: Vec::new(), repeat: 1 }, oven.capacity);
        for (kind, column) in candidates {
            let kind = oven.kinds[kind];
            if point[column.index()] > 0.5 && kind.size <= room {
                (slots.time, room) = (slots.time.max(kind.time), room - kind.size);
                slots.places.push((kind.size, 1));
            }
        }
        empty_batches.push(slots);
    }
    fill(oven, empty_batches)
}
