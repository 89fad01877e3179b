//! Bounds on what remains of a partial plan.

use super::beam::{Node, Seat, is_open};
use super::task::Task;
use crate::general::plant::{Cost, Item, MachineState};

/// Sums of costs in floats are trusted to this share of the cutoff.
const ROUNDING_SHARE: f64 = 1e-12;

impl Task<'_> {
    /// The earliest that an item can end on these machines, if it fits any.
    #[inline]
    pub(super) fn earliest_end<'a>(&self, item: &Item, seats: impl Iterator<Item = &'a Seat>) -> Option<i64> {
        let setups = &self.plant.setups;
        let fitting = seats
            .filter(is_open)
            .filter(|(opening, _)| self.plant.fits(item, self.openings[*opening].machine));
        let set_up = |&(_, MachineState { family, free }): &Seat| match self.rewards_detours {
            true if family != item.family => free + setups.least(item.family),
            _ => free + setups.time(family, item.family),
        };
        fitting.map(set_up).min().map(|start| start.max(item.release) + item.time)
    }

    /// What an item adds to a rank while it waits: its price, or its least cost if that is more.
    #[inline]
    pub(super) fn claim(&self, place: usize, earliest_end: i64) -> f64 {
        let least = self.counted(self.plant.cost(&self.items[place], earliest_end));
        self.guide.map_or(least, |guide| least.max(guide.prices[self.numbers[place]]))
    }

    /// A cost as it counts in a rank. A lateness does not, being held to the cutoff apart.
    #[inline]
    pub(super) fn counted(&self, cost: Cost) -> f64 {
        // Conversion from 64 bits is one instruction.
        if self.plant.adds_costs() {
            i64::try_from(cost).map_or_else(|_| wide_to_float(cost), |cost| cost as f64)
        } else {
            0.0
        }
    }

    /// The least that an open machine adds to a rank.
    pub(super) fn onward(&self, &(opening, state): &Seat) -> f64 {
        match self.guide {
            Some(guide) => guide.onward(self.openings[opening].machine, state),
            None => self.counted(self.tail_cost(opening, state, false)),
        }
    }

    /// Ranks by claims above this cannot lead below the cutoff.
    pub(super) fn most_rank(&self, cutoff: Cost) -> f64 {
        let most = self.counted(cutoff - 1);
        most + ROUNDING_SHARE * most.abs() + self.guide.map_or(0.0, |guide| guide.rounding)
    }

    /// A node's rank, unless it cannot lead below the cutoff.
    pub(super) fn rank(&self, node: &Node, seats: &[Seat], cutoff: Cost) -> Option<f64> {
        let (plant, open) = (self.plant, || seats.iter().filter(is_open));
        let capacity = |seat: &Seat| i128::from(plant.capacities[self.openings[seat.0].machine]);
        let (largest, is_alone) = (open().map(capacity).max()?.max(1), open().count() == 1);
        let (mut least, mut claims, mut last_end) = (node.cost, self.counted(node.cost), 0);
        let (mut area, mut large, mut tightness) = (0, 0, f64::MIN);
        for place in node.left.members() {
            let item = &self.items[place];
            let end = self.earliest_end(item, seats.iter())?;
            (least, claims, last_end) = (
                plant.join(least, plant.cost(item, end)),
                claims + self.claim(place, end),
                last_end.max(end),
            );
            area += i128::from(item.size) * i128::from(item.time);
            large += if 2 * i128::from(item.size) > largest { i128::from(item.time) } else { 0 };
            if !plant.adds_costs() {
                // The items come by due date, so all so far must fit in before this one's deadline.
                let span = |seat: &Seat| (Cost::from(item.due - seat.1.free) + cutoff - 1).max(0);
                let (time, room) = open().fold((0, 0_i128), |(time, room), seat| {
                    (time + span(seat), room.saturating_add(span(seat) * capacity(seat)))
                });
                (area <= room && large <= time).then_some(())?;
                tightness = tightness.max(-((room - area).min(i64::MAX.into()) as i64 as f64));
            }
            self.charge(1 + seats.len());
        }
        for &(opening, mut state) in open() {
            if is_alone {
                state.free = last_end.max(state.free + large.max((area + largest - 1) / largest) as i64);
            }
            least = plant.join(least, self.tail_cost(opening, state, false));
        }
        let rank = claims + open().map(|seat| self.onward(seat)).sum::<f64>();
        (least < cutoff && rank <= self.most_rank(cutoff))
            .then_some(if plant.adds_costs() || self.guide.is_some() { rank } else { tightness })
    }
}

#[cold]
fn wide_to_float(cost: Cost) -> f64 {
    cost as f64
}
