//! What many partial plans have in common, worked out once: each item's earliest end after a machine's state, and
//! the items that suit a batch's timing.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::task::{IndexedState, Task};
use crate::calendar::NEVER;
use crate::general::plant::{Load, Placement, Tally};
use crate::search::knapsack::depth_first::Candidate;

/// The tables are emptied once they have so many entries.
const MOST_ENTRIES: usize = 1_000_000;

/// The earliest end of a waiting item, and what it then adds to a rank. That is infinite if the item has no end
/// that could beat the cutoff.
#[derive(Clone, Copy)]
pub(super) struct Earliest {
    pub(super) end: i64,
    pub(super) bound: f64,
}

impl Earliest {
    pub(super) const NONE: Self = Self { end: NEVER, bound: f64::INFINITY };
}

/// An item that may be in a batch of some timing. Its profit is its price less its cost there.
#[derive(Clone, Copy)]
pub(super) struct Suited {
    pub(super) candidate: Candidate,
    pub(super) cost: f64,
}

#[derive(Default)]
pub(super) struct Tables {
    /// By a machine's class and state, where its row begins in `earliest`.
    rows: FxHashMap<IndexedState, usize>,
    earliest: Vec<Earliest>,
    /// By class, group, start and length, a range of `suited`.
    lists: FxHashMap<(usize, usize, i64, i64), Range<usize>>,
    pub(super) suited: Vec<Suited>,
}

impl Tables {
    /// Rows and lists from before this call are void after it.
    pub(super) fn make_room(&mut self) {
        if self.earliest.len() + self.suited.len() + 4 * self.lists.len() > MOST_ENTRIES {
            self.rows.clear();
            self.earliest.clear();
            self.lists.clear();
            self.suited.clear();
        }
    }

    /// The row of an open machine.
    pub(super) fn row(&mut self, task: &Task<'_>, own: &IndexedState) -> usize {
        *self.rows.entry((task.machines[own.0].class, own.1)).or_insert_with(|| {
            let of_item = |place: usize| {
                let end = task.earliest_end(place, std::iter::once(own))?;
                let tally = Tally::of(&task.items[place], task.bounding_end(end));
                let is_in_time = task.total(task.outside.join(tally)) < task.cutoff;
                let bound = if is_in_time { task.item_bound(place, tally.sum) } else { f64::INFINITY };
                Some(Earliest { end, bound })
            };
            task.charge(2 * task.items.len());
            self.earliest.extend((0..task.items.len()).map(|place| of_item(place).unwrap_or(Earliest::NONE)));
            self.earliest.len() - task.items.len()
        })
    }

    /// An item on the best of the machines with these rows. The bound never falls as the end rises.
    #[inline]
    pub(super) fn earliest(&self, rows: &[usize], place: usize) -> Earliest {
        rows.iter().map(|row| self.earliest[row + place]).fold(Earliest::NONE, |best, own| Earliest {
            end: best.end.min(own.end),
            bound: if own.bound < best.bound { own.bound } else { best.bound },
        })
    }

    /// The items that suit an empty load in its place on a machine, the densest first. `group` lists the load's.
    pub(super) fn list(
        &mut self,
        task: &Task<'_>,
        index: usize,
        group: &[usize],
        load: &Load,
        placement: &Placement,
    ) -> Range<usize> {
        let key = (task.machines[index].class, load.group, placement.start, load.length);
        let list = self.lists.entry(key).or_insert_with(|| {
            let suited = |&place: &usize| {
                let item = &task.items[place];
                let with = task.plant.add(task.machines[index].machine, load, item)?;
                let tally = Tally::of(item, placement.after.free);
                let suits = with.length == load.length
                    && (item.release..=with.latest_start).contains(&placement.start)
                    && task.total(task.outside.join(tally)) < task.cutoff;
                let cost = task.counted(tally.sum);
                let candidate = Candidate::new(place, item.size, task.item_bound(place, 0) - cost);
                suits.then_some(Suited { candidate, cost })
            };
            let first = self.suited.len();
            self.suited.extend(group.iter().filter_map(suited));
            self.suited[first..]
                .sort_by(|one, other| other.candidate.density.total_cmp(&one.candidate.density));
            task.charge(10 + 4 * group.len());
            first..self.suited.len()
        });
        list.clone()
    }
}
