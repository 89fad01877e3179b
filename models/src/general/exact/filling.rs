//! The sets of items that may make up a batch of a given length and start.

use std::ops::Range;

use super::expansion::{Expansion, Timing};
use super::item_set::ItemSet;
use super::search::Search;
use super::tables::Earliest;
use super::task::{IndexedState, is_open};
use crate::general::plant::{Cost, Form, MachineState, Tally};
use crate::general::rules::{EXCHANGES, FULL_BATCHES, ORDERED_STARTS};
use crate::search::knapsack::depth_first::{Candidate, dantzig_bound};
use crate::search::rounding::rounding_error;

/// A batch being filled.
#[derive(Clone, Copy)]
struct Filling {
    left: ItemSet,
    tally: Tally,
    room: i64,
    profit: f64,
    /// With this much room to spare, the batch could take a required candidate or make an exchange.
    too_much_room: i64,
    needs_length: bool,
    needs_start: bool,
}

impl Search<'_> {
    /// Lists the batches that the items in a list of the tables make, and that leave their machine as `after`.
    pub(super) fn try_timing(
        &mut self,
        expansion: &Expansion,
        timing: &mut Timing,
        list: Range<usize>,
        after: MachineState,
        own_cost: Cost,
    ) {
        let (task, node) = (self.task, self.nodes[expansion.parent]);
        self.move_machines(expansion, timing, after);
        let mut batch = Filling {
            left: node.left,
            tally: Tally { sum: node.tally.sum + own_cost, ..node.tally },
            room: task.plant.capacities[task.machines[timing.index].machine],
            profit: 0.0,
            too_much_room: i64::MAX,
            needs_length: true,
            needs_start: true,
        };
        // An item that has no later place must be in the batch.
        let (mut bounds, mut forced) = (0.0, 0);
        timing.later.resize(task.items.len(), Earliest::NONE);
        for &place in &expansion.waiting {
            let is_leader = timing.leader == Some(place);
            let later = if is_leader { Earliest::NONE } else { self.tables.earliest(&timing.rows, place) };
            (bounds, forced) =
                if later.bound.is_finite() { (bounds + later.bound, forced) } else { (bounds, forced + 1) };
            timing.later[place] = later;
        }
        timing.candidates.clear();
        for suited in self.tables.suited[list].iter().filter(|own| node.left.has(own.candidate.item)) {
            let Candidate { item, size, .. } = suited.candidate;
            if timing.later[item].bound.is_finite() {
                timing.candidates.push(Candidate::new(item, size, timing.later[item].bound - suited.cost));
            } else if size <= batch.room {
                (batch, forced) = (self.with(timing, &batch, item, 0.0), forced - 1);
            }
        }
        task.charge(10 + expansion.waiting.len() * (1 + timing.rows.len()) / 4 + timing.candidates.len());
        // The bounds of the batch's own items go in and out again. They may be far above the cutoff, and so beyond
        // what the error of a rank allows for.
        bounds -= rounding_error(3 * task.items.len() + 16, 2.0 * bounds);
        timing.rank = task.counted(batch.tally.sum) + expansion.peaks + timing.cost_to_go + bounds;
        let gains: f64 = timing.candidates.iter().map(|own| own.profit.max(0.0)).sum();
        if forced == 0 && !self.rejects(timing.rank - gains) {
            self.sort_candidates(timing, &node.tally);
            self.fill(expansion.parent, timing, 0, batch);
        }
    }

    /// Works out the machines' states after the batch, with [`ORDERED_STARTS`].
    fn move_machines(&mut self, expansion: &Expansion, timing: &mut Timing, after: MachineState) {
        let task = self.task;
        timing.states.clear();
        timing.states.extend_from_slice(self.states_of(expansion.parent));
        timing.position = expansion.position;
        (timing.index, timing.end) = (timing.states[expansion.position].0, after.free);
        if !task.plant.setups.exist() && task.pruning.applies(ORDERED_STARTS) {
            let start = timing.start + i64::from(task.pruning.overdoes(ORDERED_STARTS));
            let is_alike =
                |own: &&mut IndexedState| task.machines[own.0].class == task.machines[timing.index].class;
            timing.states.iter_mut().filter(is_alike).for_each(|own| own.1.free = own.1.free.max(start));
        }
        timing.states[expansion.position].1 = after;
        timing.rows.clear();
        timing.rows.extend(timing.states.iter().filter(is_open).map(|own| self.tables.row(task, own)));
        timing.cost_to_go = timing.states.iter().filter(is_open).map(|own| task.cost_to_go(own)).sum();
    }

    /// Puts the densest first, and notes what the rules need to know of each.
    fn sort_candidates(&self, timing: &mut Timing, tally: &Tally) {
        timing.candidates.sort_by(|one, other| other.density.total_cmp(&one.density));
        self.task.charge(3 * timing.candidates.len());
        timing.is_required.clear();
        timing.numbers.resize(self.task.items.len(), 0);
        timing.deferred = ItemSet::default();
        for (number, own) in timing.candidates.iter().enumerate() {
            let later = timing.later[own.item].end;
            timing.is_required.push(self.is_required(own.item, tally, timing.end, later));
            timing.numbers[own.item] = number;
            if later >= timing.end {
                timing.deferred = timing.deferred.flip(own.item);
            }
        }
        timing.sizes_from.clear();
        timing.sizes_from.resize(timing.candidates.len() + 1, 0);
        for (number, own) in timing.candidates.iter().enumerate().rev() {
            timing.sizes_from[number] = timing.sizes_from[number + 1].saturating_add(own.size);
        }
    }

    /// [`FULL_BATCHES`], for an item that ends at `end` after a partial plan with these terms, or else from `later` on.
    #[inline]
    fn is_required(&self, place: usize, tally: &Tally, end: i64, later: i64) -> bool {
        let (task, plant, item) = (self.task, self.task.plant, &self.task.items[place]);
        let is_no_dearer = || {
            let adds_no_lateness = plant.costs.lateness == 0 || end - item.due <= tally.lateness;
            end <= later
                || plant.form == Form::Maximum
                || (adds_no_lateness && item.cost(end) <= item.cost(later))
        };
        let is_removable = task.reach.is_removable(item.family) || task.pruning.overdoes(FULL_BATCHES);
        // The items of a fixed batch have no other place.
        item.fixed_on.is_some() || (task.pruning.applies(FULL_BATCHES) && is_removable && is_no_dearer())
    }

    /// [`EXCHANGES`]: the least room with which an item of a batch would give way to one of the first `passed`
    /// candidates that is `left`.
    #[inline]
    fn room_to_exchange(&self, timing: &Timing, place: usize, left: ItemSet, passed: usize) -> i64 {
        let (task, item) = (self.task, &self.task.items[place]);
        let Some(&harder) = task.harder.get(place) else { return i64::MAX };
        let others = harder.common(timing.deferred).common(left).members();
        let takes_over = |&other: &usize| {
            timing.numbers[other] < passed
                && (task.items[other].is_as_urgent_as(item, timing.end) || task.pruning.overdoes(EXCHANGES))
        };
        others.filter(takes_over).map(|other| task.items[other].size - item.size).min().unwrap_or(i64::MAX)
    }

    #[inline]
    fn with(&self, timing: &Timing, batch: &Filling, place: usize, profit: f64) -> Filling {
        let item = &self.task.items[place];
        Filling {
            left: batch.left.flip(place),
            tally: batch.tally.join(Tally::of(item, timing.end)),
            room: batch.room - item.size,
            profit: batch.profit + profit,
            needs_length: batch.needs_length && self.task.time(place, timing.index) != Some(timing.length),
            needs_start: batch.needs_start && item.release <= timing.earlier_start,
            ..*batch
        }
    }

    /// Takes or leaves each candidate from `next` on.
    fn fill(&mut self, parent: usize, timing: &mut Timing, mut next: usize, mut batch: Filling) {
        let task = self.task;
        loop {
            task.charge(4);
            let rest = &timing.candidates[next..];
            let fitting = rest.iter().filter(|own| own.size <= batch.room);
            if (batch.room - timing.sizes_from[next]).max(0) >= batch.too_much_room
                || self.rejects(timing.rank - batch.profit - dantzig_bound(fitting, batch.room))
                || self.must_stop()
            {
                return;
            }
            next += rest.iter().take_while(|own| own.size > batch.room).count();
            let Some(&Candidate { item: place, size, profit, .. }) = timing.candidates.get(next) else {
                break;
            };
            // No candidate that follows one with a loss can make up for it.
            if profit >= 0.0 || !self.rejects(timing.rank - batch.profit - profit) {
                let mut with = self.with(timing, &batch, place, profit);
                with.too_much_room =
                    with.too_much_room.min(self.room_to_exchange(timing, place, with.left, next));
                timing.taken.push(place);
                self.fill(parent, timing, next + 1, with);
                timing.taken.pop();
            }
            if timing.is_required[next] {
                batch.too_much_room = batch.too_much_room.min(size);
            }
            // The copies of a job are taken in order.
            let is_copy = |other: &&Candidate| task.items[other.item].lot.job == task.items[place].lot.job;
            next += timing.candidates[next..].iter().take_while(is_copy).count();
        }
        let stays =
            |&place: &usize| batch.room < self.room_to_exchange(timing, place, batch.left, usize::MAX);
        if !batch.needs_length
            && !batch.needs_start
            && batch.room < batch.too_much_room
            && timing.taken.iter().all(stays)
        {
            let rank = self.goes_by_ranks.then_some(timing.rank - batch.profit);
            task.charge(4);
            timing.sorted_states.clone_from(&timing.states);
            let rise =
                task.rise_after(&timing.states[timing.position], timing.taken.first().copied(), batch.left);
            self.admit(
                parent,
                timing.index,
                batch.left,
                batch.tally,
                &mut timing.sorted_states,
                (rank, rise),
            );
        }
    }
}
