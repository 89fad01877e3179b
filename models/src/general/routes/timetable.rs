//! A valid schedule that grows by whole jobs. What is in it keeps its start, and new work goes into the gaps.

use crate::calendar::{NEVER, Timing};
use crate::general::plan::Plan;
use crate::general::plant::{Load, MachineState, Placement, Plant};
use crate::general::timing;

/// About so many gaps are looked at for all items together, and at least so many for an item on a machine.
const GAP_BUDGET: usize = 30_000_000;
const FEWEST_GAPS: usize = 4;
/// How often a job's earlier items are put off for a longest wait, while work is plentiful and after that.
const MOST_DELAYS: [usize; 2] = [300, 12];

#[derive(Clone)]
struct Entry {
    items: Vec<usize>,
    load: Load,
    start: i64,
    after: MachineState,
}

/// When an item may run, given the items around it on its route.
#[derive(Clone, Copy)]
struct Window {
    ready: i64,
    /// A later start needs its predecessor put off.
    latest_start: i64,
    least_end: i64,
    latest_end: i64,
}

/// A place for an item: in the batch at `position`, or in a new one before that.
#[derive(Clone, Copy)]
struct Slot {
    machine: usize,
    position: usize,
    joins: bool,
    load: Load,
    placement: Placement,
    /// By how much it starts too late, and then its end with a charge for the machine time that it takes.
    rank: (i64, i64),
}

/// How to choose among the places for an item.
#[derive(Clone, Copy, Default)]
pub(super) struct Preference {
    /// A step of machine time counts as so many quarters of a step of delay.
    pub(super) thrift: i64,
    /// A machine to use if it has a place, and a time before which not to start there.
    pub(super) place: Option<(usize, i64)>,
}

pub(super) struct Timetable<'a> {
    plant: &'a Plant<'a>,
    #[expect(clippy::vec_box, reason = "an insertion moves all later entries")]
    sequences: Vec<Vec<Box<Entry>>>,
    timings: Vec<Option<Timing>>,
    /// So many gaps are tried from an item's ready time on, and as many at the end of the machine's sequence.
    reach: usize,
    work: usize,
}

impl<'a> Timetable<'a> {
    /// It holds the fixed batches.
    pub(super) fn new(plant: &'a Plant<'a>) -> Self {
        let pairs: usize = plant.items.iter().map(|item| plant.allowed_machines(item).0).sum();
        let mut timetable = Self {
            plant,
            sequences: vec![Vec::new(); plant.machines()],
            timings: vec![None; plant.items.len()],
            reach: (GAP_BUDGET / 2 / pairs.max(1)).max(FEWEST_GAPS),
            work: 0,
        };
        let mut fixed: Vec<usize> =
            (0..plant.items.len()).filter(|&item| plant.items[item].fixed_on.is_some()).collect();
        fixed.sort_by_key(|&item| (plant.items[item].latest_start, plant.items[item].group));
        for items in fixed.chunk_by(|&one, &other| plant.items[one].group == plant.items[other].group) {
            timetable.add_fixed(items);
        }
        timetable
    }

    /// It holds a plan at its earliest times, if it has any.
    pub(super) fn of(plant: &'a Plant<'a>, plan: &Plan) -> Option<Self> {
        let mut timetable = Self::new(plant);
        for (machine, placements) in timing::earliest(plant, plan)?.into_iter().enumerate() {
            timetable.sequences[machine].clear();
            for (items, Placement { start, after, .. }) in plan.sequences[machine].iter().zip(placements) {
                timetable.append(
                    machine,
                    Entry { items: items.clone(), load: plant.load(machine, items)?, start, after },
                );
            }
        }
        Some(timetable)
    }

    fn append(&mut self, machine: usize, entry: Entry) {
        let timing = Timing { start: entry.start, end: entry.after.free };
        entry.items.iter().for_each(|&item| self.timings[item] = Some(timing));
        self.sequences[machine].push(Box::new(entry));
    }

