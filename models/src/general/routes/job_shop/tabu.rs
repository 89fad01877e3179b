//! Tabu search on the items of one longest path.
//!
//! On its own machine an item moves to or from an end of its block, and Balas and Vazacopoulos's estimate prices
//! that. On another machine it goes where Mastrolilli and Gambardella's estimate is least. Both come from the heads
//! and tails as they stand, so that only the move that is made is timed.

use ovenbird_solver::Stop;

use super::sequences::{Listing, Node, Sequences};
use crate::general::local_search::Choose;
use crate::run::Random;

/// Pairs are hashed into a table of this many entries. Few are tabu at once, so collisions are rare and harmless.
const TABLE_SIZE: usize = 1 << 14;
/// For so many iterations, and up to as many more, two items may not swap back, or an item return to a machine.
const ORDER_TENURE: usize = 5;
const MACHINE_TENURE: usize = 10;

#[derive(Clone, Copy)]
struct Move {
    item: usize,
    machine: usize,
    position: usize,
}

/// The best of the moves offered, with ties broken at random.
struct Choice {
    best: Option<Move>,
    rank: (i64, i64),
    ties: usize,
}

impl Choice {
    const NONE: Self = Self { best: None, rank: (i64::MAX, 0), ties: 0 };

    #[inline]
    fn offer(&mut self, random: &mut Random, rank: (i64, i64), candidate: Move) {
        if rank <= self.rank {
            self.ties = if rank < self.rank { 1 } else { self.ties + 1 };
            if self.ties == 1 || random.below(self.ties) == 0 {
                (self.best, self.rank) = (Some(candidate), rank);
            }
        }
    }
}

pub(super) struct Tabu<'a, 'b> {
    plan: Sequences<'a>,
    random: &'b mut Random,
    /// The iteration until which one item may not come before another, or an item not go on a machine.
    table: Vec<usize>,
    iteration: usize,
    least: i64,
    path: Vec<usize>,
    allowed: Choice,
    forbidden: Choice,
}

fn slot(one: usize, other: usize) -> usize {
    (one.wrapping_mul(0x9e37).wrapping_add(other)) % TABLE_SIZE
}

impl<'a, 'b> Tabu<'a, 'b> {
    pub(super) fn new(plan: Sequences<'a>, random: &'b mut Random) -> Self {
        let (table, least, path) = (vec![0; TABLE_SIZE], plan.length, Vec::new());
        Self {
            plan,
            random,
            table,
            iteration: 0,
            least,
            path,
            allowed: Choice::NONE,
            forbidden: Choice::NONE,
        }
    }

    /// Searches until so many iterations in a row find nothing, or the length is down to `floor`. Returns the best
    /// plan, its length and the work done.
    pub(super) fn run(mut self, patience: usize, floor: i64, stop: &Stop) -> (Listing, i64, u64) {
        let (mut best, mut last) = (self.plan.listing.clone(), patience);
        while self.iteration < last
            && self.least > floor
            && !(self.iteration.is_multiple_of(64) && stop.is_due())
        {
            self.iteration += 1;
            let Some(chosen) = self.choose() else { continue };
            self.make(chosen);
            if self.plan.length < self.least {
                (self.least, last) = (self.plan.length, self.iteration + patience);
                best.order.clone_from(&self.plan.listing.order);
                best.machines.clone_from(&self.plan.listing.machines);
            }
        }
        (best, self.least, self.plan.work)
    }

    /// Walks a longest path from its end, at random where it forks.
    fn find_path(&mut self) {
        let (plan, none) = (&self.plan, self.plan.shop.none());
        let chosen = self.random.below(plan.critical_ends().count());
        let mut item = plan.critical_ends().nth(chosen).unwrap_or(none);
        self.path.clear();
        while item != none {
            self.path.push(item);
            let (node, link) = (&plan.nodes[item], &plan.shop.links[item]);
            let start = node.end - node.time;
            let by_route = link.before != none && plan.nodes[link.before].end + link.wait == start;
            item = match plan.nodes[node.previous].end == start && node.previous != none {
                true if !by_route || self.random.coin() => node.previous,
                _ if by_route => link.before,
                _ => none,
            };
        }
        self.path.reverse();
    }

    fn choose(&mut self) -> Option<Move> {
        self.find_path();
        (self.allowed, self.forbidden) = (Choice::NONE, Choice::NONE);
        let path = std::mem::take(&mut self.path);
        path.iter().for_each(|&item| self.try_machines(item));
        let mut first = 0;
        for last in 0..path.len() {
            if path.get(last + 1) != Some(&self.plan.nodes[path[last]].next) {
                self.try_block(&path[first..=last], first == 0, last + 1 == path.len());
                first = last + 1;
            }
        }
        self.plan.work += 20 + 4 * path.len() as u64;
        self.path = path;
        self.allowed.best.or(self.forbidden.best)
    }

    #[inline]
    fn consider(&mut self, rank: (i64, i64), candidate: Move, is_tabu: impl FnOnce(&Self) -> bool) {
        if rank > self.allowed.rank {
        } else if rank.0 < self.least || !is_tabu(self) {
            self.allowed.offer(self.random, rank, candidate);
        } else if self.allowed.best.is_none() {
            self.forbidden.offer(self.random, (0, 0), candidate);
        }
    }

