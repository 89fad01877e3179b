//! What each kind of move does to the batches. One that is impossible or changes nothing returns `None`.

use super::Routed;
use crate::general::local_search::Choose;
use crate::general::routes::graph::NONE;
use crate::run::Random;

/// At most so many batches of one family in a row move together.
const LONGEST_RUN: usize = 8;

impl Routed<'_> {
    /// A machine for an item, and a position there that is as a rule near the item's time.
    fn any_place(&self, random: &mut Random, item: usize) -> Option<(usize, usize)> {
        let (machine, key) = (self.any_machine(random, item)?, self.batches.key_of(item)?);
        let centre = self.batches.position_at(machine, key);
        Some((machine, random.near(centre, 2, self.batches.sequences[machine].len() + 1)))
    }

    /// Another item of the same group, as a rule one that starts at about the same time.
    fn any_peer(&self, random: &mut Random, item: usize) -> Option<usize> {
        let peers = &self.peers[self.plant.items[item].group];
        let peer = peers[random.near(self.peer_places[item], 4, peers.len())];
        Some(peer).filter(|&peer| ![NONE, self.batches.batch_of[item]].contains(&self.batches.batch_of[peer]))
    }

    /// Moves an item into a batch of its own, or into one next to that place.
    pub(super) fn shift(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let (machine, position) = self.any_place(random, item)?;
        let (own, key) = (self.batches.batch_of[item], self.batches.key_of(item)?);
        let around = [position.wrapping_sub(1), position].map(|position| self.batches.at(machine, position));
        if around.contains(&own) && self.batches.nodes[own].items.len() == 1 {
            return None;
        }
        let host = around.into_iter().find(|&batch| batch != own && self.batches.has_room(batch, item));
        self.lift(item);
        match host.filter(|_| random.below(4) > 0) {
            Some(batch) => self.batches.add(item, batch),
            None => self.batches.open(item, machine, position, key).map(drop),
        }
    }

    /// Moves an item into a peer's batch. Without room there, it goes next to it or changes places with the peer.
    pub(super) fn join(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let peer = self.any_peer(random, item)?;
        let batch = self.batches.batch_of[peer];
        let (machine, key) = (self.batches.nodes[batch].machine, self.batches.key_of(item)?);
        self.plant.fits(&self.plant.items[item], machine).then_some(())?;
        if self.batches.has_room(batch, item) && random.below(4) > 0 {
            self.lift(item);
            self.batches.add(item, batch)
        } else if self.batches.nodes[batch].items.len() > 1 || random.coin() {
            self.swap(item, peer)
        } else {
            self.lift(item);
            let position = self.batches.position_of(batch) + random.below(2);
            self.batches.open(item, machine, position, key).map(drop)
        }
    }

    /// Two items of one group take each other's places in their batches.
    fn swap(&mut self, one: usize, other: usize) -> Option<()> {
        let [first, second] = [one, other].map(|item| self.batches.batch_of[item]);
        self.plant.fits(&self.plant.items[other], self.batches.nodes[first].machine).then_some(())?;
        self.lift(one);
        self.lift(other);
        self.batches.add(one, second)?;
        self.batches.add(other, first)
    }

    /// Moves all the items of a batch into a new one, and leaves it empty.
    fn carry(&mut self, batch: usize, machine: usize, position: usize, key: i64) -> Option<()> {
        let first = *self.batches.nodes[batch].items.last()?;
        self.lift(first);
        let new = self.batches.open(first, machine, position, key)?;
        self.pour(batch, new)
    }

    fn pour(&mut self, from: usize, to: usize) -> Option<()> {
        while let Some(&item) = self.batches.nodes[from].items.last() {
            self.lift(item);
            self.batches.add(item, to)?;
        }
        Some(())
    }

    /// Moves an item's batch, and where there are setups perhaps the batches of its family around it too.
    pub(super) fn shift_batches(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let (machine, position) = self.any_place(random, item)?;
        let (mut first, nodes) = (self.batches.batch_of[item], &self.batches.nodes);
        let (group, key) = (nodes[first].load.group, nodes[first].key);
        let is_alike = |batch: usize| nodes.get(batch).is_some_and(|node| node.load.group == group);
        let mut run = [first; LONGEST_RUN];
        let mut count = 1;
        if self.plant.setups.exist() && (nodes[first].items.len() == 1 || random.coin()) {
            for _ in 0..random.below(LONGEST_RUN) {
                first = if is_alike(nodes[first].previous) { nodes[first].previous } else { first };
            }
            run[0] = first;
            while count < LONGEST_RUN && is_alike(nodes[run[count - 1]].next) {
                (run[count], count) = (nodes[run[count - 1]].next, count + 1);
            }
        }
        let around = [position.wrapping_sub(1), position].map(|position| self.batches.at(machine, position));
        if around.iter().any(|batch| run[..count].contains(batch)) {
            return None;
        }
        run[..count]
            .iter()
            .enumerate()
            .try_for_each(|(index, &batch)| self.carry(batch, machine, position + index, key))
    }

    /// An item's batch and another take each other's places.
    pub(super) fn swap_batches(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let (machine, position) = self.any_place(random, item)?;
        let (own, other) = (self.batches.batch_of[item], self.batches.at(machine, position));
        let (node, home) = (self.batches.nodes.get(other)?, &self.batches.nodes[own]);
        let (keys, home) = ([home.key, node.key], home.machine);
        let first = &self.plant.items[node.items[0]];
        (own != other && !node.load.is_fixed && self.plant.fits(first, home)).then_some(())?;
        self.carry(own, machine, position, keys[1])?;
        self.carry(other, home, self.batches.position_of(own), keys[0])
    }

    /// Pours an item's batch into that of a peer, as far as there is room.
    pub(super) fn merge(&mut self, random: &mut Random, item: usize) -> Option<()> {
        let (own, other) = (self.batches.batch_of[item], self.batches.batch_of[self.any_peer(random, item)?]);
        while let Some(&item) =
            self.batches.nodes[own].items.iter().find(|&&item| self.batches.has_room(other, item))
        {
            self.lift(item);
            self.batches.add(item, other)?;
        }
        (!self.moved.is_empty()).then_some(())
    }
}
