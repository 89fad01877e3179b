//! What still holds of an earlier schedule.

use super::plant::lots::Lot;
use super::plant::{Load, Plant};
use crate::{Batch, Schedule};

/// Copies of an operation that run together in each of so many runs of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kept {
    pub(super) operation: usize,
    pub(super) lot: Lot,
}

pub(super) struct Salvage {
    /// The plant's machines and their contents, in the order of starting.
    pub(super) batches: Vec<(usize, Vec<Kept>)>,
    /// By operation, the copies that are neither fixed nor in one of the batches.
    pub(super) missing: Vec<u64>,
}

impl Salvage {
    /// Keeps as much of each batch as is still wanted and may share it. Times are not looked at.
    pub(super) fn of(plant: &Plant<'_>, earlier: &Schedule) -> Self {
        let (instance, each) = (plant.instance, plant.instance.machines().len());
        let mut missing: Vec<u64> =
            plant.operations.iter().map(|own| instance.jobs()[own.lot.job].count).collect();
        instance
            .fixed_batches()
            .iter()
            .flat_map(|batch| &batch.operations)
            .for_each(|&own| missing[own] -= 1);
        let is_fixed = |batch: &Batch| {
            let fixed = instance.fixed_batches();
            let together = fixed[fixed.partition_point(|own| own.start < batch.start)..].iter();
            together
                .take_while(|own| own.start == batch.start)
                .any(|own| (own.stage, own.machine) == (batch.stage, batch.machine))
        };
        let is_placed = |batch: &&Batch| batch.stage < instance.stages() && batch.machine < each;
        let mut placed: Vec<&Batch> = earlier.batches.iter().filter(is_placed).collect();
        placed.sort_by_key(|batch| batch.start);
        let mut batches = Vec::new();
        for batch in placed {
            let machine = batch.stage * each + batch.machine;
            let mut runs = batch.repeat.saturating_sub(is_fixed(batch).into());
            // Where a count has fallen, the later runs go on without that job.
            while runs > 0 {
                let mut held = contents(plant, machine, batch, &missing);
                let Some(most) = held.iter().map(|kept| missing[kept.operation] / kept.lot.copies).min()
                else {
                    break;
                };
                for kept in &mut held {
                    kept.lot.repeat = runs.min(most);
                    missing[kept.operation] -= kept.lot.copies * kept.lot.repeat;
                }
                runs -= runs.min(most);
                batches.push((machine, held));
            }
        }
        Self { batches, missing }
    }

    /// Each run of each batch as items of a plant whose items are single operations, and the free items left over.
    pub(super) fn items(&self, plant: &Plant<'_>) -> (Vec<(usize, Vec<usize>)>, Vec<usize>) {
        let mut unplaced = vec![Vec::new(); plant.operations.len()];
        for (index, item) in plant.items.iter().enumerate().rev().filter(|(_, item)| item.fixed_on.is_none())
        {
            unplaced[item.operation].push(index);
        }
        let mut batches = Vec::new();
        for (machine, held) in &self.batches {
            for _ in 0..held[0].lot.repeat {
                let copies = held.iter().flat_map(|kept| (0..kept.lot.copies).map(|_| kept.operation));
                batches.push((*machine, copies.filter_map(|operation| unplaced[operation].pop()).collect()));
            }
        }
        (batches, unplaced.concat())
    }
}

/// One run of a batch, with each operation once.
fn contents(plant: &Plant<'_>, machine: usize, batch: &Batch, missing: &[u64]) -> Vec<Kept> {
    let instance = plant.instance;
    let known = batch.members().filter(|&(job, ..)| job < instance.jobs().len());
    let mut listed: Vec<(usize, u64)> = known
        .filter_map(|(job, position, copies)| Some((instance.operations_of(job).nth(position)?, copies)))
        .collect();
    listed.sort_unstable();
    let (mut held, mut load) = (Vec::new(), None);
    for entries in listed.chunk_by(|one, other| one.0 == other.0) {
        let (operation, wanted) =
            (entries[0].0, entries.iter().fold(0_u64, |total, entry| total.saturating_add(entry.1)));
        let item = &plant.operations[operation];
        let so_far = load.unwrap_or(Load::for_group_of(item));
        let fitting = (plant.capacities[machine] - so_far.size)
            .checked_div(item.size)
            .map_or(u64::MAX, i64::unsigned_abs);
        let copies = wanted.min(fitting).min(missing[operation]);
        if let Some(with_one) = plant.add(machine, &so_far, item).filter(|_| copies > 0) {
            load = Some(Load { size: so_far.size + item.size * copies as i64, ..with_one });
            held.push(Kept { operation, lot: Lot { copies, ..item.lot } });
        }
    }
    held
}
