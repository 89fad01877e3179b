//! The priced paths where every batch holds one item, and setups tempt a path to run a few items over and over.
//!
//! A path remembers its last two items. It goes on in the same family only as [`ORDERED_RUNS`] allows, and not with the
//! item before the last. An item that earns nothing may still stand between two others, at no cost but its time.

use std::ops::Range;

use super::classes::Class;
use super::followers::{FamilySet, followers};
use crate::general::plant::{Form, Plant};
use crate::general::rules::{ORDERED_RUNS, SWAPS_SUPPORT};
use crate::pruning::Pruning;
use crate::run::Run;

/// No item of the family.
const NONE: u8 = u8::MAX;

/// The cheapest path that begins with some item, and the cheapest that goes on otherwise.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    /// The place in the family of its second item.
    next: u8,
    other_cost: f64,
}

impl Label {
    const EMPTY_PATH: Self = Self { cost: 0.0, next: NONE, other_cost: 0.0 };

    /// Takes in a path whose second item is new to it.
    #[inline]
    fn add(&mut self, cost: f64, next: u8) {
        self.other_cost = lesser(self.other_cost, if cost < self.cost { self.cost } else { cost });
        self.next = if cost < self.cost { next } else { self.next };
        self.cost = lesser(self.cost, cost);
    }

    /// Takes in the paths of another label of the same item.
    #[inline]
    fn merge(&mut self, other: Self) {
        let (best, rest) = if other.cost < self.cost { (other, *self) } else { (*self, other) };
        let otherwise = if rest.next == best.next { rest.other_cost } else { rest.cost };
        *self = Self { other_cost: lesser(best.other_cost, otherwise), ..best };
    }

    /// The least cost for a path that comes from the item at this place.
    #[inline]
    fn after(&self, previous: u8) -> f64 {
        if self.next == previous && previous != NONE { self.other_cost } else { self.cost }
    }
}

/// One class of machines on one clock. Its items are numbered family by family, as the columns of the tables.
#[derive(Clone)]
pub(super) struct Serial {
    ticks: usize,
    items: Vec<usize>,
    /// By item, its column if the paths hold it.
    column_of: Vec<Option<usize>>,
    columns: Vec<Range<usize>>,
    /// By family: the ticks after which a path may begin it afresh, having run only items that it leaves out.
    returns: Vec<usize>,
    /// These two go by tick and column. A label's paths begin then or later, or are empty.
    followers: Vec<FamilySet>,
    labels: Vec<Label>,
    /// By tick and family: the least of those, and the least cost of going on with a setup.
    from_family: Vec<f64>,
    from_setup: Vec<f64>,
    pub(super) work: u64,
}

impl Serial {
    pub(super) fn applies(plant: &Plant<'_>, class: &Class, pruning: Pruning) -> bool {
        let suits = |members: &Vec<(usize, i64)>| {
            members.len() <= FamilySet::BITS as usize
                && !plant.can_share(members.iter().map(|own| own.0), class.capacity)
        };
        pruning.applies(ORDERED_RUNS)
            && plant.keeps_to(SWAPS_SUPPORT)
            && !plant.restricts_machines
            && plant.form != Form::Mixed
            && plant.setups.exist()
            && plant.setups.carry_over()
            && class.families.iter().all(suits)
    }

    pub(super) fn new(plant: &Plant<'_>, class: &Class, tick: i64, ticks: usize, pruning: Pruning) -> Self {
        let (mut items, mut columns) = (Vec::new(), Vec::new());
        for members in &class.families {
            columns.push(items.len()..items.len() + members.len());
            items.extend(members.iter().map(|own| own.0));
        }
        let mut column_of = vec![None; plant.items.len()];
        for (column, &item) in items.iter().enumerate() {
            column_of[item] = (class.members[item].length > 0).then_some(column);
        }
        let left_out = |members: &Vec<(usize, i64)>| members.iter().filter(|own| own.1 < tick).count();
        let all_left_out: usize = class.families.iter().map(left_out).sum();
        let return_to = |(family, members)| match all_left_out - left_out(members) {
            0 => ticks,
            _ => ((plant.setups.least(family) / tick) as usize).min(ticks),
        };
        Self {
            returns: class.families.iter().enumerate().map(return_to).collect(),
            followers: followers(plant, &class.families, (tick, ticks), pruning),
            labels: vec![Label::EMPTY_PATH; (ticks + 1) * items.len()],
            from_family: vec![0.0; (ticks + 1) * columns.len()],
            from_setup: vec![0.0; (ticks + 1) * columns.len()],
            work: 0,
            ticks,
            items,
            column_of,
            columns,
        }
    }

