//! The priced paths where every batch holds one item, and setups tempt a path to run a few items over and over.
//!
//! A path remembers its last item, and goes on in the same family only as [`ORDERED_RUNS`] allows. So the items of
//! a run follow an order, and repeat less often.

use std::ops::Range;

use super::classes::Class;
use crate::general::plant::{Cost, Form, Item, Plant};
use crate::general::rules::{ORDERED_RUNS, SWAPS_SUPPORT};
use crate::pruning::Pruning;
use crate::run::Run;

/// A pass takes a step for each pair of items in a family.
const LARGEST_FAMILY: usize = 50;

/// When one item may follow another of its family, by the tick in which the first starts.
struct Succession {
    /// In these ticks it may come next. In the others, something must come between.
    at_once: Range<u32>,
    /// From this tick on it may not follow at all.
    never: u32,
}

/// One class of machines on one clock. Its items are numbered family by family, as the columns of the table.
pub(super) struct Serial {
    ticks: usize,
    items: Vec<usize>,
    /// By family: its columns, and the ticks that pass if anything comes between two of its items.
    columns: Vec<Range<usize>>,
    detours: Vec<usize>,
    /// By column, and then by item of its family.
    successions: Vec<Vec<Succession>>,
    /// By tick and column: the least cost of a path that begins with the item, then or later, or of the empty path.
    from_item: Vec<f64>,
    /// By tick and family: the least of those, and the least cost of going on with any other family.
    from_family: Vec<f64>,
    from_others: Vec<f64>,
    pub(super) work: u64,
}

impl Serial {
    pub(super) fn applies(plant: &Plant<'_>, class: &Class, pruning: Pruning) -> bool {
        let suits = |members: &Vec<(usize, i64)>| {
            members.len() <= LARGEST_FAMILY
                && !plant.can_share(members.iter().map(|own| own.0), class.capacity)
        };
        pruning.applies(ORDERED_RUNS)
            && plant.keeps_to(SWAPS_SUPPORT)
            && !plant.restricts_machines
            && plant.form == Form::Sum
            && plant.setups.exist()
            && plant.setups.carry_over()
            && plant.items.iter().all(|item| item.penalty == 0)
            && class.families.iter().all(suits)
    }

    pub(super) fn new(plant: &Plant<'_>, class: &Class, tick: i64, ticks: usize, pruning: Pruning) -> Self {
        let last_release = plant.items.iter().map(|item| item.release).max().unwrap_or(0);
        let shortest = plant.shortest_times();
        let shortest_of_all = shortest.iter().copied().min().unwrap_or(0);
        let (mut items, mut columns, mut detours, mut successions) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (family, members) in class.families.iter().enumerate() {
            columns.push(items.len()..items.len() + members.len());
            items.extend(members.iter().map(|own| own.0));
            let detour = shortest[family].min(shortest_of_all.saturating_add(plant.setups.least(family)));
            detours.push(((detour / tick) as usize).min(ticks));
            for &(first, _) in members {
                let succession = |&(second, _): &(usize, i64)| {
                    let [early, late, never] = limits(plant, first, second, last_release);
                    let never = if pruning.overdoes(ORDERED_RUNS) && late < i64::MAX { 0 } else { never };
                    // A start lies somewhere in its tick, so the rule must hold for all of that.
                    let [early, late, never] =
                        [early, late.saturating_add(tick - 1), never.saturating_add(tick - 1)]
                            .map(|time| (time / tick).clamp(0, ticks as i64) as u32);
                    Succession { at_once: early..late, never }
                };
                successions.push(members.iter().map(succession).collect());
            }
        }
        let table = |width: usize| vec![0.0; (ticks + 1) * width];
        let (from_item, from_family, from_others) =
            (table(items.len()), table(columns.len()), table(columns.len()));
        Self { ticks, items, columns, detours, successions, from_item, from_family, from_others, work: 0 }
    }

    /// Fills the tables from the last tick to the first, and returns the costs to go by tick and state. An item
    /// gains by ending in its first `gainful_ticks`, and `step_cost` says what it then adds to a path.
    pub(super) fn work_back(
        &mut self,
        run: &Run<'_>,
        class: &Class,
        states: usize,
        gainful_ticks: &[usize],
        step_cost: impl Fn(usize, usize) -> f64,
    ) -> Option<Vec<f64>> {
        let (width, families) = (self.items.len(), self.columns.len());
        let mut costs_to_go = vec![0.0; (self.ticks + 1) * states];
        let starts = |&item: &usize| {
            class.members[item].release..gainful_ticks[item].saturating_sub(class.members[item].length)
        };
        let starts: Vec<Range<usize>> = self.items.iter().map(starts).collect();
        for now in (0..self.ticks).rev() {
            if now % 256 == 0 && run.is_done() {
                return None;
            }
            self.from_item.copy_within((now + 1) * width..(now + 2) * width, now * width);
            for family in 0..families {
                let mut least = self.from_family[(now + 1) * families + family];
                for column in self.columns[family].clone().filter(|&column| starts[column].contains(&now)) {
                    let item = self.items[column];
                    let end = now + class.members[item].length;
                    let (own, known) = (step_cost(item, end), self.from_item[now * width + column]);
                    self.work += 2;
                    if own + costs_to_go[end * states + family] < known {
                        let followers =
                            self.followers(column, family, now, end).map(|cell| self.from_item[cell]);
                        let cost = own + followers.fold(self.from_others[end * families + family], lesser);
                        (self.from_item[now * width + column], least) =
                            (lesser(known, cost), lesser(least, cost));
                        self.work += self.columns[family].len() as u64 / 2;
                    }
                }
                self.from_family[now * families + family] = least;
            }
            let from_idle = self.best_change(class, now, states - 1);
            for (state, cost) in costs_to_go[now * states..][..states].iter_mut().enumerate() {
                let is_as_idle = !class.is_paired && state != from_idle.1;
                *cost = if is_as_idle { from_idle.0 } else { self.best_change(class, now, state).0 };
                if state < families {
                    self.from_others[now * families + state] = *cost;
                    *cost = lesser(*cost, self.from_family[now * families + state]);
                }
            }
            self.work +=
                (4 + width / 4 + if class.is_paired { states * families / 2 } else { families }) as u64;
        }
        Some(costs_to_go)
    }

