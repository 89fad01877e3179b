//! The moves on one stage: of items between batches, of batches between places, and splits and merges.

use super::anneal::Moves;
use super::batch::Piece;
use super::choice::Choose;
use super::neighbours::{Aim, Neighbours};
use super::sequences::Sequences;
use super::timed_plan::TimedPlan;
use crate::calendar::NEVER;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::run::Random;

/// Items leave an overfull batch at most this many at a time.
const MOST_EJECTED: usize = 3;
/// Where there are penalties, so many more draws are made for an item that could be spared one.
const REDRAWS: usize = 2;

pub(crate) struct OneStage<'a> {
    sequences: Sequences<'a>,
    neighbours: Neighbours,
    /// The items that a move may begin with.
    movable: Vec<usize>,
    has_fixed: bool,
    pool: Vec<usize>,
    others: Vec<usize>,
    keyed: Vec<(i64, usize)>,
}

impl<'a> OneStage<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Self {
        let is_fixed = |item: &usize| plant.items[*item].fixed_on.is_some();
        let free = (0..plant.items.len()).filter(|item| !is_fixed(item));
        let movable = free.chain(plan.unscheduled.iter().copied().filter(is_fixed)).collect();
        let sequences = Sequences::new(plant, plan);
        Self {
            neighbours: Neighbours::new(&sequences.slots),
            sequences,
            movable,
            has_fixed: plant.has(Features::FIXED),
            pool: Vec::new(),
            others: Vec::new(),
            keyed: Vec::new(),
        }
    }

    /// An item to move. Where there are penalties, it is most often one that has any at stake.
    fn draw_item(&self, random: &mut Random) -> Option<usize> {
        let slots = &self.sequences.slots;
        let mut item = *self.movable.get(random.below(self.movable.len()))?;
        for _ in 0..if slots.has_penalties { REDRAWS } else { 0 } {
            if slots.pieces[item].penalty == 0.0 {
                item = self.movable[random.below(self.movable.len())];
            }
        }
        Some(item)
    }

    /// Whether the item pays a penalty that it could be spared.
    fn is_late(&self, item: usize) -> bool {
        let (slots, piece) = (&self.sequences.slots, &self.sequences.slots.pieces[item]);
        piece.penalty > 0.0 && slots.slot_of(slots.batch_of[item]).after.free > piece.due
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
        self.sequences
            .slots
            .plant
            .capacities
            .get(self.sequences.slots.place_of(batch).0)
            .copied()
            .unwrap_or(i64::MAX)
    }

    fn room_in(&self, batch: usize) -> i64 {
        self.capacity_of(batch) - self.sequences.slots.batches[batch].load.size
    }

    /// A new batch of these items, somewhere that suits the first.
    fn open_for(&mut self, random: &mut Random, items: &[usize]) {
        let (machine, place) = self.neighbours.destination(&self.sequences.slots, random, items[0]);
        let draft = self.sequences.draft(machine);
        self.sequences.slots.batches[draft].items.extend(items);
        self.sequences.edit(machine, place, 0, [draft]);
    }

    /// The item joins another batch. Those that make way for it take its place, or go on to a third or a new batch.
    /// A move that is sure to add more than `slack` is dropped before its batches are made.
    fn transfer(&mut self, random: &mut Random, item: usize, slack: f64) -> Option<()> {
        let partner = self.neighbours.partner(&self.sequences.slots, random, item)?;
        let (source, target) = (self.sequences.slots.batch_of[item], self.sequences.slots.batch_of[partner]);
        let size = |item: usize| self.sequences.slots.pieces[item].size;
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
        let (slots, onward) = (&self.sequences.slots, if goes_back { Some(source) } else { third });
        if onward.is_some_and(|onward| {
            slots.least_rise(&[item], target) + slots.least_rise(ejected, onward) > slack
        }) {
            return Some(());
        }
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
        let partners = (0..3).filter_map(|_| self.neighbours.partner(&self.sequences.slots, random, item));
        partners
            .map(|partner| self.sequences.slots.batch_of[partner])
            .find(|&batch| self.room_in(batch) >= size)
    }

    /// Sorts the pool by one of the things that items of a batch had best have in common.
    fn sort_pool(&mut self, random: &mut Random) {
        let (slots, kind) = (&self.sequences.slots, random.below(6));
        let keyed = self.pool.iter().map(|&item| {
            let Piece { size, time, release, due, weight, rate, penalty, .. } = slots.pieces[item];
            // The bits of floats that are not negative are in the order of the floats.
            let density = || ((weight + rate + penalty) / (size as f64 + 0.5)).to_bits() as i64;
            ([time, -time, release, due, -size].get(kind).copied().unwrap_or_else(|| -density()), item)
        });
        self.keyed.clear();
        self.keyed.extend(keyed);
        self.keyed.sort_by_key(|own| own.0);
        self.pool.iter_mut().zip(&self.keyed).for_each(|(item, own)| *item = own.1);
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

    /// The item becomes a batch of its own in the place of another batch, which goes to a later place.
    fn displace(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let (source, (machine, place)) =
            (self.sequences.slots.batch_of[item], Aim::InTime.place(&self.sequences.slots, random, item));
        let sequence = &self.sequences.slots.sequences[machine];
        let displaced = sequence.get(place).map(|slot| slot.batch).filter(|&batch| batch != source)?;
        let later =
            if random.coin() { sequence.len() } else { place + 1 + random.below(sequence.len() - place) };
        self.reopen(source, &[item]);
        let draft = self.sequences.draft(machine);
        self.sequences.slots.batches[draft].items.push(item);
        self.sequences.edit(machine, place, 1, [draft]);
        self.sequences.edit(machine, later, 0, [displaced]);
        Some(())
    }

    /// Deals out the items of two batches anew, filling the first, which merges them if it has the room.
    fn repack(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let pair = [item, self.neighbours.partner(&self.sequences.slots, random, item)?]
            .map(|item| self.sequences.slots.batch_of[item]);
        self.pool.clear();
        self.pool.extend(pair.iter().flat_map(|&batch| &self.sequences.slots.batches[batch].items));
        self.sort_pool(random);
        let mut room = self.capacity_of(pair[0]);
        let most = if random.coin() { self.pool.len() } else { 1 + random.below(self.pool.len()) };
        let slots = &self.sequences.slots;
        self.others.clear();
        let mut tried = 0;
        self.pool.retain(|&item| {
            let size = slots.pieces[item].size;
            let fits = size <= room && tried < most;
            (room, tried) = (room - if fits { size } else { 0 }, tried + 1);
            self.others.extend((!fits).then_some(item));
            fits
        });
        let stay = |items: &[usize], batch: usize| items.iter().all(|&item| slots.batch_of[item] == batch);
        if !(stay(&self.pool, pair[0]) && stay(&self.others, pair[1])) {
            for (batch, items) in pair.into_iter().zip([&self.pool, &self.others]) {
                let draft = self.sequences.replace(batch);
                self.sequences.slots.batches[draft].items.extend_from_slice(items);
            }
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
        let (machine, place) = self.sequences.slots.place_of(self.sequences.slots.batch_of[item]);
        let (other_machine, other_place) = self.neighbours.destination(&self.sequences.slots, random, item);
        let (here, there) = match random.below(8) {
            0 if machine != other_machine => (
                place..self.sequences.slots.sequences[machine].len(),
                other_place..self.sequences.slots.sequences[other_machine].len(),
            ),
            0..4 => (self.stretch(random, machine, place), self.stretch(random, other_machine, other_place)),
            _ => (self.stretch(random, machine, place), other_place..other_place),
        };
        if machine == other_machine && there.is_empty() && (here.start..=here.end).contains(&there.start) {
            return;
        }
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
        let Some(item) = self.draw_item(random) else { return false };
        match random.below(16) {
            _ if self.has_fixed && self.sequences.slots.plant.items[item].fixed_on.is_some() => {
                self.shift(random, item)
            }
            _ if self.is_late(item) && random.coin() && self.displace(random, item).is_some() => {}
            0..9 if (0..3).any(|_| self.transfer(random, item, slack).is_some()) => {}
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
        let (items, machines) =
            (&self.neighbours.by_group[slots.plant.items[item].group], slots.plant.machines());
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
        self.neighbours.update(&self.sequences.slots);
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
        let TimedPlan { sequences, batches, .. } = &self.sequences.slots;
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
