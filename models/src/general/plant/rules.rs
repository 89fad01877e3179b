//! The two rules of a plant: which items may share a batch on a machine, and when a batch can run there.

use super::costs::Tally;
use super::item::{Cost, Item, MachineState};
use super::setups::Setup;
use super::view::Plant;
use crate::calendar::{NEVER, Timing};

/// All that the rules need to know of the items in a batch on one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub(crate) group: usize,
    pub(crate) family: usize,
    pub(crate) size: i64,
    pub(crate) length: i64,
    pub(crate) max_time: i64,
    /// The earliest start. Where items wait for others, the caller raises it.
    pub(crate) release: i64,
    pub(crate) latest_start: i64,
    pub(crate) is_fixed: bool,
}

impl Load {
    /// A batch that is still empty, for items of this one's group.
    #[inline]
    pub(crate) fn for_group_of(item: &Item) -> Self {
        let (group, family, is_fixed) = (item.group, item.family, item.fixed_on.is_some());
        Self { group, family, size: 0, length: 0, max_time: NEVER, release: 0, latest_start: NEVER, is_fixed }
    }
}

/// A batch in its place on a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) setup: Setup,
    pub(crate) start: i64,
    /// The machine afterwards, which is free at the batch's end.
    pub(crate) after: MachineState,
}

impl Plant<'_> {
    /// A batch with one more item, if they may share it on the machine. What may not, may not with more items.
    #[inline(always)]
    pub(crate) fn add(&self, machine: usize, load: &Load, item: &Item) -> Option<Load> {
        let (length, max_time) =
            (load.length.max(self.time_on(item, machine)?), load.max_time.min(item.max_time));
        (item.group == load.group && item.size <= self.capacities[machine] - load.size && length <= max_time)
            .then(|| Load {
                size: load.size + item.size,
                length,
                max_time,
                release: load.release.max(item.release),
                latest_start: load.latest_start.min(item.latest_start),
                ..*load
            })
    }

    /// The batch of these items, if there are any and they may share it on the machine.
    #[inline]
    pub(crate) fn load(&self, machine: usize, items: &[usize]) -> Option<Load> {
        let mut load = Load::for_group_of(&self.items[*items.first()?]);
        for &item in items {
            load = self.add(machine, &load, &self.items[item])?;
        }
        Some(load)
    }

    /// Whether any two of these items are small enough for one batch.
    pub(crate) fn can_share(&self, items: impl Iterator<Item = usize>, capacity: i64) -> bool {
        let sizes = items.map(|item| self.items[item].size);
        let two_least =
            |(least, second): (i64, i64), size: i64| (least.min(size), second.min(least.max(size)));
        let (least, second) = sizes.fold((i64::MAX, i64::MAX), two_least);
        second <= capacity - least
    }

    /// The earliest that a batch can run next on a machine, if it can.
    ///
    /// Neither its start nor its end falls as the machine's free time, the release or the length rises. Where it
    /// cannot run, it cannot with any of those raised.
    #[inline(always)]
    pub(crate) fn place(&self, machine: usize, state: MachineState, load: &Load) -> Option<Placement> {
        let setup = self.setups.between(machine, state.family, load.family)?;
        // The setup for a fixed batch may already have begun.
        let free = if load.is_fixed { state.free } else { state.free.max(self.now) };
        let Timing { start, end } = match &self.calendars[machine] {
            Some(calendar) => calendar.place(free, setup.time, load.release, load.length)?,
            None => {
                let start = load.release.max(free + setup.time);
                Timing { start, end: start + load.length }
            }
        };
        (start <= load.latest_start).then_some(Placement {
            setup,
            start,
            after: MachineState { family: load.family, free: end },
        })
    }

    /// [`place`](Self::place) under the rules of format version 1 alone, where every batch can run.
    #[inline(always)]
    pub(crate) fn place_plainly(&self, state: MachineState, load: &Load) -> MachineState {
        let start = load.release.max(state.free + self.setups.time(state.family, load.family));
        MachineState { family: load.family, free: start + load.length }
    }

    /// What a batch of this length and its setup cost, apart from their jobs' ends.
    #[inline]
    pub(crate) fn batch_cost(&self, length: i64, setup: Setup) -> Cost {
        let costs = &self.costs;
        costs.batch
            + costs.length * Cost::from(length)
            + costs.setup_time * Cost::from(setup.time)
            + costs.setup_cost * Cost::from(setup.cost)
    }

    /// All the terms of a batch in its place.
    pub(crate) fn tally(&self, items: &[usize], load: &Load, placement: &Placement) -> Tally {
        let own = Tally { sum: self.batch_cost(load.length, placement.setup), ..Tally::EMPTY };
        items.iter().fold(own, |tally, &item| tally.join(Tally::of(&self.items[item], placement.after.free)))
    }

    /// A machine after these batches, and their terms, if they can run and no item waits for another.
    pub(crate) fn after(
        &self,
        machine: usize,
        state: MachineState,
        batches: &[Vec<usize>],
    ) -> Option<(MachineState, Tally)> {
        batches.iter().try_fold((state, Tally::EMPTY), |(state, tally), items| {
            let load = self.load(machine, items)?;
            let placement = self.place(machine, state, &load)?;
            Some((placement.after, tally.join(self.tally(items, &load, &placement))))
        })
    }
}