    /// The cells of the table at which a path may go on in the family of an item with this start and end.
    #[inline]
    fn followers(
        &self,
        column: usize,
        family: usize,
        start: usize,
        end: usize,
    ) -> impl Iterator<Item = usize> {
        let rows = [(end + self.detours[family]).min(self.ticks), end].map(|tick| tick * self.items.len());
        let pairs = self.columns[family].clone().zip(&self.successions[column]);
        let allowed = pairs.filter(move |(_, own)| (start as u32) < own.never);
        allowed.map(move |(next, own)| rows[usize::from(own.at_once.contains(&(start as u32)))] + next)
    }

    /// The ticks and the cost of the setup from a state to each family.
    fn setups<'a>(&self, class: &'a Class, from: usize) -> &'a [(usize, f64)] {
        &class.setups[if class.is_paired { from * self.columns.len() } else { 0 }..][..self.columns.len()]
    }

    /// The least cost of going on from a state with another family or with none, and that family.
    #[inline]
    fn best_change(&self, class: &Class, now: usize, from: usize) -> (f64, usize) {
        let mut best = (0.0, usize::MAX);
        for (to, &(ticks, cost)) in self.setups(class, from).iter().enumerate() {
            let cost = cost + self.from_family[(now + ticks).min(self.ticks) * self.columns.len() + to];
            best = if cost < best.0 && to != from { (cost, to) } else { best };
        }
        best
    }

    /// The items on the best path of the last pass with their starts, for a machine that is free at `now` in the
    /// state `from`.
    pub(super) fn path(
        &self,
        plant: &Plant<'_>,
        class: &Class,
        now: usize,
        mut from: usize,
    ) -> Vec<(usize, usize)> {
        let (width, mut now, mut path) = (self.items.len(), now.min(self.ticks), Vec::new());
        let in_family = |family: usize, tick: usize| {
            self.columns
                .get(family)
                .cloned()
                .unwrap_or(0..0)
                .map(move |column| tick.min(self.ticks) * width + column)
        };
        let mut onward: Vec<usize> = in_family(from, now).collect();
        loop {
            let setups = self.setups(class, from).iter().enumerate().filter(|own| own.0 != from);
            let changes = setups
                .flat_map(|(to, &(ticks, cost))| in_family(to, now + ticks).map(move |cell| (cell, cost)));
            let options = onward.iter().map(|&cell| (cell, 0.0)).chain(changes);
            let costs = options.map(|(cell, setup)| (cell, setup + self.from_item[cell]));
            let best = costs.min_by(|one, other| one.1.total_cmp(&other.1));
            let Some((mut cell, _)) = best.filter(|best| best.1 < 0.0) else { return path };
            while self.from_item[cell + width] == self.from_item[cell] {
                cell += width;
            }
            let (start, item) = (cell / width, self.items[cell % width]);
            (now, from) = (start + class.members[item].length, plant.items[item].family);
            onward = self.followers(cell % width, from, start, now).collect();
            path.push((item, start));
        }
    }
}

/// Unlike `f64::min`, this is one instruction.
#[inline]
fn lesser(one: f64, other: f64) -> f64 {
    if other < one { other } else { one }
}

/// [`ORDERED_RUNS`] for two items of a family, by the start of the first. The second does not come next if that
/// start is before the first limit, or from the second limit on. It does not follow at all from the third on.
fn limits(plant: &Plant<'_>, first: usize, second: usize, last_release: i64) -> [i64; 3] {
    if first == second {
        return [0; 3];
    }
    let (one, other) = (&plant.items[first], &plant.items[second]);
    let gain = |own: &Item, by: &Item| (own.weight + own.rate) * Cost::from(by.time);
    if (gain(other, one), one.time, one.due, first) < (gain(one, other), other.time, other.due, second) {
        return [0, i64::MAX, i64::MAX];
    }
    // While the first can wait for the second without being late, only their rates count.
    let can_wait = other.release <= one.release
        && other.rate * Cost::from(one.time) >= one.rate * Cost::from(other.time);
    let early = if can_wait { one.due - one.time - other.time + 1 } else { 0 };
    // Once the second is late in either place, it gains by all its weight.
    let late = other.release.max(if other.weight == 0 { 0 } else { other.due - other.time });
    let is_urgent = other.time <= one.time && other.is_as_urgent_as(one, other.due);
    let urgent_from = if other.is_as_urgent_as(one, 0) { 0 } else { other.due - one.time };
    [early, late, if is_urgent { urgent_from.max(last_release) } else { i64::MAX }]
}
