//! Where a move looks for a new batch or a new place for an item.

use super::choice::Choose;
use super::timed_plan::TimedPlan;
use crate::general::plant::Item;
use crate::run::Random;

#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// At about the time at which the item ends now.
    Nearby,
    /// Between its release and its due date.
    InTime,
    /// At any time after its release.
    Anywhere,
}

impl Aim {
    /// A penalty is the same however late an item is, so it gives no pull towards the due date, and a move must go
    /// there in one step.
    #[inline(always)]
    fn draw(slots: &TimedPlan<'_>, random: &mut Random, item: usize) -> Self {
        match if slots.has_penalties { random.below(8) } else { 0 } {
            _ if slots.sequences.len() > slots.plant.machines()
                && slots.is_unscheduled(slots.place_of(slots.batch_of[item]).0) =>
            {
                Self::Anywhere
            }
            0..4 => Self::Nearby,
            4..7 if slots.pieces[item].penalty > 0.0 => Self::InTime,
            _ => Self::Anywhere,
        }
    }

    /// A machine for an item, and a place in its sequence.
    pub(super) fn place(self, slots: &TimedPlan<'_>, random: &mut Random, item: usize) -> (usize, usize) {
        let ((own, place), plant) = (slots.place_of(slots.batch_of[item]), slots.plant);
        let (count, machine_at) = plant.allowed_machines(&plant.items[item]);
        let machine = if random.below(4) == 0 { own } else { machine_at(random.below(count)) };
        let (sequence, Item { release, time, due, .. }) = (&slots.sequences[machine], &plant.items[item]);
        let place_at = |end: i64| sequence.partition_point(|slot| slot.after.free < end);
        let (centre, reach) = match self {
            Self::Nearby if machine == own => (place, 2),
            Self::Nearby => (place_at(slots.sequences[own][place].after.free), 1),
            Self::InTime => {
                (place_at(release + random.below((due - time - release).max(0) as usize + 1) as i64), 1)
            }
            Self::Anywhere => {
                let first = place_at(*release).max(1);
                (first + random.below(sequence.len() + 1 - first), 1)
            }
        };
        (machine, 1 + random.near(centre.max(1) - 1, reach, sequence.len()))
    }
}

pub(super) struct Neighbours {
    /// Each group's items in the order in which they lately ended, and each item's place there.
    pub(super) by_group: Vec<Vec<usize>>,
    rank: Vec<usize>,
    group_of: Vec<usize>,
    /// Where each item would stand there if it ended as early as it can, and at its due date.
    timely_ranks: Vec<(usize, usize)>,
    /// About the number of items in the batches next to an item's own.
    reach: usize,
}

impl Neighbours {
    pub(super) fn new(slots: &TimedPlan<'_>) -> Self {
        let (items, mut by_group) = (&slots.plant.items, vec![Vec::new(); slots.plant.groups]);
        items.iter().enumerate().for_each(|(index, item)| by_group[item.group].push(index));
        let reach = 2 + 2 * items.len() / slots.batches.len().max(1);
        let mut neighbours = Self {
            by_group,
            rank: vec![0; items.len()],
            group_of: items.iter().map(|item| item.group).collect(),
            timely_ranks: vec![(0, 0); items.len()],
            reach,
        };
        neighbours.update(slots);
        neighbours
    }

    pub(super) fn update(&mut self, slots: &TimedPlan<'_>) {
        let end =
            |item: usize| slots.slot_of(slots.batch_of[item]).after.free.max(slots.pieces[item].release);
        for items in &mut self.by_group {
            items.sort_by_key(|&item| end(item));
            for (rank, &item) in items.iter().enumerate() {
                self.rank[item] = rank;
                if slots.has_penalties {
                    let (own, rank_at) =
                        (&slots.plant.items[item], |time| items.partition_point(|&other| end(other) < time));
                    self.timely_ranks[item] = (rank_at(own.release + own.time), rank_at(own.due));
                }
            }
        }
    }

    /// An item that could share a batch with this one and does not, most often one that ends at about its time.
    #[inline]
    pub(super) fn partner(&self, slots: &TimedPlan<'_>, random: &mut Random, item: usize) -> Option<usize> {
        let (plant, aim) = (slots.plant, Aim::draw(slots, random, item));
        let (own, items) = (&plant.items[item], &self.by_group[self.group_of[item]]);
        for _ in 0..if plant.restricts_machines { 4 } else { 2 } {
            let (first, last) = self.timely_ranks[item];
            let rank = match aim {
                Aim::Nearby => random.near(self.rank[item], self.reach, items.len()),
                Aim::InTime => (first + random.below(last.saturating_sub(first) + 3)).saturating_sub(1),
                Aim::Anywhere => first + random.below(items.len() - first),
            };
            let other = items[rank.min(items.len() - 1)];
            let (batch, is_allowed) =
                (slots.batch_of[other], |machine| slots.is_unscheduled(machine) || plant.fits(own, machine));
            if batch != slots.batch_of[item]
                && (!plant.restricts_machines || is_allowed(slots.batches[batch].machine))
            {
                return Some(other);
            }
        }
        None
    }

    /// A machine and a place there: by a batch of the item's family, or else by time.
    pub(super) fn destination(
        &self,
        slots: &TimedPlan<'_>,
        random: &mut Random,
        item: usize,
    ) -> (usize, usize) {
        let plant = slots.plant;
        if let Some(partner) =
            (plant.setups.exist() && random.coin()).then(|| self.partner(slots, random, item)).flatten()
        {
            let (machine, place) = slots.place_of(slots.batch_of[partner]);
            return (machine, place + random.below(2));
        }
        if let Some(unscheduled) = slots.sequences.get(plant.machines()).filter(|_| random.below(8) == 0) {
            return (plant.machines(), 1 + random.below(unscheduled.len()));
        }
        Aim::draw(slots, random, item).place(slots, random, item)
    }
}
