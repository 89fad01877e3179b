//! The moves on one stage: of items between batches, of batches between places, and splits and merges.

use super::anneal::Moves;
use super::batch::Piece;
use super::choice::Choose;
use super::sequences::Sequences;
use super::slots::Slots;
use crate::calendar::NEVER;
use crate::general::plan::Plan;
use crate::general::plant::{Item, Plant};
use crate::run::Random;

/// Items leave an overfull batch at most this many at a time.
const MOST_EJECTED: usize = 3;

/// Where a move looks for a new place for an item.
#[derive(Clone, Copy)]
enum Aim {
    /// At about the time at which it ends now.
    Nearby,
    /// Between its release and its due date.
    InTime,
    /// At any time after its release.
    Anywhere,
}

pub(crate) struct OneStage<'a> {
    sequences: Sequences<'a>,
    /// The items that a move may begin with.
    movable: Vec<usize>,
    /// Each group's items in the order in which they lately ended, and each item's place there.
    neighbours: Vec<Vec<usize>>,
    rank: Vec<usize>,
    /// Where each item would stand there if it ended as early as it can, and at its due date.
    timely_ranks: Vec<(usize, usize)>,
    /// About the number of items in the batches next to an item's own.
    reach: usize,
    pool: Vec<usize>,
    others: Vec<usize>,
}

