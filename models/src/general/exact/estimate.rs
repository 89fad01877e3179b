//! Bounds on what remains of a partial plan.
//!
//! A rank is a bound on the whole plan's cost, in floats. Under a largest lateness alone the costs are left out of
//! it, since the cutoff acts as deadlines.

use super::item_set::ItemSet;
use super::task::{IndexedState, Task, is_open};
use crate::calendar::NEVER;
use crate::general::plant::{Cost, Form, Tally};
use crate::general::priced::Prices;
use crate::general::rules::{DEADLINE_WORK, EARLIEST_ENDS};
use crate::search::rounding::{rounding_error, to_float};

impl Task<'_> {
    /// The earliest that an item can end on these machines, if it can run on any.
    #[inline(always)]
    pub(super) fn earliest_end<'a>(
        &self,
        place: usize,
        states: impl Iterator<Item = &'a IndexedState>,
    ) -> Option<i64> {
        let mut earliest = NEVER;
        for &(index, state) in states.filter(is_open) {
            if let Some(time) = self.time(place, index) {
                let end =
                    self.reach.earliest_end(self.machines[index].machine, state, &self.items[place], time);
                earliest = earliest.min(end.unwrap_or(NEVER));
            }
        }
        (earliest < NEVER).then_some(earliest)
    }

    /// The end by which a waiting item is costed in a bound.
    #[inline]
    pub(super) fn bounding_end(&self, earliest_end: i64) -> i64 {
        let end = earliest_end + i64::from(self.pruning.overdoes(EARLIEST_ENDS));
        if self.pruning.applies(EARLIEST_ENDS) { end } else { 0 }
    }

    /// What an item adds to a rank while it waits: its price, or its least cost if that is more.
    #[inline]
    pub(super) fn item_bound(&self, place: usize, least_cost: Cost) -> f64 {
        let least = self.counted(least_cost);
        self.prices.map_or(least, |prices| least.max(prices.of_items[self.numbers[place]]))
    }

    /// A cost as it counts in a rank.
    #[inline]
    pub(super) fn counted(&self, cost: Cost) -> f64 {
        if self.plant.form == Form::Maximum {
            return 0.0;
        }
        to_float(cost)
    }

    /// The objective of a tally.
    #[inline]
    pub(super) fn total(&self, tally: Tally) -> Cost {
        match self.plant.form {
            Form::Sum => tally.sum,
            Form::Maximum => tally.lateness.into(),
            Form::Mixed => self.plant.costs.total(tally),
        }
    }

    /// What the largest lateness and the makespan add to a rank.
    #[inline]
    pub(super) fn peaks(&self, tally: Tally) -> f64 {
        if self.plant.form == Form::Mixed { self.counted(self.total(Tally { sum: 0, ..tally })) } else { 0.0 }
    }

    /// The least that an open machine adds to a rank.
    #[inline]
    pub(super) fn cost_to_go(&self, &(index, state): &IndexedState) -> f64 {
        match self.prices {
            Some(prices) => prices.cost_to_go(self.machines[index].machine, state),
            None => self.least_tail(index, state.free).map_or(f64::INFINITY, |tally| self.counted(tally.sum)),
        }
    }

    /// Where no items share a batch: the least that a machine adds to a rank if this item comes next. It is infinite if
    /// [`ORDERED_RUNS`](crate::general::rules::ORDERED_RUNS) forbids that after the item that it `ran` last.
    #[inline]
    pub(super) fn cost_by(
        &self,
        prices: &Prices<'_>,
        &(index, state): &IndexedState,
        ran: Option<usize>,
        place: usize,
    ) -> f64 {
        let must_trade = |last: usize| {
            let (first, second) = (&self.items[last], &self.items[place]);
            let start = state.free - first.time;
            let saving =
                || if self.plant.form == Form::Sum { first.saving_by_trade(second, start) } else { 0 };
            // The items come in the order that settles ties, but a batch may take the copies of a job in any.
            let loses_ties = || place < last && first.lot.job != second.lot.job && self.orders_ties();
            first.family == second.family
                && second.release <= start
                && saving() + Cost::from(loses_ties()) > 0
        };
        if ran.is_some_and(must_trade) {
            return f64::INFINITY;
        }
        prices.cost_by(
            self.machines[index].machine,
            state,
            ran.map(|last| self.numbers[last]),
            self.numbers[place],
        )
    }

    /// What a machine then adds to a rank beyond its cost to go, since its next item must be one that is left.
    pub(super) fn rise_after(&self, own: &IndexedState, ran: Option<usize>, left: ItemSet) -> f64 {
        let is_serial = |prices: &&Prices<'_>| prices.is_serial(self.machines[own.0].machine);
        let Some(prices) = self.prices.as_ref().filter(is_serial) else { return 0.0 };
        self.charge(self.items.len() / 2);
        let least = left.members().map(|place| self.cost_by(prices, own, ran, place)).fold(0.0, f64::min);
        (least - self.cost_to_go(own)).max(0.0)
    }

    /// Whether the search keeps to that rule where a trade changes no cost. Other rules settle such ties in
    /// other ways, and are then off.
    pub(super) fn orders_ties(&self) -> bool {
        self.plant.machines() == 1 && self.prices.as_ref().is_some_and(|prices| prices.is_serial(0))
    }

    /// How far the rank of a partial plan that leads below the cutoff may be off.
    ///
    /// A rank has a term for each item and machine, and a batch's profit two more for each item and eight roundings
    /// in Dantzig's bound. The terms that are costs add up to less than the cutoff, but for those below 0, which
    /// are at worst the past and the peaks with every end at 0. The prices and paths bring their own margin.
    pub(super) fn rank_error(&self, cutoff: Cost) -> f64 {
        let at_zero = self.items.iter().fold(self.outside, |tally, item| tally.join(Tally::of(item, 0)));
        let negative = -self.peaks(at_zero).min(0.0) - self.counted(self.outside.sum).min(0.0);
        let magnitude = 3.0 * (self.counted(cutoff).abs() + 2.0 * negative);
        rounding_error(3 * self.items.len() + self.machines.len() + 16, magnitude)
            + self.prices.map_or(0.0, |prices| 2.0 * prices.error)
    }

    /// A partial plan's rank and what it is sorted by, unless exact bounds show that it cannot beat the cutoff.
    pub(super) fn rank(
        &self,
        left: ItemSet,
        tally: Tally,
        states: &[IndexedState],
        cutoff: Cost,
    ) -> Option<(f64, f64)> {
        let (plant, open) = (self.plant, || states.iter().filter(is_open));
        let capacity = |own: &IndexedState| i128::from(plant.capacities[self.machines[own.0].machine]);
        let (largest, is_alone) = (open().map(capacity).max()?.max(1), open().count() == 1);
        let has_deadlines = plant.form == Form::Maximum && self.pruning.applies(DEADLINE_WORK);
        let (mut least, mut rank, mut last_end) = (tally, self.counted(tally.sum), 0);
        let (mut area, mut large, mut tightness) = (0, 0, f64::MIN);
        for place in left.members() {
            let (item, end) = (&self.items[place], self.earliest_end(place, states.iter())?);
            let own = Tally::of(item, self.bounding_end(end));
            (least, rank, last_end) =
                (least.join(own), rank + self.item_bound(place, own.sum), last_end.max(end));
            area += i128::from(item.size) * i128::from(item.time);
            large += if 2 * i128::from(item.size) > largest { i128::from(item.time) } else { 0 };
            if has_deadlines {
                // The items come by due date, so all so far must fit in before this one's deadline.
                let deadline =
                    Cost::from(item.due) + cutoff - 1 - Cost::from(self.pruning.overdoes(DEADLINE_WORK));
                let span = |own: &IndexedState| (deadline.min(NEVER.into()) - Cost::from(own.1.free)).max(0);
                let (time, room) = open().fold((0, 0_i128), |(time, room), own| {
                    (time + span(own), room.saturating_add(span(own) * capacity(own)))
                });
                (area <= room && large <= time).then_some(())?;
                tightness = tightness.max(-((room - area).min(i64::MAX.into()) as i64 as f64));
            }
            self.charge(1 + states.len());
        }
        for &(index, state) in open() {
            let all_done = || last_end.max(state.free + large.max((area + largest - 1) / largest) as i64);
            least = least.join(self.least_tail(index, if is_alone { all_done() } else { state.free })?);
        }
        rank += self.peaks(least) + open().map(|own| self.cost_to_go(own)).sum::<f64>();
        (self.total(least) < cutoff).then_some((rank, if self.sorts_by_rank() { rank } else { tightness }))
    }

    /// Whether a layer is sorted by rank. Otherwise it is by how tight the deadlines are.
    pub(super) fn sorts_by_rank(&self) -> bool {
        self.plant.form != Form::Maximum || self.prices.is_some()
    }
}
