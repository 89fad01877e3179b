//! The machines as the priced paths see them: in classes that are taken to be alike, on a clock of whole ticks.

use crate::general::plant::{Item, Plant};
use crate::general::reach::{Distance, Reach, without_setup};

/// With more kinds of machine than this, they are merged into a few, each with the best of its machines.
const MOST_CLASSES: usize = 6;
const MERGED_CLASSES: usize = 3;
/// With more families than this, each is reached by its least setup.
const MOST_PAIRED_FAMILIES: usize = 40;

/// An item on a class's machines, in ticks.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    pub(super) length: usize,
    pub(super) max_length: usize,
    pub(super) release: usize,
}

#[derive(Clone)]
pub(super) struct Class {
    pub(super) machines: Vec<usize>,
    pub(super) capacity: i64,
    /// For each family, its items that fit, with their least times.
    pub(super) families: Vec<Vec<(usize, i64)>>,
    /// The machine whose calendar all of them have, if there is one.
    calendar: Option<usize>,
    /// Whether the setups go by pairs of families, as on the first machine. Otherwise each is the least.
    pub(super) is_paired: bool,
    /// By item.
    pub(super) members: Vec<Member>,
    /// By state if they are paired, and then by family: the ticks and the cost of a setup.
    pub(super) setups: Vec<(usize, f64)>,
    /// For each tick, the first from it on in which a setup can begin.
    pub(super) next_open: Vec<usize>,
    tick: i64,
}

pub(super) fn classes(plant: &Plant<'_>, reach: &Reach<'_>) -> Vec<Class> {
    let (mut sets, capacity) = (plant.machine_classes(), |machine: &usize| plant.capacities[*machine]);
    let is_merged = sets.len() > MOST_CLASSES;
    if is_merged {
        sets = sets
            .concat()
            .chunk_by(|one, other| capacity(one) == capacity(other))
            .map(<[usize]>::to_vec)
            .collect();
        sets = sets.chunks(sets.len().div_ceil(MERGED_CLASSES)).map(<[Vec<usize>]>::concat).collect();
    }
    let class = |machines: Vec<usize>| {
        let (first, mut families) = (machines[0], vec![Vec::new(); plant.setups.families()]);
        let largest = machines.iter().map(capacity).max().unwrap_or(0);
        let time = |item: &Item| match is_merged {
            true => (item.size <= largest).then_some(item.time),
            false => plant.time_on(item, first).filter(|_| plant.fits(item, first)),
        };
        for (index, item) in plant.items.iter().enumerate() {
            families[item.family].extend(time(item).map(|time| (index, time)));
        }
        let has_one_calendar = machines.iter().all(|&own| plant.calendars[own] == plant.calendars[first]);
        let has_same_setups =
            machines.iter().all(|&own| plant.setups.class_of(own) == plant.setups.class_of(first));
        Class {
            capacity: largest,
            calendar: (has_one_calendar && plant.calendars[first].is_some()).then_some(first),
            is_paired: reach.has_tables() && has_same_setups && families.len() <= MOST_PAIRED_FAMILIES,
            machines,
            families,
            members: Vec::new(),
            setups: Vec::new(),
            next_open: Vec::new(),
            tick: 1,
        }
    };
    sets.into_iter().map(class).collect()
}

impl Class {
    /// Rounds every time down to whole ticks, of which there are so many.
    pub(super) fn set_clock(&mut self, plant: &Plant<'_>, reach: &Reach<'_>, tick: i64, ticks: usize) {
        let in_ticks = |time: i64| ((time.max(0) / tick) as usize).min(ticks);
        (self.tick, self.members) = (tick, vec![Member::default(); plant.items.len()]);
        for &(index, time) in self.families.iter().flatten() {
            let item = &plant.items[index];
            let release = in_ticks(item.release.max(plant.now));
            self.members[index] =
                Member { length: in_ticks(time), max_length: in_ticks(item.max_time), release };
        }
        let (families, idle) = (0..self.families.len(), plant.setups.idle());
        let rounded = |distance: Distance| (in_ticks(distance.time), distance.cost as f64);
        self.setups = if self.is_paired {
            let pairs = (0..=idle).flat_map(|from| families.clone().map(move |to| (from, to)));
            pairs.map(|(from, to)| rounded(reach.distance(self.machines[0], from, to))).collect()
        } else {
            families.map(|to| rounded(reach.least_distance(idle, to))).collect()
        };
        let next_open = |now: usize| match self.calendar {
            Some(machine) => {
                without_setup(plant, machine, now as i64 * tick, 1).map_or(ticks, |own| in_ticks(own.start))
            }
            None => now,
        };
        self.next_open = (0..ticks).map(next_open).collect();
    }

    /// The earliest tick in which a batch ends that starts in this one, if the calendar lets it start there.
    #[inline]
    pub(super) fn end(&self, plant: &Plant<'_>, start: usize, length: usize) -> Option<usize> {
        let Some(machine) = self.calendar else { return Some(start + length) };
        let timing = without_setup(plant, machine, start as i64 * self.tick, length as i64 * self.tick)?;
        (timing.start < (start as i64 + 1) * self.tick).then(|| (timing.end / self.tick) as usize)
    }
}