    /// The batch is timed as if it needed no setup, since other batches may yet come before it.
    fn add_fixed(&mut self, items: &[usize]) -> Option<()> {
        let (plant, first) = (self.plant, &self.plant.items[items[0]]);
        let (machine, start) = (first.fixed_on?, first.latest_start);
        let load = plant.load(machine, items)?;
        let end = match &plant.calendars[machine] {
            Some(calendar) => calendar.place(start, 0, start, load.length)?.end,
            None => start + load.length,
        };
        let after = MachineState { family: load.family, free: end };
        self.append(machine, Entry { items: items.to_vec(), load, start, after });
        Some(())
    }

    pub(super) fn holds(&self, item: usize) -> bool {
        self.timings[item].is_some()
    }

    pub(super) fn into_plan(self) -> Plan {
        let batches = |entries: Vec<Box<Entry>>| entries.into_iter().map(|entry| entry.items).collect();
        Plan {
            unscheduled: (0..self.timings.len()).filter(|&item| !self.holds(item)).collect(),
            sequences: self.sequences.into_iter().map(batches).collect(),
        }
    }

    /// Adds all the free items of a job, or none. Says which.
    pub(super) fn insert(&mut self, items: &[usize], preference: impl Fn(usize) -> Preference) -> bool {
        if self.insert_from(-NEVER, items, &preference) {
            return true;
        }
        // Behind all other work, only the calendars stand in the way of a longest wait.
        let last_end = self.sequences.iter().filter_map(|entries| Some(entries.last()?.after.free)).max();
        items.iter().any(|&item| self.plant.items[item].max_wait < NEVER)
            && self.insert_from(last_end.unwrap_or(0), items, &preference)
    }

    /// Where an item would wait too long, the one before it is taken out again, and must end later.
    fn insert_from(&mut self, from: i64, items: &[usize], preference: &impl Fn(usize) -> Preference) -> bool {
        let (mut least_ends, mut taken) =
            (vec![from; items.len()], Vec::<(Slot, Option<(Load, i64)>)>::new());
        let mut delays_left = MOST_DELAYS[usize::from(self.work > GAP_BUDGET)] + items.len();
        while let Some(&item) = items.get(taken.len()) {
            let window = self.window(item, least_ends[taken.len()]);
            match self.best_slot(item, window, preference(item)) {
                Some(slot) if slot.rank.0 == 0 => taken.push((slot, self.take(item, slot))),
                Some(slot)
                    if delays_left > 0
                        && taken.len().checked_sub(1).is_some_and(|last| items[last] + 1 == item) =>
                {
                    delays_left -= 1;
                    least_ends[taken.len() - 1] = slot.placement.start - self.plant.items[item].max_wait;
                    taken.pop().into_iter().for_each(|(slot, before)| self.give_up(slot, before));
                }
                _ => {
                    taken.into_iter().rev().for_each(|(slot, before)| self.give_up(slot, before));
                    return false;
                }
            }
        }
        true
    }

    fn window(&self, item: usize, least_end: i64) -> Window {
        let (plant, own) = (self.plant, &self.plant.items[item]);
        let mut window = Window { ready: own.release, latest_start: NEVER, least_end, latest_end: NEVER };
        for timing in plant.predecessors(item).iter().filter_map(|&before| self.timings[before]) {
            window.ready = window.ready.max(timing.end + own.wait);
            window.latest_start = window.latest_start.min(timing.end + own.max_wait);
        }
        for &next in plant.successors(item) {
            let Some(Timing { start, .. }) = self.timings[next] else { continue };
            window.latest_end = window.latest_end.min(start - plant.items[next].wait);
            window.least_end = window.least_end.max(start - plant.items[next].max_wait);
        }
        window
    }

    fn best_slot(&mut self, item: usize, window: Window, preference: Preference) -> Option<Slot> {
        let (plant, mut best) = (self.plant, None);
        if let Some((machine, start)) = preference.place {
            let window = Window { ready: window.ready.max(start), ..window };
            self.search(item, machine, window, (preference.thrift, self.reach), &mut best);
        }
        for reach in [self.reach, usize::MAX / 2] {
            if best.is_none() && (reach == self.reach || self.work <= GAP_BUDGET) {
                for machine in plant.machines_for(&plant.items[item]) {
                    self.search(item, machine, window, (preference.thrift, reach), &mut best);
                }
            }
        }
        best
    }