impl<'a> OneStage<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Self {
        let mut neighbours = vec![Vec::new(); plant.groups];
        plant.items.iter().enumerate().for_each(|(index, item)| neighbours[item.group].push(index));
        let free = (0..plant.items.len()).filter(|&item| plant.items[item].fixed_on.is_none());
        let left_out = plan.unscheduled.iter().copied().filter(|&item| plant.items[item].fixed_on.is_some());
        let mut state = Self {
            sequences: Sequences::new(plant, plan),
            movable: free.chain(left_out).collect(),
            neighbours,
            rank: vec![0; plant.items.len()],
            timely_ranks: vec![(0, 0); plant.items.len()],
            reach: 2 + 2 * plant.items.len() / plan.sequences.iter().map(Vec::len).sum::<usize>().max(1),
            pool: Vec::new(),
            others: Vec::new(),
        };
        state.rank_neighbours();
        state
    }

    fn rank_neighbours(&mut self) {
        let slots = &self.sequences.slots;
        let end = |item: usize| {
            let batch = &slots.batches[slots.batch_of[item]];
            slots.sequences[batch.machine][batch.place].after.free.max(slots.plant.items[item].release)
        };
        for items in &mut self.neighbours {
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

    /// Where to look for a new place for an item. A penalty is the same however late the item is, so it gives no
    /// pull towards the due date, and the move must go there in one step.
    fn aim(&self, random: &mut Random, item: usize) -> Aim {
        let slots = &self.sequences.slots;
        match if slots.has_penalties { random.below(4) } else { 0 } {
            _ if slots.is_unscheduled(self.place_of(slots.batch_of[item]).0) => Aim::Anywhere,
            0 | 1 => Aim::Nearby,
            2 if slots.pieces[item].penalty > 0.0 => Aim::InTime,
            _ if slots.pieces[item].penalty > 0.0 && random.coin() => Aim::InTime,
            _ => Aim::Anywhere,
        }
    }

    /// An item that could share a batch with this one and does not, most often one that ends at about its time.
    fn partner(&self, random: &mut Random, item: usize) -> Option<usize> {
        let (slots, aim) = (&self.sequences.slots, self.aim(random, item));
        let (own, plant) = (&slots.plant.items[item], slots.plant);
        let (items, (first, last)) = (&self.neighbours[own.group], self.timely_ranks[item]);
        let rank = |_| match aim {
            Aim::Nearby => random.near(self.rank[item], self.reach, items.len()),
            Aim::InTime => {
                (first + random.below(last.saturating_sub(first) + 3)).saturating_sub(1).min(items.len() - 1)
            }
            Aim::Anywhere => first.min(items.len() - 1) + random.below(items.len().saturating_sub(first)),
        };
        let suits = |&other: &usize| {
            let (batch, machine) = (slots.batch_of[other], slots.batches[slots.batch_of[other]].machine);
            batch != slots.batch_of[item] && (slots.is_unscheduled(machine) || plant.fits(own, machine))
        };
        (0..if plant.restricts_machines { 4 } else { 2 }).map(rank).map(|rank| items[rank]).find(suits)
    }

    fn place_of(&self, batch: usize) -> (usize, usize) {
        let batch = &self.sequences.slots.batches[batch];
        (batch.machine, batch.place)
    }

    /// A machine and a place there: by a batch of the item's family, or else by time.
    fn destination(&self, random: &mut Random, item: usize) -> (usize, usize) {
        let (slots, plant) = (&self.sequences.slots, self.sequences.slots.plant);
        if let Some(partner) =
            (plant.setups.exist() && random.coin()).then(|| self.partner(random, item)).flatten()
        {
            let (machine, place) = self.place_of(slots.batch_of[partner]);
            return (machine, place + random.below(2));
        }
        if let Some(unscheduled) = slots.sequences.get(plant.machines()).filter(|_| random.below(8) == 0) {
            return (plant.machines(), 1 + random.below(unscheduled.len()));
        }
        let ((own, place), (count, machine_at)) =
            (self.place_of(slots.batch_of[item]), plant.allowed_machines(&plant.items[item]));
        let machine = if random.below(4) == 0 { own } else { machine_at(random.below(count)) };
        let (sequence, Item { release, time, due, .. }) = (&slots.sequences[machine], plant.items[item]);
        let place_at = |end: i64| sequence.partition_point(|slot| slot.after.free < end);
        let (centre, reach) = match self.aim(random, item) {
            Aim::Nearby if machine == own => (place, 2),
            Aim::Nearby => (place_at(slots.sequences[own][place].after.free), 1),
            Aim::InTime => {
                (place_at(release + random.below((due - time - release).max(0) as usize + 1) as i64), 1)
            }
            Aim::Anywhere => {
                let first = place_at(release).max(1);
                (first + random.below(sequence.len() + 1 - first), 1)
            }
        };
        (machine, 1 + random.near(centre.max(1) - 1, reach, sequence.len()))
    }

    /// A draft in the place of a batch, with its items but `leaving`.
    fn reopen(&mut self, batch: usize, leaving: &[usize]) -> usize {
        let draft = self.sequences.replace(batch);
        if let Ok([new, old]) = self.sequences.slots.batches.get_disjoint_mut([draft, batch]) {
            new.items.extend(old.items.iter().filter(|item| !leaving.contains(item)));
        }
        draft
    }

    fn capacity_of(&self, batch: usize) -> i64 {
        self.sequences.slots.plant.capacities.get(self.place_of(batch).0).copied().unwrap_or(i64::MAX)
    }

    fn room_in(&self, batch: usize) -> i64 {
        self.capacity_of(batch) - self.sequences.slots.batches[batch].load.size
    }

    /// A new batch of these items, somewhere that suits the first.
    fn open_for(&mut self, random: &mut Random, items: &[usize]) {
        let (machine, place) = self.destination(random, items[0]);
        let draft = self.sequences.draft(machine);
        self.sequences.slots.batches[draft].items.extend(items);
        self.sequences.edit(machine, place, 0, [draft]);
    }

    /// The item joins another batch. Those that make way for it take its place, or go on to a third or a new batch.
    fn transfer(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let partner = self.partner(random, item)?;
        let (source, target) = (self.sequences.slots.batch_of[item], self.sequences.slots.batch_of[partner]);
        let size = |item: usize| self.sequences.slots.plant.items[item].size;
        let (lacking, mut ejected, mut count, mut freed) =
            (size(item) - self.room_in(target), [partner; MOST_EJECTED], 0, 0);
        if lacking > 0 || random.coin() {
            let hosts = &self.sequences.slots.batches[target].items;
            let others = hosts
                .iter()
                .cycle()
                .skip(random.below(hosts.len()))
                .take(hosts.len())
                .filter(|&&host| host != partner);
            let wanted = 1 + usize::from(random.below(8) == 0);
            for &host in [&partner].into_iter().chain(others).take(MOST_EJECTED) {
                (ejected[count], count, freed) = (host, count + 1, freed + size(host));
                if freed >= lacking && count >= wanted {
                    break;
                }
            }
        }
        (freed >= lacking).then_some(())?;
        let ejected = &ejected[..count];
        let goes_back = count == 0 || (freed - size(item) <= self.room_in(source) && random.below(8) > 0);
        let third = (!goes_back)
            .then(|| self.host(random, partner, freed))
            .flatten()
            .filter(|&third| third != source);
        // A new batch seldom pays.
        (goes_back || third.is_some() || random.below(8) == 0).then_some(())?;
        let (left, joined) = (self.reopen(source, &[item]), self.reopen(target, ejected));
        self.sequences.slots.batches[joined].items.push(item);
        match if goes_back { Some(left) } else { third.map(|third| self.reopen(third, &[])) } {
            Some(draft) => self.sequences.slots.batches[draft].items.extend(ejected),
            None => self.open_for(random, ejected),
        }
        Some(())
    }

    /// Another batch for an item, with room for `size`.
    fn host(&self, random: &mut Random, item: usize, size: i64) -> Option<usize> {
        let partners = (0..3).filter_map(|_| self.partner(random, item));
        partners
            .map(|partner| self.sequences.slots.batch_of[partner])
            .find(|&batch| self.room_in(batch) >= size)
    }

    /// Sorts the pool by one of the things that items of a batch had best have in common.
    fn sort_pool(&mut self, random: &mut Random) {
        let slots = &self.sequences.slots;
        let keys: [fn(&Item, &Piece) -> f64; 6] = [
            |item, _| item.time as f64,
            |item, _| -item.time as f64,
            |item, _| item.release as f64,
            |_, piece| piece.due as f64,
            |item, piece| -(piece.weight + piece.rate + piece.penalty) / (item.size as f64 + 0.5),
            |item, _| -item.size as f64,
        ];
        let key = keys[random.below(keys.len())];
        let key = |item: usize| key(&slots.plant.items[item], &slots.pieces[item]);
        self.pool.sort_by(|&one, &other| key(one).total_cmp(&key(other)));
    }

    /// Some of a batch's items become a batch of their own.
    fn split(&mut self, random: &mut Random, item: usize) {
        let batch = self.sequences.slots.batch_of[item];
        self.pool.clone_from(&self.sequences.slots.batches[batch].items);
        let kept = if random.coin() {
            self.pool.sort_by_key(|&other| other == item);
            self.pool.len() - 1
        } else {
            self.sort_pool(random);
            random.below(self.pool.len())
        };
        let (draft, pool) = (self.sequences.replace(batch), std::mem::take(&mut self.pool));
        self.sequences.slots.batches[draft].items.extend(&pool[..kept]);
        self.open_for(random, &pool[kept..]);
        self.pool = pool;
    }

    /// Deals out the items of two batches anew, filling the first, which merges them if it has the room.
    fn repack(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let pair = [item, self.partner(random, item)?].map(|item| self.sequences.slots.batch_of[item]);
        self.pool.clear();
        self.pool.extend(pair.iter().flat_map(|&batch| &self.sequences.slots.batches[batch].items));
        self.sort_pool(random);
        let mut room = self.capacity_of(pair[0]);
        let most = if random.coin() { self.pool.len() } else { 1 + random.below(self.pool.len()) };
        let [first, second] = pair.map(|batch| self.sequences.replace(batch));
        for (index, &item) in self.pool.iter().enumerate() {
            let size = self.sequences.slots.plant.items[item].size;
            let fits = size <= room && index < most;
            room -= if fits { size } else { 0 };
            self.sequences.slots.batches[if fits { first } else { second }].items.push(item);
        }
        Some(())
    }

    /// The places of a batch and of some after it, or of its whole run of one family.
    fn stretch(&self, random: &mut Random, machine: usize, place: usize) -> std::ops::Range<usize> {
        let slots = &self.sequences.slots.sequences[machine];
        if place < slots.len() && self.sequences.slots.plant.setups.exist() && random.below(3) == 0 {
            let family = |place: usize| self.sequences.slots.batches[slots[place].batch].load.family;
            let differs = |&other: &usize| family(other) != family(place);
            let first = if random.below(4) == 0 {
                place
            } else {
                (1..place).rfind(differs).map_or(1, |other| other + 1)
            };
            return first..if random.below(4) == 0 {
                place + 1
            } else {
                (place..slots.len()).find(differs).unwrap_or(slots.len())
            };
        }
        place
            ..(place + 1 + if random.below(3) == 0 { random.near(0, 2, slots.len()) } else { 0 })
                .min(slots.len())
    }

    /// A stretch of batches goes elsewhere, and perhaps one from there comes back.
    fn shift(&mut self, random: &mut Random, item: usize) {
        let (machine, place) = self.place_of(self.sequences.slots.batch_of[item]);
        let (other_machine, other_place) = self.destination(random, item);
        let (here, there) = match random.below(8) {
            0 if machine != other_machine => (
                place..self.sequences.slots.sequences[machine].len(),
                other_place..self.sequences.slots.sequences[other_machine].len(),
            ),
            0..4 => (self.stretch(random, machine, place), self.stretch(random, other_machine, other_place)),
            _ => (self.stretch(random, machine, place), other_place..other_place),
        };
        for (batches, machine, places) in
            [(&mut self.pool, machine, &here), (&mut self.others, other_machine, &there)]
        {
            batches.clear();
            batches.extend(
                self.sequences.slots.sequences[machine][places.clone()].iter().map(|slot| slot.batch),
            );
        }
        self.sequences.slots.work += (here.len() + there.len()) as u64;
        self.sequences.edit(machine, here.start, here.len(), self.others.iter().copied());
        self.sequences.edit(other_machine, there.start, there.len(), self.pool.iter().copied());
    }
}

impl Moves for OneStage<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) -> bool {
        self.sequences.slots.work += 12;
        let Some(&item) = self.movable.get(random.below(self.movable.len())) else { return false };
        match random.below(16) {
            _ if self.sequences.slots.plant.items[item].fixed_on.is_some() => self.shift(random, item),
            0..9 if (0..3).any(|_| self.transfer(random, item).is_some()) => {}
            9..11 if self.repack(random, item).is_some() => {}
            11..13 if self.sequences.slots.batches[self.sequences.slots.batch_of[item]].items.len() > 1 => {
                self.split(random, item)
            }
            _ => self.shift(random, item),
        }
        self.sequences.settle(slack)
    }

    fn relocate(&mut self, random: &mut Random, item: usize) {
        let slots = &self.sequences.slots;
        let (items, machines) = (&self.neighbours[slots.plant.items[item].group], slots.plant.machines());
        let (source, target) = (slots.batch_of[item], slots.batch_of[items[random.below(items.len())]]);
        self.reopen(source, &[item]);
        let draft = if source != target && random.coin() {
            self.reopen(target, &[])
        } else {
            let machine = random.below(machines);
            let (draft, places) =
                (self.sequences.draft(machine), self.sequences.slots.sequences[machine].len());
            self.sequences.edit(machine, 1 + random.below(places), 0, [draft]);
            draft
        };
        self.sequences.slots.batches[draft].items.push(item);
        self.sequences.settle(0.0);
    }

    fn review(&mut self, target: Option<f64>) {
        self.rank_neighbours();
        if let Some(target) = target {
            // While items are left out, the value is no lateness, and the one at hand stands in.
            let slots = &mut self.sequences.slots;
            slots.aim_at((target as i64).min(slots.peaks(|_| true).0).max(-NEVER / 2));
        }
    }

    fn value(&self) -> f64 {
        self.sequences.slots.value()
    }

    fn work(&self) -> u64 {
        self.sequences.slots.work
    }

    fn save(&self, plan: &mut Plan) {
        let Slots { sequences, batches, .. } = &self.sequences.slots;
        for (saved, slots) in plan.sequences.iter_mut().zip(sequences) {
            saved.resize(slots.len() - 1, Vec::new());
            saved
                .iter_mut()
                .zip(&slots[1..])
                .for_each(|(items, slot)| items.clone_from(&batches[slot.batch].items));
        }
        let unscheduled = sequences[plan.sequences.len()..].iter().flat_map(|slots| &slots[1..]);
        plan.unscheduled = unscheduled.flat_map(|slot| &batches[slot.batch].items).copied().collect();
    }
}
