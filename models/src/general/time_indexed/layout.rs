//! What the time-indexed model is laid out from: when each item may end, and the batches of each machine.

use std::collections::{BTreeMap, BTreeSet};

use crate::Error;
use crate::calendar::NEVER;
use crate::general::earliest;
use crate::general::network::chain;
use crate::general::plant::{Cost, Item, Load, MachineState, Plant, Tally};
use crate::general::priced::Prices;
use crate::run::Run;

pub(super) const NAME: &str = "time-indexed";

/// A time by which every plan has ended if each batch starts as early as it can.
fn horizon(plant: &Plant<'_>) -> i64 {
    let frees = plant.first_states.iter().map(|state| state.free);
    let from = plant.items.iter().map(|item| item.release).chain(frees).fold(plant.now, i64::max);
    let of_machine = |machine: usize| {
        let busy = |item: &Item| Some(plant.time_on(item, machine)? + plant.setups.most()[item.family]);
        let work: i64 = plant.items.iter().filter_map(busy).sum();
        // The factor covers the few roundings in that float.
        let by_calendar = |calendar: &crate::calendar::Calendar| {
            let end = calendar.horizon(from as f64, plant.items.len() as f64, work as f64);
            (end * (1.0 + 8.0 * f64::EPSILON)).ceil().min(NEVER as f64) as i64
        };
        plant.calendars[machine].as_ref().map_or(from + work, by_calendar)
    };
    (0..plant.machines()).map(of_machine).max().unwrap_or(0)
}

/// The earliest and the latest end of each item in a schedule that costs no more than `known`.
pub(super) fn end_ranges(
    plant: &Plant<'_>,
    known: Option<Cost>,
    prices: Option<Prices<'_>>,
) -> Vec<(i64, i64)> {
    let (timings, horizon) = (earliest::timings(plant, &plant.items), horizon(plant));
    let alone = plant.items.iter().zip(&timings).map(|(item, timing)| Tally::of(item, timing.end));
    let least = alone.fold(plant.past, Tally::join);
    let range = |(index, item): (usize, &Item)| {
        let (earliest, Some(known)) = (timings[index].end, known) else {
            return (timings[index].end, horizon);
        };
        let others = Tally { sum: least.sum - item.cost(earliest), ..least };
        let most = prices.and_then(|prices| prices.most_cost(index, known)).unwrap_or(Cost::MAX);
        let is_possible = |end: i64| {
            plant.costs.total(others.join(Tally::of(item, end))) <= known && item.cost(end) <= most
        };
        let (mut low, mut high) = (earliest, horizon);
        while low < high {
            let middle = (low + 1).midpoint(high);
            (low, high) = if is_possible(middle) { (middle, high) } else { (low, middle - 1) };
        }
        (earliest, low)
    };
    plant.items.iter().enumerate().map(range).collect()
}

/// When a batch runs. They sort by their ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interval {
    pub(super) end: i64,
    pub(super) start: i64,
    pub(super) length: i64,
}

/// The batches of one group on one machine.
#[derive(Clone)]
pub(super) struct Batching {
    pub(super) members: Vec<usize>,
    /// Every batch, each with columns of its own. If there are too many, a column opens a batch of some length,
    /// and others assign the members to it.
    pub(super) listed: Option<Vec<(Load, Vec<usize>)>>,
    lengths: BTreeSet<i64>,
    pub(super) intervals: BTreeSet<Interval>,
}

/// Machines that share their columns, which then count them.
pub(super) struct MachineGroup {
    pub(super) machines: Vec<usize>,
    pub(super) batchings: Vec<Batching>,
}

/// Refuses a model that would not fit the memory limit, as soon as that is clear.
pub(super) fn machine_groups(
    run: &Run<'_>,
    plant: &Plant<'_>,
    ranges: &[(i64, i64)],
    most_listed: usize,
) -> Result<Vec<MachineGroup>, Error> {
    let (mut groups, mut size) = (Vec::new(), Size::default());
    for machines in plant.machine_classes() {
        let mut fitting: Vec<usize> =
            (0..plant.items.len()).filter(|&item| plant.fits(&plant.items[item], machines[0])).collect();
        fitting.sort_by_key(|&item| plant.items[item].group);
        let sets = fitting.chunk_by(|&one, &other| plant.items[one].group == plant.items[other].group);
        let mut batchings: Vec<_> =
            sets.map(|members| Batching::new(plant, machines[0], members, most_listed)).collect();
        // Items that are assigned to several batches at once can be dealt out only if they are alike.
        let can_share = batchings.iter().all(|Batching { members, listed, lengths, .. }| {
            let is_like_first = |&item: &usize| plant.items[item].size == plant.items[members[0]].size;
            listed.is_some() || (lengths.len() == 1 && members.iter().all(is_like_first))
        });
        let sets = machines.chunks(if can_share { machines.len() } else { 1 });
        size.copies = sets.len() as f64;
        add_intervals(run, plant, machines[0], ranges, &mut batchings, &mut size)?;
        groups.extend(
            sets.map(|machines| MachineGroup { machines: machines.to_vec(), batchings: batchings.clone() }),
        );
    }
    Ok(groups)
}

