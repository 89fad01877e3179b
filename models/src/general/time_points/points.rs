//! The times at which the relaxation lets batches start on one machine.

use std::collections::BTreeSet;

use crate::calendar::NEVER;
use crate::general::network::{Network, chain};
use crate::general::plant::{Load, MachineState, Plant};
use crate::general::reach::{Reach, without_setup};

/// A column above this counts as used.
const USED: f64 = 1e-6;

/// An item that can run on the machine.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) item: usize,
    pub(super) time: i64,
    /// Whether it has a penalty that it could avoid here.
    pub(super) can_be_on_time: bool,
}

pub(super) struct Family {
    /// The shortest first.
    pub(super) members: Vec<Member>,
    /// Those before `all_late`. No batch starts before the first, and every later release is among them.
    pub(super) starts: BTreeSet<i64>,
}

pub(super) struct Points {
    pub(super) machine: usize,
    /// No batch that starts from this time on has an item that is on time.
    pub(super) all_late: i64,
    pub(super) families: Vec<Family>,
}

impl Points {
    pub(super) fn new(plant: &Plant<'_>, reach: &Reach<'_>, machine: usize) -> Self {
        let (first, mut all_late) = (plant.first_states[machine], 0);
        let mut by_family = vec![Vec::new(); plant.setups.families()];
        for (index, item) in plant.items.iter().enumerate().filter(|(_, item)| plant.fits(item, machine)) {
            let Some(time) = plant.time_on(item, machine) else { continue };
            let Some(end) = reach.earliest_end(machine, first, item, time) else { continue };
            let can_be_on_time = item.penalty > 0 && (end..NEVER).contains(&item.due);
            all_late = all_late.max(if can_be_on_time { item.due - time + 1 } else { 0 });
            by_family[item.family].push(Member { item: index, time, can_be_on_time });
        }
        let family = |(family, mut members): (usize, Vec<Member>)| {
            // Of items that are equally long, one that is released later leads, since it binds the start more.
            members.sort_by_key(|member| (member.time, plant.items[member.item].release));
            let opens =
                without_setup(plant, machine, first.free.max(plant.now), 1).map_or(NEVER, |own| own.start);
            let set_up = opens + reach.distance(machine, first.family, family).time;
            let starts = members.iter().map(|member| plant.items[member.item].release.max(set_up));
            Family { starts: starts.filter(|&start| start < all_late).collect(), members }
        };
        Self { machine, all_late, families: by_family.into_iter().enumerate().map(family).collect() }
    }

    /// Says whether it is new.
    pub(super) fn add(&mut self, family: usize, start: i64) -> bool {
        start < self.all_late && self.families[family].starts.insert(start)
    }

    /// Adds the starts of a sequence's batches.
    pub(super) fn add_sequence(&mut self, plant: &Plant<'_>, sequence: &[Vec<usize>]) -> Option<()> {
        let mut state = plant.first_states[self.machine];
        for items in sequence {
            let placement = plant.place(self.machine, state, &plant.load(self.machine, items)?)?;
            state = placement.after;
            self.add(state.family, placement.start);
        }
        Some(())
    }
}

/// The families and true starts of the batches that a point of the relaxation starts too early. `lengths` go by
/// the network's batch.
pub(super) fn missing_starts(
    plant: &Plant<'_>,
    network: &Network,
    lengths: impl Fn(usize) -> i64,
    point: &[f64],
) -> Vec<(usize, i64)> {
    let (machine, mut missing) = (network.machines[0], Vec::new());
    let (mut states, mut is_used) = (vec![plant.first_states[machine]], vec![false; network.slots.len()]);
    let mut note = |load: &Load, until: i64, start: Option<i64>| {
        missing.extend(
            start.filter(|start| (load.release + 1..until).contains(start)).map(|start| (load.family, start)),
        );
    };
    for (index, batch) in
        network.batches.iter().enumerate().filter(|(_, batch)| point[batch.column.index()] > USED)
    {
        let slot = &network.slots[batch.slot];
        if !slot.is_apart {
            is_used[batch.slot] = true;
            note(
                &slot.load,
                slot.until,
                without_setup(plant, machine, slot.load.release, lengths(index)).map(|own| own.start),
            );
            states.push(MachineState { family: slot.load.family, free: batch.end });
        }
    }
    // Any batch in use might come before any other, and trying them all saves rounds.
    for setup in network.setups.iter().filter(|setup| is_used[setup.slot]) {
        let slot = &network.slots[setup.slot];
        for &state in states.iter().filter(|state| chain(plant, false, state.family) == setup.from) {
            note(&slot.load, slot.until, plant.place(machine, state, &slot.load).map(|own| own.start));
        }
    }
    missing
}
