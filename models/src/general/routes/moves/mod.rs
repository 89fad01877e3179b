//! The moves of local search on routes.
//!
//! A move puts some items elsewhere. Items of their jobs that would then be out of order are dragged along, each to
//! the place on a machine that suits its new time.

mod edits;

use super::graph::{Batches, Times};
use super::jobs::Jobs;
use crate::general::local_search::{Choose, Moves};
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::timing;
use crate::run::Random;

/// The work of a try, and of each item that it moves.
const TRY_WORK: u64 = 15;
const ITEM_WORK: u64 = 25;
/// A move that would drag more items along than this, beyond the length of the longest route, is given up.
const MOST_DRAGGED: usize = 40;
/// The value of a job that is left out. It is beyond every cost.
const LEFT_OUT: f64 = 1e60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Earlier,
    Later,
}

pub(crate) struct Routed<'a> {
    plant: &'a Plant<'a>,
    jobs: Jobs,
    batches: Batches<'a>,
    times: Times<'a>,
    free_items: Vec<usize>,
    /// By group, its items in the order of their starts at the last review; and by item, its place there.
    peers: Vec<Vec<usize>>,
    peer_places: Vec<usize>,
    left_out: Vec<usize>,
    most_moved: usize,
    /// The items that the current move has placed.
    moved: Vec<usize>,
}

impl<'a> Routed<'a> {
    /// There is none for a plan that cannot be timed.
    pub(crate) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Option<Self> {
        let (jobs, mut batches) =
            (Jobs::of(plant), Batches::new(plant, plan, &timing::earliest(plant, plan)?)?);
        let (times, free_items) = (Times::new(plant, &mut batches)?, jobs.free_items.concat());
        let mut peers = vec![Vec::new(); plant.groups];
        free_items.iter().for_each(|&item| peers[plant.items[item].group].push(item));
        let mut routed = Self {
            plant,
            left_out: (0..jobs.count())
                .filter(|&job| !jobs.is_complete(job, |item| batches.holds(item)))
                .collect(),
            most_moved: MOST_DRAGGED + jobs.free_items.iter().map(Vec::len).max().unwrap_or(0),
            jobs,
            batches,
            times,
            free_items,
            peers,
            peer_places: vec![0; plant.items.len()],
            moved: Vec::new(),
        };
        routed.review(None);
        Some(routed)
    }

    /// Makes the edits of `edit`, drags along what must follow, and keeps all that if it is good enough.
    fn attempt(
        &mut self,
        random: &mut Random,
        slack: f64,
        edit: impl FnOnce(&mut Self, &mut Random) -> Option<()>,
    ) -> bool {
        self.moved.clear();
        let is_made = edit(self, random).and_then(|()| self.drag(random)).is_some();
        self.times.work += TRY_WORK + ITEM_WORK * self.moved.len() as u64;
        if !is_made {
            self.batches.undo();
        }
        is_made && self.times.settle(&mut self.batches, slack)
    }

    /// Restores the order of the keys along the routes. Now and then it also makes room for the items' lengths.
    fn drag(&mut self, random: &mut Random) -> Option<()> {
        let (plant, makes_room, mut index) = (self.plant, random.below(16) < 4, 0);
        while let Some(&item) = self.moved.get(index) {
            (self.moved.len() <= self.most_moved).then_some(())?;
            let key = self.batches.key_of(item)?;
            let lag = |this: &Self, before: usize, after: usize| {
                this.batches.nodes[this.batches.batch_of[before]].load.length + plant.items[after].wait
            };
            for &before in plant.predecessors(item) {
                let Some(other) = self.batches.key_of(before) else { continue };
                let latest = key - lag(self, before, item);
                if other >= key || (makes_room && other > latest && !self.moved.contains(&before)) {
                    self.put_near(random, before, latest, Direction::Earlier)?;
                }
            }
            for &after in plant.successors(item) {
                let Some(other) = self.batches.key_of(after) else { continue };
                let earliest = key + lag(self, item, after);
                if other <= key || (makes_room && other < earliest && !self.moved.contains(&after)) {
                    self.put_near(random, after, earliest, Direction::Later)?;
                }
            }
            index += 1;
        }
        Some(())
    }

    /// Moves an item to the time `key`, or into a batch with room just beyond that.
    fn put_near(&mut self, random: &mut Random, item: usize, key: i64, direction: Direction) -> Option<()> {
        self.plant.items[item].fixed_on.is_none().then_some(())?;
        let machine = match self.batches.nodes.get(self.batches.batch_of[item]) {
            Some(node) if random.below(4) > 0 => node.machine,
            _ => self.any_machine(random, item)?,
        };
        self.lift(item);
        let position = self.batches.position_at(machine, key + i64::from(direction == Direction::Earlier));
        let beyond = |steps: usize| match direction {
            Direction::Earlier => self.batches.at(machine, position.wrapping_sub(steps + 1)),
            Direction::Later => self.batches.at(machine, position + steps),
        };
        let takes = |&batch: &usize| {
            self.batches.has_room(batch, item) && !self.batches.nodes[batch].items.is_empty()
        };
        match (0..2).map(beyond).find(takes).filter(|_| random.below(8) > 0) {
            Some(batch) => self.batches.add(item, batch),
            None => self.batches.open(item, machine, position, key).map(drop),
        }
    }