    /// Fills the tables from the last tick to the first, and returns the costs to go by tick and state.
    /// `step_cost` says what an item adds to a path by ending in a tick.
    pub(super) fn work_back(
        &mut self,
        run: &Run<'_>,
        class: &Class,
        states: usize,
        step_cost: impl Fn(usize, usize) -> f64,
    ) -> Option<Vec<f64>> {
        let (width, families) = (self.items.len(), self.columns.len());
        let mut costs_to_go = vec![0.0; (self.ticks + 1) * states];
        for now in (0..self.ticks).rev() {
            if now % 256 == 0 && run.is_done() {
                return None;
            }
            for (family, columns) in self.columns.iter().enumerate() {
                let mut least = 0.0;
                for (place, column) in columns.clone().enumerate() {
                    let (item, mut label) = (self.items[column], self.labels[(now + 1) * width + column]);
                    let (member, end) = (&class.members[item], now + class.members[item].length);
                    let can_start = member.release <= now && (now + 1..self.ticks).contains(&end);
                    let own = if can_start { step_cost(item, end) } else { f64::INFINITY };
                    if can_start && own + costs_to_go[end * states + family] < label.other_cost {
                        let mut best = Label {
                            cost: self.from_setup[end * families + family],
                            next: NONE,
                            other_cost: 0.0,
                        };
                        let followers = self.followers[now * width + column];
                        let onward = &self.labels[end * width..][columns.clone()];
                        for next in places(followers) {
                            best.add(onward[usize::from(next)].after(place as u8), next);
                        }
                        label.merge(Label {
                            cost: own + best.cost,
                            other_cost: own + best.other_cost,
                            ..best
                        });
                        self.work += 2 + u64::from(followers.count_ones());
                    }
                    (self.labels[now * width + column], least) = (label, lesser(least, label.cost));
                }
                self.from_family[now * families + family] = least;
            }
            let from_idle = self.best_change(class, now, states - 1);
            for (state, cost) in costs_to_go[now * states..][..states].iter_mut().enumerate() {
                let is_as_idle = !class.is_paired && state != from_idle.1;
                *cost = if is_as_idle { from_idle.0 } else { self.best_change(class, now, state).0 };
                if state < families {
                    let back = (now + self.returns[state]).min(self.ticks);
                    self.from_setup[now * families + state] =
                        lesser(*cost, self.from_family[back * families + state]);
                    *cost = lesser(*cost, self.from_family[now * families + state]);
                }
            }
            self.work +=
                (4 + 2 * width + if class.is_paired { states * families / 2 } else { families }) as u64;
        }
        Some(costs_to_go)
    }

    /// The least cost of going on from a state with an item of a family, unless the paths leave it out.
    #[inline]
    pub(super) fn cost_by(
        &self,
        class: &Class,
        (now, from): (usize, usize),
        last: Option<usize>,
        item: usize,
        family: usize,
    ) -> Option<f64> {
        let ((ticks, cost), previous) = match last.and_then(|last| self.column_of[last]) {
            _ if family != from => (self.setups(class, from)[family], NONE),
            last => ((0, 0.0), last.map_or(NONE, |column| (column - self.columns[family].start) as u8)),
        };
        Some(
            cost + self.labels[(now + ticks).min(self.ticks) * self.items.len() + self.column_of[item]?]
                .after(previous),
        )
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
    pub(super) fn path(&self, class: &Class, now: usize, mut from: usize) -> Vec<(usize, usize)> {
        let (width, mut now, mut path) = (self.items.len(), now.min(self.ticks), Vec::new());
        let all = |family: usize| 0..self.columns.get(family).map_or(0, |own| own.len() as u8);
        let (mut onward, mut last): (Vec<u8>, u8) = (all(from).collect(), NONE);
        loop {
            // Each option has the cost of its setup, its family, its place, its first tick and the item before it.
            let stays = onward.iter().map(|&place| (0.0, from, place, now, last));
            let changes = self.setups(class, from).iter().enumerate().flat_map(|(to, &setup)| {
                let (ticks, cost) = if to == from { (self.returns[to], 0.0) } else { setup };
                all(to).map(move |place| (cost, to, place, (now + ticks).min(self.ticks), NONE))
            });
            let cost_at = |family: usize, place: u8, tick: usize, previous: u8| {
                self.labels[tick * width + self.columns[family].start + usize::from(place)].after(previous)
            };
            let options = stays.chain(changes).map(|own| (own.0 + cost_at(own.1, own.2, own.3, own.4), own));
            let best = options.min_by(|one, other| one.0.total_cmp(&other.0)).filter(|best| best.0 < 0.0);
            let Some((_, (_, family, place, mut start, previous))) = best else { return path };
            while cost_at(family, place, start + 1, previous) == cost_at(family, place, start, previous) {
                start += 1;
            }
            let column = self.columns[family].start + usize::from(place);
            onward =
                places(self.followers[start * width + column]).filter(|&next| next != previous).collect();
            (now, from, last) = (start + class.members[self.items[column]].length, family, place);
            path.push((self.items[column], start));
        }
    }
}

#[inline]
fn places(mut set: FamilySet) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let place = (set != 0).then_some(set.trailing_zeros() as u8);
        set &= set.wrapping_sub(1);
        place
    })
}

/// Unlike `f64::min`, this is one instruction.
#[inline]
fn lesser(one: f64, other: f64) -> f64 {
    if other < one { other } else { one }
}
