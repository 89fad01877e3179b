//! What the time-indexed model is laid out from: when each item may end, and the batches of each machine.

use crate::general::earliest;
use crate::general::plant::{Cost, Plant};
use crate::general::priced::Guide;

/// The earliest and the latest end of each item in a schedule that is no worse than a known one.
pub(super) fn end_ranges(plant: &Plant<'_>, known: Cost, guide: Option<Guide<'_>>) -> Vec<(i64, i64)> {
    let (heads, setups) = (earliest::timings(plant, &plant.operations), plant.setups.most());
    let last_release = plant.items.iter().map(|item| item.release).max().unwrap_or(0);
    let horizon = last_release + plant.items.iter().map(|item| item.time + setups[item.family]).sum::<i64>();
    let earliest: Vec<i64> = plant.items.iter().map(|item| heads[item.lot.job].start + item.time).collect();
    let least: Vec<Cost> =
        plant.items.iter().zip(&earliest).map(|(item, &end)| plant.cost(item, end)).collect();
    let spare = known - least.iter().sum::<Cost>();
    let latest = |index: usize| {
        let item = &plant.items[index];
        // An item's cost past its price adds to the priced bound in full.
        let priced = |guide: Guide<'_>| {
            (guide.prices[index] + known as f64 - guide.value + guide.rounding) as Cost + 1
        };
        let lateness = match item.weight {
            _ if !plant.adds_costs() => known,
            0 => return horizon,
            weight => guide.map_or(Cost::MAX, priced).min(least[index] + spare) / weight,
        };
        (Cost::from(item.due) + lateness).min(horizon.into()) as i64
    };
    (0..plant.items.len()).map(|index| (earliest[index], latest(index))).collect()
}

/// How the model forms the batches of one family on one machine.
#[derive(Clone)]
pub(super) enum Batching {
    /// Every batch has its own columns.
    Listed(Vec<Vec<usize>>),
    /// A column opens a batch of one of the lengths, and others assign the members to it.
    Assigned { members: Vec<usize>, lengths: Vec<i64> },
}

/// Machines that share their columns, which then count them.
pub(super) struct Bank {
    pub(super) machines: Vec<usize>,
    /// By family.
    pub(super) batchings: Vec<Batching>,
}

pub(super) fn banks(plant: &Plant<'_>, most_listed: usize) -> Vec<Bank> {
    let mut banks = Vec::new();
    for machines in plant.machine_classes() {
        let mut families = vec![Vec::new(); plant.setups.idle()];
        let fitting = plant.items.iter().enumerate().filter(|(_, item)| plant.fits(item, machines[0]));
        fitting.for_each(|(index, item)| families[item.family].push(index));
        let batchings: Vec<_> = families
            .into_iter()
            .map(|members| batching(plant, members, plant.capacities[machines[0]], most_listed))
            .collect();
        // Items that are assigned to several batches at once can be dealt out only if they are alike.
        let can_share = batchings.iter().all(|batching| match batching {
            Batching::Listed(_) => true,
            Batching::Assigned { members, lengths } => {
                lengths.len() == 1
                    && members.iter().all(|&item| plant.items[item].size == plant.items[members[0]].size)
            }
        });
        let sets = machines.chunks(if can_share { machines.len() } else { 1 });
        banks.extend(sets.map(|machines| Bank { machines: machines.to_vec(), batchings: batchings.clone() }));
    }
    banks
}

fn batching(plant: &Plant<'_>, members: Vec<usize>, capacity: i64, most_listed: usize) -> Batching {
    let mut batches = vec![(Vec::new(), capacity)];
    for &member in &members {
        let size = plant.items[member].size;
        let with_room = batches.iter().filter(|(_, room)| size <= *room);
        batches.extend(Vec::from_iter(
            with_room.map(|(items, room)| ([items.as_slice(), &[member]].concat(), room - size)),
        ));
        if batches.len() > most_listed {
            let mut lengths: Vec<i64> = members.iter().map(|&item| plant.items[item].time).collect();
            lengths.sort_unstable();
            lengths.dedup();
            return Batching::Assigned { members, lengths };
        }
    }
    Batching::Listed(batches.into_iter().skip(1).map(|(items, _)| items).collect())
}

/// The ends that all of a batch's items allow.
pub(super) fn ends_of(
    plant: &Plant<'_>,
    ranges: &[(i64, i64)],
    batch: &[usize],
) -> std::ops::RangeInclusive<i64> {
    let head = batch.iter().map(|&item| ranges[item].0 - plant.items[item].time).fold(0, i64::max);
    head + length_of(plant, batch)..=batch.iter().map(|&item| ranges[item].1).fold(i64::MAX, i64::min)
}

pub(super) fn length_of(plant: &Plant<'_>, batch: &[usize]) -> i64 {
    batch.iter().map(|&item| plant.items[item].time).fold(0, i64::max)
}

/// About the rows, columns and nonzeros of the model.
pub(super) fn size(plant: &Plant<'_>, banks: &[Bank], ranges: &[(i64, i64)]) -> [f64; 3] {
    let ticks = ranges.iter().map(|range| range.1).max().unwrap_or(0) as f64 + 1.0;
    let states = if plant.setups.exist() { plant.setups.idle() as f64 } else { 1.0 };
    let arcs = banks.len() as f64 * ticks * states * (states + 1.0);
    let [mut rows, mut columns, mut nonzeros] = [banks.len() as f64 * ticks * 2.0 * states, arcs, 2.0 * arcs];
    let count = |batch: &[usize]| {
        Some(ends_of(plant, ranges, batch)).map_or(0, |ends| (ends.end() - ends.start() + 1).max(0)) as f64
    };
    for batching in banks.iter().flat_map(|bank| &bank.batchings) {
        match batching {
            Batching::Listed(batches) => {
                columns += batches.iter().map(|batch| count(batch)).sum::<f64>();
                nonzeros +=
                    batches.iter().map(|batch| count(batch) * (2 + 2 * batch.len()) as f64).sum::<f64>();
            }
            Batching::Assigned { members, lengths } => {
                let (assignments, lengths) =
                    (members.iter().map(|&item| count(&[item])).sum::<f64>(), lengths.len() as f64);
                (rows, columns) = (rows + assignments + 2.0 * ticks, columns + assignments + lengths * ticks);
                nonzeros += assignments * (5.0 + lengths / 2.0) + 4.0 * lengths * ticks;
            }
        }
    }
    [rows, columns, nonzeros]
}