    /// Takes an item out of its batch, if it has one, to be placed again.
    fn lift(&mut self, item: usize) {
        if self.batches.holds(item) {
            self.batches.remove(item);
        }
        self.moved.push(item);
    }

    fn any_machine(&self, random: &mut Random, item: usize) -> Option<usize> {
        let item = &self.plant.items[item];
        let (count, machine_at) = self.plant.allowed_machines(item);
        Some(machine_at(random.below(count))).filter(|&machine| self.plant.fits(item, machine))
    }

    /// Brings in a job that is left out, perhaps in exchange for the job of `item`.
    fn bring_in(&mut self, random: &mut Random, item: usize, slack: f64) -> bool {
        let (plant, index) = (self.plant, random.below(self.left_out.len()));
        let (job, other) = (self.left_out[index], plant.items[item].lot.job);
        let is_in = |this: &Self, job: usize| this.jobs.is_complete(job, |item| this.batches.holds(item));
        let is_needed =
            |&follower: &usize| self.jobs.free_items[follower].iter().any(|&own| self.batches.holds(own));
        let exchanges = self.batches.holds(item)
            && random.below(4) == 0
            && !self.jobs.followers[other].iter().any(is_needed);
        let from = self
            .batches
            .key_of(item)
            .map_or(0, |key| if random.coin() { key } else { self.times.end_of(item) });
        let slack = if exchanges && random.below(16) > 0 { slack } else { f64::INFINITY };
        let is_taken = self.attempt(random, slack, |this, random| {
            if exchanges {
                let awaits = |&own: &usize| {
                    plant.successors(own).iter().any(|&next| plant.items[next].fixed_on.is_some())
                };
                (!this.jobs.free_items[other].iter().any(awaits)).then_some(())?;
                this.jobs.free_items[other].iter().for_each(|&own| this.batches.remove(own));
            }
            plant.instance.predecessors(job).iter().all(|&before| is_in(this, before)).then_some(())?;
            for place in 0..this.jobs.free_items[job].len() {
                let own = this.jobs.free_items[job][place];
                let ends = plant.predecessors(own).iter().filter_map(|&before| {
                    Some(this.batches.key_of(before)? + plant.items[before].time + plant.items[own].wait)
                });
                let key = ends.fold(plant.items[own].release.max(from), i64::max);
                let delay = random.near(0, 0, 8) + random.below(2) * random.near(0, 2, 8);
                this.put_near(random, own, key + delay as i64 * plant.items[own].time, Direction::Later)?;
            }
            Some(())
        });
        if is_taken {
            self.left_out.swap_remove(index);
            self.left_out.extend(exchanges.then_some(other));
        }
        is_taken
    }
}

impl Moves for Routed<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) -> bool {
        let Some(&item) = self.free_items.get(random.below(self.free_items.len())) else {
            self.times.work += TRY_WORK;
            return false;
        };
        if !self.left_out.is_empty() && (!self.batches.holds(item) || random.below(8) == 0) {
            return self.bring_in(random, item, slack);
        }
        self.attempt(random, slack * 1.0, |this, random| match random.below(16) {
            0..5 => this.shift(random, item),
            5..10 => this.join(random, item),
            10..12 => this.shift_batches(random, item),
            12..15 => this.swap_batches(random, item),
            _ => this.merge(random, item),
        })
    }

    fn relocate(&mut self, random: &mut Random, item: usize) {
        let (plant, job) = (self.plant, self.plant.items[item].lot.job);
        self.moved.clear();
        self.times.work += TRY_WORK + ITEM_WORK;
        let is_made = self.shift(random, item).and_then(|()| self.drag(random)).is_some();
        if is_made && self.moved.iter().all(|&own| plant.items[own].lot.job == job) {
            self.times.settle(&mut self.batches, 0.0);
        } else {
            self.batches.undo();
        }
    }

    fn review(&mut self, target: Option<f64>) {
        for peers in &mut self.peers {
            peers.sort_by_key(|&item| self.batches.key_of(item));
            peers.iter().enumerate().for_each(|(place, &item)| self.peer_places[item] = place);
        }
        if let Some(target) = target {
            let lateness = self.times.cost() as i64;
            self.times.aim_at(if self.left_out.is_empty() { target as i64 } else { lateness - 1 });
        }
    }

    /// With jobs left out, the logarithm of the cost only tells plans apart that leave out as many.
    fn value(&self) -> f64 {
        let cost = self.times.cost() as f64;
        if self.left_out.is_empty() {
            return cost;
        }
        LEFT_OUT * (self.left_out.len() as f64 + cost.abs().ln_1p().copysign(cost) / 200.0)
    }

    fn work(&self) -> u64 {
        self.times.work
    }

    fn save(&self, plan: &mut Plan) {
        self.batches.save(plan);
    }
}