    /// Replaces `best` by a better place on a machine, if there is one within reach.
    fn search(
        &mut self,
        item: usize,
        machine: usize,
        window: Window,
        (thrift, reach): (i64, usize),
        best: &mut Option<Slot>,
    ) -> Option<()> {
        let (plant, entries) = (self.plant, &self.sequences[machine]);
        let alone = plant.load(machine, &[item])?;
        let alone = Load { release: window.ready.max(window.least_end - alone.length), ..alone };
        let first = entries
            .partition_point(|entry| entry.start < window.ready || entry.after.free < window.least_end);
        let (middle, end) = ((first + reach).min(entries.len() + 1), entries.len() + 1);
        for position in (first..middle).chain(middle.max(end.saturating_sub(reach))..end) {
            let state =
                position.checked_sub(1).map_or(plant.first_states[machine], |last| entries[last].after);
            let soonest = ((state.free - window.latest_start).max(0), state.free + alone.length);
            if best.is_some_and(|best| best.rank <= soonest) || state.free >= window.latest_end {
                break;
            }
            self.work += 1;
            let joined =
                entries.get(position).filter(|entry| entry.start >= window.ready).and_then(|entry| {
                    let load = plant.add(machine, &entry.load, &plant.items[item])?;
                    let placement = plant.place(machine, state, &Load { release: entry.start, ..load })?;
                    (placement.start == entry.start && self.may_end_at(entry, placement.after.free))
                        .then_some((true, load, placement, load.length - entry.load.length))
                });
            let opened = plant
                .place(machine, state, &alone)
                .map(|own| (false, alone, own, own.setup.time + alone.length));
            for (joins, load, placement, taken) in joined.into_iter().chain(opened) {
                let end = placement.after.free;
                let rank = (
                    (placement.start - window.latest_start).max(0),
                    end + taken / 4 * thrift + taken % 4 * thrift / 4,
                );
                let keeps_start = |next: &Entry| {
                    next.start >= end
                        && plant
                            .place(machine, placement.after, &Load { release: next.start, ..next.load })
                            .is_some_and(|own| own.start == next.start)
                };
                if best.is_none_or(|best| rank < best.rank)
                    && (window.least_end..=window.latest_end).contains(&end)
                    && entries.get(position + usize::from(joins)).is_none_or(|next| keeps_start(next))
                {
                    *best = Some(Slot { machine, position, joins, load, placement, rank });
                }
            }
        }
        Some(())
    }

    /// Whether all that waits for a batch can keep its start if the batch lasts until `end`.
    fn may_end_at(&self, entry: &Entry, end: i64) -> bool {
        let mut waiting = entry.items.iter().flat_map(|&item| self.plant.successors(item));
        end == entry.after.free
            || waiting.all(|&next| {
                self.timings[next].is_none_or(|own| own.start >= end + self.plant.items[next].wait)
            })
    }

    /// Returns the load and the end that a joined batch had.
    fn take(&mut self, item: usize, slot: Slot) -> Option<(Load, i64)> {
        let Slot { machine, position, joins, load, placement: Placement { start, after, .. }, .. } = slot;
        if !joins {
            self.sequences[machine]
                .insert(position, Box::new(Entry { items: Vec::new(), load, start, after }));
        }
        let entry = &mut self.sequences[machine][position];
        let before = (entry.load, entry.after.free);
        entry.items.push(item);
        self.timings[item] = Some(Timing { start, end: before.1 });
        self.reload(slot, (load, after.free));
        joins.then_some(before)
    }

    /// Undoes the last [`take`](Self::take) that still stands.
    fn give_up(&mut self, slot: Slot, before: Option<(Load, i64)>) {
        let entries = &mut self.sequences[slot.machine];
        entries[slot.position].items.pop().into_iter().for_each(|item| self.timings[item] = None);
        match before {
            Some(before) => self.reload(slot, before),
            None => drop(entries.remove(slot.position)),
        }
    }

    fn reload(&mut self, slot: Slot, (load, end): (Load, i64)) {
        let entry = &mut self.sequences[slot.machine][slot.position];
        if entry.after.free != end {
            entry
                .items
                .iter()
                .for_each(|&item| self.timings[item] = Some(Timing { start: entry.start, end }));
        }
        (entry.load, entry.after.free) = (load, end);
    }
}
