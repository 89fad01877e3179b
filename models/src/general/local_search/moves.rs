//! The moves on one stage: of items between batches, of batches between places, and splits and merges.

use super::Landscape;
use super::batch::Piece;
use super::choice::Choose;
use super::lanes::Lanes;
use crate::general::plan::Plan;
use crate::general::shop::Shop;
use crate::run::Random;

/// Items leave an overfull batch at most this many at a time.
const MOST_EJECTED: usize = 3;

pub(super) struct OneStage<'a> {
    lanes: Lanes<'a>,
    /// Each group's items in the order in which they lately ended, and each item's place there.
    neighbours: Vec<Vec<usize>>,
    rank: Vec<usize>,
    /// About the number of items in the batches next to an item's own.
    reach: usize,
    pool: Vec<usize>,
    others: Vec<usize>,
}

impl<'a> OneStage<'a> {
    pub(super) fn new(shop: &'a Shop<'a>, plan: &Plan) -> Self {
        let mut neighbours = vec![Vec::new(); shop.groups];
        shop.items.iter().enumerate().for_each(|(index, item)| neighbours[item.group].push(index));
        let reach = 2 + 2 * shop.items.len() / plan.lanes.iter().map(Vec::len).sum::<usize>();
        let rank = vec![0; shop.items.len()];
        let mut state = Self {
            lanes: Lanes::new(shop, plan),
            neighbours,
            rank,
            reach,
            pool: Vec::new(),
            others: Vec::new(),
        };
        state.rank_neighbours();
        state
    }

    fn rank_neighbours(&mut self) {
        let end = |item: usize| self.lanes.end_of(self.lanes.batch_of[item]);
        for items in &mut self.neighbours {
            items.sort_by(|&one, &other| end(one).total_cmp(&end(other)));
            items.iter().enumerate().for_each(|(rank, &item)| self.rank[item] = rank);
        }
    }

    /// An item that could share a batch with this one and does not, most often one that ends at about its time.
    fn partner(&self, random: &mut Random, item: usize) -> Option<usize> {
        let items = &self.neighbours[self.lanes.pieces[item].group];
        let mut tries = (0..2).map(|_| items[random.near(self.rank[item], self.reach, items.len())]);
        tries.find(|&other| self.lanes.batch_of[other] != self.lanes.batch_of[item])
    }

    fn place_of(&self, batch: usize) -> (usize, usize) {
        (self.lanes.batches[batch].lane, self.lanes.batches[batch].place)
    }

    /// A lane and a place there: by a batch of the item's family, or else at about the item's time.
    fn destination(&self, random: &mut Random, item: usize) -> (usize, usize) {
        let (lanes, batch) = (&self.lanes, self.lanes.batch_of[item]);
        if let Some(partner) =
            (lanes.shop.setups.exist() && random.coin()).then(|| self.partner(random, item)).flatten()
        {
            let (lane, place) = self.place_of(lanes.batch_of[partner]);
            return (lane, place + random.below(2));
        }
        let (own, place) = self.place_of(batch);
        let lane = match lanes.shop.instance.listed_machines(lanes.shop.items[item].lot.job) {
            _ if random.below(4) == 0 => own,
            Some(listed) => listed[random.below(listed.len())],
            None => random.below(lanes.slots.len()),
        };
        let (slots, end) = (&lanes.slots[lane], lanes.end_of(batch));
        let (centre, reach) =
            if lane == own { (place, 2) } else { (slots.partition_point(|slot| slot.end < end), 1) };
        (lane, 1 + random.near(centre.max(1) - 1, reach, slots.len()))
    }

    /// A draft in the place of a batch, with its items but `leaving`.
    fn reopen(&mut self, batch: usize, leaving: &[usize]) -> usize {
        let draft = self.lanes.replace(batch);
        if let Ok([new, old]) = self.lanes.batches.get_disjoint_mut([draft, batch]) {
            new.items.extend(old.items.iter().filter(|item| !leaving.contains(item)));
        }
        draft
    }

    fn room_in(&self, batch: usize) -> i64 {
        self.lanes.shop.capacities[self.lanes.batches[batch].lane] - self.lanes.batches[batch].size
    }

    /// A new batch of these items, somewhere that suits the first.
    fn open_for(&mut self, random: &mut Random, items: &[usize]) {
        let ((lane, place), draft) = (self.destination(random, items[0]), self.lanes.draft());
        self.lanes.batches[draft].items.extend(items);
        self.lanes.edit(lane, place, 0, [draft]);
    }