impl Batching {
    fn new(plant: &Plant<'_>, machine: usize, members: &[usize], most_listed: usize) -> Self {
        let empty = Load::for_group_of(&plant.items[members[0]]);
        let with_member = |mut batches: Vec<(Load, Vec<usize>)>, &member: &usize| {
            let with = |(load, items): &(Load, Vec<usize>)| {
                Some((
                    plant.add(machine, load, &plant.items[member])?,
                    [items.as_slice(), &[member]].concat(),
                ))
            };
            batches.extend(Vec::from_iter(batches.iter().filter_map(with)));
            (batches.len() <= most_listed).then_some(batches)
        };
        let listed = if empty.is_fixed {
            Some(Vec::from_iter(plant.load(machine, members).map(|load| (load, members.to_vec()))))
        } else {
            members
                .iter()
                .try_fold(vec![(empty, Vec::new())], with_member)
                .map(|mut batches| batches.split_off(1))
        };
        let lengths = members.iter().filter_map(|&item| plant.time_on(&plant.items[item], machine)).collect();
        Self { members: members.to_vec(), listed, lengths, intervals: BTreeSet::new() }
    }
}

/// Whether an item may be in a batch that runs then. Size is another matter.
pub(super) fn suits(
    plant: &Plant<'_>,
    machine: usize,
    ranges: &[(i64, i64)],
    index: usize,
    interval: &Interval,
) -> bool {
    let item = &plant.items[index];
    let with = plant.add(machine, &Load { length: interval.length, ..Load::for_group_of(item) }, item);
    with.is_some_and(|load| {
        load.length == interval.length && (load.release..=load.latest_start).contains(&interval.start)
    }) && (ranges[index].0..=ranges[index].1).contains(&interval.end)
}

/// About the rows, columns and nonzeros so far.
#[derive(Default)]
struct Size {
    /// How many groups of machines get what is added.
    copies: f64,
    totals: [f64; 3],
}

impl Size {
    /// The whole size is not known yet, so the refusal says how far the listing got.
    fn check(&self, run: &Run<'_>) -> Result<(), Error> {
        let [rows, columns, nonzeros] = self.totals;
        run.check_size(NAME, rows, columns, nonzeros).map_err(|error| match error {
            Error::TooLarge(cause) => {
                Error::TooLarge(cause.replacen("about", "its first part alone has about", 1))
            }
            other => other,
        })
    }

    /// One interval of a batching, in which so many members may run.
    fn add(&mut self, plant: &Plant<'_>, batching: &Batching, suiting: usize) {
        let (share, lengths) =
            (suiting as f64 / batching.members.len() as f64, batching.lengths.len() as f64);
        let arcs = if plant.setups.exist() { plant.setups.idle() as f64 + 2.0 } else { 2.0 } / lengths;
        let [rows, columns, nonzeros] = match &batching.listed {
            Some(batches) => {
                let columns = share * batches.len() as f64 / lengths;
                [0.0, columns, columns * (4.0 + (batches.len() as f64).log2())]
            }
            None => {
                let assignments = suiting as f64 / lengths;
                [assignments, 1.0 + assignments, 4.0 + 5.0 * assignments + suiting as f64]
            }
        };
        let added = [rows + 2.0 / lengths, columns + arcs, nonzeros + 2.0 * arcs];
        self.totals.iter_mut().zip(added).for_each(|(total, added)| *total += self.copies * added);
    }
}

/// Lists when a batch can run if each starts as early as it can, by following the machine from its first state.
/// So a long horizon or a fine clock costs only as much as its use needs.
fn add_intervals(
    run: &Run<'_>,
    plant: &Plant<'_>,
    machine: usize,
    ranges: &[(i64, i64)],
    batchings: &mut [Batching],
    size: &mut Size,
) -> Result<(), Error> {
    let (first, key) = (plant.first_states[machine], |state: MachineState| {
        (state.free, chain(plant, false, state.family).1)
    });
    let items: usize = batchings.iter().map(|batching| batching.members.len()).sum();
    // The states still to follow, each with no more than the least number of batches that leads to it.
    let (mut states, mut families_seen) = (BTreeMap::from([(key(first), 0)]), BTreeSet::new());
    while let Some(((free, family), depth)) = states.pop_first() {
        // A batch that waits for a release runs at the same time after any earlier state of the same family.
        let tries_releases = families_seen.insert(family);
        for batching in batchings.iter_mut() {
            let releases: BTreeSet<i64> = batching
                .members
                .iter()
                .filter(|_| tries_releases)
                .map(|&item| plant.items[item].release)
                .collect();
            let at_once = (depth < items).then_some((0, depth + 1));
            for (release, depth) in
                at_once.into_iter().chain(releases.into_iter().map(|release| (release, 1)))
            {
                for &length in &batching.lengths {
                    let load =
                        Load { length, release, ..Load::for_group_of(&plant.items[batching.members[0]]) };
                    let Some(placement) = plant.place(machine, MachineState { family, free }, &load) else {
                        break;
                    };
                    let interval = Interval { end: placement.after.free, start: placement.start, length };
                    if !batching.intervals.contains(&interval) {
                        let suiting = batching
                            .members
                            .iter()
                            .filter(|&&item| suits(plant, machine, ranges, item, &interval))
                            .count();
                        if suiting == 0 {
                            continue;
                        }
                        size.add(plant, batching, suiting);
                        batching.intervals.insert(interval);
                    }
                    let known = states.entry(key(placement.after)).or_insert(depth);
                    *known = depth.min(*known);
                }
                size.check(run)?;
            }
        }
        if run.is_done() {
            return Err(Error::Stopped);
        }
    }
    Ok(())
}