    /// An item that ends no later than the moved one is ready does not wait for it, nor does one whose tail is longer
    /// than the moved one's rest. Likewise the other way round. So no position between the two bounds closes a circle.
    fn try_machines(&mut self, item: usize) {
        let (shop, own) = (self.plan.shop, self.plan.nodes[item]);
        for &(machine, time) in &shop.options[item] {
            if machine == self.plan.listing.machines[item]
                || own.ready + time + own.rest > self.allowed.rank.0
            {
                continue;
            }
            let (items, nodes) = (&self.plan.items[machine], &self.plan.nodes);
            let early = items.partition_point(|&other| nodes[other].end <= own.ready);
            let urgent = items.partition_point(|&other| nodes[other].tail > own.rest);
            let node_at = |position: usize| &nodes[items.get(position).copied().unwrap_or(shop.none())];
            let through = |position: usize| {
                own.ready.max(node_at(position.wrapping_sub(1)).end)
                    + time
                    + own.rest.max(node_at(position).tail)
            };
            let (mut position, mut estimate, mut ties) = (0, i64::MAX, 0);
            for other in early.min(urgent)..=early.max(urgent) {
                let length = through(other);
                ties = if length < estimate { 1 } else { ties + usize::from(length == estimate) };
                if length < estimate || (length == estimate && self.random.below(ties) == 0) {
                    (position, estimate) = (other, length);
                }
            }
            self.plan.work += 10 + early.abs_diff(urgent) as u64;
            let is_tabu = |this: &Self| this.table[slot(item, shop.none() + machine)] > this.iteration;
            self.consider((estimate, time - own.time), Move { item, machine, position }, is_tabu);
        }
    }

    /// The path cannot get shorter by a change at its very start or end, unless releases or deliveries differ.
    fn try_block(&mut self, block: &[usize], opens_path: bool, closes_path: bool) {
        let (last, nodes) = (block.len() - 1, &self.plan.nodes);
        let changes_first = !opens_path || nodes[block[0]].ready > 0;
        let changes_last = !closes_path || nodes[block[last]].rest > 0;
        for inner in 1..=last {
            if changes_first || (changes_last && inner == last) {
                self.try_later(&block[..=inner]);
                if inner > 1 {
                    self.try_earlier(&block[..=inner]);
                }
            }
            if changes_last && inner < last {
                self.try_later(&block[inner..]);
                if inner + 1 < last {
                    self.try_earlier(&block[inner..]);
                }
            }
        }
    }

    /// The longest path through these items in a row, between two others on their machine.
    #[inline]
    fn estimate<'c>(&self, previous: usize, items: impl Iterator<Item = &'c usize>, next: usize) -> i64 {
        let nodes = &self.plan.nodes;
        let (mut end, mut longest) = (nodes[previous].end, 0);
        for Node { ready, time, rest, .. } in items.map(|&item| &nodes[item]) {
            end = end.max(*ready) + time;
            longest = longest.max(end + rest);
        }
        longest.max(end + nodes[next].tail)
    }

    /// Whether the heads and tails show that no path leads from one item to another.
    #[inline]
    fn is_apart(&self, from: usize, to: usize) -> bool {
        let (one, other, none) = (&self.plan.nodes[from], &self.plan.nodes[to], self.plan.shop.none());
        from == none
            || to == none
            || (from != to && (one.tail - one.time < other.tail || one.end > other.end - other.time))
    }

    /// Tries the first of these items behind the last.
    fn try_later(&mut self, items: &[usize]) {
        let (item, passed, last) = (items[0], &items[1..], items[items.len() - 1]);
        if self.is_apart(self.plan.shop.links[item].after, last) {
            let nodes = &self.plan.nodes;
            let estimate =
                self.estimate(nodes[item].previous, passed.iter().chain([&item]), nodes[last].next);
            let is_tabu =
                |this: &Self| passed.iter().any(|&other| this.table[slot(other, item)] > this.iteration);
            self.consider((estimate, 0), self.move_to(item, last), is_tabu);
            self.plan.work += 4 + items.len() as u64;
        }
    }

    /// Tries the last of these items before the first.
    fn try_earlier(&mut self, items: &[usize]) {
        let (item, passed, first) = (items[items.len() - 1], &items[..items.len() - 1], items[0]);
        if self.is_apart(first, self.plan.shop.links[item].before) {
            let nodes = &self.plan.nodes;
            let estimate =
                self.estimate(nodes[first].previous, [&item].into_iter().chain(passed), nodes[item].next);
            let is_tabu =
                |this: &Self| passed.iter().any(|&other| this.table[slot(item, other)] > this.iteration);
            self.consider((estimate, 0), self.move_to(item, first), is_tabu);
            self.plan.work += 4 + items.len() as u64;
        }
    }

    fn move_to(&self, item: usize, other: usize) -> Move {
        Move { item, machine: self.plan.listing.machines[item], position: self.plan.positions[other] }
    }

    fn make(&mut self, Move { item, machine, position }: Move) {
        let (home, from) = (self.plan.listing.machines[item], self.plan.positions[item]);
        let tenure = if home == machine { ORDER_TENURE } else { MACHINE_TENURE };
        let (until, items) =
            (self.iteration + tenure + self.random.below(tenure + 1), &self.plan.items[home]);
        if home != machine {
            self.table[slot(item, self.plan.shop.none() + home)] = until;
        } else if from < position {
            items[from + 1..=position].iter().for_each(|&other| self.table[slot(item, other)] = until);
        } else {
            items[position..from].iter().for_each(|&other| self.table[slot(other, item)] = until);
        }
        self.plan.shift(item, machine, position);
    }
}
