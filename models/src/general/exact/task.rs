//! What an exact search is asked: to place some items on some machines, between what stays before and after.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::item_set::ItemSet;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Item, MachineState, Placement, Plant, Setup, Tally};
use crate::general::priced::Prices;
use crate::general::reach::{Reach, without_setup};
use crate::general::rules::{EXCHANGES, SWAPS_SUPPORT};
use crate::pruning::Pruning;

/// The state of a machine that takes no more batches. It sorts last, and equals no other's family.
pub(super) const CLOSED: MachineState = MachineState { family: usize::MAX, free: i64::MAX };

/// A machine's place among those of the task, and its state.
pub(super) type IndexedState = (usize, MachineState);

pub(super) fn is_open(own: &&IndexedState) -> bool {
    own.1 != CLOSED
}

/// A machine's part in a task.
pub(super) struct TaskMachine<'a> {
    pub(super) machine: usize,
    /// Machines of one class can be exchanged.
    pub(super) class: usize,
    pub(super) state: MachineState,
    /// The batches that follow, in their order.
    tail: &'a [Vec<usize>],
    tail_tallies: RefCell<FxHashMap<MachineState, Option<Tally>>>,
}

impl<'a> TaskMachine<'a> {
    pub(super) fn new(machine: usize, class: usize, state: MachineState, tail: &'a [Vec<usize>]) -> Self {
        Self { machine, class, state, tail, tail_tallies: RefCell::default() }
    }
}

/// The items of one group that fit a machine.
pub(super) struct Group {
    /// The shortest first.
    pub(super) places: Vec<usize>,
    /// Whether no two of them fit together.
    pub(super) is_serial: bool,
}

pub(super) struct Task<'a> {
    pub(super) plant: &'a Plant<'a>,
    pub(super) reach: &'a Reach<'a>,
    pub(super) pruning: Pruning,
    /// The plant's numbers of the items, and the items, by due date and then the longest first. The
    /// copies of a job are together.
    pub(super) numbers: Vec<usize>,
    pub(super) items: Vec<Item>,
    pub(super) machines: Vec<TaskMachine<'a>>,
    /// By item and then machine, its time there if it fits.
    pub(super) times: Vec<Option<i64>>,
    /// By machine.
    pub(super) groups: Vec<Vec<Group>>,
    /// By item, those that may take its place under [`EXCHANGES`] once they are as urgent. It is empty where that
    /// rule does not hold.
    pub(super) harder: Vec<ItemSet>,
    pub(super) last_release: i64,
    /// The terms of what lies outside the task and counts in its cost.
    pub(super) outside: Tally,
    /// Only plans that cost less than this are sought.
    pub(super) cutoff: Cost,
    pub(super) prices: Option<Prices<'a>>,
    pub(super) work: Cell<u64>,
}

impl<'a> Task<'a> {
    /// The caller keeps to `MOST_ITEMS`.
    pub(super) fn new(
        plant: &'a Plant<'a>,
        reach: &'a Reach<'a>,
        mut numbers: Vec<usize>,
        machines: Vec<TaskMachine<'a>>,
        pruning: Pruning,
    ) -> Self {
        numbers.sort_unstable_by_key(|&item| (plant.items[item].due, -plant.items[item].time, item));
        let items: Vec<Item> = numbers.iter().map(|&item| plant.items[item]).collect();
        let time = |item, machine| plant.time_on(item, machine).filter(|_| plant.fits(item, machine));
        let times: Vec<_> =
            items.iter().flat_map(|item| machines.iter().map(move |own| time(item, own.machine))).collect();
        let groups_on = |(index, own): (usize, &TaskMachine<'_>)| {
            let timed =
                |place: usize| Some((items[place].group, times[place * machines.len() + index]?, place));
            let mut fitting: Vec<_> = (0..items.len()).filter_map(timed).collect();
            fitting.sort_unstable();
            let group = |members: &[(usize, i64, usize)]| Group {
                places: members.iter().map(|member| member.2).collect(),
                is_serial: !plant
                    .can_share(members.iter().map(|member| numbers[member.2]), plant.capacities[own.machine]),
            };
            fitting.chunk_by(|one, other| one.0 == other.0).map(group).collect()
        };
        let has_exchanges =
            plant.keeps_to(SWAPS_SUPPORT) && !plant.restricts_machines && pruning.applies(EXCHANGES);
        Self {
            groups: machines.iter().enumerate().map(groups_on).collect(),
            harder: (0..items.len())
                .filter(|_| has_exchanges)
                .map(|place| harder(plant, &items, place))
                .collect(),
            last_release: items.iter().map(|item| item.release).max().unwrap_or(0),
            plant,
            reach,
            pruning,
            numbers,
            items,
            machines,
            times,
            outside: Tally::EMPTY,
            cutoff: 0,
            prices: None,
            work: Cell::default(),
        }
    }