    /// The item joins another batch. Those that make way for it take its place, or go on to a third or a new batch.
    fn transfer(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let partner = self.partner(random, item)?;
        let (source, target) = (self.lanes.batch_of[item], self.lanes.batch_of[partner]);
        let size = |item: usize| self.lanes.pieces[item].size;
        let (lacking, mut ejected, mut count, mut freed) =
            (size(item) - self.room_in(target), [partner; MOST_EJECTED], 0, 0);
        if lacking > 0 || random.coin() {
            let hosts = &self.lanes.batches[target].items;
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
        self.lanes.batches[joined].items.push(item);
        match if goes_back { Some(left) } else { third.map(|third| self.reopen(third, &[])) } {
            Some(draft) => self.lanes.batches[draft].items.extend(ejected),
            None => self.open_for(random, ejected),
        }
        Some(())
    }

    /// Another batch for an item, with room for `size`.
    fn host(&self, random: &mut Random, item: usize, size: i64) -> Option<usize> {
        let partners = (0..3).filter_map(|_| self.partner(random, item));
        partners.map(|partner| self.lanes.batch_of[partner]).find(|&batch| self.room_in(batch) >= size)
    }

    /// Sorts the pool by one of the things that items of a batch had best have in common.
    fn sort_pool(&mut self, random: &mut Random) {
        let keys: [fn(&Piece) -> f64; 6] = [
            |piece| piece.time,
            |piece| -piece.time,
            |piece| piece.release,
            |piece| piece.due,
            |piece| -piece.weight / (piece.size as f64 + 0.5),
            |piece| -piece.size as f64,
        ];
        let (key, pieces) = (keys[random.below(keys.len())], &self.lanes.pieces);
        self.pool.sort_by(|&one, &other| key(&pieces[one]).total_cmp(&key(&pieces[other])));
    }

    /// Some of a batch's items become a batch of their own.
    fn split(&mut self, random: &mut Random, item: usize) {
        let batch = self.lanes.batch_of[item];
        self.pool.clone_from(&self.lanes.batches[batch].items);
        let kept = if random.coin() {
            self.pool.sort_by_key(|&other| other == item);
            self.pool.len() - 1
        } else {
            self.sort_pool(random);
            random.below(self.pool.len())
        };
        let (draft, pool) = (self.lanes.replace(batch), std::mem::take(&mut self.pool));
        self.lanes.batches[draft].items.extend(&pool[..kept]);
        self.open_for(random, &pool[kept..]);
        self.pool = pool;
    }

    /// Deals out the items of two batches anew, filling the first, which merges them if it has the room.
    fn repack(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let pair = [item, self.partner(random, item)?].map(|item| self.lanes.batch_of[item]);
        self.pool.clear();
        self.pool.extend(pair.iter().flat_map(|&batch| &self.lanes.batches[batch].items));
        self.sort_pool(random);
        let mut room = self.lanes.shop.capacities[self.lanes.batches[pair[0]].lane];
        let most = if random.coin() { self.pool.len() } else { 1 + random.below(self.pool.len()) };
        let [first, second] = pair.map(|batch| self.lanes.replace(batch));
        for (index, &item) in self.pool.iter().enumerate() {
            let size = self.lanes.pieces[item].size;
            let fits = size <= room && index < most;
            room -= if fits { size } else { 0 };
            self.lanes.batches[if fits { first } else { second }].items.push(item);
        }
        Some(())
    }

    /// The places of a batch and of some after it, or of its whole run of one family.
    fn stretch(&self, random: &mut Random, lane: usize, place: usize) -> std::ops::Range<usize> {
        let slots = &self.lanes.slots[lane];
        if place < slots.len() && self.lanes.shop.setups.exist() && random.below(3) == 0 {
            let family = |place: usize| self.lanes.batches[slots[place].batch].family;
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
        let (lane, place) = self.place_of(self.lanes.batch_of[item]);
        let (other_lane, other_place) = self.destination(random, item);
        let (here, there) = match random.below(8) {
            0 if lane != other_lane => {
                (place..self.lanes.slots[lane].len(), other_place..self.lanes.slots[other_lane].len())
            }
            0..4 => (self.stretch(random, lane, place), self.stretch(random, other_lane, other_place)),
            _ => (self.stretch(random, lane, place), other_place..other_place),
        };
        for (batches, lane, places) in [(&mut self.pool, lane, &here), (&mut self.others, other_lane, &there)]
        {
            batches.clear();
            batches.extend(self.lanes.slots[lane][places.clone()].iter().map(|slot| slot.batch));
        }
        self.lanes.work += (here.len() + there.len()) as u64;
        self.lanes.edit(lane, here.start, here.len(), self.others.iter().copied());
        self.lanes.edit(other_lane, there.start, there.len(), self.pool.iter().copied());
    }
}

impl Landscape for OneStage<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) -> bool {
        let item = random.below(self.rank.len());
        self.lanes.work += 12;
        match random.below(16) {
            0..9 if (0..3).any(|_| self.transfer(random, item).is_some()) => {}
            9..11 if self.repack(random, item).is_some() => {}
            11..13 if self.lanes.batches[self.lanes.batch_of[item]].items.len() > 1 => {
                self.split(random, item)
            }
            _ => self.shift(random, item),
        }
        self.lanes.settle(slack)
    }

    fn relocate(&mut self, random: &mut Random, item: usize) {
        let (items, lanes) = (&self.neighbours[self.lanes.pieces[item].group], &self.lanes);
        let (source, target) = (lanes.batch_of[item], lanes.batch_of[items[random.below(items.len())]]);
        self.reopen(source, &[item]);
        let draft = if source != target && random.coin() {
            self.reopen(target, &[])
        } else {
            let (draft, lane) = (self.lanes.draft(), random.below(self.lanes.slots.len()));
            self.lanes.edit(lane, 1 + random.below(self.lanes.slots[lane].len()), 0, [draft]);
            draft
        };
        self.lanes.batches[draft].items.push(item);
        self.lanes.settle(0.0);
    }

    fn take_stock(&mut self, target: Option<f64>) {
        self.rank_neighbours();
        target.inspect(|&target| self.lanes.aim_at(target));
    }

    fn value(&self) -> f64 {
        self.lanes.value()
    }

    fn work(&self) -> u64 {
        self.lanes.work
    }

    fn save(&self, plan: &mut Plan) {
        for (lane, slots) in plan.lanes.iter_mut().zip(&self.lanes.slots) {
            lane.resize(slots.len() - 1, Vec::new());
            lane.iter_mut()
                .zip(&slots[1..])
                .for_each(|(items, slot)| items.clone_from(&self.lanes.batches[slot.batch].items));
        }
    }
}