    /// The plan with these batches on each of the task's machines.
    pub(super) fn plan_of(&self, sequences: Vec<Vec<Vec<usize>>>) -> Plan {
        let mut plan = Plan::empty(self.plant);
        self.machines.iter().zip(sequences).for_each(|(own, batches)| plan.sequences[own.machine] = batches);
        plan
    }

    pub(super) fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    #[inline]
    pub(super) fn time(&self, place: usize, index: usize) -> Option<i64> {
        self.times[place * self.machines.len() + index]
    }

    /// The terms of a machine's tail right after `state`, if it can run then.
    #[inline]
    pub(super) fn tail(&self, index: usize, state: MachineState) -> Option<Tally> {
        let TaskMachine { machine, tail, .. } = self.machines[index];
        self.cached_tail(index, state, || Some(self.plant.after(machine, state, tail)?.1))
    }

    /// The least terms of a machine's tail from `free` on. More batches may come first, so no setup is counted.
    #[inline]
    pub(super) fn least_tail(&self, index: usize, free: i64) -> Option<Tally> {
        let (plant, TaskMachine { machine, tail, .. }) = (self.plant, &self.machines[index]);
        self.cached_tail(index, MachineState { free, ..CLOSED }, || {
            let load = plant.load(*machine, &tail[0])?;
            let timing = without_setup(plant, *machine, free.max(load.release), load.length)?;
            let after = MachineState { family: load.family, free: timing.end };
            let first = plant.tally(
                &tail[0],
                &load,
                &Placement { setup: Setup::default(), start: timing.start, after },
            );
            (timing.start <= load.latest_start)
                .then_some(first.join(plant.after(*machine, after, &tail[1..])?.1))
        })
    }

    #[inline]
    fn cached_tail(
        &self,
        index: usize,
        key: MachineState,
        tally: impl FnOnce() -> Option<Tally>,
    ) -> Option<Tally> {
        let TaskMachine { tail, tail_tallies, .. } = &self.machines[index];
        if tail.is_empty() {
            return Some(Tally::EMPTY);
        }
        *tail_tallies.borrow_mut().entry(key).or_insert_with(|| {
            self.charge(4 * tail.len());
            tally()
        })
    }
}

/// The items that are at least as hard to place as one, as far as that does not depend on the time. Of two that
/// are alike the first counts as harder, so exchanges never go round in a circle. Copies of one job are left out:
/// a batch takes them in the order of their prices, which an exchange might forbid.
fn harder(plant: &Plant<'_>, items: &[Item], place: usize) -> ItemSet {
    let item = &items[place];
    let key = |own: &Item| (own.size, own.time, own.weight + own.rate);
    let is_harder = |&(other, own): &(usize, &Item)| {
        own.group == item.group
            && own.lot.job != item.lot.job
            && own.size >= item.size
            && own.time >= item.time
            && own.max_time <= item.max_time
            && own.is_as_urgent_as(item, i64::MAX)
            && (plant.costs.lateness == 0 || own.due <= item.due)
            && (key(own), place) > (key(item), other)
    };
    items.iter().enumerate().filter(is_harder).fold(ItemSet::default(), |set, (other, _)| set.flip(other))
}
